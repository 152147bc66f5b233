//! Turns a file's cells into measurements, and keeps count of those that were none.

use super::clock::Clock;
use super::csv_file::CsvFile;
use super::number::{Parsed, parse_cell};
use super::{Cell, Header, LogOptions, Record, Row, quoted};
use std::fmt::Display;

/// How many faults are reported one by one.
const MOST_REPORTED: usize = 10;

pub(super) struct CellReader {
    missing_words: Vec<String>,
    missing_numbers: Vec<f64>,
    faults: Vec<String>,
    unlisted: u64,
}

impl CellReader {
    pub fn new(options: &LogOptions) -> Self {
        Self {
            missing_words: options.missing.clone(),
            missing_numbers: options.missing_numbers(),
            faults: Vec::new(),
            unlisted: 0,
        }
    }

    /// Applies the user's marks for "no value" to a cell, and reports it if it cannot be read.
    pub fn judge(
        &mut self,
        cell: Parsed,
        text: &str,
        of: &Header,
        line: u64,
        column: usize,
    ) -> Cell {
        match cell.number() {
            Ok(Some(value)) if !self.missing_numbers.contains(&value) => Cell::Number(value),
            Err(reason) if !self.missing_words.iter().any(|word| word == text) => {
                let (name, text, column) = (quoted(&of.names[column]), quoted(text), column + 1);
                self.report(format_args!(
                    "line {line}, column {column} ({name}): {text} {reason}; it counts as missing"
                ));
                Cell::Unreadable { line, column }
            }
            _ => Cell::Missing,
        }
    }

    pub fn report(&mut self, fault: impl Display) {
        match self.faults.len() {
            MOST_REPORTED => self.unlisted += 1,
            _ => self.faults.push(fault.to_string()),
        }
    }

    pub fn warnings(&self, file: &str) -> Vec<String> {
        let more = self.unlisted;
        let rest =
            (more > 0).then(|| format!("{file}: {more} more cells or rows could not be read"));
        let faults = self.faults.iter().map(|fault| format!("{file}, {fault}"));
        faults.chain(rest).collect()
    }
}

/// What a file's rows are made from.
pub(super) struct RowReader {
    pub table: CsvFile,
    pub clock: Option<Clock>,
    pub cells: CellReader,
    pub selected: Vec<usize>,
}

impl RowReader {
    pub fn time(&mut self, record: &Record) -> Option<f64> {
        self.clock.as_mut()?.read(record)
    }

    /// Fills in all of a row but its cells, which it leaves missing.
    pub fn begin(&mut self, record: &Record, row: &mut Row) {
        (row.line, row.time, row.misfit) = (record.line, self.time(record), None);
        row.cells.clear();
        row.cells.resize(self.selected.len(), Cell::Missing);
        let Some(clock) = &self.clock else { return };
        row.time_cells.resize(clock.columns.len(), String::new());
        for (text, &column) in row.time_cells.iter_mut().zip(&clock.columns) {
            record.cell(column).clone_into(text);
        }
    }

    pub fn misfit(&mut self, record: &Record) -> Option<String> {
        let misfit = format!("line {}: {}", record.line, self.table.misfit(record)?);
        self.cells.report(&misfit);
        Some(misfit)
    }

    pub fn read(&mut self, record: &Record, column: usize) -> Cell {
        let text = record.cell(column);
        let parsed = parse_cell(text, self.table.decimal_mark);
        (self.cells).judge(parsed, text, &self.table.header, record.line, column)
    }
}
