//! Finds the table in a file's first lines: its dialect, and its header.

use super::dialect::{Dialect, NO_SEPARATOR, Separator, split_label, split_stamp};
use super::header::{TIME_NAMES, has_word, is_among};
use super::kind::{Kind, commonest};
use super::lines::Lines;
use super::number::{DecimalMark, Parsed, parse_cell, shown_mark, split_unit};
use super::record::{Record, Splitter};
use crate::Error;
use itertools::Itertools;
use std::collections::BTreeSet;

/// How many lines are looked at to find the table. A pipe's first answer waits for them.
const HEAD_LINES_OF_PIPE: usize = 200;
const HEAD_LINES_OF_FILE: usize = 600;
const HEAD_CELLS: usize = 200_000;

/// The first lines, cut in one dialect.
pub(super) struct Head {
    pub dialect: Dialect,
    pub rows: Vec<Record>,
}

/// How well a dialect cuts the first lines. The greatest is taken.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
struct Merit {
    /// A line of names is about as wide as the data, or the cells name themselves.
    has_names: bool,
    /// How many cells of the data are numbers or times.
    values: usize,
    /// The share of cells that are not text, plus the share of lines that are cut.
    tidiness: f64,
}

impl Head {
    /// In the dialect that cuts the first lines best.
    pub fn find(lines: &mut Lines) -> Result<Self, Error> {
        let is_stamped = is_stamped(lines)?;
        let dialect = |separator| Dialect {
            separator,
            is_stamped,
            is_labelled: false,
        };
        let bytes = [b',', b';', b'\t', b'|', NO_SEPARATOR].map(Separator::Byte);
        let spaces = [
            Separator::Spaces,
            Separator::SpacesOutsideTimes,
            Separator::Gaps,
        ];
        let (mut best, mut fault) = (None::<(Merit, Self)>, None);
        for separator in bytes.into_iter().chain(spaces) {
            // Spaces are in all manner of text, so they separate cells only if nothing else does.
            let is_settled = |(merit, head): &(Merit, Self)| {
                merit.has_names
                    && matches!(head.dialect.separator, Separator::Byte(it) if it != NO_SEPARATOR)
            };
            if !bytes[..4].contains(&separator) && best.as_ref().is_some_and(is_settled) {
                break;
            }
            for is_labelled in [false, true] {
                let dialect = Dialect {
                    is_labelled,
                    ..dialect(separator)
                };
                let head = match Self::read(lines, dialect) {
                    Ok(head) => head,
                    Err(error) => {
                        fault = fault.or(Some(error).filter(|_| bytes.contains(&separator)));
                        break;
                    }
                };
                let may_have_labels = head.rows.iter().any(|row| labels(row).next().is_some());
                if let Some(merit) = head.merit()
                    && best.as_ref().is_none_or(|best| merit > best.0)
                {
                    best = Some((merit, head));
                }
                if !may_have_labels {
                    break;
                }
            }
            if let (Separator::Byte(NO_SEPARATOR), None, Some(error)) = (separator, &best, &fault) {
                return Err(error.clone());
            }
        }
        match best {
            Some((_, head)) => Ok(head),
            None => Self::read(lines, dialect(Separator::Byte(NO_SEPARATOR))),
        }
    }

    fn read(lines: &mut Lines, dialect: Dialect) -> Result<Self, Error> {
        lines.rewind()?;
        let (mut splitter, mut record) = (Splitter::new(dialect), Record::default());
        let (mut rows, mut size) = (Vec::new(), 0);
        while rows.len() < head_lines(lines)
            && (size < HEAD_CELLS || rows.len() < 4)
            && splitter.next(lines, &mut record)?
        {
            // A long cell counts as many, so that the head stays small whatever the separator.
            size += record
                .cells()
                .map(|cell| 1 + cell.len() / 32)
                .sum::<usize>();
            if !(rows.is_empty() && record.cell(0).starts_with("sep=")) {
                rows.push(record.clone());
            }
        }
        Ok(Self { dialect, rows })
    }

    /// `None` if the dialect is not the file's.
    fn merit(&self) -> Option<Merit> {
        let (rows, unit) = (&self.rows, usize::from(self.dialect.is_stamped));
        if self.dialect.is_labelled {
            let labelled = rows
                .iter()
                .filter(|row| labels(row).next().is_some())
                .count();
            let names: Vec<_> = rows.iter().flat_map(labels).collect();
            let recur = 2 * names.iter().unique().count() <= names.len();
            return (2 * labelled > rows.len() && recur).then_some(Merit {
                has_names: true,
                values: names.len() + unit * labelled,
                tidiness: 0.0,
            });
        }
        let is_text = |cell: &str| Kind::of(cell) == Kind::Text;
        let cut: Vec<_> = rows.iter().filter(|row| row.width() > 1 + unit).collect();
        // A decimal comma cuts the numbers, but not the line of names.
        let is_one_number =
            |row: &&Record| Kind::of(&row.cells().skip(unit).join(",")) == Kind::Number;
        let cuts_names = cut.len() == rows.len()
            || self.dialect.delimiter() != b','
            || cut.iter().any(|row| row.cells().any(is_text))
            || !cut.iter().any(is_one_number);
        if !cuts_names || cut.is_empty() || (cut.len() == 1 && rows.len() > 1) {
            return None;
        }
        let data = data_rows(rows);
        let width = data.first().map_or(0, |row| row.width());
        let filled = data.iter().map(|row| row.filled_width()).min().unwrap_or(0);
        let is_delimited = matches!(self.dialect.separator, Separator::Byte(_));
        let is_as_wide = |row: &Record| match is_delimited {
            true => row.width() > 1 + unit && 2 * row.filled_width() > filled,
            false => row.width() == width,
        };
        let above = rows
            .iter()
            .take_while(|row| data.last().is_some_and(|it| row.line < it.line));
        let has_names = width > 1 + unit && { above }.any(|it| is_as_wide(it) && values(it) == 0);
        let values: usize = data.iter().map(|row| values(row)).sum();
        let is_table = width > 1 + unit && 2 * values > width * data.len();
        let cells = || rows.iter().flat_map(Record::cells);
        let share = cells().filter(|cell| !is_text(cell)).count() as f64 / cells().count() as f64;
        // Without names, only rows that are all values show that spaces separate them.
        (is_delimited || (has_names && is_table) || (is_table && self.is_bare(width, &data)))
            .then_some(Merit {
                has_names,
                values: if width > 1 + unit { values } else { 0 },
                tidiness: share + cut.len() as f64 / rows.len() as f64,
            })
    }

    /// Whether the data is several numbers a line, and not one that a space happens to cut.
    fn is_bare(&self, width: usize, data: &[&Record]) -> bool {
        let is_bare = |row: &&Record| values(row) == width;
        let has_fractions = |row: &&Record| row.cells().filter(|it| it.contains('.')).count() > 1;
        data.iter().all(is_bare)
            && (data.len() == self.rows.len() || data.iter().any(has_fractions))
    }
}

fn head_lines(lines: &Lines) -> usize {
    match lines.source.is_pipe() {
        true => HEAD_LINES_OF_PIPE,
        false => HEAD_LINES_OF_FILE,
    }
}

/// Whether most of the first lines start with a terminal's time stamp.
fn is_stamped(lines: &mut Lines) -> Result<bool, Error> {
    lines.rewind()?;
    let (mut line, mut filled, mut stamped) = (String::new(), 0, 0);
    while filled < HEAD_LINES_OF_PIPE && lines.next(&mut line)? {
        filled += usize::from(!line.trim().is_empty());
        stamped += usize::from(split_stamp(&line).is_some());
    }
    Ok(2 * stamped > filled)
}

/// The names of a row's cells that hold a label and a value.
fn labels(row: &Record) -> impl Iterator<Item = &str> {
    let pairs = row.cells().filter_map(split_label);
    pairs.filter_map(|(name, value)| Kind::of(value).is_value().then_some(name))
}

/// How many cells are plain numbers or times. A quantity could as well be a name, as `400nm` is.
fn values(row: &Record) -> usize {
    row.cells()
        .filter(|cell| Kind::of(cell) > Kind::Quantity)
        .count()
}

/// The rows of the width that holds the most values. Titles and footers are of other widths.
pub(super) fn data_rows(rows: &[Record]) -> Vec<&Record> {
    let count = |row: &Record| row.cells().filter(|cell| Kind::of(cell).is_value()).count();
    let counted = rows
        .iter()
        .map(|row| (row, count(row)))
        .filter(|it| it.1 > 0)
        .collect_vec();
    let by_width = counted.iter().map(|&(row, count)| (row.width(), count));
    let totals = by_width.into_grouping_map().sum().into_iter();
    let width = totals
        .map(|(width, count)| (count, width))
        .max()
        .map(|it| it.1);
    let data = counted.into_iter().map(|(row, _)| row);
    data.filter(|row| Some(row.width()) == width).collect()
}

/// Where the names and the data are, as positions among the first lines.
pub(super) struct Layout {
    pub header: Option<usize>,
    pub first_data: usize,
}

/// The columns in which the data has numbers or times.
struct Valued(Vec<(usize, Kind)>);

impl Valued {
    fn of(head: &[Record]) -> Self {
        let data = data_rows(head);
        // Titles that are padded to the table's width are in the first half.
        let body = &data[data.len().div_ceil(2).min(data.len().saturating_sub(1))..];
        let kind = |column| Kind::of_column(body.iter().map(move |row| row.cell(column)));
        let width = body.first().map_or(0, |row| row.width());
        let kinds = (0..width).map(|column| (column, kind(column)));
        Self(kinds.filter(|(_, kind)| kind.is_value()).collect())
    }

    /// How many of a row's cells in these columns are values, and how many are text.
    fn count(&self, row: &Record) -> (usize, usize) {
        let (mut values, mut texts) = (0, 0);
        for &(column, usual) in &self.0 {
            match Kind::of(row.cell(column)) {
                Kind::Empty => {}
                Kind::Text => texts += 1,
                Kind::Quantity if usual != Kind::Quantity => texts += 1,
                _ => values += 1,
            }
        }
        (values, texts)
    }

    fn is_data(&self, row: &Record) -> bool {
        let (values, texts) = self.count(row);
        let has_time = |cell: &str| Kind::of(cell).is_time();
        let is_sparse = texts == 0 && values > 1 && self.times(row).any(has_time);
        is_sparse || (values > 2 * texts && 2 * values > self.0.len())
    }

    /// A row's cells in the columns of times.
    fn times<'a>(&'a self, row: &'a Record) -> impl Iterator<Item = &'a str> {
        let times = self.0.iter().filter(|(_, kind)| kind.is_time());
        times.map(|&(column, _)| row.cell(column))
    }
}

/// A row that holds names from `expected` is the header. Otherwise it is the row above the data
/// that gives its columns the most different names, which passes over titles, groups and units.
pub(super) fn find_header(head: &[Record], expected: &[String]) -> Layout {
    let valued = Valued::of(head);
    let data = data_rows(head);
    let width = data.first().map_or(0, |row| row.width());
    let filled = commonest(data.iter().map(|row| row.filled_width())).unwrap_or(usize::MAX);
    let expected: BTreeSet<_> = expected.iter().map(|name| name.to_lowercase()).collect();
    let rank = |position: usize| {
        let row = &head[position];
        let is_plain = |name: &&str| !name.is_empty() && !is_unit(name);
        let names: BTreeSet<_> = row.cells().map(str::to_lowercase).collect();
        let over_values = valued.0.iter().map(|&(column, _)| row.cell(column));
        (
            names.intersection(&expected).count(),
            over_values.filter(is_plain).unique().count(),
            valued.times(row).any(|name| has_word(name, TIME_NAMES)),
            row.filled_width() <= filled,
            valued.count(row).0 == 0,
            row.cells().filter(is_plain).unique().count(),
        )
    };
    // Names that are numbers, as of wavelengths or stations, look like a row of data.
    let is_expected_number =
        |cell: &str| Kind::of(cell) == Kind::Number && expected.contains(&cell.to_lowercase());
    let is_name = |cell: &str| Kind::of(cell) == Kind::Text || is_expected_number(cell);
    let has_names = |row: &Record| row.cells().any(is_name) || valued.count(row).1 > 0;
    let headless = || Layout {
        header: None,
        first_data: head.iter().position(|row| valued.is_data(row)).unwrap_or(0),
    };
    let Some(first_words) = head.iter().position(has_names) else {
        return headless();
    };
    let first_data = (first_words + 1..head.len()).find(|&it| valued.is_data(&head[it]));
    let best = match first_data {
        Some(first_data) => (first_words..first_data).max_by_key(|&position| rank(position)),
        None => (first_words..head.len()).rev().max_by_key(|&it| rank(it)),
    };
    let mut header = best.unwrap_or(first_words);
    if let Some(position) = first_data
        && head[position].cells().any(is_expected_number)
        && rank(position).0 > rank(header).0
    {
        header = position;
    }
    let named = valued
        .0
        .iter()
        .filter(|&&(column, _)| !head[header].cell(column).is_empty());
    let is_banner =
        valued.0.len() > 1 && 2 * named.count() <= valued.0.len() && rank(header).0 == 0;
    let is_narrow = head[header].width() < width;
    // Two rows of data above it make it a message, or a header that a restart has written.
    let follows_data = head[..header]
        .iter()
        .rev()
        .take(2)
        .filter(|it| valued.is_data(it))
        .count();
    if (is_banner && is_narrow)
        || valued
            .times(&head[header])
            .any(|cell| Kind::of(cell).is_time())
        || (follows_data == 2 && valued.0.len() > 1 && is_narrow)
    {
        return headless();
    }
    let describes_columns = |row: &&Record| {
        // A dash stands for "no unit", and a row of data would have something in its first cell.
        let has_dashes = row.cell(0).is_empty() && row.cells().any(|cell| cell == "-");
        let (values, texts) = valued.count(row);
        let has_no_time = valued
            .times(row)
            .any(|cell| !cell.contains(|c: char| c.is_ascii_digit()));
        values == 0
            && (texts > 0 || has_dashes)
            && (has_no_time || row.cells().any(|cell| cell.is_empty() || is_unit(cell)))
    };
    let below = head[header + 1..].iter().take_while(describes_columns);
    Layout {
        header: Some(header),
        first_data: header + 1 + below.count(),
    }
}

fn is_unit(text: &str) -> bool {
    const UNITS: &str =
        "ppm ppb ppt mg kg mv hpa kpa bar ntu kw mw degc mol percent unit units volts";
    let is_short = text.chars().count() <= 10 && !text.contains(' ');
    text.starts_with(['(', '[', '%', '°'])
        || (is_short && text.contains('/') && !text.contains('('))
        || is_among(text, UNITS)
}

/// The decimal mark that these rows show. Semicolons are used where the comma is decimal.
pub(super) fn find_decimal_mark(rows: &[Record], dialect: Dialect) -> Option<DecimalMark> {
    let cells = || {
        rows.iter()
            .flat_map(Record::cells)
            .map(|cell| split_unit(cell).0)
    };
    let shows = |mark| cells().any(|cell| shown_mark(cell) == Some(mark));
    let has_comma = || cells().any(|cell| parse_cell(cell, None) == Parsed::DoubtfulMark);
    match (shows(DecimalMark::Comma), shows(DecimalMark::Point)) {
        (true, false) => Some(DecimalMark::Comma),
        (false, true) => Some(DecimalMark::Point),
        (true, true) => None,
        (false, false) => {
            (dialect.delimiter() == b';' && has_comma()).then_some(DecimalMark::Comma)
        }
    }
}
