//! Checks of the `[[relation]]` tables: which say something new, and which contradict each other.

use itertools::Itertools;

use super::allowed::{AllowedValues, Band, decimal};
use super::model::function_count;
use super::values::{self, Components, each};
use super::{Annotate, Checked, Fault, limits, refuse};
use crate::ErrorKind;
use crate::problem::builder::{self, ProblemBuilder};
use crate::problem::{Basis, Model, Relation, Trend, spelled_out};

/// What is left of a number after cancellation counts as 0 below this share of what went into it.
const CANCELLED: f64 = 1e-12;

pub fn check(
    description: &ProblemBuilder,
    components: &Components,
    model: &Model,
    stated_limits: &[[f64; 2]],
    axes: usize,
) -> Checked<(Vec<Relation>, AllowedValues)> {
    limits::RELATIONS.check(description.relations.len())?;
    let trend = match model {
        Model::Continuous { trend, .. } | Model::Hilbert { trend, .. } => Some(trend),
        _ => None,
    };
    let check_one = |relation| one(relation, components, trend, axes);
    let relations = each(&description.relations, check_one)?;
    let bands = relations.iter().map(|relation| band(relation, trend));
    let system = System {
        bands: bands.collect(),
        relations: &relations,
        components,
        limits: stated_limits,
        limits_key: description
            .limits
            .as_ref()
            .map_or("`nonnegative = true`", |_| "`limits`"),
    };
    let mut kept = system.independent_exact_ones()?;
    for (index, relation) in relations.iter().enumerate() {
        if relation.within > 0.0 && !system.implies(&kept, index) {
            kept.push(index);
        }
    }
    kept.sort_unstable();
    let allowed = system.allowed(&kept, true);
    if allowed.is_empty() {
        return Err(system.smallest_contradiction(kept));
    }
    let kept = kept.iter().map(|&index| relations[index].clone());
    Ok((kept.collect(), allowed))
}

fn one(
    relation: &builder::Relation,
    components: &Components,
    trend: Option<&Trend>,
    axes: usize,
) -> Checked<Relation> {
    let mut equals = each(&relation.equals, |&value| values::coefficient(value)).under("equals")?;
    while equals.len() > 1 && equals.last() == Some(&0.0) {
        equals.pop();
    }
    let functions = trend.map_or(1, |trend| function_count(trend, axes));
    if !(1..=functions).contains(&equals.len()) {
        if trend.is_none() {
            return refuse("this space has no basis, so a relation equals one number")
                .under("equals");
        }
        let message =
            format!("this takes from 1 to {functions} coefficients, one per function of the basis");
        return refuse(message)
            .cure("for more, raise `degree`")
            .under("equals");
    }
    Ok(Relation {
        weights: components.weights(&relation.weights).under("weights")?,
        equals,
        within: values::not_negative(relation.within).under("within")?,
    })
}

/// The band that a relation keeps its sum in at every place. A right side that varies with the
/// place is replaced by its range over the domain.
fn band(relation: &Relation, trend: Option<&Trend>) -> Band {
    let (constant, within) = (decimal(relation.equals[0]), decimal(relation.within));
    let mut ends = [&constant - &within, constant + within];
    for (function, &coefficient) in relation.equals[1..].iter().enumerate() {
        let values: &[f64] = match trend.map(|trend| &trend.basis) {
            Some(Basis::Decay(_)) => &[0.0, 1.0],
            Some(Basis::Table(functions)) => &functions[function].values,
            _ => &[-1.0, 1.0],
        };
        let extremes =
            [f64::min, f64::max].map(|pick| values.iter().copied().fold(values[0], pick));
        let [one, other] = extremes.map(|extreme| decimal(extreme) * decimal(coefficient));
        ends[0] += (&one).min(&other);
        ends[1] += one.max(other);
    }
    let weights = relation.weights.iter().copied().map(decimal).collect();
    Band { weights, ends }
}

struct System<'a> {
    relations: &'a [Relation],
    bands: Vec<Band>,
    components: &'a Components<'a>,
    limits: &'a [[f64; 2]],
    limits_key: &'static str,
}

/// A relation's weights and right side after earlier relations have been subtracted.
struct Remainder {
    /// Each value, with the size of what went into it. The last entries, one per relation, say how
    /// much of that relation it holds.
    entries: Vec<(f64, f64)>,
    pivot: usize,
}

impl System<'_> {
    fn allowed(&self, chosen: &[usize], is_limited: bool) -> AllowedValues {
        let bands = chosen.iter().map(|&index| &self.bands[index]).collect();
        let open = vec![[f64::NEG_INFINITY, f64::INFINITY]; self.limits.len()];
        AllowedValues::new(if is_limited { self.limits } else { &open }, bands)
    }

    /// Gaussian elimination, judging each entry by its own size: components may differ in unit.
    fn independent_exact_ones(&self) -> Checked<Vec<usize>> {
        let weights = self.components.count();
        let right_sides = self.relations.iter().map(|relation| relation.equals.len());
        let width = weights + right_sides.max().unwrap_or(0);
        let (mut kept, mut earlier) = (Vec::new(), Vec::<Remainder>::new());
        let relations = self.relations.iter().enumerate();
        for (index, relation) in relations.filter(|(_, relation)| relation.within == 0.0) {
            let numbers = relation.weights.iter().chain(&relation.equals);
            let mut entries: Vec<(f64, f64)> = numbers.map(|&value| (value, value.abs())).collect();
            entries.resize(width + self.relations.len(), (0.0, 0.0));
            entries[width + index] = (1.0, 1.0);
            for other in &earlier {
                let factor = entries[other.pivot].0 / other.entries[other.pivot].0;
                for ((value, size), (by, by_size)) in entries.iter_mut().zip(&other.entries) {
                    *size += factor.abs() * by_size;
                    *value -= factor * by;
                    if value.abs() <= CANCELLED * *size {
                        *value = 0.0;
                    }
                }
            }
            let left = |column: &usize| entries[*column].0 != 0.0;
            let size = |column: &usize| entries[*column].0.abs();
            if let Some(pivot) = (0..weights)
                .filter(left)
                .max_by(|a, b| size(a).total_cmp(&size(b)))
            {
                kept.push(index);
                earlier.push(Remainder { entries, pivot });
            } else if (weights..width).any(|column| left(&column)) {
                let involved = (0..=index).filter(|other| left(&(width + other)));
                return Err(self.contradiction(&involved.collect_vec(), false));
            }
        }
        Ok(kept)
    }

    /// Whether a rough relation adds nothing to those that are kept.
    fn implies(&self, kept: &[usize], index: usize) -> bool {
        let relation = &self.relations[index];
        if relation.equals.len() > 1 {
            let mut others = kept.iter().map(|&other| &self.relations[other]);
            return others.any(|other| {
                (&other.weights, &other.equals) == (&relation.weights, &relation.equals)
                    && other.within <= relation.within
            });
        }
        let Band { weights, ends } = &self.bands[index];
        let reached = self.allowed(kept, true).ends(weights);
        matches!(reached, [Some(low), Some(high)] if low >= ends[0] && high <= ends[1])
    }

    fn smallest_contradiction(&self, mut involved: Vec<usize>) -> Fault {
        let is_limited = !self.allowed(&involved, false).is_empty();
        for candidate in involved.clone().into_iter().rev() {
            let mut without = involved.clone();
            without.retain(|&index| index != candidate);
            if self.allowed(&without, is_limited).is_empty() {
                involved = without;
            }
        }
        self.contradiction(&involved, is_limited)
    }

    fn contradiction(&self, involved: &[usize], is_limited: bool) -> Fault {
        let relations = involved.iter().map(|&index| {
            let relation = spelled_out(&self.relations[index], self.components.names);
            format!("relation {} ({relation})", index + 1)
        });
        let mut parties = relations.chain(is_limited.then(|| self.limits_key.to_owned()));
        let message = format!("{} contradict each other", parties.join(" and "));
        Fault::of_kind(ErrorKind::Contradictory, message)
            .cure("correct or remove one, or give a relation that holds only roughly a `within`")
            .under("equals")
            .under(involved.last().copied().unwrap_or(0))
    }
}
