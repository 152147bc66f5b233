//! Finding columns by name.

use super::message::{listed, quoted};
use crate::error::{Error, ErrorKind, nearest_name};
use itertools::Itertools;
use std::collections::HashMap;

/// Words that name a column of times.
pub(super) const TIME_NAMES: &str =
    "time timestamp datetime date epoch unix unixtime elapsed stamp uptime millis micros";

/// A table's name and its columns'. A name is matched exactly if it can be, else [`folded`].
#[derive(Clone, Debug)]
pub(crate) struct Header {
    /// What messages call the table.
    pub file: String,
    pub names: Vec<String>,
    /// What to try when a name is not found.
    pub(super) cure: Option<String>,
    /// Whether a name may be spelled with a label before it.
    pub(super) takes_labels: bool,
    /// Other names of columns, folded. They count only where no column has the name itself.
    aliases: HashMap<String, Vec<usize>>,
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
            takes_labels: false,
            aliases: HashMap::new(),
        }
    }

    pub(super) fn add_alias(&mut self, name: &str, column: usize) {
        let columns = self.aliases.entry(folded(name)).or_default();
        if columns.last() != Some(&column) {
            columns.push(column);
        }
    }

    fn similar(&self, name: &str) -> &[usize] {
        let name = folded(name);
        let columns = self.by_folded_name.get(&name).or(self.aliases.get(&name));
        columns.map_or(&[], Vec::as_slice)
    }

    pub fn has(&self, name: &str) -> bool {
        !self.similar(name).is_empty()
    }

    /// The one column with this name.
    pub fn column(&self, name: &str) -> Result<usize, Error> {
        let similar = self.similar(name);
        let mut exact = similar.to_vec();
        exact.retain(|&column| self.names[column] == name.trim());
        let error = self.error(match *if exact.is_empty() { similar } else { &exact } {
            [column] => return Ok(column),
            [first, second, ..] if folded(&self.names[first]) != folded(name) => {
                let names = listed([first, second].map(|column| &self.names[column]));
                format!("{} could be either of {names}", quoted(name))
            }
            [first, second, ..] => {
                let (first, second, name) = (first + 1, second + 1, quoted(name));
                format!("columns {first} and {second} are both named {name}; rename one")
            }
            [] => format!("no column is named {}{}", quoted(name), self.hint(name)),
        });
        let labelled = name
            .split_once('.')
            .filter(|it| self.takes_labels && similar.is_empty() && self.has(it.1));
        let cure = match labelled {
            Some((label, rest)) => Some(format!(
                "if it is a file's {}, give that file its label: option `label` FILE={label}",
                quoted(rest)
            )),
            None if self.takes_labels && similar.len() > 1 && exact.is_empty() => Some(
                "give its full name, or keep a file's names bare with option `label` FILE="
                    .to_owned(),
            ),
            None => self.cure.clone(),
        };
        Err(cure.into_iter().fold(error, Error::with_cure))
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

/// A name's words in lower case: `Time (min)`, `time_min` and `TimeMin` give `time`, `min`.
pub(super) fn words(name: &str) -> impl Iterator<Item = String> {
    let letters: Vec<char> = name.chars().collect();
    let mut words = vec![String::new()];
    for (position, &letter) in letters.iter().enumerate() {
        let is_lower = |at: usize| letters.get(at).is_some_and(|it| it.is_lowercase());
        let starts_word = letter.is_uppercase()
            && (is_lower(position.wrapping_sub(1))
                || (is_lower(position + 1) && is_lower(position + 2)));
        if starts_word || !letter.is_alphanumeric() {
            words.push(String::new());
        }
        if let Some(word) = words.last_mut().filter(|_| letter.is_alphanumeric()) {
            word.extend(letter.to_lowercase());
        }
    }
    words.into_iter().filter(|word| !word.is_empty())
}

/// Whether `word` is one of those in `list`, which has spaces between them.
pub(super) fn is_among(word: &str, list: &str) -> bool {
    list.split(' ').any(|it| it.eq_ignore_ascii_case(word))
}

pub(super) fn has_word(name: &str, list: &str) -> bool {
    words(name).any(|word| is_among(&word, list))
}
