//! Finds the table in a file's first lines: its separator, its header and its kinds of column.

use super::header::is_among;
use super::number::{DecimalMark, Parsed, parse_cell, shown_mark};
use super::record::Record;
use super::timestamp::{Timestamp, parse_time_of_day};
use itertools::Itertools;
use std::collections::BTreeSet;
use std::hash::Hash;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Kind {
    Empty,
    Text,
    Number,
    Date,
    TimeOfDay,
}

impl Kind {
    pub fn of(text: &str) -> Self {
        match parse_cell(text, None) {
            Parsed::Missing => Self::Empty,
            Parsed::Text if Timestamp::parse(text).is_some() => Self::Date,
            Parsed::Text if parse_time_of_day(text).is_some() => Self::TimeOfDay,
            Parsed::Text => Self::Text,
            _ => Self::Number,
        }
    }

    /// The commonest kind of a column's filled cells.
    pub fn of_column(rows: &[Record], column: usize) -> Self {
        let kinds: Vec<_> = rows.iter().map(|row| Self::of(row.cell(column))).collect();
        // Alone, 10.10.10 is a date; beside 10.00.00 it is a time of day.
        let is_clock = |row: &Record| parse_time_of_day(row.cell(column)).is_some();
        if kinds.contains(&Self::TimeOfDay) && rows.iter().all(is_clock) {
            return Self::TimeOfDay;
        }
        commonest(kinds.into_iter().filter(|&kind| kind != Self::Empty)).unwrap_or(Self::Empty)
    }

    pub fn is_value(self) -> bool {
        self > Self::Text
    }
}

/// The greatest of the items that occur most often.
pub(super) fn commonest<T: Ord + Hash>(items: impl Iterator<Item = T>) -> Option<T> {
    let counts = items.counts().into_iter();
    Some(counts.map(|(item, count)| (count, item)).max()?.1)
}

/// How well a separator splits the first lines: the share of cells that are not text, plus the
/// share of lines that it splits. `None` unless it splits a line of names too, which a decimal
/// comma does not.
pub(super) fn separator_score(head: &[Record]) -> Option<f64> {
    let is_text = |cell: &str| Kind::of(cell) == Kind::Text;
    let cut: Vec<_> = head.iter().filter(|row| row.width() > 1).collect();
    let cuts_names = cut.len() == head.len() || cut.iter().any(|row| row.cells().any(is_text));
    let cells = || head.iter().flat_map(Record::cells);
    let share = cells().filter(|cell| !is_text(cell)).count() as f64 / cells().count() as f64;
    (cuts_names && !cut.is_empty() && (cut.len() > 1 || head.len() == 1))
        .then(|| share + cut.len() as f64 / head.len() as f64)
}

/// The positions in `head` of the header and of the first row of data.
///
/// A row that holds names from `expected` is the header. Otherwise it is the row above the data
/// that has the most different names, which passes over titles, group names and units.
pub(super) fn find_header(head: &[Record], expected: &[String]) -> Option<(usize, usize)> {
    let body = &head[head.len().div_ceil(2).min(head.len().saturating_sub(1))..];
    let width = head.iter().map(Record::width).max()?;
    let valued: Vec<_> = (0..width)
        .filter(|&column| body.iter().any(|row| Kind::of(row.cell(column)).is_value()))
        .filter(|&column| Kind::of_column(body, column).is_value())
        .collect();
    let count = |row: &Record, wanted: fn(Kind) -> bool| {
        let kinds = valued.iter().map(|&column| Kind::of(row.cell(column)));
        kinds.filter(|&kind| wanted(kind)).count()
    };
    let texts = |row: &Record| count(row, |kind| kind == Kind::Text);
    let values = |row: &Record| count(row, Kind::is_value);
    let is_data = |row: &Record| values(row) > 2 * texts(row) && 2 * values(row) > valued.len();

    let expected: BTreeSet<_> = expected.iter().map(|name| name.to_lowercase()).collect();
    let rank = |position: usize| {
        let names: BTreeSet<_> = head[position].cells().map(str::to_lowercase).collect();
        let plain = |name: &&String| !name.is_empty() && !is_unit(name);
        let wordy = values(&head[position]) == 0;
        let known = names.intersection(&expected).count();
        (known, names.iter().filter(plain).count(), wordy)
    };
    // Names that are numbers, as of wavelengths or stations, look like a row of data.
    let is_expected_number =
        |cell: &str| Kind::of(cell) == Kind::Number && expected.contains(&cell.to_lowercase());
    let is_name = |cell: &str| Kind::of(cell) == Kind::Text || is_expected_number(cell);
    let first_words = head.iter().position(|row| row.cells().any(is_name))?;
    let first_data = (first_words + 1..head.len()).find(|&position| is_data(&head[position]));
    let mut header = match first_data {
        Some(first_data) => (first_words..first_data).max_by_key(|&position| rank(position))?,
        None => (first_words..head.len()).rev().max_by_key(|&it| rank(it))?,
    };
    if let Some(position) = first_data
        && head[position].cells().any(is_expected_number)
        && rank(position).0 > rank(header).0
    {
        header = position;
    }
    let describes_columns = |row: &&Record| {
        // A dash stands for "no unit", and a row of data would have something in its first cell.
        let has_dashes = row.cell(0).is_empty() && row.cells().any(|cell| cell == "-");
        values(row) == 0
            && (texts(row) > 0 || has_dashes)
            && row.cells().any(|cell| cell.is_empty() || is_unit(cell))
    };
    let below = head[header + 1..].iter().take_while(describes_columns);
    Some((header, header + 1 + below.count()))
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
pub(super) fn find_decimal_mark(rows: &[Record], separator: u8) -> Option<DecimalMark> {
    let cells = || rows.iter().flat_map(Record::cells);
    let shows = |mark| cells().any(|cell| shown_mark(cell) == Some(mark));
    let has_comma = || cells().any(|cell| parse_cell(cell, None) == Parsed::DoubtfulMark);
    match (shows(DecimalMark::Comma), shows(DecimalMark::Point)) {
        (true, false) => Some(DecimalMark::Comma),
        (false, true) => Some(DecimalMark::Point),
        (true, true) => None,
        (false, false) => (separator == b';' && has_comma()).then_some(DecimalMark::Comma),
    }
}
