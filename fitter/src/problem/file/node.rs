//! Typed access to parsed TOML, with errors that point at the value.

use toml::Spanned;
use toml::de::DeValue;

use super::keys;
use crate::problem::builder::{ByComponent, Entries};
use crate::problem::fault::{Annotate, Checked, Fault};

/// A value in the file.
#[derive(Clone, Copy)]
pub struct Node<'a>(pub &'a Spanned<DeValue<'a>>);

/// A table whose keys are all known.
#[derive(Clone, Copy)]
pub struct TableNode<'a>(pub Node<'a>);

type Reader<'a, T> = fn(Node<'a>) -> Checked<T>;

impl<'a> Node<'a> {
    fn value(self) -> &'a DeValue<'a> {
        self.0.get_ref()
    }

    pub fn get(self, key: &str) -> Option<Self> {
        self.value().get(key).map(Node)
    }

    pub fn refuse<T>(self, message: impl Into<String>) -> Checked<T> {
        Err(Fault::new(message).at_offset(self.0.span().start))
    }

    /// What was `read` from this value, or a fault that says what was `wanted`.
    fn require<T>(self, read: Option<T>, wanted: &str) -> Checked<T> {
        let found = match self.value() {
            DeValue::String(_) => "text in quotes",
            DeValue::Integer(_) | DeValue::Float(_) => "this number",
            DeValue::Boolean(_) => "true or false",
            DeValue::Datetime(_) => "a date or time",
            DeValue::Array(_) => "a list",
            DeValue::Table(_) => "a table",
        };
        let refused = || self.refuse(format!("expected {wanted}, but found {found}"));
        read.map_or_else(refused, Ok)
    }

    pub fn is_table(self) -> bool {
        self.value().is_table()
    }

    pub fn is_list(self) -> bool {
        self.value().is_array()
    }

    pub fn number(self) -> Checked<f64> {
        let number = match self.value() {
            DeValue::Float(float) => float.as_str().parse().ok(),
            DeValue::Integer(integer) => i128::from_str_radix(integer.as_str(), integer.radix())
                .ok()
                .map(|whole| whole as f64),
            DeValue::Datetime(_) => {
                let cure = "count hours or seconds from a start of your choice";
                return self.require(None, "a number").cure(cure);
            }
            _ => None,
        };
        self.require(number, "a number")
    }

    fn whole(self, least: f64, wanted: &str) -> Checked<f64> {
        let is_whole = |number: &f64| number.fract() == 0.0 && *number >= least;
        self.require(self.number().ok().filter(is_whole), wanted)
    }

    /// Saturates, so that a huge count meets its limit.
    pub fn count(self) -> Checked<usize> {
        Ok(self.whole(0.0, "a whole number, 0 or more")? as usize)
    }

    pub fn integer(self) -> Checked<i32> {
        Ok(self.whole(f64::MIN, "a whole number")? as i32)
    }

    pub fn flag(self) -> Checked<bool> {
        self.require(self.value().as_bool(), "true or false")
    }

    pub fn text(self) -> Checked<String> {
        self.require(self.value().as_str().map(str::to_owned), "text in quotes")
    }

    /// The value that goes with this word.
    pub fn choice<T: Clone>(self, what: &str, choices: &[(&str, T)]) -> Checked<T> {
        let word = self.text()?;
        if let Some((_, value)) = choices.iter().find(|(name, _)| *name == word) {
            return Ok(value.clone());
        }
        let known = choices.iter().map(|(name, _)| *name);
        Err(Fault::unknown(what, &word, known).at_offset(self.0.span().start))
    }

    pub fn list<T>(self, read: impl Fn(Self) -> Checked<T>) -> Checked<Vec<T>> {
        let items = self.require(self.value().as_array(), "a list in [ ]")?;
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
        match self.numbers()?[..] {
            [first, second] => Ok([first, second]),
            _ => self.refuse("expected two numbers, as in [0, 10]"),
        }
    }

    pub fn number_or_range(self) -> Checked<[f64; 2]> {
        match self.is_list() {
            true => self.pair(),
            false => Ok([self.number()?; 2]),
        }
    }

    /// One `[from, to]`, or one per axis.
    pub fn sides(self) -> Checked<Vec<[f64; 2]>> {
        match self.value().get(0) {
            Some(first) if Self(first).is_list() => self.list(Self::pair),
            _ => Ok(vec![self.pair()?]),
        }
    }

    pub fn entries<T>(self, read: impl Fn(Self) -> Checked<T>) -> Checked<Vec<(String, T)>> {
        let table = self.require(self.value().as_table(), "a table, as in { a = 1, b = 2 }")?;
        (table.iter())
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
        let given = self.require(self.value().as_table(), "a table")?.keys();
        let unknown = given.filter(|key| !known.contains(&key.get_ref().as_ref()));
        match unknown.min_by_key(|key| key.span().start) {
            Some(key) => Err(keys::unknown(key.get_ref(), known).at_offset(key.span().start)),
            None => Ok(TableNode(self)),
        }
    }
}

impl<'a> TableNode<'a> {
    pub fn required(self, key: &str) -> Checked<Node<'a>> {
        let missing = || self.0.refuse(format!("the key `{key}` is missing"));
        (self.0.get(key)).map_or_else(|| missing().cure(keys::example(key)), Ok)
    }

    pub fn optional<T>(self, key: &str, read: Reader<'a, T>) -> Checked<Option<T>> {
        self.0.get(key).map(read).transpose()
    }

    pub fn by_component<T>(
        self,
        key: &str,
        read: Reader<'a, T>,
    ) -> Checked<Option<ByComponent<T>>> {
        let node = self.0.get(key);
        node.map(|node| node.by_component(read)).transpose()
    }

    /// The tables under `[[header]]`, whose last word is the key.
    pub fn tables<T>(self, header: &str, read: Reader<'a, T>) -> Checked<Vec<T>> {
        let Some(node) = self.0.get(header.rsplit('.').next().unwrap_or(header)) else {
            return Ok(Vec::new());
        };
        let tables = node.require(node.value().as_array(), "a list of tables");
        tables.cure(format!("start each with double brackets: [[{header}]]"))?;
        node.list(read)
    }
}
