//! Puts each cell under its name, where the header changes or the cells name themselves.

use super::dialect::split_label;
use super::header::folded;
use super::kind::{Kind, starts_as_number};
use super::record::Record;
use std::collections::HashMap;

/// How many columns later headers and labels may add.
pub(super) const MOST_ADDED: usize = 1000;

/// All the columns that a file has had so far, and the header that is in force.
pub(super) struct Sections {
    pub names: Vec<String>,
    /// By folded name. A name may come several times.
    columns: HashMap<String, Vec<usize>>,
    first_width: usize,
    /// The column of each of a row's cells.
    current: Vec<usize>,
    is_rearranged: bool,
}

impl Sections {
    pub fn new(names: Vec<String>) -> Self {
        let mut columns = HashMap::<_, Vec<_>>::new();
        for (column, name) in names.iter().enumerate() {
            columns.entry(folded(name)).or_default().push(column);
        }
        Self {
            first_width: names.len(),
            current: (0..names.len()).collect(),
            is_rearranged: false,
            names,
            columns,
        }
    }

    /// Goes back to the first header.
    pub fn rewind(&mut self) {
        self.current = (0..self.first_width).collect();
        self.is_rearranged = false;
    }

    /// How many cells the header in force has.
    pub fn width(&self) -> usize {
        self.current.len()
    }

    pub fn has_too_many(&self) -> bool {
        self.names.len() > self.first_width + MOST_ADDED
    }

    /// Whether a row is a header: a logger that restarts writes one again, perhaps another.
    pub fn is_header(&self, row: &Record) -> bool {
        let mut first = self.names[..self.first_width].iter().enumerate();
        if first.all(|(column, name)| row.cell(column) == name) {
            return true;
        }
        // Every row comes here, so the quick test is first.
        let numbers = || row.cells().filter(|cell| starts_as_number(cell));
        if numbers().any(|cell| !cell.bytes().any(|byte| byte.is_ascii_alphabetic()))
            || numbers().any(|cell| Kind::of(cell) > Kind::Quantity)
        {
            return false;
        }
        let names = || row.cells().filter(|cell| !cell.is_empty());
        let known = names()
            .filter(|name| self.columns.contains_key(&folded(name)))
            .count();
        known >= 2 || (known == 1 && names().count() >= self.width().max(2))
    }

    /// Puts a header in force. True if it differs from the one before it.
    pub fn begin(&mut self, header: &Record) -> bool {
        let current = self.columns_of(header.cells().take(header.filled_width()));
        self.is_rearranged = !current.iter().copied().eq(0..current.len());
        std::mem::replace(&mut self.current, current) != self.current
    }

    /// Moves a row's cells from the order of the header in force to that of `names`.
    pub fn arrange(&self, row: &mut Record) {
        if self.is_rearranged {
            *row = placed(row.line, self.current.iter().copied().zip(row.cells()));
        }
    }

    /// The same for a row whose cells name themselves. False if no label has a value.
    pub fn arrange_by_labels(&mut self, row: &mut Record) -> bool {
        let is_value = |(_, value): (&str, &str)| Kind::of(value).is_value();
        if !row.cells().filter_map(split_label).any(is_value) {
            return false;
        }
        let has_time = row
            .cells()
            .filter_map(split_label)
            .any(|it| folded(it.0) == "time");
        let pair = |(position, cell)| match split_label(cell) {
            Some((name, value)) => (name.to_owned(), value),
            None if position > 0 || !Kind::of(cell).is_time() => {
                (format!("column {}", position + 1), cell)
            }
            None => (if has_time { "received" } else { "time" }.to_owned(), cell),
        };
        let cells = row.cells().enumerate().filter(|(_, cell)| !cell.is_empty());
        let (names, values): (Vec<String>, Vec<&str>) = cells.map(pair).unzip();
        let columns = self.columns_of(names.iter().map(String::as_str));
        *row = placed(row.line, columns.into_iter().zip(values));
        true
    }

    /// A name's second use in a row is the second column of that name. New ones are added.
    fn columns_of<'a>(&mut self, names: impl Iterator<Item = &'a str>) -> Vec<usize> {
        let mut uses = HashMap::<usize, usize>::new();
        let column = |name: &str| {
            let known = self.columns.entry(folded(name)).or_default();
            let first = known.first().copied().unwrap_or(self.names.len());
            let used = uses.entry(first).or_default();
            if *used == known.len() {
                known.push(self.names.len());
                self.names.push(name.to_owned());
            }
            *used += 1;
            known[*used - 1]
        };
        names.map(column).collect()
    }
}

fn placed<'a>(line: u64, cells: impl Iterator<Item = (usize, &'a str)>) -> Record {
    let mut arranged = Vec::new();
    for (column, cell) in cells {
        arranged.resize(arranged.len().max(column + 1), "");
        arranged[column] = cell;
    }
    Record::new(line, arranged)
}
