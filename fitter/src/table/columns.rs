//! Columns in memory as a log. Nothing about them is guessed.

use super::cell_reader::CellReader;
use super::number::{DecimalMark, classify};
use super::small_table::SmallTable;
use super::{Header, Log, LogOptions, Record, Row, Rows, TimeScale, quoted, usual_step};
use crate::Error;
use crate::text::{counted, exact_digits};
use std::sync::Arc;

/// What messages call such a table.
const NAME: &str = "the table";
/// The step between rows is judged on this many, about as in a file.
const HEAD_ROWS: usize = 200;

#[derive(Clone, Debug, Default)]
pub(super) struct Columns {
    pub numbers: Vec<(String, Arc<[f64]>)>,
    /// In seconds since 1970.
    pub times: Option<(String, Arc<[f64]>)>,
    pub labels: Option<(String, Arc<[String]>)>,
}

impl Columns {
    fn numbers_and_times(&self) -> impl Iterator<Item = &(String, Arc<[f64]>)> {
        self.numbers.iter().chain(&self.times)
    }

    /// The number of rows, on which all columns must agree.
    fn rows(&self) -> Result<usize, Error> {
        let numbers = self.numbers_and_times().map(|(name, it)| (name, it.len()));
        let mut lengths = numbers.chain(self.labels.iter().map(|(name, it)| (name, it.len())));
        let Some((first, rows)) = lengths.next() else {
            return Ok(0);
        };
        let Some((other, length)) = lengths.find(|&(_, length)| length != rows) else {
            return Ok(rows);
        };
        let (first, other, rows) = (quoted(first), quoted(other), counted(rows, "row"));
        let error = Error::invalid(format!("{first} has {rows}, but {other} has {length}"));
        let cure = "put NaN where a value is missing";
        Err(error.in_file(NAME).with_cure(cure))
    }

    /// The names and the rows as text, with the labels first.
    pub fn read_whole(&self) -> Result<SmallTable, Error> {
        let names = self.labels.iter().map(|(name, _)| name);
        let names = names.chain(self.numbers.iter().map(|(name, _)| name));
        let record = |row: usize| {
            let labels = self.labels.iter().map(|(_, labels)| labels[row].clone());
            let numbers = self.numbers.iter().map(|(_, it)| exact_digits(it[row]));
            Record::new(row as u64 + 1, labels.chain(numbers))
        };
        Ok(SmallTable {
            rows: (0..self.rows()?).map(record).collect(),
            header: Header::new(NAME, names),
            decimal_mark: Some(DecimalMark::Point),
        })
    }

    pub fn open(&self, options: &LogOptions) -> Result<Log, Error> {
        let (names, values): (Vec<_>, Vec<_>) = self.numbers_and_times().cloned().unzip();
        let (header, unread) = (Header::new(NAME, names), 0..self.rows()?);
        if options.asks_for_stations() {
            let error = header.error("only a file can have one row per time and station");
            return Err(error.with_cure("give each station a column of its own"));
        }
        let calendar = self.times.as_ref().map(|_| self.numbers.len());
        let named = options.time.as_ref().map(|name| header.column(name));
        let time_column = named.transpose()?.or(calendar);
        let is_measured = |&it: &usize| Some(it) != time_column && !header.names[it].is_empty();
        Ok(Log {
            numeric_columns: (0..values.len()).filter(is_measured).collect(),
            time_names: Vec::from_iter(time_column.map(|column| header.names[column].clone())),
            time_scale: time_column.map(|_| TimeScale {
                unit_seconds: (time_column == calendar).then_some(1.0),
                is_calendar: time_column == calendar,
                is_ignored: options.ignore_time,
            }),
            missing_numbers: options.missing_numbers(),
            has_stations: false,
            header: header.clone(),
            rows: Box::new(ColumnRows {
                header,
                values,
                time_column,
                cells: CellReader::new(options),
                selected: Vec::new(),
                unread,
            }),
        })
    }
}

struct ColumnRows {
    header: Header,
    values: Vec<Arc<[f64]>>,
    time_column: Option<usize>,
    cells: CellReader,
    selected: Vec<usize>,
    unread: std::ops::Range<usize>,
}

impl Rows for ColumnRows {
    fn usual_step(&self) -> Option<f64> {
        usual_step(self.values[self.time_column?].chunks(HEAD_ROWS).next()?)
    }

    fn select(&mut self, columns: Vec<usize>) {
        self.selected = columns;
    }

    fn next(&mut self, row: &mut Row) -> Result<bool, Error> {
        let Some(index) = self.unread.next() else {
            return Ok(false);
        };
        let time = self.time_column.map(|column| self.values[column][index]);
        row.line = index as u64 + 1;
        row.time = time.filter(|time| time.is_finite());
        row.time_cells.clear();
        row.time_cells.extend(time.map(|time| time.to_string()));
        row.cells.clear();
        for &column in &self.selected {
            // Only an infinite number is unreadable, and so needs its text for the warning.
            let value = self.values[column][index];
            let text = if value > 0.0 { "inf" } else { "-inf" };
            let cell = (self.cells).judge(classify(value), text, &self.header, row.line, column);
            row.cells.push(cell);
        }
        Ok(true)
    }

    fn warnings(&self) -> Vec<String> {
        self.cells.warnings(NAME)
    }
}
