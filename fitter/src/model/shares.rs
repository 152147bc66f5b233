//! Components that no quantity involves, as shares of those that one does.
//!
//! A program leaves them loose, and a sensor would see what it makes of them. If each takes a share
//! of what the relations need, by its tolerance, it has the shape of the components that are read,
//! and is hidden where they are.

use super::{Mesh, Pointwise};
use crate::conic::Expression;
use crate::numeric::linear::{dot, shortest_solution};
use crate::problem::Quantity;

/// The components that the quantities involve. `None` unless exact relations are all that is
/// required at a place.
pub(super) fn read_components(
    pointwise: &Pointwise,
    quantities: &[&Quantity],
    mesh: &Mesh,
) -> Option<Vec<usize>> {
    let problem = pointwise.problem;
    let terms = || quantities.iter().flat_map(|quantity| &quantity.terms);
    let is_read = |component: &usize| terms().any(|term| term.weights[*component] != 0.0);
    let is_exact = problem
        .relations
        .iter()
        .all(|relation| relation.within == 0.0);
    (mesh.mirrored && is_exact).then(|| (0..problem.components.len()).filter(is_read).collect())
}

/// How each component changes with the one that is read, if those with room keep the relations.
pub(super) fn shares(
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
    let mut shares = shortest_solution(count, rows);
    (0..count).for_each(|loose| shares[loose] *= room(loose).sqrt());
    shares[read] = 1.0;
    let holds = |weights: &[f64]| {
        let gross: f64 = weights
            .iter()
            .zip(&shares)
            .map(|(a, b)| (a * b).abs())
            .sum();
        dot(weights, &shares).abs() <= 1e-14 * gross
    };
    relations
        .iter()
        .all(|relation| holds(&relation.weights))
        .then_some(shares)
}

/// The only component that is read, where the others can follow whatever it does. The relations
/// then limit nothing, and the program needs that component's unknowns alone.
pub(super) struct Leader {
    pub component: usize,
    shares: Vec<f64>,
}

impl Leader {
    /// `free` is how many basis functions each component's trend has.
    pub fn find(
        pointwise: &Pointwise,
        quantities: &[&Quantity],
        mesh: &Mesh,
        tolerance: &[f64],
        free: &[usize],
    ) -> Option<Self> {
        let [component] = read_components(pointwise, quantities, mesh)?[..] else {
            return None;
        };
        let can_follow = |other: usize| other != component && free[other] >= free[component];
        let shares = shares(pointwise, component, |other| {
            f64::from(can_follow(other)) * tolerance[other]
        })?;
        let fits = |other: usize| shares[other].abs() * tolerance[component] <= tolerance[other];
        // The followers' values are a witness's choice. No quantity may be written through them.
        ((0..shares.len()).all(fits) && !pointwise.is_bulk(component))
            .then_some(Self { component, shares })
    }

    /// Every component's version of one of the leader's unknowns.
    pub fn followed(&self, own: &Expression) -> Vec<Expression> {
        let version = |(other, &share): (usize, &f64)| match other == self.component {
            true => own.clone(),
            false => own.clone() * share,
        };
        self.shares.iter().enumerate().map(version).collect()
    }

    /// The same for a list of them, by component and then in their order.
    pub fn all_followed(&self, own: &[Expression]) -> Vec<Vec<Expression>> {
        let mut lists = vec![Vec::new(); self.shares.len()];
        for versions in own.iter().map(|own| self.followed(own)) {
            lists
                .iter_mut()
                .zip(versions)
                .for_each(|(list, version)| list.push(version));
        }
        lists
    }
}
