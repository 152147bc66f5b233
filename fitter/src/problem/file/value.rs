//! The TOML value of each part of a description.

use toml_edit::{InlineTable, Key, Value};

use crate::problem::builder::{ByComponent, Entries, Mix, NumberOrRange, Selection, Spread};
use crate::text::exact_digits;

pub trait ToValue {
    fn to_value(&self) -> Value;
}

/// Whole numbers get no fraction, as people write them.
impl ToValue for f64 {
    fn to_value(&self) -> Value {
        exact_digits(*self).parse().unwrap_or(Value::from(*self))
    }
}

impl ToValue for usize {
    fn to_value(&self) -> Value {
        (*self as f64).to_value()
    }
}

impl ToValue for bool {
    fn to_value(&self) -> Value {
        Value::from(*self)
    }
}

/// Always in double quotes. Left to itself, toml_edit picks the quotes by the text.
impl ToValue for String {
    fn to_value(&self) -> Value {
        double_quoted(self).parse().unwrap_or(Value::from(self))
    }
}

impl<T: ToValue> ToValue for Vec<T> {
    fn to_value(&self) -> Value {
        self.iter().map(T::to_value).collect()
    }
}

impl ToValue for [f64; 2] {
    fn to_value(&self) -> Value {
        self.to_vec().to_value()
    }
}

/// The scale and the offset of `counts`.
impl ToValue for (f64, f64) {
    fn to_value(&self) -> Value {
        inline([("scale", self.0.to_value()), ("offset", self.1.to_value())])
    }
}

impl<T: ToValue> ToValue for ByComponent<T> {
    fn to_value(&self) -> Value {
        match &self.0 {
            Entries::Same(value) => value.to_value(),
            Entries::Each(entries) => by_name(entries),
        }
    }
}

impl ToValue for NumberOrRange {
    fn to_value(&self) -> Value {
        match &self.0.0 {
            Entries::Same(ends) => number_or_range(ends),
            Entries::Each(entries) => ranges_by_name(entries),
        }
    }
}

fn number_or_range(ends: &[f64; 2]) -> Value {
    one_or_list(&ends[usize::from(ends[0] == ends[1])..])
}

fn ranges_by_name(entries: &[(String, [f64; 2])]) -> Value {
    inline(
        entries
            .iter()
            .map(|(name, ends)| (&**name, number_or_range(ends))),
    )
}

impl ToValue for Mix {
    fn to_value(&self) -> Value {
        match &self.0 {
            Selection::One(name) => name.to_value(),
            Selection::Weighted(weights) => ranges_by_name(weights),
            Selection::Each(names) => names.to_value(),
        }
    }
}

impl ToValue for Spread {
    fn to_value(&self) -> Value {
        inline([
            ("from", one_or_list(&self.from)),
            ("to", one_or_list(&self.to)),
            ("count", one_or_list(&self.count)),
        ])
    }
}

/// A list, or its only item, as for a place on one axis.
pub fn one_or_list<T: ToValue>(items: &[T]) -> Value {
    match items {
        [only] => only.to_value(),
        _ => items.iter().map(T::to_value).collect(),
    }
}

pub fn by_name<T: ToValue>(entries: &[(String, T)]) -> Value {
    let entries = entries.iter();
    inline(entries.map(|(name, value)| (&**name, value.to_value())))
}

pub fn inline<'a>(entries: impl IntoIterator<Item = (&'a str, Value)>) -> Value {
    let mut table = InlineTable::new();
    for (name, value) in entries {
        let key = match name.contains(['"', '\\']) {
            true => double_quoted(name).parse().unwrap_or(Key::new(name)),
            false => Key::new(name),
        };
        table.insert_formatted(&key, value);
    }
    table.into()
}

fn double_quoted(text: &str) -> String {
    format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\""))
}
