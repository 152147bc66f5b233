//! Which columns hold a log's times, and how to read them.

use super::csv_file::CsvFile;
use super::header::{has_word, is_among, words};
use super::layout::Kind;
use super::number::{DecimalMark, parse_cell};
use super::timestamp::{DAY, DateOrder, Timestamp, midnight, parse_digits, parse_time_of_day};
use super::{LogOptions, Record};
use crate::Error;

const TIME_NAMES: &str = "time timestamp datetime date epoch unix unixtime elapsed";
const UNITS: [(&str, f64); 5] = [
    ("ms millis milliseconds", 0.001),
    ("s sec secs second seconds", 1.0),
    ("min mins minute minutes", 60.0),
    ("h hr hrs hour hours", 3600.0),
    ("d day days", DAY),
];
const PARTS: [&str; 6] = ["year", "month", "day", "hour", "minute", "second"];

#[derive(Clone, Debug)]
pub(super) struct Clock {
    pub columns: Vec<usize>,
    /// How many seconds one unit of its times is, if the log shows that.
    pub unit_seconds: Option<f64>,
    pub spelling: Spelling,
}

#[derive(Clone, Debug)]
pub(super) enum Spelling {
    /// A date, with the time of day after it or in a second column.
    Date(DateOrder),
    /// No date: a step back of more than half a day is taken as midnight.
    /// It holds the latest time.
    TimeOfDay(f64),
    /// Year, month, day and so on, each in a column.
    Parts,
    /// A date, and perhaps a time, with nothing between the digits.
    Digits,
    Number(Option<DecimalMark>),
}

impl Clock {
    /// The column that the user named, or else the first that holds times.
    /// Numbers in a column named in `readings` are never taken as times.
    pub fn find(
        table: &CsvFile,
        options: &LogOptions,
        readings: &[String],
    ) -> Result<Option<Self>, Error> {
        let first_of = |kind| table.kinds.iter().position(|&other| other == kind);
        let column = match &options.time {
            Some(name) => Some(table.header.column(name)?),
            None => first_of(Kind::Date).or(first_of(Kind::TimeOfDay)),
        };
        let Some(column) = column else {
            let is_reading = |&column: &usize| {
                let name = &table.header.names[column];
                readings.iter().any(|it| name.eq_ignore_ascii_case(it))
            };
            let part = |name: &&str| table.header.column(name).ok();
            let parts: Vec<_> = PARTS.iter().map_while(part).collect();
            let parts = (parts.len() >= 3).then(|| Self::in_seconds(parts, Spelling::Parts));
            let numbers = (0..table.kinds.len()).filter(|&column| counts_time(table, column));
            let numbers = numbers.map(|column| Self::of_numbers(table, column));
            let mut clocks = parts.into_iter().chain(numbers);
            return Ok(clocks.find(|clock| !clock.columns.iter().any(is_reading)));
        };
        let dates = Spelling::Date(options.date_order.unwrap_or(DateOrder::Dmy));
        Ok(Some(match (table.kinds[column], first_of(Kind::Date)) {
            (Kind::Date, _) => {
                let mut stamps = table.head_cells(column).filter_map(Timestamp::parse);
                let has_time = stamps.any(|stamp| stamp.time_of_day.is_some());
                let second = first_of(Kind::TimeOfDay).filter(|_| !has_time);
                Self::in_seconds([column].into_iter().chain(second).collect(), dates)
            }
            (Kind::TimeOfDay, Some(date)) => Self::in_seconds(vec![date, column], dates),
            (Kind::TimeOfDay, None) => Self::in_seconds(vec![column], Spelling::TimeOfDay(0.0)),
            _ => Self::of_numbers(table, column),
        }))
    }

    fn in_seconds(columns: Vec<usize>, spelling: Spelling) -> Self {
        Self {
            columns,
            unit_seconds: Some(1.0),
            spelling,
        }
    }

    fn of_numbers(table: &CsvFile, column: usize) -> Self {
        let name = &table.header.names[column];
        let named = UNITS.iter().find(|(unit, _)| has_word(name, unit));
        let is_time = has_word(name, TIME_NAMES);
        let dates = table.head_cells(column).filter_map(parse_digits).count();
        if is_time && named.is_none() && 10 * dates > 9 * table.head.len() {
            return Self::in_seconds(vec![column], Spelling::Digits);
        }
        let by_size = match head_numbers(table, column).next().unwrap_or(0.0) {
            // Days since 1900, as spreadsheets count, and then the years 1990 to 2100 since 1970.
            32_874.0..73_051.0 if is_time => Some(DAY),
            6.3e8..4.2e9 => Some(1.0),
            6.3e11..4.2e12 => Some(0.001),
            _ => None,
        };
        Self {
            columns: vec![column],
            unit_seconds: named.map(|&(_, seconds)| seconds).or(by_size),
            spelling: Spelling::Number(table.decimal_mark),
        }
    }

    /// The date and time of a row, with the order of the date still open.
    pub fn timestamp(&self, record: &Record) -> Option<Timestamp> {
        let mut stamp = Timestamp::parse(record.cell(self.columns[0]))?;
        if let Some(&column) = self.columns.get(1) {
            stamp.time_of_day = Some(parse_time_of_day(record.cell(column))?);
        }
        Some(stamp)
    }

    pub fn read(&mut self, record: &Record) -> Option<f64> {
        let first = record.cell(self.columns[0]);
        match &mut self.spelling {
            &mut Spelling::Date(order) => self.timestamp(record)?.seconds(order),
            Spelling::TimeOfDay(latest) => {
                let time = parse_time_of_day(first)?;
                *latest = time + DAY * ((*latest - time) / DAY).round();
                Some(*latest)
            }
            Spelling::Parts => {
                let mut parts = [0; 6];
                for (part, &column) in parts.iter_mut().zip(&self.columns) {
                    *part = record.cell(column).parse().ok()?;
                }
                let [hour, minute, second] = [parts[3], parts[4], parts[5]].map(f64::from);
                let midnight = midnight(parts[0], parts[1], parts[2])?;
                Some(midnight + hour * 3600.0 + minute * 60.0 + second)
            }
            Spelling::Digits => parse_digits(first),
            Spelling::Number(mark) => parse_cell(first, *mark).number().ok()?,
        }
    }
}

fn head_numbers(table: &CsvFile, column: usize) -> impl Iterator<Item = f64> {
    let number = |cell| parse_cell(cell, table.decimal_mark).number().ok()?;
    table.head_cells(column).filter_map(number)
}

/// Whether a column of numbers is named like a time and rises like one.
fn counts_time(table: &CsvFile, column: usize) -> bool {
    let name = &table.header.names[column];
    let first = words(name).next().unwrap_or_default();
    let (is_plain_name, is_one_word) = (is_among(&first, TIME_NAMES), words(name).count() == 1);
    // `T` is a temperature, and `day` or `hour` may wrap round, so these must never fall.
    let is_doubtful_name = (first == "t" && name.starts_with('t'))
        || is_among(&first, "ts day")
        || (is_one_word && first.len() > 3 && UNITS.iter().any(|unit| is_among(&first, unit.0)));
    if table.kinds[column] == Kind::Number {
        return is_plain_name || (is_doubtful_name && head_numbers(table, column).is_sorted());
    }
    // Times in a spelling that is not known must be reported, not passed over.
    let has_digits = |cell: &str| cell.starts_with(|c: char| c.is_ascii_digit());
    is_plain_name && (is_one_word || table.head_cells(column).next().is_some_and(has_digits))
}
