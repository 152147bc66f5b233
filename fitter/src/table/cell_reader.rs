//! Turns a table's cells into measurements, and keeps count of those that were none.

use super::message::{Faults, quoted};
use super::number::{DecimalMark, Parsed, is_common_mark, parse_cell, split_unit};
use super::part::Cell;
use super::{Header, LogOptions};

pub(super) struct CellReader {
    missing_words: Vec<String>,
    missing_numbers: Vec<f64>,
    pub faults: Faults,
}

impl CellReader {
    pub fn new(options: &LogOptions) -> Self {
        Self {
            missing_words: options.missing.clone(),
            missing_numbers: options.missing_numbers(),
            faults: Faults::default(),
        }
    }

    /// Reads a number that may have a unit. A series keeps to one `unit`, which its first value
    /// sets if nothing has: dashboards change from ppb to ppm as values grow.
    pub fn parse(
        &self,
        text: &str,
        mark: Option<DecimalMark>,
        unit: &mut Option<String>,
    ) -> Parsed {
        let (parsed, found) = match parse_cell(text, mark) {
            Parsed::Text => {
                let (number, unit) = split_unit(text);
                (parse_cell(number, mark), unit)
            }
            parsed => (parsed, ""),
        };
        let Parsed::Number(value) = parsed else {
            return parsed;
        };
        let needs_no_unit =
            || value == 0.0 || is_common_mark(value) || self.missing_numbers.contains(&value);
        match unit {
            Some(usual) if usual == found => parsed,
            _ if found.is_empty() && needs_no_unit() => parsed,
            Some(usual) if usual.is_empty() => Parsed::Text,
            Some(_) if value == 0.0 => parsed,
            Some(_) => Parsed::OtherUnit,
            None => {
                *unit = Some(found.to_owned());
                parsed
            }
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
                self.faults.report(format_args!(
                    "{}, line {line}, column {column} ({name}): {text} {reason}; it counts as missing",
                    of.file
                ));
                Cell::Unreadable { line, column }
            }
            _ => Cell::Missing,
        }
    }
}
