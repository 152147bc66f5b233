//! A witness's components that no quantity involves.
//!
//! The program leaves them loose, and a sensor would see what it makes of them. So each takes a
//! share, by its tolerance, of what the relations need. It then has the shape of the components
//! that are read, and is hidden where they are.

use super::Hilbert;
use crate::numeric::linear::{add_scaled, dot, shortest_solution};
use crate::problem::Quantity;

/// The coordinates and then the coefficients, each by side, component and column.
type Tables = [[Vec<Vec<f64>>; 2]; 2];

pub(super) struct Sharing<'a> {
    model: &'a Hilbert<'a>,
    /// By component, its weights on the components that are read.
    mixes: Vec<Vec<f64>>,
}

impl<'a> Sharing<'a> {
    /// `None` if every component is read, or the loose ones cannot take up every relation.
    pub fn new(model: &'a Hilbert<'a>, quantities: &[&Quantity]) -> Option<Self> {
        let (count, relations) = (model.tolerance.len(), &model.problem.relations);
        let terms = || quantities.iter().flat_map(|quantity| &quantity.terms);
        let is_read: Vec<bool> = (0..count)
            .map(|component| terms().any(|term| term.weights[component] != 0.0))
            .collect();
        if !is_read.contains(&false) {
            return None;
        }
        let freedom =
            |component: usize| f64::from(!is_read[component]) * model.tolerance[component].sqrt();
        let mut mixes = vec![vec![0.0; count]; count];
        for read in (0..count).filter(|&component| is_read[component]) {
            let rows = relations.iter().map(|relation| {
                let row = (0..count).map(|loose| relation.weights[loose] * freedom(loose));
                (row.collect(), -relation.weights[read])
            });
            let mut change = shortest_solution(count, rows);
            (0..count).for_each(|loose| change[loose] *= freedom(loose));
            change[read] = 1.0;
            for relation in relations {
                let parts = relation
                    .weights
                    .iter()
                    .zip(&change)
                    .map(|(a, b)| (a * b).abs());
                if dot(&relation.weights, &change).abs() > 1e-14 * parts.sum::<f64>() {
                    return None;
                }
            }
            mixes
                .iter_mut()
                .zip(change)
                .for_each(|(mix, share)| mix[read] = share);
        }
        Some(Self { model, mixes })
    }

    /// For a mirrored pair. `None` if a component would leave its tolerance.
    pub fn applied(&self, tables: &Tables) -> Option<Tables> {
        let mixed = |table: &Vec<Vec<f64>>| {
            let row = |mix: &Vec<f64>| {
                let mut sum = vec![0.0; table[0].len()];
                mix.iter()
                    .zip(table)
                    .for_each(|(&share, part)| add_scaled(&mut sum, share, part));
                sum
            };
            self.mixes.iter().map(row).collect::<Vec<_>>()
        };
        let shared = tables.each_ref().map(|sides| sides.each_ref().map(mixed));
        let [[coordinates, _], [coefficients, _]] = &shared;
        let is_inside = |component: usize| {
            let past_degree = &coefficients[component][self.model.functions.free[component]..];
            let squared = dot(&coordinates[component], &coordinates[component])
                + dot(past_degree, past_degree);
            squared <= self.model.tolerance[component].powi(2)
        };
        (0..self.mixes.len()).all(is_inside).then_some(shared)
    }
}
