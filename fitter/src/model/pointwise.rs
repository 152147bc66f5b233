//! What every model asks at each place, A f = b and the limits on f, and the scale of each component.

use super::{Locality, Pairing};
use crate::conic::{ConstraintName, Expression, Program};
use crate::numeric::linear::{add_scaled, largest_magnitude};
use crate::problem::{Problem, Quantity, Region, Relation};

/// A component whose errors are below this fraction of another's is a trace beside it. The solver
/// resolves about six digits, and a bound must be right to three.
const TRACE_FRACTION: f64 = 1e-3;
/// Two separate members hold whole values, so their variables are in at least this fraction of one.
const LEAST_STEP: f64 = 1e-2;

/// A relation's right side on some region.
pub(super) type RightSide<'a> = &'a dyn Fn(&Relation, &Region) -> f64;

/// For a model without a basis.
pub(super) fn constant_side(relation: &Relation, _: &Region) -> f64 {
    relation.equals[0]
}

pub(crate) struct Pointwise<'a> {
    pub problem: &'a Problem,
    /// A box around the places that matter.
    pub frame: Region,
    /// Per component, about how large its errors are. The solver works in these units.
    pub steps: Vec<f64>,
    /// Per component, about how large its values are.
    pub magnitudes: Vec<f64>,
}

impl<'a> Pointwise<'a> {
    /// `spreads` says how far the model lets each component stray, as its tolerance does.
    pub fn new(problem: &'a Problem, spreads: &[f64], locality: &Locality) -> Self {
        let magnitudes = magnitudes(problem);
        let step = |component: usize| {
            // What a weighted sum that is known to within `slack` leaves of this component.
            let through = |weights: &[f64], slack: f64| {
                let spread: f64 = weights
                    .iter()
                    .zip(spreads)
                    .map(|(weight, spread)| weight.abs() * spread)
                    .sum();
                (weights[component] != 0.0).then(|| (slack + spread) / weights[component].abs())
            };
            let sensed = problem.inputs.iter().flat_map(|input| {
                let slack = input.plain_noise() + input.error.sigma;
                input
                    .quantity
                    .terms
                    .iter()
                    .filter_map(move |term| through(&term.weights, slack))
            });
            let related = problem
                .relations
                .iter()
                .filter_map(|relation| through(&relation.weights, relation.within));
            let step = sensed
                .reduce(f64::min)
                .or(related.reduce(f64::min))
                .unwrap_or(spreads[component]);
            if step > 0.0 {
                step
            } else {
                magnitudes[component]
            }
        };
        Self {
            problem,
            frame: locality.frame,
            steps: (0..spreads.len()).map(step).collect(),
            magnitudes,
        }
    }

    /// Whether a program requires the limits. A mirrored pair meets them afterwards, by a shift.
    pub fn is_limited(&self, pairing: Pairing) -> bool {
        self.problem.has_limits() && pairing == Pairing::Separate
    }

    /// Each stated limit that a program requires, as `sign · component + constant ≥ 0`.
    pub fn limits(&self, pairing: Pairing) -> impl Iterator<Item = (usize, f64, f64)> + use<'a> {
        let (all, is_limited) = (self.problem.stated_limits.iter(), self.is_limited(pairing));
        all.enumerate()
            .flat_map(|(component, &[low, high])| [(component, 1.0, -low), (component, -1.0, high)])
            .filter(move |limit| is_limited && limit.2.is_finite())
    }

    pub fn has_constant_sides(&self) -> bool {
        self.problem
            .relations
            .iter()
            .all(|relation| relation.equals.len() == 1)
    }

    /// The unit of a component's variables.
    pub fn step(&self, component: usize, pairing: Pairing) -> f64 {
        match pairing {
            Pairing::Mirrored => self.steps[component],
            Pairing::Separate => self.steps[component]
                .max(LEAST_STEP * self.largest(component).min(self.magnitudes[component])),
        }
    }

    fn largest(&self, component: usize) -> f64 {
        largest_magnitude(self.problem.component_limits[component])
    }

    /// Each quantity as an expression, given the components' means over any of its regions.
    pub fn quantities(
        &self,
        quantities: &[&Quantity],
        right_side: RightSide,
        mut means: impl FnMut(&Region) -> Vec<Expression>,
    ) -> Vec<Expression> {
        let value = |quantity: &&Quantity| {
            let mut sum = Expression::default();
            for term in &quantity.terms {
                let (weights, multiples) = self.eliminate_bulk(&term.weights);
                sum = sum + Expression::combine(weights, &means(&term.region));
                for (index, factor) in multiples {
                    sum.constant +=
                        factor * right_side(&self.problem.relations[index], &term.region);
                    sum.eliminated
                        .push((ConstraintName::Relation(index, term.region), factor));
                }
            }
            sum.merged()
        };
        quantities.iter().map(value).collect()
    }

    /// Whether any of the quantities is written through traces.
    pub fn has_bulk(&self, quantities: &[&Quantity]) -> bool {
        let mut terms = quantities.iter().flat_map(|quantity| &quantity.terms);
        terms.any(|term| !self.eliminate_bulk(&term.weights).1.is_empty())
    }

    /// Presolve: the weights less multiples of relations, and each such relation with its multiple.
    ///
    /// If the rest of a relation is only traces, a bulk component is known far better than its own
    /// tolerance says. It is then written through them, so that the solver sees its true size.
    fn eliminate_bulk(&self, weights: &[f64]) -> (Vec<f64>, Vec<(usize, f64)>) {
        let (mut weights, mut multiples) = (weights.to_vec(), Vec::new());
        let size =
            |weights: &[f64], component: usize| weights[component].abs() * self.steps[component];
        for (index, relation) in self.problem.relations.iter().enumerate() {
            let bulk =
                (0..weights.len()).max_by(|&a, &b| size(&weights, a).total_cmp(&size(&weights, b)));
            let Some(bulk) =
                bulk.filter(|&bulk| relation.within == 0.0 && relation.weights[bulk] != 0.0)
            else {
                continue;
            };
            let (factor, mut rest) = (weights[bulk] / relation.weights[bulk], weights.clone());
            add_scaled(&mut rest, -factor, &relation.weights);
            rest[bulk] = 0.0;
            if (0..rest.len())
                .all(|other| size(&rest, other) < TRACE_FRACTION * size(&weights, bulk))
            {
                multiples.push((index, factor));
                weights = rest;
            }
        }
        (weights, multiples)
    }

    /// Requires the relations that `applies` picks, of the components' means over a region.
    pub fn require_relations(
        &self,
        program: &mut Program,
        values: &[Expression],
        region: &Region,
        right_side: RightSide,
        applies: fn(&Relation) -> bool,
    ) {
        for (index, relation) in self
            .problem
            .relations
            .iter()
            .enumerate()
            .filter(|one| applies(one.1))
        {
            let imbalance = Expression::combine(relation.weights.iter().copied(), values)
                - right_side(relation, region);
            program
                .require_within(imbalance, relation.within)
                .named(ConstraintName::Relation(index, *region));
        }
    }

    /// Requires the stated limits. `growth` is how much larger trends are there than on the frame.
    pub fn require_limits(
        &self,
        program: &mut Program,
        values: &[Expression],
        region: &Region,
        growth: f64,
        pairing: Pairing,
    ) {
        for (component, value) in values
            .iter()
            .enumerate()
            .filter(|_| self.is_limited(pairing))
        {
            let stated = self.problem.stated_limits[component];
            let [low, high] = self.problem.component_limits[component];
            if low == high {
                // A component that the relations hold at a limit has no room for a margin.
                let name = ConstraintName::Limits(component, *region);
                program.require_zero(value.clone() - low).named(name);
            } else if stated.iter().any(|end| end.is_finite()) {
                let leeway = (growth * self.step(component, pairing)).min(high - low);
                let name = ConstraintName::Stated(component, *region);
                program.require(value.clone(), stated, leeway).named(name);
            }
        }
    }

    /// Requires the relations and the limits, in a model without a basis.
    pub fn require_all(
        &self,
        program: &mut Program,
        values: &[Expression],
        region: &Region,
        pairing: Pairing,
    ) {
        self.require_relations(program, values, region, &constant_side, |_| true);
        self.require_limits(program, values, region, 1.0, pairing);
    }
}

/// Per component, about the largest value that its limits, its sensors' ranges or its relations
/// suggest. No unrelated component has a say, whatever its size.
pub(crate) fn magnitudes(problem: &Problem) -> Vec<f64> {
    let mut sizes: Vec<f64> = problem
        .component_limits
        .iter()
        .map(|&limits| largest_magnitude(limits))
        .collect();
    for input in &problem.inputs {
        for term in &input.quantity.terms {
            for (size, weight) in sizes.iter_mut().zip(&term.weights) {
                let signals = input.range.map(|end| end - input.error.zero());
                *size = size.min(largest_magnitude(signals) / weight.abs());
            }
        }
    }
    for _ in &problem.relations {
        for relation in &problem.relations {
            let parts = relation
                .weights
                .iter()
                .zip(&sizes)
                .map(|(weight, size)| weight * size);
            let known = largest_magnitude(
                parts
                    .filter(|part| part.is_finite())
                    .chain(relation.equals.iter().copied()),
            );
            for (size, weight) in sizes
                .iter_mut()
                .zip(&relation.weights)
                .filter(|part| part.0.is_infinite() && known > 0.0)
            {
                *size = known / weight.abs();
            }
        }
    }
    sizes
        .into_iter()
        .map(|size| if size.is_normal() { size } else { 1.0 })
        .collect()
}
