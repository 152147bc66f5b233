//! Finding columns by name.

use super::message::{listed, quoted};
use crate::error::nearest_name;
use std::collections::HashMap;

/// A table's column names. A name is matched exactly if it can be, else [`folded`].
#[derive(Clone, Debug, Default)]
pub(crate) struct Names {
    names: Vec<String>,
    by_folded_name: HashMap<String, Vec<usize>>,
}

impl Names {
    pub(super) fn new(names: Vec<String>) -> Self {
        let names: Vec<_> = names.iter().map(|name| on_one_line(name)).collect();
        let mut by_folded_name = HashMap::<_, Vec<_>>::new();
        for (column, name) in names.iter().enumerate() {
            by_folded_name.entry(folded(name)).or_default().push(column);
        }
        Self {
            names,
            by_folded_name,
        }
    }

    pub fn all(&self) -> &[String] {
        &self.names
    }

    pub fn has(&self, name: &str) -> bool {
        !self.matches(name).is_empty()
    }

    /// The one column with this name, or a message that says why there is none.
    pub fn find(&self, name: &str) -> Result<usize, String> {
        match self.matches(name)[..] {
            [column] => Ok(column),
            [first, second, ..] => Err(format!(
                "columns {} and {} are both named {}; rename one",
                first + 1,
                second + 1,
                quoted(name)
            )),
            [] => Err(format!(
                "no column is named {}{}",
                quoted(name),
                self.hint(name)
            )),
        }
    }

    fn matches(&self, name: &str) -> Vec<usize> {
        let name = name.trim();
        let similar = self
            .by_folded_name
            .get(&folded(name))
            .cloned()
            .unwrap_or_default();
        let exact: Vec<_> = similar
            .iter()
            .copied()
            .filter(|&c| self.names[c] == name)
            .collect();
        if exact.is_empty() { similar } else { exact }
    }

    fn hint(&self, name: &str) -> String {
        if self.names.is_empty() {
            return ", as no row has a value".to_owned();
        }
        let nearest = nearest_name(name, self.names.iter().map(String::as_str))
            .map_or(String::new(), |other| {
                format!(" (the nearest is {})", quoted(other))
            });
        format!("{nearest}. The columns are {}", listed(&self.names))
    }
}

/// What `Natural Gas` and `natural_gas` have in common.
pub(super) fn folded(name: &str) -> String {
    name.replace(|c: char| c == '_' || c.is_control(), " ")
        .trim()
        .to_lowercase()
}

/// A spreadsheet's heading may be wrapped over several lines.
fn on_one_line(name: &str) -> String {
    let parts = name.split(char::is_control).map(str::trim);
    parts
        .filter(|part| !part.is_empty())
        .collect::<Vec<_>>()
        .join(" ")
}

/// A name's words in lower case: `Time (min)` and `time_min` both give `time`, `min`.
pub(super) fn words(name: &str) -> Vec<String> {
    let words = name
        .split(|c: char| !c.is_alphanumeric())
        .filter(|word| !word.is_empty());
    words.map(str::to_lowercase).collect()
}
