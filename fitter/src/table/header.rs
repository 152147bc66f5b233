//! Finding columns by name.

use super::message::{listed, quoted};
use crate::error::{Error, ErrorKind, nearest_name};
use itertools::Itertools;
use std::collections::HashMap;

/// A table's name and its columns'. A name is matched exactly if it can be, else [`folded`].
#[derive(Clone, Debug)]
pub(crate) struct Header {
    /// What messages call the table.
    pub file: String,
    pub names: Vec<String>,
    /// What to try when a name is not found.
    pub(super) cure: Option<&'static str>,
    by_folded_name: HashMap<String, Vec<usize>>,
}

impl Header {
    pub(super) fn new(file: &str, names: impl IntoIterator<Item = impl AsRef<str>>) -> Self {
        let names = Vec::from_iter(names.into_iter().map(|name| on_one_line(name.as_ref())));
        Self {
            file: file.to_owned(),
            by_folded_name: names.iter().map(|it| folded(it)).zip(0..).into_group_map(),
            names,
            cure: None,
        }
    }

    pub fn has(&self, name: &str) -> bool {
        self.by_folded_name.contains_key(&folded(name))
    }

    /// The one column with this name.
    pub fn column(&self, name: &str) -> Result<usize, Error> {
        let similar = self.by_folded_name.get(&folded(name));
        let similar = similar.map_or(&[][..], Vec::as_slice);
        let mut exact = similar.to_vec();
        exact.retain(|&column| self.names[column] == name.trim());
        let error = self.error(match *if exact.is_empty() { similar } else { &exact } {
            [column] => return Ok(column),
            [first, second, ..] => {
                let (first, second, name) = (first + 1, second + 1, quoted(name));
                format!("columns {first} and {second} are both named {name}; rename one")
            }
            [] => format!("no column is named {}{}", quoted(name), self.hint(name)),
        });
        Err(self.cure.into_iter().fold(error, Error::with_cure))
    }

    fn hint(&self, name: &str) -> String {
        let names = listed(&self.names);
        match nearest_name(name, self.names.iter().map(String::as_str)).map(quoted) {
            _ if self.names.is_empty() => ", as no row has a value".to_owned(),
            Some(nearest) => format!(" (the nearest is {nearest}). The columns are {names}"),
            None => format!(". The columns are {names}"),
        }
    }

    pub fn error(&self, message: impl Into<String>) -> Error {
        Error::invalid(message).in_file(&self.file)
    }

    pub fn too_large(&self, message: impl Into<String>) -> Error {
        Error::new(ErrorKind::TooLarge, message).in_file(&self.file)
    }
}

/// What `Natural Gas` and `natural_gas` have in common.
pub(super) fn folded(name: &str) -> String {
    let spaced = name.replace(|c: char| c == '_' || c.is_control(), " ");
    spaced.trim().to_lowercase()
}

/// A spreadsheet's heading may be wrapped over several lines.
fn on_one_line(name: &str) -> String {
    let parts = name.split(char::is_control).map(str::trim);
    parts.filter(|part| !part.is_empty()).join(" ")
}

/// A name's words in lower case: `Time (min)` and `time_min` both give `time`, `min`.
pub(super) fn words(name: &str) -> impl Iterator<Item = String> {
    let words = name.split(|c: char| !c.is_alphanumeric());
    words.filter(|word| !word.is_empty()).map(str::to_lowercase)
}

/// Whether `word` is one of those in `list`, which has spaces between them.
pub(super) fn is_among(word: &str, list: &str) -> bool {
    list.split(' ').any(|it| it.eq_ignore_ascii_case(word))
}

pub(super) fn has_word(name: &str, list: &str) -> bool {
    words(name).any(|word| is_among(&word, list))
}
