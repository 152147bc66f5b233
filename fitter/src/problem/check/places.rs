//! Checks of places against the domain.

use super::limits::Limit;
use super::values::{self, each};
use super::{Checked, Fault, Under};
use crate::problem::builder::Spread;
use crate::problem::{Model, Region};

/// A place this near to one of an operator's, as a share of the axis, differs only by rounding.
const SAME_PLACE: f64 = 1e-12;

pub struct Domain<'a> {
    pub sides: &'a [[f64; 2]],
    /// The only places that the model knows, if it does not know all.
    only: Option<Vec<[f64; 3]>>,
    has_means: bool,
}

impl<'a> Domain<'a> {
    pub fn new(sides: &'a [[f64; 2]]) -> Checked<Self> {
        if !(1..=3).contains(&sides.len()) {
            return Err(Fault::new("the domain must have one, two or three axes")
                .cure("write [0, 10] for one axis, or [[0, 4], [0, 2]] for two"));
        }
        each(sides, |&side| values::interval(side))?;
        Ok(Self {
            sides,
            only: None,
            has_means: true,
        })
    }

    pub fn restrict_to(&mut self, model: &Model) {
        self.has_means = !matches!(model, Model::Operator { .. } | Model::Custom(_));
        if let Model::Operator { places, .. } = model {
            self.only = Some(places.clone());
        }
    }

    pub fn axes(&self) -> usize {
        self.sides.len()
    }

    pub fn place(&self, coordinates: &[f64]) -> Checked<[f64; 3]> {
        let checked = values::list(coordinates, self.axes(), "axis", values::finite)?;
        let mut place = [0.0; 3];
        for (axis, (&value, &[from, to])) in checked.iter().zip(self.sides).enumerate() {
            if !(from..=to).contains(&value) {
                let message =
                    format!("{value} is outside the domain, which runs from {from} to {to}");
                return Err(Fault::new(message)
                    .cure("move the place, or widen `domain`")
                    .under(axis));
            }
            place[axis] = value;
        }
        Ok(place)
    }

    pub fn point(&self, coordinates: &[f64]) -> Checked<Region> {
        let mut place = self.place(coordinates)?;
        if let Some(known) = &self.only {
            let near = |other: &&[f64; 3]| {
                (self.sides.iter().enumerate()).all(|(axis, [from, to])| {
                    let rounding = 4.0 * f64::EPSILON * place[axis].abs();
                    (other[axis] - place[axis]).abs() <= SAME_PLACE * (to - from) + rounding
                })
            };
            let exact = known.iter().find(|other| **other == place);
            place = *exact.or_else(|| known.iter().find(near)).ok_or_else(|| {
                Fault::new(format!("{coordinates:?} is not one of the model's places"))
                    .cure("an operator says nothing between its `places`: use one of them")
            })?;
        }
        Ok(Region {
            low: place,
            high: place,
        })
    }

    pub fn mean(&self, sides: &[[f64; 2]]) -> Checked<Region> {
        if !self.has_means {
            return Err(Fault::new(
                "this model speaks only of values at places, so it has no means",
            )
            .cure("use `terms` to average the values at some places"));
        }
        if sides.len() != self.axes() {
            let axes = self.axes();
            return Err(Fault::new(format!(
                "this needs one [from, to] per axis, which makes {axes}"
            )));
        }
        let sides = each(sides, |&side| values::interval(side))?;
        let corner =
            |end: usize| self.place(&sides.iter().map(|side| side[end]).collect::<Vec<_>>());
        Ok(Region {
            low: corner(0)?,
            high: corner(1)?,
        })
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
            return Err(
                Fault::new("this needs a count of at least 1, or one per axis").under("count"),
            );
        }
        limit
            .check(counts.iter().copied().fold(1, usize::saturating_mul))
            .under("count")?;
        let mut places = vec![Vec::new()];
        for (axis, &count) in counts.iter().enumerate() {
            let line = evenly(from[axis], to[axis], count)?;
            places = (places.iter())
                .flat_map(|start| line.iter().map(|&last| [&start[..], &[last]].concat()))
                .collect();
        }
        places.iter().map(|place| self.point(place)).collect()
    }
}

fn evenly(from: f64, to: f64, count: usize) -> Checked<Vec<f64>> {
    if count == 1 {
        let refusal =
            || Fault::new("with a count of 1, `from` and `to` must be the same").under("count");
        return (from == to).then(|| vec![from]).ok_or_else(refusal);
    }
    if from >= to {
        return Err(Fault::new(format!("`from`, {from}, must be below `to`, {to}")).under("from"));
    }
    let steps = (count - 1) as f64;
    let inner = (0..count - 1).map(|step| (from + (to - from) * step as f64 / steps).min(to));
    Ok(inner.chain([to]).collect())
}
