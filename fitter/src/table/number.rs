//! What a cell's text means as a measurement.

use super::header::is_among;

/// The character between a number's whole part and its fraction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum DecimalMark {
    /// 1.5
    Point,
    /// 1,5
    Comma,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Parsed {
    Number(f64),
    Missing,
    /// Such as `<0.5`.
    BeyondLimit,
    Infinite,
    /// Such as the largest f32, which is how some instruments say "no value".
    Huge,
    /// Such as `1.2 ppm` among values in ppb.
    OtherUnit,
    /// Such as `1,234`, where the file does not show which mark it uses.
    DoubtfulMark,
    Text,
}

impl Parsed {
    pub fn number(self) -> Result<Option<f64>, &'static str> {
        match self {
            Self::Number(value) => Ok(Some(value)),
            Self::Missing => Ok(None),
            Self::BeyondLimit => Err("is a detection limit, not a measurement"),
            Self::Infinite => Err("is not a finite number"),
            Self::Huge => Err("is too large to be a measurement"),
            Self::OtherUnit => Err("does not have the unit of the other values"),
            Self::DoubtfulMark => Err(
                "has a mark that could be decimal or for thousands (say which is decimal with \
                 option `decimal` point or option `decimal` comma)",
            ),
            Self::Text => Err("is not a number"),
        }
    }
}

const MISSING: &str =
    "na n/a n.a. #n/a nd n.d. n/d nan -nan null none missing unavailable unknown - -- --- ?";

/// No problem can state a larger number.
const LARGEST_VALUE: f64 = 1e30;
const LONGEST_UNIT: usize = 16;

/// Numbers that loggers and archives write where they have no value.
#[rustfmt::skip]
const COMMON_MARKS: &[f64] = &[
    // Conventions of archives and of data loggers.
    -99.0, -99.9, -99.99, -200.0, -888.0, -888.88, -999.0, -999.9, -999.99, -6999.0, -7777.0,
    -7999.0, -8888.0, -9999.0, -9999.9, -9999.99, -99999.0, -99999.9, -999_999.0,
    999.9, 6999.0, 7999.0, 9999.0, 9999.9, 9999.99, 99999.0, 99999.9, 999_999.0,
    // Thermometers that are disconnected.
    -127.0, -273.15,
    // The ends of integers, whole or in tenths.
    -32768.0, -32767.0, 32767.0, 65535.0, -3276.8, 3276.7, 6553.5,
    -2_147_483_648.0, 2_147_483_647.0, 4_294_967_295.0,
];

const HASH_BITS: u32 = 10;

/// The leading bits of the mantissa.
const fn hash(value: f64) -> usize {
    let dropped = f64::MANTISSA_DIGITS - 1 - HASH_BITS;
    (value.to_bits() >> dropped) as usize % (1 << HASH_BITS)
}

/// Every reading is tested, and a search of the marks takes longer than evaluating a small map.
/// This table spares nearly all readings that search.
static IS_HASH_OF_A_MARK: [bool; 1 << HASH_BITS] = {
    let (mut table, mut mark) = ([false; 1 << HASH_BITS], 0);
    while mark < COMMON_MARKS.len() {
        table[hash(COMMON_MARKS[mark])] = true;
        mark += 1;
    }
    table
};

#[inline]
pub(crate) fn is_common_mark(value: f64) -> bool {
    IS_HASH_OF_A_MARK[hash(value)] && COMMON_MARKS.contains(&value)
}

pub(super) fn is_missing(text: &str) -> bool {
    is_among(text, MISSING)
}

pub(super) fn parse_cell(text: &str, mark: Option<DecimalMark>) -> Parsed {
    if text.is_empty() {
        return Parsed::Missing;
    }
    if (mark != Some(DecimalMark::Comma) || !could_group_thousands(text, '.'))
        && let Ok(value) = text.parse::<f64>()
    {
        return classify(value);
    }
    if is_missing(text) {
        return Parsed::Missing;
    }
    if let Some(limit) = text.strip_prefix(['<', '>', '≤', '≥'])
        && limit.len() < 16
    {
        return Parsed::BeyondLimit;
    }
    parse_local_number(&text.replace('−', "-"), mark)
}

pub(super) fn classify(value: f64) -> Parsed {
    match value {
        _ if value.is_nan() => Parsed::Missing,
        _ if value.is_infinite() => Parsed::Infinite,
        _ if value.abs() >= LARGEST_VALUE => Parsed::Huge,
        _ => Parsed::Number(value),
    }
}

/// The number and the unit of `22.6 ppb` or `35%`. Any other text is returned with no unit.
pub(super) fn split_unit(text: &str) -> (&str, &str) {
    let starts_unit = |c: char| c.is_alphabetic() || "%°‰℃".contains(c);
    let is_exponent = |at: usize| {
        let power = text[at..]
            .strip_prefix(['e', 'E'])
            .map(|it| it.trim_start_matches(['-', '+']));
        power.is_some_and(|power| power.starts_with(|c: char| c.is_ascii_digit()))
    };
    let start = text
        .char_indices()
        .find(|&(at, c)| starts_unit(c) && !is_exponent(at));
    let Some((start @ 1.., _)) = start else {
        return (text, "");
    };
    let (number, unit) = (text[..start].trim_end(), &text[start..]);
    let is_unit = unit.len() <= LONGEST_UNIT
        && unit
            .chars()
            .all(|c| starts_unit(c) || " /^-·.123²³".contains(c))
        && unit.split(' ').count() <= 2
        && unit.split(' ').all(|word| word.starts_with(starts_unit))
        && unit.bytes().filter(u8::is_ascii_digit).count() <= 1
        && !text.starts_with("0x");
    let is_number = || {
        matches!(
            parse_cell(number, None),
            Parsed::Number(_) | Parsed::DoubtfulMark
        )
    };
    match is_unit && is_number() {
        true => (number, unit),
        false => (text, ""),
    }
}

fn parse_local_number(text: &str, mark: Option<DecimalMark>) -> Parsed {
    let decimal = match (text.rfind('.'), text.rfind(',')) {
        (Some(point), Some(comma)) if point > comma => '.',
        (None, Some(_)) if could_group_thousands(text, ',') => match mark {
            Some(DecimalMark::Comma) => ',',
            Some(DecimalMark::Point) => '.',
            None => return Parsed::DoubtfulMark,
        },
        (_, Some(_)) => ',',
        _ if mark == Some(DecimalMark::Comma) && could_group_thousands(text, '.') => ',',
        _ => '.',
    };
    let (whole, fraction) = text.split_once(decimal).unwrap_or((text, ""));
    let grouping = [',', '.', ' ', '\u{a0}', '\u{202f}', '\'']
        .into_iter()
        .find(|&between| could_group_thousands(whole, between));
    let mut plain: String = whole.chars().filter(|&c| Some(c) != grouping).collect();
    if text.contains(decimal) {
        plain.push('.');
        plain.push_str(fraction);
    }
    plain.parse().map_or(Parsed::Text, classify)
}

/// Whether `text` is digits in threes with `between` between them, as in 12,345.
fn could_group_thousands(text: &str, between: char) -> bool {
    let Some((first, rest)) = text.trim_start_matches(['-', '+']).split_once(between) else {
        return false;
    };
    let digits = |group: &str| group.bytes().all(|byte| byte.is_ascii_digit());
    let are_threes = rest.split(between).all(|it| it.len() == 3 && digits(it));
    (1..=3).contains(&first.len()) && digits(first) && !first.starts_with('0') && are_threes
}

/// The mark that a cell proves its file to use.
pub(super) fn shown_mark(text: &str) -> Option<DecimalMark> {
    let last = text.chars().rfind(|&c| c == '.' || c == ',')?;
    let proves =
        !could_group_thousands(text, last) && matches!(parse_cell(text, None), Parsed::Number(_));
    proves.then_some(match last {
        '.' => DecimalMark::Point,
        _ => DecimalMark::Comma,
    })
}

#[cfg(test)]
mod tests {
    use super::DecimalMark::{Comma, Point};
    use super::Parsed::*;
    use super::*;

    #[test]
    fn cells_mean_what_their_writers_meant() {
        for (text, mark, expected) in [
            ("1.5e3", None, Number(1500.0)),
            ("−2,5", None, Number(-2.5)),
            ("0,125", None, Number(0.125)),
            ("7,870", Some(Comma), Number(7.87)),
            ("7,870", Some(Point), Number(7870.0)),
            ("7,870", None, DoubtfulMark),
            ("7.870", Some(Comma), Number(7870.0)),
            ("1.234,5", Some(Comma), Number(1234.5)),
            ("1,234.5", None, Number(1234.5)),
            ("1 234,5", None, Number(1234.5)),
            ("1,2,3", None, Text),
            ("12 5", None, Text),
            ("18.00.00", None, Text),
            ("ND", None, Missing),
            ("NaN", None, Missing),
            ("<0.5", None, BeyondLimit),
            ("1e999", None, Infinite),
            ("#DIV/0!", None, Text),
        ] {
            assert_eq!(parse_cell(text, mark), expected, "{text}");
        }
    }

    #[test]
    fn a_unit_is_told_from_other_text() {
        for (text, number, unit) in [
            ("22.6 ppb", "22.6", "ppb"),
            ("35%", "35", "%"),
            ("-1,5 °C", "-1,5", "°C"),
            ("1e-3 µg/m³", "1e-3", "µg/m³"),
            ("7 deg C", "7", "deg C"),
        ] {
            assert_eq!(split_unit(text), (number, unit));
        }
        for text in [
            "1e5",
            "ppb",
            "0x1F",
            "12 5",
            "3 rows were lost",
            "2G227gbh",
            "- x",
        ] {
            assert_eq!(split_unit(text), (text, ""));
        }
    }
}
