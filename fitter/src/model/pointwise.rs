//! What every model asks at each place: the relations and the signs. Also each component's size.

use super::Mesh;
use crate::conic::{Expression, Program, Reach};
use crate::numeric::enclosure::Enclosure;
use crate::numeric::linear::{largest_magnitude, unit_vector};
use crate::problem::{Problem, Relation};

/// The basis of a model that has none: right sides are constants.
pub(crate) const CONSTANT: &[Enclosure] = &[Enclosure::exact(1.0)];

/// A component whose errors are below this fraction of another's is a trace beside it.
const SMALL_SHARE: f64 = 1e-3;

pub(crate) struct Pointwise<'a> {
    pub problem: &'a Problem,
    /// Per component, about how large its errors are. The solver works in these units.
    pub steps: Vec<f64>,
    /// Per component, about how large its values are.
    pub magnitudes: Vec<f64>,
}

impl<'a> Pointwise<'a> {
    /// `spreads` says how far the model lets each component stray, as its tolerance does.
    pub fn new(problem: &'a Problem, spreads: &[f64]) -> Self {
        let magnitudes = magnitudes(problem);
        let step = |component: usize| {
            let share = |weights: &[f64], slack: f64| {
                let spread: f64 = weights
                    .iter()
                    .zip(spreads)
                    .map(|(weight, spread)| weight.abs() * spread)
                    .sum();
                (weights[component] != 0.0).then(|| (slack + spread) / weights[component].abs())
            };
            let sensed = problem.inputs.iter().flat_map(|input| {
                let slack = input.error.noise + input.error.sigma;
                input
                    .quantity
                    .terms
                    .iter()
                    .filter_map(move |term| share(&term.weights, slack))
            });
            let related = problem
                .relations
                .iter()
                .filter_map(|relation| share(&relation.weights, relation.within));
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
            steps: (0..spreads.len()).map(step).collect(),
            magnitudes,
        }
    }

    pub fn signs(&self, mesh: &Mesh) -> bool {
        self.problem.nonnegative && !mesh.mirrored
    }

    /// Whether the model, but for its signs, is symmetric about constant functions.
    pub fn can_mirror(&self) -> bool {
        self.problem
            .relations
            .iter()
            .all(|relation| relation.equals[1..].iter().all(|&part| part == 0.0))
    }

    pub fn step(&self, component: usize, mesh: &Mesh) -> f64 {
        // Two separate members hold whole values, not only their difference.
        let whole = if mesh.mirrored {
            0.0
        } else {
            1e-2 * self.largest(component).min(self.magnitudes[component])
        };
        self.steps[component].max(whole)
    }

    fn largest(&self, component: usize) -> f64 {
        largest_magnitude(self.problem.component_limits[component])
    }

    /// A free unknown. With `limit`, it is at most that many times the component's largest value
    /// plus `spread`.
    pub fn free(
        &self,
        program: &mut Program,
        component: usize,
        mesh: &Mesh,
        limit: Option<f64>,
        spread: f64,
    ) -> Expression {
        let proved = limit
            .map(|limit| Enclosure::after(2, limit * (self.largest(component) + spread)).upper());
        let proved = proved.filter(|reach| reach.is_finite());
        let reach = proved.map_or(Reach::Usual(self.magnitudes[component]), Reach::Proved);
        program.free(self.step(component, mesh), reach)
    }

    /// A weighted sum of the components' values.
    pub fn mix(
        &self,
        weights: &[f64],
        values: &[Expression],
        basis: impl Fn() -> Vec<Enclosure>,
    ) -> Expression {
        let (weights, relations) = self.through_traces(weights);
        let constant = relations
            .into_iter()
            .map(|(relation, factor)| right_side(relation, &basis()) * factor);
        Expression::combine(weights, values).plus(constant.sum())
    }

    pub fn is_bulk(&self, component: usize) -> bool {
        !self
            .through_traces(&unit_vector(self.steps.len(), component))
            .1
            .is_empty()
    }

    /// Weights less multiples of relations, and those multiples.
    ///
    /// If the rest of a relation is only traces, a bulk component is known far better than its own
    /// tolerance says. It is then written through them, so that the solver sees its true size.
    fn through_traces(&self, weights: &[f64]) -> (Vec<Enclosure>, Vec<(&Relation, Enclosure)>) {
        let mut weights: Vec<Enclosure> = weights.iter().map(|&weight| weight.into()).collect();
        let mut taken = Vec::new();
        let size = |weights: &[Enclosure], component: usize| {
            weights[component].magnitude() * self.steps[component]
        };
        let largest = |weights: &[Enclosure]| {
            (0..weights.len()).max_by(|&a, &b| size(weights, a).total_cmp(&size(weights, b)))
        };
        for relation in &self.problem.relations {
            let Some(bulk) = largest(&weights) else { break };
            if relation.within > 0.0 || relation.weights[bulk] == 0.0 {
                continue;
            }
            let factor = Enclosure::exact(weights[bulk].value / relation.weights[bulk]);
            let parts = weights.iter().zip(&relation.weights);
            let less = |(&own, &part): (&Enclosure, &f64)| {
                let cancels = own.error == 0.0 && factor.value.mul_add(part, -own.value) == 0.0;
                if cancels {
                    Enclosure::ZERO
                } else {
                    own - factor * part
                }
            };
            let rest: Vec<Enclosure> = parts.map(less).collect();
            let is_trace = |other| size(&rest, other) < SMALL_SHARE * size(&weights, bulk);
            if (0..rest.len()).all(is_trace) {
                taken.push((relation, factor));
                weights = rest;
            }
        }
        (weights, taken)
    }

    /// Requires all of it of the components' values at a place, or of their means over a cell.
    pub fn require_all(
        &self,
        program: &mut Program,
        values: &[Expression],
        basis: &[Enclosure],
        mesh: &Mesh,
    ) {
        for relation in self
            .problem
            .relations
            .iter()
            .filter(|relation| relation.within == 0.0)
        {
            program.require_zero(imbalance(relation, values, basis));
        }
        self.require_inequalities(program, values, basis, mesh);
    }

    /// Requires the signs and the rough relations only.
    pub fn require_inequalities(
        &self,
        program: &mut Program,
        values: &[Expression],
        basis: &[Enclosure],
        mesh: &Mesh,
    ) {
        for relation in self
            .problem
            .relations
            .iter()
            .filter(|relation| relation.within > 0.0)
        {
            program.require_within(imbalance(relation, values, basis), relation.within);
        }
        for (component, value) in values.iter().enumerate().filter(|_| self.signs(mesh)) {
            self.require_sign(program, component, value.clone(), mesh);
        }
    }

    pub fn require_sign(
        &self,
        program: &mut Program,
        component: usize,
        value: Expression,
        mesh: &Mesh,
    ) {
        // A component that the relations hold at zero has no room for a margin.
        match self.largest(component) {
            0.0 => program.require_zero(value),
            largest => program.require_nonnegative(value, self.step(component, mesh).min(largest)),
        }
    }
}

pub(crate) fn right_side(relation: &Relation, basis: &[Enclosure]) -> Enclosure {
    basis
        .iter()
        .zip(&relation.equals)
        .map(|(&value, &coefficient)| value * coefficient)
        .sum()
}

fn imbalance(relation: &Relation, values: &[Expression], basis: &[Enclosure]) -> Expression {
    Expression::combine(relation.weights.iter().copied(), values).plus(-right_side(relation, basis))
}

/// Per component, the largest value that its limits or its sensors' ranges suggest.
pub(crate) fn magnitudes(problem: &Problem) -> Vec<f64> {
    let widest = largest_magnitude(problem.inputs.iter().flat_map(|input| input.range));
    let magnitude = |component: usize| {
        let sensed = problem.inputs.iter().flat_map(|input| {
            let weights = input
                .quantity
                .terms
                .iter()
                .map(move |term| term.weights[component].abs());
            weights
                .filter(|&weight| weight > 0.0)
                .map(|weight| largest_magnitude(input.range) / weight)
        });
        let limit = largest_magnitude(problem.component_limits[component]);
        let candidates = [
            sensed
                .reduce(f64::max)
                .map_or(limit, |sensed| sensed.min(limit)),
            widest,
        ];
        candidates
            .into_iter()
            .find(|size| size.is_normal())
            .unwrap_or(1.0)
    };
    (0..problem.components.len()).map(magnitude).collect()
}
