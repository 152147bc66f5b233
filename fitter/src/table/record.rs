//! Lines cut into cells.

use super::dialect::Dialect;
use super::lines::{LONGEST_LINE, Lines};
use super::text::without_formula_guard;
use crate::Error;
use crate::text::counted;
use csv_core::{ReadRecordResult, Reader, ReaderBuilder};

/// The most columns of a CSV file.
pub(crate) const MOST_COLUMNS: usize = 50_000;

/// One row's cells as text.
#[derive(Clone, Debug, Default)]
pub(crate) struct Record {
    /// Where it starts, from 1.
    pub line: u64,
    /// How many cells it has and its header has, if they cannot be matched.
    pub(super) misfit: Option<[usize; 2]>,
    text: String,
    ends: Vec<usize>,
}

impl Record {
    pub(super) fn new(line: u64, cells: impl IntoIterator<Item = impl AsRef<str>>) -> Self {
        let (mut text, mut ends) = (String::new(), Vec::new());
        for cell in cells {
            text += cell.as_ref();
            ends.push(text.len());
        }
        Self {
            line,
            misfit: None,
            text,
            ends,
        }
    }

    /// About how much memory it takes.
    pub(super) fn bytes(&self) -> usize {
        size_of::<Self>() + self.text.len() + size_of_val(&self.ends[..])
    }

    /// Why its cells cannot be matched to the columns, if they cannot.
    pub(super) fn misfit_in_words(&self) -> Option<String> {
        let [found, width] = self.misfit?;
        let cells = counted(found, "cell");
        Some(format!("the row has {cells} where the header has {width}"))
    }

    pub(super) fn width(&self) -> usize {
        self.ends.len()
    }

    /// Without the spaces around it. Empty past the last cell.
    pub fn cell(&self, column: usize) -> &str {
        let Some(&end) = self.ends.get(column) else {
            return "";
        };
        let start = column.checked_sub(1).map_or(0, |before| self.ends[before]);
        let cell = self.text.get(start..end).unwrap_or_default().trim();
        if !cell.starts_with(['"', '\'']) {
            return cell;
        }
        // After a space, a quote does not open a quoted cell, so both quotes are still there.
        let bare = cell.strip_prefix('"').and_then(|it| it.strip_suffix('"'));
        without_formula_guard(bare.unwrap_or(cell))
    }

    pub(super) fn cells(&self) -> impl Iterator<Item = &str> {
        (0..self.width()).map(|column| self.cell(column))
    }

    /// The width without the empty cells at the end.
    pub(super) fn filled_width(&self) -> usize {
        let last = (0..self.width()).rfind(|&column| !self.cell(column).is_empty());
        last.map_or(0, |last| last + 1)
    }
}

pub(super) struct Splitter {
    dialect: Dialect,
    parser: Reader,
    line: String,
    text: Vec<u8>,
    ends: Vec<usize>,
}

impl Splitter {
    pub fn new(dialect: Dialect) -> Self {
        Self {
            dialect,
            parser: ReaderBuilder::new().delimiter(dialect.delimiter()).build(),
            line: String::new(),
            text: Vec::new(),
            ends: vec![0; MOST_COLUMNS],
        }
    }

    /// Reads the next record that has something in it. False at the end of the file.
    pub fn next(&mut self, lines: &mut Lines, record: &mut Record) -> Result<bool, Error> {
        while lines.next(&mut self.line)? {
            if !is_blank(&self.line) {
                self.dialect.respell(&mut self.line);
                self.split(lines, record)?;
                if record.filled_width() > 0 {
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }

    /// Cuts the current line, and further ones while a quote is open.
    fn split(&mut self, lines: &mut Lines, record: &mut Record) -> Result<(), Error> {
        (record.line, record.misfit) = (lines.number, None);
        let (mut length, mut width) = (0, 0);
        let fault = loop {
            self.line.push('\n');
            let room = self.text.len().max(length + self.line.len() + 1);
            self.text.resize(room, 0);
            let (outcome, _, written, cells) = self.parser.read_record(
                self.line.as_bytes(),
                &mut self.text[length..],
                &mut self.ends[width..],
            );
            (length, width) = (length + written, width + cells);
            match outcome {
                ReadRecordResult::Record => {
                    record.text.clear();
                    record.text += &String::from_utf8_lossy(&self.text[..length]);
                    self.ends[..width].clone_into(&mut record.ends);
                    return Ok(());
                }
                ReadRecordResult::OutputEndsFull => {
                    break format!("the line has more than the limit of {MOST_COLUMNS} columns");
                }
                _ if length <= LONGEST_LINE && lines.next(&mut self.line)? => {}
                _ => break "a quote (\") opens here and is never closed; remove it".to_owned(),
            }
        };
        self.parser.reset();
        let error = Error::invalid(fault).at_line(record.line);
        Err(error.in_file(&lines.source.name))
    }
}

/// Loggers pad files with NUL or end them with Ctrl-Z, and pasted tables keep their code fence.
fn is_blank(line: &str) -> bool {
    let is_padding = |c: char| c.is_whitespace() || c == '\0' || c == '\x1a';
    line.starts_with("```") || line.chars().all(is_padding)
}
