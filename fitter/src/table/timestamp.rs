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

const WEEKDAYS: &str = "monday tuesday wednesday thursday friday saturday sunday";

const BEFORE_TIME: [char; 6] = ['T', 't', ' ', ',', '_', '-'];

/// A date whose order may still be open, with the seconds since its midnight.
#[derive(Clone, Copy, Debug)]
pub(super) struct Timestamp {
    numbers: [i32; 3],
    /// The order, where the spelling shows it.
    pub order: Option<DateOrder>,
    /// In UTC, if there is a zone.
    pub time_of_day: Option<f64>,
    /// How many seconds the zone is ahead of UTC.
    pub zone: Option<f64>,
}

impl Timestamp {
    pub fn parse(text: &str) -> Option<Self> {
        Self::parse_plain(text).or_else(|| Self::parse_plain(&respelled(text)?))
    }

    /// The date first, and then the time.
    fn parse_plain(text: &str) -> Option<Self> {
        let mut rest = text;
        let mut numbers = [0; 3];
        let (mut order, mut ends_in_year, mut after_name) = (None, false, false);
        for (position, number) in numbers.iter_mut().enumerate() {
            // Nothing need stand beside a month's name, as in 31Jan2024.
            if let Some(after) = rest
                .strip_prefix(['-', '/', '.', ' ', ','])
                .filter(|_| position > 0)
            {
                rest = after.trim_start_matches(' ');
            } else if position > 0 && !after_name && !rest.starts_with(char::is_alphabetic) {
                return None;
            }
            let taken = take_number(&mut rest);
            after_name = taken.is_none();
            if let Some((value, digits)) = taken {
                *number = value;
                match (position, digits) {
                    (0, 4) => order = Some(DateOrder::Ymd),
                    (2, 4) => ends_in_year = true,
                    (_, 1 | 2) => {}
                    _ => return None,
                }
            } else {
                *number = take_month(&mut rest)?;
                order = order.or([Some(DateOrder::Mdy), Some(DateOrder::Dmy), None][position]);
            }
        }
        let time = match rest.strip_prefix(':').filter(|_| ends_in_year) {
            _ if rest.is_empty() => None,
            Some(time) => Some(parse_time(time, true)?),
            None => Some(parse_time(
                rest.strip_prefix(BEFORE_TIME)?.trim_start(),
                true,
            )?),
        };
        let stamp = Self {
            numbers,
            order,
            time_of_day: time.map(|(seconds, _)| seconds),
            zone: time.and_then(|(_, zone)| zone),
        };
        let exists = |&order: &DateOrder| stamp.seconds(order).is_some();
        DATE_ORDERS.iter().any(exists).then_some(stamp)
    }

    /// Whether it has a time other than midnight, which a spreadsheet adds to a bare date.
    pub fn has_time(&self) -> bool {
        self.time_of_day
            .is_some_and(|time| time + self.zone.unwrap_or(0.0) != 0.0)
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

/// Puts the date of a wordy or a compact spelling first, and drops what adds nothing to it.
fn respelled(text: &str) -> Option<String> {
    if !(8..=80).contains(&text.len()) || text.bytes().filter(u8::is_ascii_digit).count() < 5 {
        return None;
    }
    let text = text.split(" (").next()?.trim_matches(['[', ']']);
    let text = text
        .replace(['年', '月'], "-")
        .replace(['日', '\u{a0}', '\u{202f}'], " ");
    let digits = |text: &str| text.bytes().take_while(u8::is_ascii_digit).count();
    let is_weekday = |word: &str| {
        let word = word.trim_end_matches([',', '.']);
        word.len() >= 3
            && WEEKDAYS
                .split(' ')
                .any(|day| strip_word(day, word).is_some())
    };
    let (mut date, mut time) = (Vec::new(), Vec::new());
    for word in text.split_whitespace() {
        let is_zone = word.starts_with(['+', '-']) || parse_zone(word).is_some();
        let ordinal = ["st", "nd", "rd", "th"]
            .iter()
            .any(|it| word[digits(word)..].starts_with(it));
        match word {
            "at" | "-" => {}
            _ if is_weekday(word) => {}
            _ if ordinal && digits(word) > 0 => date.push(&word[..digits(word)]),
            _ if digits(word) <= 2 && word[digits(word)..].starts_with(':') => time.push(word),
            _ if !time.is_empty() && (is_zone || half_of_day(word).is_some()) => time.push(word),
            _ => date.push(word),
        }
    }
    let time = time.iter().map(|word| word.trim_end_matches(','));
    let mut text = date.into_iter().chain(time).collect::<Vec<_>>().join(" ");
    if digits(&text) == 8 && text.len() > 8 && parse_digits(&text[..8]).is_some() {
        text.insert(6, '-');
        text.insert(4, '-');
    }
    // After a year-first date, the time may be bare digits.
    let time = text
        .get(10..)
        .and_then(|rest| rest.strip_prefix(BEFORE_TIME));
    match time.filter(|_| digits(&text) == 4).map(digits) {
        Some(6) => [15, 13].into_iter().for_each(|at| text.insert(at, ':')),
        Some(4) => text.insert(13, ':'),
        Some(2) if text.len() == 13 && text.contains('T') => text += ":00",
        _ => {}
    }
    Some(text)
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
    Some(parse_time(text, false)?.0)
}

/// The same, with the zone. More spellings are safe `after_date`, where it must be a time.
pub(super) fn parse_time(text: &str, after_date: bool) -> Option<(f64, Option<f64>)> {
    let mut rest = text;
    let (mut hour, _) = take_number(&mut rest)?;
    let (mut minute, mut second) = (0, 0.0);
    if half_of_day(rest.trim_start()).is_none() {
        let mark = rest.chars().next()?;
        if !(":.h".contains(mark) || (after_date && "-_".contains(mark))) {
            return None;
        }
        // `printf` with no padding writes 9:0:0.
        let may_be_short = mark == ':' && (after_date || text.matches(':').count() > 1);
        let is_field = |&(_, digits): &(i32, usize)| digits == 2 || (digits == 1 && may_be_short);
        rest = &rest[1..];
        (minute, _) = take_number(&mut rest).filter(is_field)?;
        if let Some(after) = rest.strip_prefix([':', '.', mark]) {
            rest = after;
            second = f64::from(take_number(&mut rest).filter(is_field)?.0);
            second += take_fraction(&mut rest)?;
        }
    }
    rest = rest.trim_start();
    if let Some((added, after)) = half_of_day(rest) {
        hour = (hour <= 12).then_some(hour % 12 + added)?;
        rest = after.trim_start();
    }
    let seconds = f64::from(hour) * 3600.0 + f64::from(minute) * 60.0 + second;
    // In `12.50 PPT` the letters are a unit.
    let zone =
        parse_zone(rest).filter(|zone| zone.is_some() || rest.is_empty() || text.contains(':'))?;
    (minute < 60 && second < 61.0 && seconds <= DAY)
        .then_some((seconds - zone.unwrap_or(0.0), zone))
}

/// A second's fraction after a point or a comma, or its milliseconds after a colon.
fn take_fraction(rest: &mut &str) -> Option<f64> {
    let Some(after) = rest.strip_prefix(['.', ',', ':']) else {
        return Some(0.0);
    };
    let digits = after.bytes().take_while(u8::is_ascii_digit).count();
    let places = if rest.starts_with(':') {
        digits.max(3)
    } else {
        digits
    };
    let value: u64 = after[..digits].parse().ok()?;
    *rest = &after[digits..];
    Some(value as f64 / 10f64.powi(places as i32))
}

/// The hours that a leading AM or PM adds, and what follows it.
fn half_of_day(text: &str) -> Option<(i32, &str)> {
    let words = [("am", 0), ("pm", 12), ("a.m.", 0), ("p.m.", 12)];
    words
        .into_iter()
        .find_map(|(word, added)| Some((added, strip_word(text, word)?)))
}

/// A zone's seconds ahead of UTC. A name such as CST stands for several, so it counts as no zone.
pub(super) fn parse_zone(text: &str) -> Option<Option<f64>> {
    let is_name = |word: &str| {
        (3..=5).contains(&word.len())
            && word.ends_with('T')
            && word.bytes().all(|byte| byte.is_ascii_uppercase())
            && !["OCT", "SEPT"].contains(&word)
    };
    let utc = ["Z", "UTC", "GMT"]
        .into_iter()
        .find_map(|name| strip_word(text, name));
    let offset = match utc.unwrap_or(text).trim_start().split_once(' ') {
        Some((offset, name)) if is_name(name) || name == "UTC" => offset,
        _ => utc.unwrap_or(text).trim_start(),
    };
    if offset.is_empty() || is_name(offset) {
        return Some(utc.map(|_| 0.0));
    }
    let mut rest = offset.strip_prefix(['+', '-'])?;
    let (hours, minutes) = match take_number(&mut rest)? {
        (both, 4) => (both / 100, both % 100),
        (hours, _) if rest.is_empty() => (hours, 0),
        (hours, _) => (hours, take(&mut rest).strip_prefix(':')?.parse().ok()?),
    };
    let sign = if offset.starts_with('-') { -1.0 } else { 1.0 };
    (rest.is_empty() && hours <= 14 && (0..60).contains(&minutes))
        .then(|| Some(sign * f64::from(hours * 3600 + minutes * 60)))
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
            ("Wed Jan 31 18:00:00 2024", DateOrder::Dmy),
            ("Wed Jan 31 18:00:00 UTC 2024", DateOrder::Dmy),
            ("Wed, 31 Jan 2024 19:00:00 +0100", DateOrder::Mdy),
            (
                "Wed Jan 31 2024 19:00:00 GMT+0100 (Central European Time)",
                DateOrder::Dmy,
            ),
            ("Wednesday, January 31st, 2024 at 6:00 PM", DateOrder::Dmy),
            ("2024-01-31 19:00:00 +0100 CET", DateOrder::Dmy),
            ("2024/01/31T18:00:00z", DateOrder::Dmy),
            ("2024/1/31 18:0:0", DateOrder::Dmy),
            ("2024-01-31 18:00:00:000", DateOrder::Dmy),
            ("2024-01-31_18-00-00", DateOrder::Dmy),
            ("20240131T180000Z", DateOrder::Dmy),
            ("20240131_1800", DateOrder::Dmy),
            ("31JAN2024:18:00:00", DateOrder::Mdy),
            ("[31/Jan/2024:18:00:00 +0000]", DateOrder::Mdy),
            ("18:00:00 31/01/2024", DateOrder::Dmy),
            ("2024年1月31日 18:00", DateOrder::Dmy),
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
            "Sep 24 07:00:00",
            "é",
        ] {
            assert!(Timestamp::parse(text).is_none(), "{text}");
        }
    }
}
