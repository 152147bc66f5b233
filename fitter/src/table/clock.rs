//! How to read a row's time from its cells.

use super::number::{DecimalMark, parse_cell, split_unit};
use super::record::Record;
use super::time_scale::TimeScale;
use super::timestamp::{DAY, DateOrder, Timestamp, midnight, parse_digits, parse_time_of_day};

/// The seconds from 1970 to a spreadsheet's day 0.
pub(super) const SPREADSHEET_ORIGIN: f64 = -25_569.0 * DAY;

/// A time is a sum of fields. The first few may give a date, and the rest the time since midnight.
#[derive(Clone, Debug)]
pub(super) struct Clock {
    pub fields: Vec<(usize, Field)>,
    pub scale: TimeScale,
    pub order: DateOrder,
    pub mark: Option<DecimalMark>,
    /// The seconds ahead of UTC of a zone that only the column's name gives.
    pub named_zone: f64,
    latest: Option<f64>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Field {
    /// A date, perhaps with its time.
    Date,
    /// The same with nothing between the digits.
    DateDigits,
    /// A spreadsheet's whole days since 1900.
    DateSerial,
    Year,
    Month,
    Day,
    DayOfYear,
    /// With no date, a step back of more than half a day is taken as midnight.
    TimeOfDay,
    /// `1830` for 18:30, or `183000` if it has seconds.
    TimeDigits {
        has_seconds: bool,
    },
    /// A number that is multiplied by this.
    Count(f64),
    /// Text that is named like a time, in no spelling that is known.
    Unreadable,
}

impl Clock {
    pub fn new(fields: Vec<(usize, Field)>, scale: TimeScale) -> Self {
        Self {
            fields,
            scale,
            order: DateOrder::Dmy,
            mark: None,
            named_zone: 0.0,
            latest: None,
        }
    }

    pub fn columns(&self) -> impl Iterator<Item = usize> {
        self.fields.iter().map(|&(column, _)| column)
    }

    pub fn uses(&self, column: usize) -> bool {
        self.columns().any(|own| own == column)
    }

    pub fn starts_with(&self, field: Field) -> bool {
        self.fields[0].1 == field
    }

    /// The date and time of a row that starts with `Field::Date`, with the date's order still open.
    pub fn timestamp(&self, record: &Record) -> Option<Timestamp> {
        let mut stamp = Timestamp::parse(record.cell(self.fields[0].0))?;
        if self.fields.len() > 1 {
            stamp.time_of_day = Some(self.sum(&self.fields[1..], record)?);
        }
        Some(stamp)
    }

    pub fn read(&mut self, record: &Record) -> Option<f64> {
        let time = match self.starts_with(Field::Date) {
            true => self.timestamp(record)?.seconds(self.order)?,
            false => self.sum(&self.fields, record)?,
        };
        if !self.starts_with(Field::TimeOfDay) {
            return Some(time - self.named_zone);
        }
        let days = self
            .latest
            .map_or(0.0, |latest| ((latest - time) / DAY).round());
        Some(*self.latest.insert(time + DAY * days) - self.named_zone)
    }

    fn sum(&self, fields: &[(usize, Field)], record: &Record) -> Option<f64> {
        let (mut seconds, mut date) = (0.0, None);
        for &(column, field) in fields {
            let cell = record.cell(column);
            let number = || self.number(cell);
            let whole = || number().filter(|it| it.fract() == 0.0).map(|it| it as i32);
            match field {
                Field::Year => {
                    let year = whole()?;
                    date = Some([
                        if (0..100).contains(&year) {
                            year + 2000
                        } else {
                            year
                        },
                        1,
                        1,
                    ]);
                }
                Field::Month => date.as_mut()?[1] = whole()?,
                Field::Day => date.as_mut()?[2] = whole()?,
                Field::DayOfYear => seconds += (number()? - 1.0) * DAY,
                Field::DateDigits => seconds += parse_digits(cell)?,
                Field::DateSerial => seconds += number()? * DAY + SPREADSHEET_ORIGIN,
                Field::TimeOfDay => seconds += parse_time_of_day(cell).or_else(|| elapsed(cell))?,
                Field::TimeDigits { has_seconds } => {
                    seconds += digits_as_time(whole()?, has_seconds)?
                }
                Field::Count(unit) => seconds += number()? * unit,
                Field::Date | Field::Unreadable => return None,
            }
        }
        match date {
            Some([year, month, day]) => Some(midnight(year, month, day)? + seconds),
            None => Some(seconds),
        }
    }

    pub fn number(&self, cell: &str) -> Option<f64> {
        let read = |text| parse_cell(text, self.mark).number().ok()?;
        read(cell).or_else(|| read(split_unit(cell).0))
    }
}

/// A time such as `25:30:00`, from a clock that counts on past one day.
fn elapsed(text: &str) -> Option<f64> {
    let (hours, rest) = text
        .split_once(':')
        .filter(|(_, rest)| rest.contains(':'))?;
    Some(f64::from(hours.parse::<u16>().ok()?) * 3600.0 + parse_time_of_day(&format!("0:{rest}"))?)
}

pub(super) fn digits_as_time(digits: i32, has_seconds: bool) -> Option<f64> {
    let digits = if has_seconds {
        digits
    } else {
        digits.checked_mul(100)?
    };
    let [hour, minute, second] = [digits / 10_000, digits / 100 % 100, digits % 100];
    ((0..=240_000).contains(&digits) && minute < 60 && second < 60)
        .then(|| f64::from(hour * 3600 + minute * 60 + second))
}
