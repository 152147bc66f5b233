//! What sort of thing a cell or a column holds.

use super::number::{Parsed, parse_cell, split_unit};
use super::timestamp::{Timestamp, parse_time_of_day};
use itertools::Itertools;
use std::hash::Hash;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Kind {
    Empty,
    Text,
    /// A number with its unit, as in `22.6 ppb`.
    Quantity,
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
            Parsed::Text if !split_unit(text).1.is_empty() => Self::Quantity,
            Parsed::Text => Self::Text,
            _ => Self::Number,
        }
    }

    /// The commonest kind of a column's filled cells.
    pub fn of_column<'a>(cells: impl Iterator<Item = &'a str> + Clone) -> Self {
        let kinds: Vec<_> = cells.clone().map(Self::of).collect();
        // Alone, 10.10.10 is a date; beside 10.00.00 it is a time of day.
        let is_clock = |cell| parse_time_of_day(cell).is_some();
        if kinds.contains(&Self::TimeOfDay) && cells.clone().all(is_clock) {
            return Self::TimeOfDay;
        }
        // Names such as 1A and 2B have no fraction and no unit in common.
        let are_codes = || {
            let units = cells.clone().map(|cell| split_unit(cell).1);
            !cells.clone().any(|cell| cell.contains(['.', ',', ' ']))
                && !units.filter(|unit| !unit.is_empty()).all_equal()
        };
        match commonest(kinds.into_iter().filter(|&kind| kind != Self::Empty)) {
            Some(Self::Quantity) if are_codes() => Self::Text,
            kind => kind.unwrap_or(Self::Empty),
        }
    }

    pub fn is_value(self) -> bool {
        self > Self::Text
    }

    pub fn is_numeric(self) -> bool {
        matches!(self, Self::Number | Self::Quantity)
    }

    pub fn is_time(self) -> bool {
        matches!(self, Self::Date | Self::TimeOfDay)
    }
}

/// The greatest of the items that occur most often.
pub(super) fn commonest<T: Ord + Hash>(items: impl Iterator<Item = T>) -> Option<T> {
    let counts = items.counts().into_iter();
    Some(counts.map(|(item, count)| (count, item)).max()?.1)
}

/// A quick test that every number and most times pass.
pub(super) fn starts_as_number(text: &str) -> bool {
    let digits = text.trim_start_matches(['-', '+', '.', '−']);
    digits.starts_with(|c: char| c.is_ascii_digit())
}
