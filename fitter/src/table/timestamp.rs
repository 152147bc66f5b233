//! Dates and times of day as loggers write them.

use jiff::civil::Date;
use std::mem::take;

pub(super) const DAY: f64 = 86_400.0;

/// The order of the numbers in a date such as 03/04/05.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum DateOrder {
    /// Day, month, year
    Dmy,
    /// Month, day, year
    Mdy,
    /// Year, month, day
    Ymd,
}

pub(super) const DATE_ORDERS: [DateOrder; 3] = [DateOrder::Dmy, DateOrder::Mdy, DateOrder::Ymd];

const MONTHS: &str =
    "january february march april may june july august september october november december";

const BEFORE_TIME: [char; 4] = ['T', ' ', ',', '_'];

/// A date whose order may still be open, with the seconds since its midnight.
#[derive(Clone, Copy, Debug)]
pub(super) struct Timestamp {
    numbers: [i32; 3],
    /// The order, where the spelling shows it.
    pub order: Option<DateOrder>,
    pub time_of_day: Option<f64>,
}

impl Timestamp {
    pub fn parse(text: &str) -> Option<Self> {
        let mut rest = text;
        let mut numbers = [0; 3];
        let mut order = None;
        for (position, number) in numbers.iter_mut().enumerate() {
            if position > 0 {
                let after = rest.strip_prefix(['-', '/', '.', ' ', ','])?;
                rest = after.trim_start_matches(' ');
            }
            if let Some((value, digits)) = take_number(&mut rest) {
                *number = value;
                match (position, digits) {
                    (0, 4) => order = Some(DateOrder::Ymd),
                    (_, 1 | 2) | (2, 4) => {}
                    _ => return None,
                }
            } else {
                *number = take_month(&mut rest)?;
                order = order.or([Some(DateOrder::Mdy), Some(DateOrder::Dmy), None][position]);
            }
        }
        let time_of_day = match rest {
            "" => None,
            _ => Some(parse_time_of_day(
                rest.strip_prefix(BEFORE_TIME)?.trim_start(),
            )?),
        };
        let stamp = Self {
            numbers,
            order,
            time_of_day,
        };
        let exists = |&order: &DateOrder| stamp.seconds(order).is_some();
        DATE_ORDERS.iter().any(exists).then_some(stamp)
    }

    /// Seconds since 1970, if the date exists when read in this order.
    pub fn seconds(&self, order: DateOrder) -> Option<f64> {
        let [first, second, third] = self.numbers;
        let (year, month, day) = match self.order.unwrap_or(order) {
            DateOrder::Dmy => (third, second, first),
            DateOrder::Mdy => (third, first, second),
            DateOrder::Ymd => (first, second, third),
        };
        let year = match year {
            0..69 => year + 2000,
            69..100 => year + 1900,
            _ => year,
        };
        Some(midnight(year, month, day)? + self.time_of_day.unwrap_or(0.0))
    }
}

/// Seconds since 1970 of `20240131`, `202401311800` or `20240131180000`.
pub(super) fn parse_digits(text: &str) -> Option<f64> {
    // A tool that took the column for numbers may have written it back with a fraction.
    let text = text.strip_suffix(".0").unwrap_or(text);
    if ![8, 12, 14].contains(&text.len()) || !(text.starts_with("19") || text.starts_with("20")) {
        return None;
    }
    let pair = |start: usize| {
        let digits = text.get(start..start + 2).unwrap_or("0");
        digits.parse::<u8>().ok().map(i32::from)
    };
    let time_of_day = pair(8)? * 3600 + pair(10)? * 60 + pair(12)?;
    Some(midnight(pair(0)? * 100 + pair(2)?, pair(4)?, pair(6)?)? + f64::from(time_of_day))
}

/// Seconds from 1970 to the start of a day.
pub(super) fn midnight(year: i32, month: i32, day: i32) -> Option<f64> {
    let [month, day] = [month.try_into().ok()?, day.try_into().ok()?];
    let date = Date::new(year.try_into().ok()?, month, day).ok()?;
    let since_1970 = date.duration_since(Date::constant(1970, 1, 1));
    Some(since_1970.as_secs_f64())
}

/// Seconds since midnight, in UTC if a zone is given: `18:00`, `18.00.00`, `6:00:00.5 PM`.
pub(super) fn parse_time_of_day(text: &str) -> Option<f64> {
    let mut rest = text;
    let (mut hour, _) = take_number(&mut rest)?;
    rest = rest.strip_prefix([':', '.', 'h'])?;
    let (minute, _) = take_number(&mut rest).filter(|&(_, digits)| digits == 2)?;
    let mut second = 0.0;
    if let Some(after) = rest.strip_prefix([':', '.']) {
        rest = after;
        second = f64::from(take_number(&mut rest).filter(|&(_, digits)| digits == 2)?.0);
        if let Some(after) = rest.strip_prefix(['.', ',']) {
            rest = after;
            let (fraction, digits) = take_number(&mut rest)?;
            second += f64::from(fraction) / 10f64.powi(digits as i32);
        }
    }
    rest = rest.trim_start();
    for (word, added) in [("am", 0), ("pm", 12), ("a.m.", 0), ("p.m.", 12)] {
        if let Some(after) = strip_word(rest, word) {
            hour = (hour <= 12).then_some(hour % 12 + added)?;
            rest = after.trim_start();
        }
    }
    let seconds = f64::from(hour) * 3600.0 + f64::from(minute) * 60.0 + second;
    let offset = zone_offset(rest)?;
    (minute < 60 && second < 61.0 && seconds <= DAY).then_some(seconds - offset)
}

fn zone_offset(text: &str) -> Option<f64> {
    let zone = |name| text.strip_prefix(name);
    let text = zone("Z").or(zone("UTC")).or(zone("GMT")).unwrap_or(text);
    if text.is_empty() {
        return Some(0.0);
    }
    let mut rest = text.strip_prefix(['+', '-'])?;
    let (hours, minutes) = match take_number(&mut rest)? {
        (both, 4) => (both / 100, both % 100),
        (hours, _) if rest.is_empty() => (hours, 0),
        (hours, _) => (hours, take(&mut rest).strip_prefix(':')?.parse().ok()?),
    };
    let sign = if text.starts_with('-') { -1.0 } else { 1.0 };
    (rest.is_empty() && hours <= 14 && (0..60).contains(&minutes))
        .then(|| sign * f64::from(hours * 3600 + minutes * 60))
}

/// Takes the leading digits off `rest`. Returns their value and their count.
fn take_number(rest: &mut &str) -> Option<(i32, usize)> {
    let digits = rest.bytes().take_while(u8::is_ascii_digit).count();
    let value = rest[..digits].parse().ok()?;
    *rest = &rest[digits..];
    Some((value, digits))
}

fn take_month(rest: &mut &str) -> Option<i32> {
    let letters = rest.bytes().take_while(u8::is_ascii_alphabetic).count();
    let is_named = |month| letters >= 3 && strip_word(month, &rest[..letters]).is_some();
    let month = MONTHS.split(' ').position(is_named)?;
    *rest = &rest[letters..];
    Some(month as i32 + 1)
}

/// What follows `word` at the start of `text`, in any letter case.
fn strip_word<'a>(text: &'a str, word: &str) -> Option<&'a str> {
    let (start, rest) = text.split_at_checked(word.len())?;
    start.eq_ignore_ascii_case(word).then_some(rest)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_spelling_gives_the_same_instant() {
        // `date -ud 2024-01-31T18:00 +%s`
        let expected = Some(1_706_724_000.0);
        for (text, order) in [
            ("2024-01-31T18:00", DateOrder::Dmy),
            ("2024-01-31 18:00:00.000Z", DateOrder::Mdy),
            ("2024-01-31T19:30:00+01:30", DateOrder::Dmy),
            ("2024/01/31 13:00 -0500", DateOrder::Dmy),
            ("31.01.2024 18.00.00", DateOrder::Dmy),
            ("1/31/24 6:00:00 PM", DateOrder::Mdy),
            ("31 Jan 2024 18:00", DateOrder::Mdy),
            ("January 31, 2024 6:00 p.m.", DateOrder::Dmy),
        ] {
            assert_eq!(
                Timestamp::parse(text).and_then(|t| t.seconds(order)),
                expected,
                "{text}"
            );
        }
    }

    #[test]
    fn twelve_in_the_morning_is_midnight() {
        assert_eq!(parse_time_of_day("12:30 AM"), Some(1800.0));
        assert_eq!(parse_time_of_day("12:30 PM"), Some(45_000.0));
    }

    #[test]
    fn other_text_is_no_date() {
        for text in [
            "12.5",
            "2024-02-30",
            "1.234.567",
            "2024-01-31 25:00",
            "Mayor 1 2",
            "é",
        ] {
            assert!(Timestamp::parse(text).is_none(), "{text}");
        }
    }
}
