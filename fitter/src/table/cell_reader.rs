//! Turns a file's cells into measurements, and keeps count of those that were none.

use super::clock::Clock;
use super::csv_file::CsvFile;
use super::message::quoted;
use super::names::Names;
use super::number::{Parsed, parse_cell};
use super::{Cell, LogOptions, Record, Row};

/// How many faults are reported one by one.
const MOST_REPORTED: usize = 10;

pub(super) struct CellReader {
    missing_words: Vec<String>,
    pub missing_numbers: Vec<f64>,
    faults: Vec<String>,
    fault_count: u64,
}

impl CellReader {
    pub fn new(options: &LogOptions) -> Self {
        let number = |mark: &String| parse_cell(mark, options.decimal).number().ok()?;
        Self {
            missing_words: options.missing.clone(),
            missing_numbers: options.missing.iter().filter_map(number).collect(),
            faults: Vec::new(),
            fault_count: 0,
        }
    }

    /// Fills in all of a row but its cells, which it leaves missing.
    pub fn begin(
        &mut self,
        record: &Record,
        clock: Option<&mut Clock>,
        width: usize,
        row: &mut Row,
    ) {
        row.line = record.line;
        row.cells.clear();
        row.cells.resize(width, Cell::Missing);
        (row.time, row.misfit) = (None, None);
        let Some(clock) = clock else { return };
        row.time = clock.read(record);
        row.time_cells.resize(clock.columns.len(), String::new());
        for (text, &column) in row.time_cells.iter_mut().zip(&clock.columns) {
            record.cell(column).clone_into(text);
        }
    }

    pub fn misfit(&mut self, table: &CsvFile, record: &Record) -> Option<String> {
        let misfit = table.misfit(record)?;
        self.report(|| format!("line {}: {misfit}", record.line));
        Some(format!("line {}: {misfit}", record.line))
    }

    pub fn read(&mut self, table: &CsvFile, record: &Record, column: usize) -> Cell {
        let text = record.cell(column);
        let parsed = parse_cell(text, table.decimal_mark);
        self.judge(parsed, text, &table.names, record.line, column)
    }

    /// Applies the user's marks for "no value" to a cell, and reports it if it cannot be read.
    pub fn judge(
        &mut self,
        cell: Parsed,
        text: &str,
        names: &Names,
        line: u64,
        column: usize,
    ) -> Cell {
        match cell.number() {
            Ok(Some(value)) if !self.missing_numbers.contains(&value) => Cell::Number(value),
            Err(reason) if !self.missing_words.iter().any(|word| word == text) => {
                let (name, column) = (&names.all()[column], column + 1);
                self.report(|| {
                    let (name, text) = (quoted(name), quoted(text));
                    format!(
                        "line {line}, column {column} ({name}): {text} {reason}; \
                         it counts as missing"
                    )
                });
                Cell::Unreadable { line, column }
            }
            _ => Cell::Missing,
        }
    }

    pub fn report(&mut self, fault: impl FnOnce() -> String) {
        self.fault_count += 1;
        if self.faults.len() < MOST_REPORTED {
            self.faults.push(fault());
        }
    }

    pub fn warnings(&self, file: &str) -> Vec<String> {
        let unlisted = self.fault_count - self.faults.len() as u64;
        let rest = (unlisted > 0)
            .then(|| format!("{file}: {unlisted} more cells or rows could not be read"));
        self.faults
            .iter()
            .map(|fault| format!("{file}, {fault}"))
            .chain(rest)
            .collect()
    }
}
