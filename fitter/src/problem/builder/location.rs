//! Where sensors and targets are.

use std::path::PathBuf;

use super::Mix;
use super::values::lists;

/// Where a sensor reads or a target lies. A place has one coordinate per axis.
#[derive(Clone, Debug)]
pub struct Location(pub(in crate::problem) Where);

#[derive(Clone, Debug)]
pub(in crate::problem) enum Where {
    /// In a problem with no domain.
    None,
    At(Vec<f64>),
    Over(Vec<[f64; 2]>),
    Terms(Vec<Term>),
    Places(Vec<Vec<f64>>),
    Grid(Spread),
    Window(Spread),
    Sites(PathBuf),
}

impl Where {
    /// The problem file's key that says this.
    pub fn key(&self) -> &'static str {
        match self {
            Self::None | Self::At(_) => "at",
            Self::Over(_) => "over",
            Self::Terms(_) => "terms",
            Self::Places(_) | Self::Grid(_) => "places",
            Self::Window(_) => "window",
            Self::Sites(_) => "sites",
        }
    }
}

/// Evenly spaced places, both ends included.
#[derive(Clone, Debug, PartialEq)]
pub(in crate::problem) struct Spread {
    pub from: Vec<f64>,
    pub to: Vec<f64>,
    /// One for all axes, or one per axis.
    pub count: Vec<usize>,
}

impl Location {
    /// For a problem with no domain.
    pub fn none() -> Self {
        Self(Where::None)
    }

    /// One place.
    pub fn at(place: impl Into<Vec<f64>>) -> Self {
        Self(Where::At(place.into()))
    }

    /// The mean over an interval or a box: one `[from, to]` per axis.
    pub fn over(sides: impl Into<Vec<[f64; 2]>>) -> Self {
        Self(Where::Over(sides.into()))
    }

    /// A weighted sum, such as a lag or a difference.
    pub fn terms(terms: impl IntoIterator<Item = Term>) -> Self {
        Self(Where::Terms(terms.into_iter().collect()))
    }

    /// Each of a list of places.
    pub fn places(places: impl IntoIterator<Item = impl Into<Vec<f64>>>) -> Self {
        Self(Where::Places(lists(places)))
    }

    /// Evenly spaced places between two corners, `count` of them along each axis.
    pub fn grid(
        from: impl Into<Vec<f64>>,
        to: impl Into<Vec<f64>>,
        count: impl Into<Vec<usize>>,
    ) -> Self {
        let (from, to, count) = (from.into(), to.into(), count.into());
        Self(Where::Grid(Spread { from, to, count }))
    }

    /// Evenly spaced readings that arrive one frame at a time. For sensors on one axis.
    pub fn window(from: f64, to: f64, count: usize) -> Self {
        let (from, to, count) = (vec![from], vec![to], vec![count]);
        Self(Where::Window(Spread { from, to, count }))
    }

    /// The rows of a CSV file with the columns `name` and `x` (and `y`, `z`). For sensors.
    pub fn sites(path: impl Into<PathBuf>) -> Self {
        Self(Where::Sites(path.into()))
    }
}

/// One part of a weighted sum.
#[derive(Clone, Debug)]
#[must_use]
pub struct Term {
    /// `At` or `Over`.
    pub(in crate::problem) location: Where,
    pub(in crate::problem) weight: f64,
    pub(in crate::problem) mix: Option<Mix>,
}

impl Term {
    /// `weight` times the value at a place.
    pub fn at(place: impl Into<Vec<f64>>, weight: f64) -> Self {
        Self {
            location: Location::at(place).0,
            weight,
            mix: None,
        }
    }

    /// `weight` times the mean over an interval or a box.
    pub fn over(sides: impl Into<Vec<[f64; 2]>>, weight: f64) -> Self {
        Self {
            location: Location::over(sides).0,
            weight,
            mix: None,
        }
    }

    /// The term's own component or mix, in place of its sensor's or target's.
    pub fn of(mut self, mix: impl Into<Mix>) -> Self {
        self.mix = Some(mix.into());
        self
    }
}
