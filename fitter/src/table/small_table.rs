//! A small table read whole, such as a list of sites or of weights.

use super::columns::{self, Columns};
use super::csv_file::CsvFile;
use super::message::quoted;
use super::names::Names;
use super::number::{DecimalMark, parse_cell};
use super::{Record, Source};
use crate::Error;

/// The most text that a table read whole may hold, counting each cell as at least a number.
const MOST_BYTES: usize = 64 << 20;

pub(crate) struct SmallTable {
    pub rows: Vec<Record>,
    /// What messages call it.
    pub file: String,
    names: Names,
    decimal_mark: Option<DecimalMark>,
}

impl SmallTable {
    pub(super) fn of_columns(columns: &Columns) -> Result<Self, Error> {
        let (names, rows) = columns.records()?;
        Ok(Self {
            rows,
            file: columns::NAME.to_owned(),
            names,
            decimal_mark: Some(DecimalMark::Point),
        })
    }

    pub(super) fn read(source: Source) -> Result<Self, Error> {
        let mut table = CsvFile::open(source, &[])?;
        table.begin_last_pass();
        let (mut rows, mut record, mut size) = (Vec::new(), Record::default(), 0);
        while table.next(&mut record)? {
            size += 64 + record.cells().map(|cell| 8 + cell.len()).sum::<usize>();
            let too_large =
                (size > MOST_BYTES).then(|| "the table passes the limit of 64 MiB".into());
            if let Some(message) = table.misfit(&record).or(too_large) {
                return Err(Error::invalid(message)
                    .in_file(table.file())
                    .at_line(record.line));
            }
            rows.push(record.clone());
        }
        let file = table.file().to_owned();
        Ok(Self {
            rows,
            file,
            names: table.names,
            decimal_mark: table.decimal_mark,
        })
    }

    pub fn names(&self) -> &[String] {
        self.names.all()
    }

    /// The column with this name, in any letter case.
    pub fn column(&self, name: &str) -> Result<usize, Error> {
        self.names
            .find(name)
            .map_err(|message| Error::invalid(message).in_file(&self.file))
    }

    /// A finite number.
    pub fn number(&self, row: &Record, column: usize) -> Result<f64, Error> {
        let text = row.cell(column);
        let message = match parse_cell(text, self.decimal_mark).number() {
            Ok(Some(number)) => return Ok(number),
            Ok(None) => "a number is needed here".to_owned(),
            // What follows in brackets names an option that only logs have.
            Err(reason) => format!(
                "{} {}",
                quoted(text),
                reason.split(" (").next().unwrap_or(reason)
            ),
        };
        Err(self.error(row, column, &message))
    }

    /// An error that names the file, the line and the column.
    pub fn error(&self, row: &Record, column: usize, message: &str) -> Error {
        let name = quoted(self.names().get(column).map_or("", String::as_str));
        Error::invalid(format!("column {name}: {message}"))
            .in_file(&self.file)
            .at_line(row.line)
    }
}
