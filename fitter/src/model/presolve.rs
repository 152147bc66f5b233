//! Presolve: eliminating the components that no quantity involves, by the equalities.
//!
//! Where one component f is read, each other can be a fixed multiple of it, chosen so that the
//! relations hold. If those multiples stay within their tolerances, the relations limit nothing,
//! and the program needs the unknowns of f alone. The others are then hidden from their sensors
//! wherever f is.

use super::{Pairing, Pointwise};
use crate::conic::Expression;
use crate::numeric::linear::{dot, shortest_solution};
use crate::problem::Quantity;

/// Multiples must keep a relation to this fraction of its terms, well inside a witness's tolerance.
const RELATION_TOLERANCE: f64 = 1e-14;

/// The components that the quantities involve. `None` unless exact relations are all that is
/// required at a place.
pub(super) fn read_components(
    pointwise: &Pointwise,
    quantities: &[&Quantity],
    pairing: Pairing,
) -> Option<Vec<usize>> {
    let problem = pointwise.problem;
    let terms = || quantities.iter().flat_map(|quantity| &quantity.terms);
    let is_read = |component: &usize| terms().any(|term| term.weights[*component] != 0.0);
    let is_exact = problem
        .relations
        .iter()
        .all(|relation| relation.within == 0.0);
    (pairing == Pairing::Mirrored && is_exact)
        .then(|| (0..problem.components.len()).filter(is_read).collect())
}

/// How each component changes with the one that is read, if those with room keep the relations.
pub(super) fn multiples(
    pointwise: &Pointwise,
    read: usize,
    room: impl Fn(usize) -> f64,
) -> Option<Vec<f64>> {
    let (count, relations) = (
        pointwise.problem.components.len(),
        &pointwise.problem.relations,
    );
    let rows = relations.iter().map(|relation| {
        let row = (0..count).map(|loose| relation.weights[loose] * room(loose).sqrt());
        (row.collect(), -relation.weights[read])
    });
    let mut multiples = shortest_solution(count, rows);
    (0..count).for_each(|loose| multiples[loose] *= room(loose).sqrt());
    multiples[read] = 1.0;
    let holds = |weights: &[f64]| {
        let gross: f64 = weights
            .iter()
            .zip(&multiples)
            .map(|(a, b)| (a * b).abs())
            .sum();
        dot(weights, &multiples).abs() <= RELATION_TOLERANCE * gross
    };
    relations
        .iter()
        .all(|relation| holds(&relation.weights))
        .then_some(multiples)
}

/// The only component that is read, and the multiple of it that each component is.
pub(super) struct Elimination {
    pub component: usize,
    multiples: Vec<f64>,
}

impl Elimination {
    /// `free` is how many basis functions each component's trend has.
    pub fn find(
        pointwise: &Pointwise,
        quantities: &[&Quantity],
        pairing: Pairing,
        tolerance: &[f64],
        free: &[usize],
    ) -> Option<Self> {
        let [component] = read_components(pointwise, quantities, pairing)?[..] else {
            return None;
        };
        let is_eligible = |other: usize| other != component && free[other] >= free[component];
        let multiples = multiples(pointwise, component, |other| {
            f64::from(is_eligible(other)) * tolerance[other]
        })?;
        let fits = |other: usize| multiples[other].abs() * tolerance[component] <= tolerance[other];
        // The others' values are now a choice, so no quantity may be written through them.
        ((0..multiples.len()).all(fits) && !pointwise.has_bulk(quantities)).then_some(Self {
            component,
            multiples,
        })
    }

    /// Every component's version of one of the read component's unknowns.
    pub fn multiples_of(&self, own: &Expression) -> Vec<Expression> {
        let version = |(other, &multiple): (usize, &f64)| match other == self.component {
            true => own.clone(),
            false => own.clone() * multiple,
        };
        self.multiples.iter().enumerate().map(version).collect()
    }

    /// The same for a list of them, by component and then in their order.
    pub fn all_multiples_of(&self, own: &[Expression]) -> Vec<Vec<Expression>> {
        let mut lists = vec![Vec::new(); self.multiples.len()];
        for versions in own.iter().map(|own| self.multiples_of(own)) {
            lists
                .iter_mut()
                .zip(versions)
                .for_each(|(list, version)| list.push(version));
        }
        lists
    }
}
