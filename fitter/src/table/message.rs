//! Users' text inside messages.

use itertools::Itertools;

/// A user's text for a message: in quotes, short, and with no control character.
pub(crate) fn quoted(text: &str) -> String {
    const LONGEST: usize = 80;
    let mut characters = text.chars();
    let shown: String = characters.by_ref().take(LONGEST).collect();
    let more = characters.next().map_or("", |_| "…");
    format!("`{}{more}`", shown.replace(char::is_control, "\u{fffd}"))
}

/// The first few of a user's names, for a message.
pub(crate) fn listed(names: impl IntoIterator<Item = impl AsRef<str>>) -> String {
    const MOST: usize = 12;
    let mut names = names.into_iter().fuse().map(|name| quoted(name.as_ref()));
    let shown = names.by_ref().take(MOST).join(", ");
    match names.count() {
        0 => shown,
        more => format!("{shown} and {more} more"),
    }
}

/// Counts lines of one sort, and remembers the first.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Tally {
    pub count: u64,
    pub first_line: u64,
}

impl Tally {
    pub fn add(&mut self, line: u64) {
        if self.count == 0 || line < self.first_line {
            self.first_line = line;
        }
        self.count += 1;
    }

    /// `line 7` or `3 lines from line 7`, unless there are none.
    pub fn lines(&self) -> Option<String> {
        match *self {
            Self { count: 0, .. } => None,
            Self {
                count: 1,
                first_line,
            } => Some(format!("line {first_line}")),
            Self { count, first_line } => Some(format!("{count} lines from line {first_line}")),
        }
    }
}

/// Reports of cells and rows that could not be read. Only the first few are kept.
#[derive(Default)]
pub(super) struct Faults {
    listed: Vec<String>,
    unlisted: u64,
}

impl Faults {
    pub fn report(&mut self, fault: impl std::fmt::Display) {
        const MOST_LISTED: usize = 10;
        match self.listed.len() {
            MOST_LISTED => self.unlisted += 1,
            _ => self.listed.push(fault.to_string()),
        }
    }

    pub fn warnings(&self, file: &str) -> Vec<String> {
        let more = self.unlisted;
        let rest =
            (more > 0).then(|| format!("{file}: {more} more cells or rows could not be read"));
        self.listed.iter().cloned().chain(rest).collect()
    }
}
