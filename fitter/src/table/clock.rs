//! Which columns hold a log's times, and how to read them.

use super::Record;
use super::csv_file::CsvFile;
use super::layout::Kind;
use super::names::words;
use super::number::{DecimalMark, Parsed, parse_cell};
use super::timestamp::{DAY, DateOrder, Timestamp, midnight, parse_digits, parse_time_of_day};
use crate::Error;

const TIME_NAMES: [&str; 8] = [
    "time",
    "timestamp",
    "datetime",
    "date",
    "epoch",
    "unix",
    "unixtime",
    "elapsed",
];
const UNITS: [(&[&str], f64); 5] = [
    (&["ms", "millis", "milliseconds"], 0.001),
    (&["s", "sec", "secs", "second", "seconds"], 1.0),
    (&["min", "mins", "minute", "minutes"], 60.0),
    (&["h", "hr", "hrs", "hour", "hours"], 3600.0),
    (&["d", "day", "days"], DAY),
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
    TimeOfDay {
        latest: f64,
    },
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
        named: Option<&str>,
        readings: &[String],
    ) -> Result<Option<Self>, Error> {
        let first_of = |kind| table.kinds.iter().position(|&other| other == kind);
        let column = match named {
            Some(name) => Some(table.column(name)?),
            None => first_of(Kind::Date).or(first_of(Kind::TimeOfDay)),
        };
        let Some(column) = column else {
            let is_reading = |clock: &Self| {
                let mut names = clock
                    .columns
                    .iter()
                    .map(|&column| &table.names.all()[column]);
                names.any(|name| {
                    readings
                        .iter()
                        .any(|other| name.eq_ignore_ascii_case(other))
                })
            };
            let numbers = (0..table.kinds.len()).filter(|&column| counts_time(table, column));
            let numbers = numbers.map(|column| Self::of_numbers(table, column));
            return Ok(Self::of_parts(table)
                .into_iter()
                .chain(numbers)
                .find(|c| !is_reading(c)));
        };
        let in_seconds = |columns, spelling| Self {
            columns,
            unit_seconds: Some(1.0),
            spelling,
        };
        let dated = |columns| in_seconds(columns, Spelling::Date(DateOrder::Dmy));
        Ok(Some(match (table.kinds[column], first_of(Kind::Date)) {
            (Kind::Date, _) => {
                let mut stamps = table
                    .head
                    .iter()
                    .filter_map(|row| Timestamp::parse(row.cell(column)));
                let has_time = stamps.any(|stamp| stamp.time_of_day.is_some());
                let second = first_of(Kind::TimeOfDay).filter(|_| !has_time);
                dated([column].into_iter().chain(second).collect())
            }
            (Kind::TimeOfDay, Some(date)) => dated(vec![date, column]),
            (Kind::TimeOfDay, None) => {
                in_seconds(vec![column], Spelling::TimeOfDay { latest: 0.0 })
            }
            _ => Self::of_numbers(table, column),
        }))
    }

    fn of_parts(table: &CsvFile) -> Option<Self> {
        let columns: Vec<_> = PARTS
            .iter()
            .map_while(|part| table.names.find(part).ok())
            .collect();
        (columns.len() >= 3).then_some(Self {
            columns,
            unit_seconds: Some(1.0),
            spelling: Spelling::Parts,
        })
    }

    fn of_numbers(table: &CsvFile, column: usize) -> Self {
        let name = words(&table.names.all()[column]);
        let named = UNITS
            .iter()
            .find(|(unit, _)| name.iter().any(|word| unit.contains(&&**word)));
        let is_time = name.iter().any(|word| TIME_NAMES.contains(&&**word));
        let is_date = |row: &Record| parse_digits(row.cell(column)).is_some();
        if is_time
            && named.is_none()
            && 10 * table.head.iter().filter(|row| is_date(row)).count() > 9 * table.head.len()
        {
            return Self {
                columns: vec![column],
                unit_seconds: Some(1.0),
                spelling: Spelling::Digits,
            };
        }
        let by_size = match head_numbers(table, column).first().copied().unwrap_or(0.0) {
            // Days since 1900, as spreadsheets count, and then the years 1990 to 2100 since 1970.
            32_874.0..73_051.0 if is_time => Some(DAY),
            6.3e8..4.2e9 => Some(1.0),
            6.3e11..4.2e12 => Some(0.001),
            _ => None,
        };
        let unit_seconds = named.map(|&(_, seconds)| seconds).or(by_size);
        Self {
            columns: vec![column],
            unit_seconds,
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
            Spelling::TimeOfDay { latest } => {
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
                Some(
                    midnight(parts[0], parts[1], parts[2])?
                        + hour * 3600.0
                        + minute * 60.0
                        + second,
                )
            }
            Spelling::Digits => parse_digits(first),
            Spelling::Number(mark) => parse_cell(first, *mark).number().ok()?,
        }
    }
}

fn head_numbers(table: &CsvFile, column: usize) -> Vec<f64> {
    let number = |row: &Record| match parse_cell(row.cell(column), table.decimal_mark) {
        Parsed::Number(value) => Some(value),
        _ => None,
    };
    table.head.iter().filter_map(number).collect()
}

/// Whether a column of numbers is named like a time and rises like one.
fn counts_time(table: &CsvFile, column: usize) -> bool {
    let name = &table.names.all()[column];
    let words = words(name);
    let first = words.first().map_or("", String::as_str);
    let is_plain_name = TIME_NAMES.contains(&first);
    // `T` is a temperature, and `day` or `hour` may wrap round, so these must never fall.
    let is_doubtful_name = (first == "t" && name.starts_with('t'))
        || first == "ts"
        || (words.len() == 1
            && first.len() > 3
            && UNITS.iter().any(|(unit, _)| unit.contains(&first)))
        || first == "day";
    if !is_plain_name && !is_doubtful_name {
        return false;
    }
    let numbers = head_numbers(table, column);
    let falls = numbers.windows(2).filter(|pair| pair[1] < pair[0]).count();
    match table.kinds[column] {
        Kind::Number => is_plain_name || falls == 0,
        // Times in a spelling that is not known must be reported, not passed over.
        _ => {
            let has_digits =
                |row: &Record| row.cell(column).starts_with(|c: char| c.is_ascii_digit());
            is_plain_name && (words.len() == 1 || table.head.first().is_some_and(has_digits))
        }
    }
}
