//! Values that go by component.

use itertools::Itertools;

/// One value for all components, as `0.1`, or one for each, as `[("a", 0.1), ("b", 0.2)]`.
#[derive(Clone, Debug)]
pub struct ByComponent<T>(pub(in crate::problem) Entries<T>);

#[derive(Clone, Debug)]
pub(in crate::problem) enum Entries<T> {
    Same(T),
    Each(Vec<(String, T)>),
}

impl<T> From<T> for ByComponent<T> {
    fn from(value: T) -> Self {
        Self(Entries::Same(value))
    }
}

impl<T, const N: usize> From<[(&str, T); N]> for ByComponent<T> {
    fn from(entries: [(&str, T); N]) -> Self {
        entries.into_iter().collect()
    }
}

impl<Name: Into<String>, T> FromIterator<(Name, T)> for ByComponent<T> {
    fn from_iter<I: IntoIterator<Item = (Name, T)>>(entries: I) -> Self {
        Self(Entries::Each(named(entries)))
    }
}

impl ByComponent<&str> {
    pub(super) fn owned(self) -> ByComponent<String> {
        match self.0 {
            Entries::Same(text) => text.to_owned().into(),
            Entries::Each(entries) => (entries.into_iter())
                .map(|(name, text)| (name, text.to_owned()))
                .collect(),
        }
    }
}

/// Ranges that a file gives as one number where their ends meet.
#[derive(Clone, Debug)]
pub(in crate::problem) struct NumberOrRange(pub ByComponent<[f64; 2]>);

impl<T: Into<ByComponent<[f64; 2]>>> From<T> for NumberOrRange {
    fn from(ranges: T) -> Self {
        Self(ranges.into())
    }
}

/// What is read or estimated at a place: a component, as `"a"`; a weighted mix, as
/// `[("a", 1.0), ("b", 0.3)]`; or [`each`](Self::each) of several components.
#[derive(Clone, Debug)]
pub struct Mix(pub(in crate::problem) Selection);

#[derive(Clone, Debug)]
pub(in crate::problem) enum Selection {
    One(String),
    /// Each weight as its lowest and its highest value.
    Weighted(Vec<(String, [f64; 2])>),
    Each(Vec<String>),
}

impl Mix {
    /// One number for each of these components.
    pub fn each(components: impl IntoIterator<Item = impl Into<String>>) -> Self {
        let names = components.into_iter().map_into().collect();
        Self(Selection::Each(names))
    }

    /// What a sensor reads, with each sensitivity known only as `[lowest, highest]`.
    pub fn ranges(ranges: impl IntoIterator<Item = (impl Into<String>, [f64; 2])>) -> Self {
        Self(Selection::Weighted(named(ranges)))
    }
}

impl From<&str> for Mix {
    fn from(component: &str) -> Self {
        Self(Selection::One(component.to_owned()))
    }
}

impl<const N: usize> From<[(&str, f64); N]> for Mix {
    fn from(weights: [(&str, f64); N]) -> Self {
        weights.into_iter().collect()
    }
}

impl<Name: Into<String>> FromIterator<(Name, f64)> for Mix {
    fn from_iter<I: IntoIterator<Item = (Name, f64)>>(weights: I) -> Self {
        Self::ranges(
            weights
                .into_iter()
                .map(|(name, weight)| (name, [weight; 2])),
        )
    }
}

pub(super) fn named<T>(
    entries: impl IntoIterator<Item = (impl Into<String>, T)>,
) -> Vec<(String, T)> {
    let entries = entries.into_iter();
    entries.map(|(name, value)| (name.into(), value)).collect()
}

pub(super) fn lists(rows: impl IntoIterator<Item = impl Into<Vec<f64>>>) -> Vec<Vec<f64>> {
    rows.into_iter().map(Into::into).collect()
}
