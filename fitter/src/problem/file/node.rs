//! Typed access to parsed TOML, with errors that point at the value.

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use crate::problem::builder::{ByComponent, Entries};
use crate::problem::fault::{Checked, Fault};

/// A value in the file.
#[derive(Clone, Copy)]
pub struct Node<'a>(pub &'a Spanned<DeValue<'a>>);

/// A table whose keys are all known.
#[derive(Clone, Copy)]
pub struct TableNode<'a> {
    node: Node<'a>,
    entries: &'a DeTable<'a>,
}

impl<'a> Node<'a> {
    pub fn fault(self, message: impl Into<String>) -> Fault {
        self.locate(Fault::new(message))
    }

    pub fn locate(self, fault: Fault) -> Fault {
        fault.at_offset(self.0.span().start)
    }

    fn expected(self, wanted: &str) -> Fault {
        let found = match self.0.get_ref() {
            DeValue::String(_) => "text in quotes",
            DeValue::Integer(_) | DeValue::Float(_) => "this number",
            DeValue::Boolean(_) => "true or false",
            DeValue::Datetime(_) => "a date or time",
            DeValue::Array(_) => "a list",
            DeValue::Table(_) => "a table",
        };
        self.fault(format!("expected {wanted}, but found {found}"))
    }

    pub fn is_table(self) -> bool {
        self.0.get_ref().is_table()
    }

    pub fn is_list(self) -> bool {
        self.0.get_ref().is_array()
    }

    pub fn has(self, key: &str) -> bool {
        self.0.get_ref().get(key).is_some()
    }

    pub fn number(self) -> Checked<f64> {
        let number = match self.0.get_ref() {
            DeValue::Float(float) => float.as_str().parse().ok(),
            DeValue::Integer(integer) => i128::from_str_radix(integer.as_str(), integer.radix())
                .ok()
                .map(|whole| whole as f64),
            DeValue::Datetime(_) => {
                return Err(self
                    .expected("a number")
                    .cure("count hours or seconds from a start of your choice"));
            }
            _ => None,
        };
        number.ok_or_else(|| self.expected("a number"))
    }

    fn whole(self, least: f64, wanted: &str) -> Checked<f64> {
        let number = self
            .number()
            .ok()
            .filter(|number| number.fract() == 0.0 && *number >= least);
        number.ok_or_else(|| self.expected(wanted))
    }

    /// Saturates, so that a huge count meets its limit.
    pub fn count(self) -> Checked<usize> {
        Ok(self.whole(0.0, "a whole number, 0 or more")? as usize)
    }

    pub fn integer(self) -> Checked<i32> {
        Ok(self.whole(f64::MIN, "a whole number")? as i32)
    }

    pub fn flag(self) -> Checked<bool> {
        self.0
            .get_ref()
            .as_bool()
            .ok_or_else(|| self.expected("true or false"))
    }

    pub fn text(self) -> Checked<String> {
        let text = self.0.get_ref().as_str().map(str::to_owned);
        text.ok_or_else(|| self.expected("text in quotes"))
    }

    /// The value that goes with this word.
    pub fn choice<T: Clone>(self, what: &str, choices: &[(&str, T)]) -> Checked<T> {
        let word = self.text()?;
        let found = choices.iter().find(|(name, _)| *name == word);
        let unknown = || {
            self.locate(Fault::unknown(
                what,
                &word,
                choices.iter().map(|(name, _)| *name),
            ))
        };
        found.map(|(_, value)| value.clone()).ok_or_else(unknown)
    }

    pub fn list<T>(self, read: impl Fn(Self) -> Checked<T>) -> Checked<Vec<T>> {
        let items = self
            .0
            .get_ref()
            .as_array()
            .ok_or_else(|| self.expected("a list in [ ]"))?;
        items.iter().map(|item| read(Self(item))).collect()
    }

    pub fn one_or_list<T>(self, read: impl Fn(Self) -> Checked<T>) -> Checked<Vec<T>> {
        if self.is_list() {
            self.list(read)
        } else {
            Ok(vec![read(self)?])
        }
    }

    /// One number or a list of them, such as a place.
    pub fn numbers(self) -> Checked<Vec<f64>> {
        self.one_or_list(Self::number)
    }

    pub fn rows(self) -> Checked<Vec<Vec<f64>>> {
        self.list(|row| row.list(Self::number))
    }

    pub fn pair(self) -> Checked<[f64; 2]> {
        let numbers = self.numbers()?;
        numbers
            .try_into()
            .map_err(|_| self.fault("expected two numbers, as in [0, 10]"))
    }

    /// One `[from, to]`, or one per axis.
    pub fn sides(self) -> Checked<Vec<[f64; 2]>> {
        match self.0.get_ref().get(0) {
            Some(first) if Self(first).is_list() => self.list(Self::pair),
            _ => Ok(vec![self.pair()?]),
        }
    }

    pub fn entries<T>(self, read: impl Fn(Self) -> Checked<T>) -> Checked<Vec<(String, T)>> {
        let entries = self
            .0
            .get_ref()
            .as_table()
            .ok_or_else(|| self.expected("a table, as in { a = 1, b = 2 }"))?;
        entries
            .iter()
            .map(|(key, value)| Ok((key.get_ref().to_string(), read(Self(value))?)))
            .collect()
    }

    pub fn by_component<T>(self, read: impl Fn(Self) -> Checked<T>) -> Checked<ByComponent<T>> {
        Ok(ByComponent(match self.is_table() {
            true => Entries::Each(self.entries(read)?),
            false => Entries::Same(read(self)?),
        }))
    }

    /// A table with no keys but the `known` ones.
    pub fn table(self, known: &[&str]) -> Checked<TableNode<'a>> {
        let entries = self
            .0
            .get_ref()
            .as_table()
            .ok_or_else(|| self.expected("a table"))?;
        let unknown = entries
            .keys()
            .filter(|key| !known.contains(&key.get_ref().as_ref()));
        match unknown.min_by_key(|key| key.span().start) {
            Some(key) => {
                Err(super::keys::unknown(key.get_ref(), known).at_offset(key.span().start))
            }
            None => Ok(TableNode {
                node: self,
                entries,
            }),
        }
    }
}

impl<'a> TableNode<'a> {
    pub fn get(self, key: &str) -> Option<Node<'a>> {
        self.entries.get(key).map(Node)
    }

    pub fn fault(self, message: impl Into<String>) -> Fault {
        self.node.fault(message)
    }

    pub fn required(self, key: &str) -> Checked<Node<'a>> {
        let missing = || {
            self.fault(format!("the key `{key}` is missing"))
                .cure(super::keys::example(key))
        };
        self.get(key).ok_or_else(missing)
    }

    pub fn optional<T>(
        self,
        key: &str,
        read: impl Fn(Node<'a>) -> Checked<T>,
    ) -> Checked<Option<T>> {
        self.get(key).map(read).transpose()
    }

    pub fn by_component<T>(
        self,
        key: &str,
        read: impl Fn(Node<'a>) -> Checked<T>,
    ) -> Checked<Option<ByComponent<T>>> {
        self.optional(key, |node| node.by_component(&read))
    }

    /// The tables under `[[header]]`, whose last word is the key.
    pub fn tables<T>(self, header: &str, read: impl Fn(Node<'a>) -> Checked<T>) -> Checked<Vec<T>> {
        match self.get(header.rsplit('.').next().unwrap_or(header)) {
            None => Ok(Vec::new()),
            Some(node) if node.is_list() => node.list(read),
            Some(node) => Err(node
                .expected("a list of tables")
                .cure(format!("start each with double brackets: [[{header}]]"))),
        }
    }
}
