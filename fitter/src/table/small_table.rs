//! A small table read whole, such as a list of sites or of weights.

use super::csv_file::{CsvFile, Hints};
use super::number::{DecimalMark, parse_cell};
use super::{Header, Record, Source, quoted};
use crate::Error;

/// The most text that a table read whole may hold, counting each cell as at least a number.
const MOST_BYTES: usize = 64 << 20;

pub(crate) struct SmallTable {
    pub rows: Vec<Record>,
    pub header: Header,
    pub(super) decimal_mark: Option<DecimalMark>,
}

impl SmallTable {
    pub(super) fn read(source: Source) -> Result<Self, Error> {
        let mut table = CsvFile::open(source, &Hints::default()).map_err(|error| {
            match error.message().starts_with("there is no header") {
                // Only a log has an option that names its columns.
                true => error.with_cure("add one above the numbers"),
                false => error,
            }
        })?;
        table.lines.source.begin_last_pass();
        let (mut rows, mut record, mut size) = (Vec::new(), Record::default(), 0);
        while table.next(&mut record)? {
            size += 64 + record.cells().map(|cell| 8 + cell.len()).sum::<usize>();
            let too_large =
                (size > MOST_BYTES).then(|| "the table passes the limit of 64 MiB".into());
            if let Some(message) = record.misfit_in_words().or(too_large) {
                return Err(table.header.error(message).at_line(record.line));
            }
            rows.push(record.clone());
        }
        Ok(Self {
            rows,
            header: table.header,
            decimal_mark: table.decimal_mark,
        })
    }

    pub fn column(&self, name: &str) -> Result<usize, Error> {
        self.header.column(name)
    }

    /// A finite number.
    pub fn number(&self, row: &Record, column: usize) -> Result<f64, Error> {
        let text = row.cell(column);
        let message = match parse_cell(text, self.decimal_mark).number() {
            Ok(Some(number)) => return Ok(number),
            Ok(None) => "a number is needed here".to_owned(),
            // What follows in brackets names an option that only logs have.
            Err(reason) => {
                let reason = reason.split(" (").next().unwrap_or(reason);
                format!("{} {reason}", quoted(text))
            }
        };
        Err(self.error(row, column, &message))
    }

    /// An error that names the file, the line and the column.
    pub fn error(&self, row: &Record, column: usize, message: &str) -> Error {
        let name = quoted(self.header.names.get(column).map_or("", String::as_str));
        let message = format!("column {name}: {message}");
        self.header.error(message).at_line(row.line)
    }
}
