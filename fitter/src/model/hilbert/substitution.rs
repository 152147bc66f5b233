//! Replaces the components of a solved pair that no quantity involves by multiples of those that
//! one does. A solver leaves them arbitrary, and their sensors would tell the pair apart.

use super::Hilbert;
use crate::model::Pairing;
use crate::model::presolve::{multiples, read_components};
use crate::numeric::linear::{add_scaled, dot};
use crate::problem::Quantity;

/// The coordinates and then the coefficients, each by side, component and column.
type Tables = [[Vec<Vec<f64>>; 2]; 2];

pub(super) struct Substitution<'a> {
    model: &'a Hilbert<'a>,
    /// By component, its weights on the components that are read.
    mixes: Vec<Vec<f64>>,
}

impl<'a> Substitution<'a> {
    /// `None` if every component is read, or the others cannot take up every relation.
    pub fn new(model: &'a Hilbert<'a>, quantities: &[&Quantity], pairing: Pairing) -> Option<Self> {
        let count = model.tolerance.len();
        let read = read_components(&model.pointwise, quantities, pairing)
            .filter(|read| read.len() < count)?;
        let room = |other: usize| f64::from(!read.contains(&other)) * model.tolerance[other];
        let mut mixes = vec![vec![0.0; count]; count];
        for &component in &read {
            let multiples = multiples(&model.pointwise, component, room)?;
            mixes
                .iter_mut()
                .zip(multiples)
                .for_each(|(mix, share)| mix[component] = share);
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
            let past_degree = &coefficients[component][self.model.penalised(component)];
            let squared = dot(&coordinates[component], &coordinates[component])
                + dot(past_degree, past_degree);
            squared <= self.model.tolerance[component].powi(2)
        };
        (0..self.mixes.len()).all(is_inside).then_some(shared)
    }
}
