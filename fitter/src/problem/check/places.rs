//! Checks of places against the domain.

use itertools::Itertools;

use super::limits::Limit;
use super::values::{self, each};
use super::{Annotate, Checked, refuse};
use crate::problem::builder::{Space, Spread, Where};
use crate::problem::{Model, Region};

/// A place this near to one of an operator's, as a share of the axis, differs only by rounding.
const SAME_PLACE: f64 = 1e-12;

pub struct Domain<'a> {
    pub sides: &'a [[f64; 2]],
    /// Set once the model is checked: some models allow only their own places, or no means.
    pub model: Option<&'a Model>,
}

impl<'a> Domain<'a> {
    pub fn new(sides: &'a [[f64; 2]], space: &Space) -> Checked<Self> {
        if !((1..=3).contains(&sides.len()) || matches!(space, Space::None)) {
            return refuse("the domain must have one, two or three axes")
                .cure("write [0, 10] for one axis, or [[0, 4], [0, 2]] for two");
        }
        each(sides, |&side| values::interval(side))?;
        Ok(Self { sides, model: None })
    }

    pub fn axes(&self) -> usize {
        self.sides.len()
    }

    /// A sensor or a target has a place exactly if there is a domain.
    pub fn admits(&self, location: &Where) -> Checked<()> {
        match (location, self.axes()) {
            (Where::None, 1..) => refuse("this has no place")
                .cure("add `at = 0.5` for one place, or `over = [0, 1]` for a mean"),
            (Where::None, 0) | (_, 1..) => Ok(()),
            (_, 0) => refuse("this has a place, but the problem has no `domain`")
                .cure("remove it, or add a `domain` and a `space`")
                .under(location.key()),
        }
    }

    pub fn place(&self, coordinates: &[f64]) -> Checked<[f64; 3]> {
        let checked = values::list(coordinates, self.axes(), "axis", values::finite)?;
        let mut place = [0.0; 3];
        for (axis, (&value, &[from, to])) in checked.iter().zip(self.sides).enumerate() {
            if !(from..=to).contains(&value) {
                let message =
                    format!("{value} is outside the domain, which runs from {from} to {to}");
                return refuse(message)
                    .cure("move the place, or widen `domain`")
                    .under(axis);
            }
            place[axis] = value;
        }
        Ok(place)
    }

    pub fn point(&self, coordinates: &[f64]) -> Checked<Region> {
        let mut place = self.place(coordinates)?;
        if let Some(Model::Operator { places: known, .. }) = self.model {
            let near = |other: &&[f64; 3]| {
                (self.sides.iter().enumerate()).all(|(axis, [from, to])| {
                    let rounding = 4.0 * f64::EPSILON * place[axis].abs();
                    (other[axis] - place[axis]).abs() <= SAME_PLACE * (to - from) + rounding
                })
            };
            let exact = known.iter().find(|other| **other == place);
            let Some(found) = exact.or_else(|| known.iter().find(near)) else {
                return refuse(format!("{coordinates:?} is not one of the model's places"))
                    .cure("an operator says nothing between its `places`: use one of them");
            };
            place = *found;
        }
        Ok(Region::point(place))
    }

    pub fn mean(&self, sides: &[[f64; 2]]) -> Checked<Region> {
        if let Some(Model::Operator { .. } | Model::Custom(_)) = self.model {
            return refuse("this model speaks only of values at places, so it has no means")
                .cure("use `terms` to average the values at some places");
        }
        if sides.len() != self.axes() {
            let axes = self.axes();
            let message = format!("this needs one [from, to] per axis, which makes {axes}");
            return refuse(message);
        }
        let sides = each(sides, |&side| values::interval(side))?;
        let corner = |end: usize| self.place(&sides.iter().map(|side| side[end]).collect_vec());
        let (low, high) = (corner(0)?, corner(1)?);
        Ok(Region { low, high })
    }

    /// The places of a range or grid, the last axis running fastest.
    pub fn spread(&self, spread: &Spread, limit: Limit) -> Checked<Vec<Region>> {
        let from = self.place(&spread.from).under("from")?;
        let to = self.place(&spread.to).under("to")?;
        let counts = match spread.count[..] {
            [count] => vec![count; self.axes()],
            _ => spread.count.clone(),
        };
        if counts.len() != self.axes() || counts.contains(&0) {
            return refuse("this needs a count of at least 1, or one per axis").under("count");
        }
        let total = counts.iter().copied().fold(1, usize::saturating_mul);
        limit.check(total).under("count")?;
        let lines = (0..self.axes()).map(|axis| evenly(from[axis], to[axis], counts[axis]));
        let lines: Vec<Vec<f64>> = lines.try_collect()?;
        let places = lines.into_iter().multi_cartesian_product();
        places.map(|place| self.point(&place)).collect()
    }
}

fn evenly(from: f64, to: f64, count: usize) -> Checked<Vec<f64>> {
    if count == 1 && from != to {
        return refuse("with a count of 1, `from` and `to` must be the same").under("count");
    }
    if count > 1 && from >= to {
        return refuse(format!("`from`, {from}, must be below `to`, {to}")).under("from");
    }
    let steps = (count - 1) as f64;
    let inner = (0..count - 1).map(|step| (from + (to - from) * step as f64 / steps).min(to));
    Ok(inner.chain([to]).collect())
}
