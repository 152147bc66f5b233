//! A pass over a whole file, which counts what its first lines cannot show.

use super::clock::Clock;
use super::csv_file::{CsvFile, Skipped};
use super::header::has_word;
use super::kind::{Kind, starts_as_number};
use super::message::Tally;
use super::number::is_missing;
use super::quality::Quality;
use super::record::Record;
use super::rhythm::Rhythm;
use super::stations::{Labels, MOST_STATIONS, Split, VALUE_NAMES};
use super::time_scale::TimeScale;
use crate::Error;
use std::collections::HashMap;

const MOST_VALUES_PER_TIME: usize = 200_000;
/// Files whose series have rows of their own have only a few patterns of filled cells.
const MOST_PATTERNS: usize = 256;
/// With fewer values than this, a column on rows of its own is a record of events.
const FEWEST_STAGGERED: u64 = 12;
/// A file this short, at uneven times, is a run, whose samples must keep their own times.
const LONGEST_RUN: u64 = 200;

/// What one column holds in the rows of one station.
#[derive(Clone, Default)]
pub(super) struct Filling {
    /// Of the rows in which it has a number. It has their times only if there are no stations.
    pub numbers: Rhythm,
    pub texts: u64,
    pub first: String,
    pub varies: bool,
}

#[derive(Default)]
pub(super) struct Station {
    pub rhythm: Rhythm,
    pub columns: Vec<Filling>,
}

#[derive(Default)]
pub(super) struct Survey {
    pub rhythm: Rhythm,
    /// The columns that together name each row's station. With none, there is one station.
    pub key: Vec<usize>,
    pub labels: Labels,
    pub stations: Vec<Station>,
    pub skipped: Skipped,
    pub poor_quality: Tally,
    splits: Vec<Split>,
    /// How many rows have numbers in just these columns, one bit for each.
    patterns: HashMap<Vec<u64>, u64>,
}

impl Survey {
    /// Reads the table, and leaves it at its start.
    pub fn take(
        table: &mut CsvFile,
        clock: Option<&Clock>,
        quality: &Quality,
        key: &[usize],
    ) -> Result<Self, Error> {
        let is_time = |column| clock.is_some_and(|clock| clock.uses(column));
        let is_taken = |column| is_time(column) || key.contains(&column);
        let mut survey = Self {
            key: key.to_vec(),
            splits: Split::candidates(table, is_taken),
            ..Self::default()
        };
        let is_counted = |(column, kind): (usize, &Kind)| !is_time(column) && !kind.is_time();
        let counted: Vec<_> = table.kinds.iter().enumerate().map(is_counted).collect();
        let (mut clock, mut record) = (clock.cloned(), Record::default());
        let (mut label, mut pattern, mut run) = (String::new(), Vec::new(), (Vec::new(), 0));
        while table.next(&mut record)? {
            if !quality.passes(&record) {
                survey.poor_quality.add(record.line);
                continue;
            }
            let time = clock.as_mut().and_then(|clock| clock.read(&record));
            survey.rhythm.add(time);
            if record.misfit.is_some() || !write_label(&record, key, &mut label) {
                continue;
            }
            let station = survey.station(&label, table)?;
            station.rhythm.add(time);
            pattern.clear();
            for (column, cell) in record.cells().enumerate() {
                if cell.is_empty() || counted.get(column) == Some(&false) {
                    continue;
                }
                let is_expected = table
                    .kinds
                    .get(column)
                    .is_some_and(|kind| kind.is_numeric());
                if station.columns.len() <= column {
                    station.columns.resize_with(column + 1, Filling::default);
                }
                if station.columns[column].add(cell, is_expected, time.filter(|_| key.is_empty())) {
                    pattern.resize(column / 64 + 1, 0);
                    pattern[column / 64] |= 1 << (column % 64);
                }
            }
            if pattern != run.0 {
                survey.count_pattern(&run.0, run.1);
                std::mem::swap(&mut run.0, &mut pattern);
                run.1 = 0;
            }
            run.1 += 1;
            let length = label.len();
            for split in survey
                .splits
                .iter_mut()
                .filter(|it| !record.cell(it.column).is_empty())
            {
                label.extend(['.']);
                label += record.cell(split.column);
                split.add(&label, time);
                label.truncate(length);
            }
        }
        survey.count_pattern(&run.0, run.1);
        survey.skipped = std::mem::take(&mut table.skipped);
        table.rewind()?;
        if key.is_empty() {
            survey.stations.resize_with(1, Station::default);
        }
        for station in &mut survey.stations {
            station
                .columns
                .resize_with(table.kinds.len(), Filling::default);
        }
        Ok(survey)
    }

    fn station(&mut self, label: &str, table: &CsvFile) -> Result<&mut Station, Error> {
        let position = self.labels.find_or_add(label);
        if position == self.stations.len() {
            if position >= MOST_STATIONS || position * table.kinds.len() >= MOST_VALUES_PER_TIME {
                return Err(table.header.too_large(format!(
                    "the log passes the limit of {MOST_STATIONS} stations or \
                     {MOST_VALUES_PER_TIME} cells per time"
                )));
            }
            self.stations.push(Station::default());
        }
        Ok(&mut self.stations[position])
    }

    fn count_pattern(&mut self, pattern: &[u64], rows: u64) {
        if let Some(count) = self.patterns.get_mut(pattern) {
            *count += rows;
        } else if self.patterns.len() < MOST_PATTERNS {
            self.patterns.insert(pattern.to_vec(), rows);
        }
    }

    /// The column that splits the rows into series, or further than `key` does.
    pub fn next_key(&self, table: &CsvFile, clock: Option<&Clock>) -> Option<usize> {
        let scale = clock.map(|clock| clock.scale).unwrap_or_default();
        let has_numbers = |&column: &usize| self.sum(column, |it| it.numbers.count) > 0;
        let numeric: Vec<_> = (0..table.kinds.len()).filter(has_numbers).collect();
        let is_value = |&column: &usize| has_word(&table.header.names[column], VALUE_NAMES);
        let has_one_value = numeric.len() == 1 || numeric.iter().any(is_value);
        let splits = self
            .splits
            .iter()
            .filter(|split| match self.key.is_empty() {
                true => split.names_series(&self.rhythm, &scale, has_one_value),
                false => split.refines(self.stations.iter().map(|it| &it.rhythm)),
            });
        Some(splits.max_by_key(|split| split.merit())?.column)
    }

    /// Over all stations.
    pub fn sum(&self, column: usize, of: impl Fn(&Filling) -> u64) -> u64 {
        self.stations.iter().map(|it| of(&it.columns[column])).sum()
    }

    /// Whether one of these columns runs beside the fullest of them, but on rows of its own.
    pub fn is_staggered(&self, columns: &[usize], scale: &TimeScale) -> bool {
        let numbers = |column: usize| &self.stations[0].columns[column].numbers;
        let Some(&fullest) = columns.iter().max_by_key(|&&column| numbers(column).count) else {
            return false;
        };
        let rows_with = |columns: &[usize]| -> u64 {
            let has = |bits: &[u64], at: usize| {
                bits.get(at / 64).is_some_and(|it| it >> (at % 64) & 1 == 1)
            };
            let patterns = self.patterns.iter();
            patterns
                .filter(|it| columns.iter().all(|&at| has(it.0, at)))
                .map(|it| it.1)
                .sum()
        };
        columns.iter().any(|&column| {
            let ([own, other], rows) = ([column, fullest].map(numbers), rows_with(&[column]));
            let overlap = own
                .span
                .zip(other.span)
                .map(|(a, b)| a[1].min(b[1]) - a[0].max(b[0]));
            rows >= FEWEST_STAGGERED
                && 2 * rows_with(&[column, fullest]) < rows
                && overlap.is_some_and(|overlap| 2.0 * overlap > own.length())
                && (self.rhythm.count > LONGEST_RUN || other.regular_step(scale).is_some())
        })
    }
}

impl Filling {
    /// True if the cell is a number. Where numbers are expected, a glance at it is enough.
    fn add(&mut self, cell: &str, is_expected: bool, time: Option<f64>) -> bool {
        let is_number = starts_as_number(cell) && (is_expected || Kind::of(cell).is_numeric());
        if is_number {
            self.numbers.add(time);
        } else if is_missing(cell) {
            return false;
        } else {
            self.texts += 1;
        }
        if self.first.is_empty() {
            cell.clone_into(&mut self.first);
        }
        self.varies = self.varies || self.first != cell;
        is_number
    }
}

/// Writes a row's cells in the `key` columns, with dots between them. False if one is empty.
pub(super) fn write_label(record: &Record, key: &[usize], label: &mut String) -> bool {
    label.clear();
    for &column in key {
        label.extend((!label.is_empty()).then_some('.'));
        *label += record.cell(column);
    }
    key.iter().all(|&column| !record.cell(column).is_empty())
}
