//! Columns in memory as a part of a log. Nothing about their layout is guessed.

use super::cell_reader::CellReader;
use super::number::{DecimalMark, classify};
use super::part::{Arrangement, Entries, Entry, Part, Role, Series};
use super::rhythm::Rhythm;
use super::small_table::SmallTable;
use super::{Header, LogOptions, Record, TimeScale, quoted};
use crate::Error;
use crate::text::{counted, exact_digits};
use itertools::Itertools;
use std::sync::Arc;

/// What messages call such a table.
pub(crate) const IN_MEMORY: &str = "the table";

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
        Err(error.in_file(IN_MEMORY).with_cure(cure))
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
            header: Header::new(IN_MEMORY, names),
            decimal_mark: Some(DecimalMark::Point),
        })
    }

    pub fn open(&self, mut options: LogOptions, shared: &LogOptions) -> Result<Part, Error> {
        let (names, values): (Vec<_>, Vec<_>) = self.numbers_and_times().cloned().unzip();
        let file = options.label.clone().unwrap_or(IN_MEMORY.to_owned());
        let (header, rows) = (Header::new(&file, names), self.rows()?);
        options.inherit_columns(shared, &header);
        if options.asks_for_stations() {
            let error = header.error("only a file can have one row per time and station");
            return Err(error.with_cure("give each station a column of its own"));
        } else if !options.quality.is_empty() {
            let error = header.error("only a file's rows can be dropped by option `quality`");
            return Err(error.with_cure("put NaN in place of the poor values"));
        }
        let calendar = self.times.as_ref().map(|_| self.numbers.len());
        let named = options.time.as_ref().map(|name| header.column(name));
        let time_column = named.transpose()?.or(calendar);
        let scale = match time_column == calendar {
            true => TimeScale::of_dates(Some(0.0)),
            false => TimeScale::default(),
        };
        let scale = time_column.map(|_| scale.with(&options)).transpose()?;
        let rhythm_of = |is_present: &dyn Fn(usize) -> bool| {
            let mut rhythm = Rhythm::default();
            for row in (0..rows).filter(|&row| is_present(row)) {
                rhythm.add(
                    time_column
                        .map(|it| values[it][row])
                        .filter(|time| time.is_finite()),
                );
            }
            rhythm
        };
        let series = |(column, name): (usize, &String)| Series {
            name: name.clone(),
            aliases: Vec::new(),
            role: match Some(column) == time_column || name.is_empty() {
                true => Role::Incidental,
                false => Role::Measurement,
            },
            varies: !values[column]
                .iter()
                .filter(|value| !value.is_nan())
                .all_equal(),
            rhythm: rhythm_of(&|row| !values[column][row].is_nan()),
        };
        let time_names = Vec::from_iter(time_column.map(|column| header.names[column].clone()));
        let (rhythm, time_name) = (rhythm_of(&|_| true), quoted(&time_names.concat()));
        Ok(Part {
            file,
            series: header.names.iter().enumerate().map(series).collect(),
            summary: rhythm.describe(scale.as_ref().map(|scale| (&*time_name, scale)), true),
            time_names,
            scale,
            time_fault: None,
            rhythm,
            arrangement: Arrangement::Wide,
            is_live: false,
            origin_of_series: None,
            left_out: Vec::new(),
            warnings: Vec::new(),
            entries: Box::new(ColumnEntries {
                header,
                values,
                time_column,
                cells: CellReader::new(&options),
                selected: Vec::new(),
                unread: 0..rows,
            }),
            options,
        })
    }
}

struct ColumnEntries {
    header: Header,
    values: Vec<Arc<[f64]>>,
    time_column: Option<usize>,
    cells: CellReader,
    selected: Vec<(usize, usize)>,
    unread: std::ops::Range<usize>,
}

impl Entries for ColumnEntries {
    fn select(&mut self, series: Vec<(usize, usize)>) {
        self.selected = series;
    }

    fn next(&mut self, entry: &mut Entry) -> Result<bool, Error> {
        let Some(index) = self.unread.next() else {
            return Ok(false);
        };
        let time = self.time_column.map(|column| self.values[column][index]);
        entry.line = index as u64 + 1;
        entry.time = time.filter(|time| time.is_finite());
        entry.time_cells.clear();
        entry.time_cells.extend(time.map(|time| time.to_string()));
        entry.cells.clear();
        for &(column, cell) in &self.selected {
            let value = self.values[column][index];
            let parsed = classify(value);
            // Only a value that is unreadable needs its text, for the warning.
            let text = parsed
                .number()
                .map_or_else(|_| format!("{value:e}"), |_| String::new());
            let value = self
                .cells
                .judge(parsed, &text, &self.header, entry.line, column);
            entry.cells.push((cell, value));
        }
        Ok(true)
    }

    fn warnings(&self) -> Vec<String> {
        self.cells.faults.warnings(&self.header.file)
    }
}
