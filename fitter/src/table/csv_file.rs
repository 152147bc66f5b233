//! A file's rows of data, one at a time, without its title, units and footer.

use super::header::{is_among, words};
use super::layout::{self, Kind, commonest};
use super::lines::Lines;
use super::number::DecimalMark;
use super::record::{Record, Splitter};
use super::{Header, Source};
use crate::Error;
use crate::text::counted;
use std::collections::VecDeque;

/// How many lines are looked at to find the table, and how many cells at most.
const HEAD_LINES: usize = 200;
const HEAD_CELLS: usize = 200_000;
const LONGEST_FOOTER: usize = 30;
/// Cuts nothing: the file has one column.
const NO_SEPARATOR: u8 = 0x1f;
const SUMMARIES: &str = "total totals sum mean average avg min max minimum maximum";

pub(super) struct CsvFile {
    pub header: Header,
    /// The first rows of data, and the kinds of column that they show.
    pub head: Vec<Record>,
    pub kinds: Vec<Kind>,
    pub decimal_mark: Option<DecimalMark>,
    /// The first line of the footer, once the end has been reached.
    pub footer: Option<Record>,
    pub lines: Lines,
    splitter: Splitter,
    /// Data starts after this line.
    last_header_line: u64,
    /// Some writers leave out empty cells at the end of a row. This many are always there.
    least_width: usize,
    /// Rows that turned out not to be a footer, and the row that showed it.
    held: VecDeque<Record>,
}

impl CsvFile {
    /// `expected` are names that the caller will ask for, which help to find the header.
    pub fn open(source: Source, expected: &[String]) -> Result<Self, Error> {
        let mut lines = Lines::new(source);
        let (separator, mut head) = find_separator(&mut lines)?;
        let Some((header, first_data)) = layout::find_header(&head, expected) else {
            let message = match head.is_empty() {
                true => "the file is empty",
                false => "there is no row of column names; add one above the numbers",
            };
            return Err(Error::invalid(message).in_file(&lines.source.name));
        };
        let width = head[header].filled_width();
        let header = Header::new(&lines.source.name, head[header].cells().take(width));
        let last_header_line = head[first_data - 1].line;
        let mut head = head.split_off(first_data);
        let usual_width = commonest(head.iter().map(Record::width)).unwrap_or(width);
        let mut table = Self {
            header,
            kinds: (0..width).map(|it| Kind::of_column(&head, it)).collect(),
            decimal_mark: layout::find_decimal_mark(&head, separator),
            least_width: usual_width.min(width),
            head: Vec::new(),
            footer: None,
            lines,
            splitter: Splitter::new(separator),
            last_header_line,
            held: VecDeque::new(),
        };
        head.retain(|row| !table.is_remark(row));
        table.head = head;
        table.rewind()?;
        Ok(table)
    }

    pub fn head_cells(&self, column: usize) -> impl Iterator<Item = &str> {
        self.head.iter().map(move |row| row.cell(column))
    }

    /// The columns, `but` these, that have a name and whose first rows hold numbers or nothing.
    pub fn numeric_columns(&self, but: &[usize]) -> Vec<usize> {
        let is_numeric = |&column: &usize| {
            matches!(self.kinds[column], Kind::Number | Kind::Empty)
                && !self.header.names[column].is_empty()
                && !but.contains(&column)
        };
        (0..self.kinds.len()).filter(is_numeric).collect()
    }

    pub fn rewind(&mut self) -> Result<(), Error> {
        self.held.clear();
        self.footer = None;
        self.lines.rewind()
    }

    /// Reads the next row of data. False after the last.
    pub fn next(&mut self, record: &mut Record) -> Result<bool, Error> {
        while self.held.len() < LONGEST_FOOTER
            && self.held.back().is_none_or(|it| self.is_remark(it))
        {
            if !self.splitter.next(&mut self.lines, record)? {
                self.footer = self.footer.take().or(self.held.pop_front());
                self.held.clear();
                return Ok(false);
            }
            if record.line <= self.last_header_line || self.is_comment_or_header(record) {
                continue;
            }
            if self.held.is_empty() && !self.is_remark(record) {
                return Ok(true);
            }
            self.held.push_back(record.clone());
        }
        *record = self.held.pop_front().unwrap_or_default();
        Ok(true)
    }

    /// Why a row's cells cannot be matched to the columns, if they cannot.
    pub fn misfit(&self, record: &Record) -> Option<String> {
        let width = self.kinds.len();
        let found = match record.width() {
            found if found < self.least_width => found,
            found if found > width && record.filled_width() > width => record.filled_width(),
            _ => return None,
        };
        let cells = counted(found, "cell");
        Some(format!("the row has {cells} where the header has {width}"))
    }

    /// A logger that restarts writes its header again.
    fn is_comment_or_header(&self, record: &Record) -> bool {
        let mut names = self.header.names.iter().enumerate();
        (record.cell(0).starts_with("# ") && self.kinds[0] != Kind::Text)
            || names.all(|(column, name)| record.cell(column) == name)
    }

    /// Whether a row would be a footer if no data followed it.
    fn is_remark(&self, record: &Record) -> bool {
        let first = record.cell(0);
        if first.starts_with(|c: char| c.is_ascii_digit()) || Kind::of(first) != Kind::Text {
            return false;
        }
        let is_summary = || words(first).take(1).any(|it| is_among(&it, SUMMARIES));
        match self.kinds[0] {
            Kind::Date | Kind::TimeOfDay => true,
            Kind::Text => {
                (record.width() == 1 && self.least_width > 1) || first.eq_ignore_ascii_case("total")
            }
            _ => {
                let is_sentence = record.filled_width() == 1 && first.contains(' ');
                record.width() < self.least_width || is_sentence || is_summary()
            }
        }
    }
}

/// The separator that cuts the first lines best, and those lines.
fn find_separator(lines: &mut Lines) -> Result<(u8, Vec<Record>), Error> {
    let mut best: Option<(f64, u8, Vec<Record>)> = None;
    let mut fault = None;
    for separator in [b',', b';', b'\t', b'|'] {
        match read_head(lines, separator) {
            Ok(head) => {
                if let Some(score) = layout::separator_score(&head)
                    && best.as_ref().is_none_or(|best| score > best.0)
                {
                    best = Some((score, separator, head));
                }
            }
            Err(error) => fault = fault.or(Some(error)),
        }
    }
    match (best, fault) {
        (Some((_, separator, head)), _) => Ok((separator, head)),
        (None, Some(error)) => Err(error),
        (None, None) => Ok((NO_SEPARATOR, read_head(lines, NO_SEPARATOR)?)),
    }
}

fn read_head(lines: &mut Lines, separator: u8) -> Result<Vec<Record>, Error> {
    lines.rewind()?;
    let mut splitter = Splitter::new(separator);
    let mut record = Record::default();
    let (mut head, mut size) = (Vec::new(), 0);
    while head.len() < HEAD_LINES
        && (size < HEAD_CELLS || head.len() < 4)
        && splitter.next(lines, &mut record)?
    {
        // A long cell counts as many, so that the head stays small whatever the separator.
        let cell_sizes = record.cells().map(|cell| 1 + cell.len() / 32);
        size += cell_sizes.sum::<usize>();
        if !(head.is_empty() && record.cell(0).starts_with("sep=")) {
            head.push(record.clone());
        }
    }
    Ok(head)
}
