//! Columns in memory as a log. Nothing about them is guessed.

use super::cell_reader::CellReader;
use super::names::Names;
use super::number::classify;
use super::{Log, LogOptions, Record, Row, TimeScale, quoted, usual_step};
use crate::Error;
use crate::text::{counted, exact_digits};
use std::sync::Arc;

/// What messages call such a table.
pub(super) const NAME: &str = "the table";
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
        Err(error
            .in_file(NAME)
            .with_cure("put NaN where a value is missing"))
    }

    /// The names and the rows as text, with the labels first.
    pub fn records(&self) -> Result<(Names, Vec<Record>), Error> {
        let names = self.labels.iter().map(|(name, _)| name);
        let names = names.chain(self.numbers.iter().map(|(name, _)| name));
        let record = |row: usize| {
            let labels = self.labels.iter().map(|(_, labels)| labels[row].clone());
            let numbers = self.numbers.iter().map(|(_, it)| exact_digits(it[row]));
            Record::new(row as u64 + 1, labels.chain(numbers))
        };
        let records = (0..self.rows()?).map(record).collect();
        Ok((Names::new(names.cloned().collect()), records))
    }
}

pub(super) struct ColumnLog {
    names: Names,
    values: Vec<Arc<[f64]>>,
    time_column: Option<usize>,
    time_scale: Option<TimeScale>,
    cells: CellReader,
    selected: Vec<usize>,
    unread: std::ops::Range<usize>,
}

impl ColumnLog {
    pub fn open(columns: &Columns, options: &LogOptions) -> Result<Self, Error> {
        let (names, values) = columns.numbers_and_times().cloned().unzip();
        let mut log = Self {
            names: Names::new(names),
            values,
            time_column: None,
            time_scale: None,
            cells: CellReader::new(options),
            selected: Vec::new(),
            unread: 0..columns.rows()?,
        };
        if options.station.is_some() || options.value.is_some() {
            let error = log.error("only a file can have one row per time and station".into());
            return Err(error.with_cure("give each station a column of its own"));
        }
        let calendar = columns.times.as_ref().map(|_| columns.numbers.len());
        let named = options.time.as_ref().map(|name| log.column(name));
        log.time_column = named.transpose()?.or(calendar);
        let is_calendar = log.time_column == calendar;
        log.time_scale = log.time_column.map(|_| TimeScale {
            unit_seconds: is_calendar.then_some(1.0),
            is_calendar,
            is_ignored: options.ignore_time,
        });
        Ok(log)
    }
}

impl Log for ColumnLog {
    fn file(&self) -> &str {
        NAME
    }

    fn names(&self) -> &Names {
        &self.names
    }

    fn numeric_columns(&self) -> Vec<usize> {
        let is_measured = |&column: &usize| {
            Some(column) != self.time_column && !self.names.all()[column].is_empty()
        };
        (0..self.values.len()).filter(is_measured).collect()
    }

    fn time_names(&self) -> Vec<&str> {
        Vec::from_iter(self.time_column.map(|column| &*self.names.all()[column]))
    }

    fn time_scale(&self) -> Option<TimeScale> {
        self.time_scale
    }

    fn usual_step(&self) -> Option<f64> {
        usual_step(self.values[self.time_column?].chunks(HEAD_ROWS).next()?)
    }

    fn missing_numbers(&self) -> &[f64] {
        &self.cells.missing_numbers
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
            let cell = (self.cells).judge(classify(value), text, &self.names, row.line, column);
            row.cells.push(cell);
        }
        Ok(true)
    }

    fn warnings(&self) -> Vec<String> {
        self.cells.warnings(NAME)
    }
}
