//! Whether a box of values holds a point that obeys the relations.
//!
//! By Farkas's lemma it does unless some weighted sum of the relations cannot be met in it. Only
//! the sums that cancel as many components as they can need trying.

use crate::model::basis::{Functions, combined_bound};
use crate::numeric::linear::{
    Span, add_scaled, column_sizes, dot, largest_magnitude, subsets, unit_vector,
};
use crate::problem::{Problem, Relation};
use std::collections::BTreeSet;

/// How many ways of cancelling components are tried, for relations that share components.
const MOST_SUBSETS: usize = 100_000;

/// A sum below this fraction of its terms is taken for rounding, as a witness's equalities are.
const CANCELLED: f64 = 1e-13;

/// Allowed values have `weights · values >= right_side(place) - within`.
pub(super) struct Rule {
    pub weights: Vec<f64>,
    /// Coefficients in the basis.
    pub right_side: Vec<f64>,
    pub within: f64,
}

impl Rule {
    /// By how much the best corner of the box meets the rule. `constants` scales the right side.
    pub fn room(&self, values: &[[f64; 2]], basis: &[f64], constants: f64) -> f64 {
        let best = self
            .weights
            .iter()
            .zip(values)
            .map(|(weight, ends)| weight * ends[usize::from(*weight > 0.0)]);
        best.sum::<f64>() + self.within - constants * dot(&self.right_side, basis)
    }
}

pub(super) fn rules(problem: &Problem, functions: &Functions) -> Option<Vec<Rule>> {
    let components = problem.components.len();
    let mut rules = Vec::new();
    for group in linked_groups(&problem.relations) {
        // What a sum can cancel: a component, or the slack of a rough relation.
        let of_component = |component: usize| {
            group
                .iter()
                .map(|relation| relation.weights[component])
                .collect()
        };
        let of_slack = (0..group.len())
            .filter(|&index| group[index].within > 0.0)
            .map(|index| unit_vector(group.len(), index));
        let mut columns: Vec<Vec<f64>> =
            (0..components).map(of_component).chain(of_slack).collect();
        columns.retain(|column| column.iter().any(|&weight| weight != 0.0));
        // Each relation may be written in any unit, and so may each component.
        let units = column_sizes(&columns.iter().map(Vec::as_slice).collect::<Vec<_>>());
        for column in &mut columns {
            column
                .iter_mut()
                .zip(&units)
                .for_each(|(weight, unit)| *weight /= unit);
            let length = dot(column, column).sqrt();
            column.iter_mut().for_each(|weight| *weight /= length);
        }
        let mut seen = BTreeSet::new();
        for cancelled in subsets(columns.len(), group.len() - 1, MOST_SUBSETS)? {
            let mut span = Span::default();
            let mut factors = (0..group.len()).find_map(|index| {
                span.insert(
                    cancelled
                        .iter()
                        .map(|&column| columns[column][index])
                        .collect(),
                    unit_vector(group.len(), index),
                )
            })?;
            let largest = largest_magnitude(factors.iter().copied());
            factors
                .iter_mut()
                .filter(|factor| factor.abs() <= CANCELLED * largest)
                .for_each(|factor| *factor = 0.0);
            let left: Vec<bool> = columns
                .iter()
                .map(|column| cancelling_dot(column, &factors) != 0.0)
                .collect();
            if seen.insert(left) {
                factors
                    .iter_mut()
                    .zip(&units)
                    .for_each(|(factor, unit)| *factor /= unit);
                rules.extend([1.0, -1.0].map(|sign| summed(&group, &factors, sign, functions)));
            }
        }
    }
    Some(rules)
}

/// A product that is exactly zero where only rounding is left of it.
fn cancelling_dot(left: &[f64], right: &[f64]) -> f64 {
    let product = dot(left, right);
    if product.abs() <= CANCELLED * combined_bound(left, right) {
        0.0
    } else {
        product
    }
}

fn summed(group: &[&Relation], factors: &[f64], sign: f64, functions: &Functions) -> Rule {
    let weight = |component: usize| {
        let column: Vec<f64> = group
            .iter()
            .map(|relation| relation.weights[component])
            .collect();
        sign * cancelling_dot(&column, factors)
    };
    let weights = (0..group[0].weights.len()).map(weight).collect();
    let mut rule = Rule {
        weights,
        right_side: vec![0.0; functions.count()],
        within: 0.0,
    };
    for (relation, factor) in group.iter().zip(factors) {
        add_scaled(
            &mut rule.right_side,
            sign * factor,
            &functions.right_side(relation),
        );
        rule.within += factor.abs() * relation.within;
    }
    rule
}

/// The relations in groups that share no component.
fn linked_groups(relations: &[Relation]) -> Vec<Vec<&Relation>> {
    let mut groups: Vec<Vec<&Relation>> = Vec::new();
    for relation in relations {
        let shares = |other: &&Relation| {
            other
                .weights
                .iter()
                .zip(&relation.weights)
                .any(|(&a, &b)| a != 0.0 && b != 0.0)
        };
        let (linked, apart): (Vec<_>, Vec<_>) = groups
            .into_iter()
            .partition(|group| group.iter().any(shares));
        groups = apart;
        groups.push(linked.into_iter().flatten().chain([relation]).collect());
    }
    groups
}
