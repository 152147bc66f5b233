//! A file's rows of data, one at a time, without its title, units, comments and footer.

use super::header::{is_among, words};
use super::kind::{Kind, commonest, starts_as_number};
use super::layout::{self, Head, Layout};
use super::lines::Lines;
use super::message::{Tally, quoted};
use super::number::DecimalMark;
use super::record::{Record, Splitter};
use super::sections::{MOST_ADDED, Sections};
use super::{Header, Source};
use crate::Error;
use crate::text::counted;
use itertools::Itertools;
use std::collections::VecDeque;

/// The most bytes of a footer. Lines beyond that are reported as rows that cannot be read.
const LONGEST_FOOTER: usize = 4 << 20;
const SUMMARIES: &str = "total totals sum mean average avg min max minimum maximum";

/// What helps to find the header.
#[derive(Default)]
pub(super) struct Hints<'a> {
    /// Names that the caller will ask for.
    pub expected: &'a [String],
    /// The user's names for the columns.
    pub given: &'a [String],
    /// Whether those replace a header that the file has.
    pub overrides: bool,
}

/// The lines that one pass has found to be no data.
#[derive(Default)]
pub(super) struct Skipped {
    pub preamble: Tally,
    pub comments: Tally,
    pub repeated_headers: Tally,
    pub changed_headers: Tally,
    /// The footer's first line, once the end has been reached.
    pub footer: Option<Record>,
}

pub(super) struct CsvFile {
    /// The columns so far. A later header can add some.
    pub header: Header,
    /// The first rows of data, and the kinds of column that they show.
    pub head: Vec<Record>,
    pub kinds: Vec<Kind>,
    pub decimal_mark: Option<DecimalMark>,
    pub skipped: Skipped,
    pub lines: Lines,
    /// Whether a pass ends with the first lines, which have been read already.
    pub stops_after_head: bool,
    last_head_line: u64,
    splitter: Splitter,
    is_labelled: bool,
    sections: Sections,
    header_line: u64,
    /// Data starts after this line.
    last_preamble_line: u64,
    /// The titles and units, which come again where files were put end to end.
    preamble: Vec<Record>,
    follows_header: bool,
    /// Some writers leave out up to this many empty cells at the end of a row.
    optional_cells: usize,
    /// Rows that may be a footer, and then the row that showed them to be none.
    held: VecDeque<Record>,
    held_bytes: usize,
}

impl CsvFile {
    pub fn open(source: Source, hints: &Hints) -> Result<Self, Error> {
        let mut lines = Lines::new(source);
        let Head { dialect, mut rows } = Head::find(&mut lines)?;
        let file = lines.source.name.clone();
        let Some(last_head_line) = rows.last().map(|row| row.line) else {
            return Err(Error::invalid("the file is empty").in_file(file));
        };
        let Layout { header, first_data } = match dialect.is_labelled {
            true => Layout {
                header: None,
                first_data: 0,
            },
            false => layout::find_header(&rows, hints.expected),
        };
        let body = rows.split_off(first_data);
        let data = layout::data_rows(&body);
        let usual_width = commonest(data.iter().map(|row| row.width()));
        let names = match header.map(|position| &rows[position]) {
            _ if dialect.is_labelled => Vec::new(),
            Some(row) if hints.given.is_empty() || !hints.overrides => row
                .cells()
                .take(row.filled_width())
                .map(str::to_owned)
                .collect(),
            _ => given_names(hints.given, &data, dialect.is_stamped)
                .map_err(|it| it.in_file(&file))?,
        };
        let kind = |column| Kind::of_column(data.iter().map(move |row| row.cell(column)));
        let mut table = Self {
            header: Header::new(&file, &names),
            head: Vec::new(),
            kinds: (0..names.len()).map(kind).collect(),
            decimal_mark: None,
            skipped: Skipped::default(),
            lines,
            stops_after_head: true,
            last_head_line,
            splitter: Splitter::new(dialect),
            is_labelled: dialect.is_labelled,
            header_line: header.map_or(0, |position| rows[position].line),
            last_preamble_line: rows.last().map_or(0, |row| row.line),
            follows_header: false,
            optional_cells: names
                .len()
                .saturating_sub(usual_width.unwrap_or(names.len())),
            sections: Sections::new(names),
            preamble: rows,
            held: VecDeque::new(),
            held_bytes: 0,
        };
        table.read_head()?;
        table.decimal_mark = layout::find_decimal_mark(&table.head, dialect);
        Ok(table)
    }

    /// Reads the first rows as any pass will, with each cell under its own name.
    fn read_head(&mut self) -> Result<(), Error> {
        self.rewind()?;
        let (mut head, mut record) = (Vec::new(), Record::default());
        while self.next(&mut record)? {
            if record.misfit.is_none() && !self.is_remark(&record) {
                head.push(record.clone());
            }
        }
        let kind = |column| Kind::of_column(head.iter().map(move |row| row.cell(column)));
        self.kinds = (0..self.sections.names.len()).map(kind).collect();
        (self.head, self.stops_after_head) = (head, false);
        self.rewind()
    }

    pub fn head_cells(&self, column: usize) -> impl Iterator<Item = &str> + Clone {
        self.head.iter().map(move |row| row.cell(column))
    }

    /// Goes back to the start, and takes in the columns that the pass has added.
    pub fn rewind(&mut self) -> Result<(), Error> {
        if self.sections.names.len() > self.header.names.len() {
            self.header = Header::new(&self.header.file, &self.sections.names);
            self.kinds.resize(self.sections.names.len(), Kind::Empty);
        }
        self.sections.rewind();
        self.held.clear();
        (self.skipped, self.held_bytes, self.follows_header) = (Skipped::default(), 0, false);
        self.lines.rewind()
    }

    /// Reads the next row of data. False after the last.
    pub fn next(&mut self, record: &mut Record) -> Result<bool, Error> {
        while self.held_bytes < LONGEST_FOOTER
            && self.held.back().is_none_or(|it| self.is_remark(it))
        {
            if !self.next_under_header(record)? {
                self.skipped.footer = self.skipped.footer.take().or(self.held.pop_front());
                self.held.clear();
                self.held_bytes = 0;
                return Ok(false);
            }
            if self.held.is_empty() && !self.is_remark(record) {
                return Ok(true);
            }
            self.held_bytes += record.bytes();
            self.held.push_back(record.clone());
        }
        *record = self.held.pop_front().unwrap_or_default();
        self.held_bytes -= record.bytes();
        Ok(true)
    }

    /// The next line that is no comment and no header, with its cells under their names.
    fn next_under_header(&mut self, record: &mut Record) -> Result<bool, Error> {
        loop {
            let has_stopped = self.stops_after_head && self.lines.number >= self.last_head_line;
            if has_stopped || !self.splitter.next(&mut self.lines, record)? {
                return Ok(false);
            }
            let skipped_as = if record.line == self.header_line {
                continue;
            } else if record.line <= self.last_preamble_line {
                Some(&mut self.skipped.preamble)
            } else if self.is_labelled {
                let has_values = self.sections.arrange_by_labels(record);
                (!has_values).then_some(&mut self.skipped.comments)
            } else if self.sections.is_header(record) {
                // What looked like a footer was the title of this header.
                self.held
                    .drain(..)
                    .for_each(|row| self.skipped.comments.add(row.line));
                (self.held_bytes, self.follows_header) = (0, true);
                Some(match self.sections.begin(record) {
                    true => &mut self.skipped.changed_headers,
                    false => &mut self.skipped.repeated_headers,
                })
            } else if self.is_comment(record) {
                Some(&mut self.skipped.comments)
            } else {
                self.follows_header = false;
                record.misfit = self.misfit_widths(record);
                if record.misfit.is_none() {
                    self.sections.arrange(record);
                }
                None
            };
            let is_data = skipped_as.map(|tally| tally.add(record.line)).is_none();
            if self.sections.has_too_many() {
                let message =
                    format!("later lines add more than the limit of {MOST_ADDED} columns");
                return Err(self.header.too_large(message).at_line(record.line));
            }
            if is_data {
                return Ok(true);
            }
        }
    }

    fn misfit_widths(&self, record: &Record) -> Option<[usize; 2]> {
        let width = self.sections.width();
        match record.width() {
            found if found + self.optional_cells < width => Some([found, width]),
            found if found > width && record.filled_width() > width => {
                Some([record.filled_width(), width])
            }
            _ => None,
        }
    }

    fn is_comment(&self, record: &Record) -> bool {
        let first = record.cell(0);
        if starts_as_number(first) {
            return false;
        }
        let has_no_number = || !record.cells().any(starts_as_number);
        let is_marked = first.starts_with("# ") || (first.starts_with('#') && has_no_number());
        (is_marked && self.kinds.first() != Some(&Kind::Text))
            || (self.follows_header && has_no_number())
            || (self.preamble.iter()).any(|title| title.cells().eq(record.cells()))
    }

    /// Whether a row would be a footer if no data followed it.
    fn is_remark(&self, record: &Record) -> bool {
        let Some(&usual) = self.kinds.first().filter(|_| !self.is_labelled) else {
            return false;
        };
        let first = record.cell(0);
        let is_narrow = record.misfit.is_some_and(|[found, width]| found < width);
        if is_narrow && (record.width() == 1 || Kind::of(first) != usual) {
            return !(usual.is_numeric() && Kind::of(first) == usual);
        }
        if starts_as_number(first) && (record.filled_width() > 1 || record.width() == 1) {
            return false;
        }
        // A spreadsheet pads a footer's lines to the table's width.
        let filled = record
            .cells()
            .zip(&self.kinds)
            .filter(|(cell, _)| !cell.is_empty());
        if let Ok((cell, kind)) = filled.exactly_one()
            && kind.is_value()
            && Kind::of(cell) == Kind::Text
            && (record.width() > 1 || cell.contains(' '))
        {
            return true;
        }
        match usual {
            Kind::Text => first.eq_ignore_ascii_case("total"),
            _ if Kind::of(first) != Kind::Text => false,
            Kind::Date | Kind::TimeOfDay => true,
            _ => words(first).take(1).any(|it| is_among(&it, SUMMARIES)),
        }
    }
}

/// The user's names for the columns of a file with no header. A terminal's stamp needs none.
fn given_names(given: &[String], data: &[&Record], is_stamped: bool) -> Result<Vec<String>, Error> {
    let width = commonest(data.iter().map(|row| row.filled_width())).unwrap_or(given.len());
    let room = data.first().map_or(width, |row| row.width());
    let mut names = given.to_vec();
    if is_stamped && names.len() + 1 == width && !names.is_empty() {
        let is_taken = names.iter().any(|name| name.eq_ignore_ascii_case("time"));
        names.insert(0, if is_taken { "received" } else { "time" }.to_owned());
    }
    if (width..=room).contains(&names.len()) && !names.is_empty() {
        return Ok(names);
    }
    let example = |column: usize| match data.first().map(|row| Kind::of(row.cell(column))) {
        Some(Kind::Date) => format!("date{}", column + 1),
        Some(Kind::TimeOfDay) => format!("time{}", column + 1),
        _ => format!("name{}", column + 1),
    };
    let start = data.first().map(|row| (row.line, quoted(row.cell(0))));
    let message = match (given.len(), &start) {
        (0, Some((_, cell))) => {
            format!(
                "there is no header: no row of column names is above the data, which starts with {cell}"
            )
        }
        (0, None) => "there is no header: the file has no row of column names".to_owned(),
        (count, _) => format!(
            "option `header` has {}, but the rows have {width} cells",
            counted(count, "name")
        ),
    };
    let names = (0..width.clamp(1, 20)).map(example).join(",");
    let cure = format!("add such a row, or name the columns in order: option `header` {names}");
    let error = Error::invalid(message).with_cure(cure);
    Err(start
        .into_iter()
        .fold(error, |error, (line, _)| error.at_line(line)))
}
