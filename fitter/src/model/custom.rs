//! A convex set that a library user brings.

use super::geometry::Place;
use super::operator::describe_table;
use super::{Description, Mesh, ModelSet, Pointwise};
use crate::conic::{ConvexSet, Program, SetBuilder};
use crate::problem::{Problem, Quantity};

pub(super) struct Custom<'a> {
    pointwise: Pointwise<'a>,
    set: &'a dyn ConvexSet,
    places: Vec<Place>,
}

impl<'a> Custom<'a> {
    pub fn new(problem: &'a Problem, set: &'a dyn ConvexSet) -> Self {
        let quantities = problem
            .inputs
            .iter()
            .map(|input| &input.quantity)
            .chain(problem.outputs.iter().map(|output| &output.quantity));
        let mut places: Vec<Place> = quantities
            .flat_map(|quantity| &quantity.terms)
            .map(|term| term.region.low)
            .collect();
        places.sort_by(|a, b| a.partial_cmp(b).unwrap_or(std::cmp::Ordering::Equal));
        places.dedup();
        let spreads: Vec<f64> = super::pointwise::magnitudes(problem)
            .iter()
            .map(|magnitude| 0.01 * magnitude)
            .collect();
        Self {
            pointwise: Pointwise::new(problem, &spreads),
            set,
            places,
        }
    }
}

impl ModelSet for Custom<'_> {
    fn pointwise(&self) -> &Pointwise<'_> {
        &self.pointwise
    }

    fn enclose(&self, quantities: &[&Quantity], mesh: &Mesh) -> Option<Description<'_>> {
        let problem = self.pointwise.problem;
        let places: Vec<Vec<f64>> = self
            .places
            .iter()
            .map(|place| place[..problem.domain.len()].to_vec())
            .collect();
        let mut builder = SetBuilder {
            program: Program::default(),
        };
        let table = self.set.describe(&mut builder, &places);
        let program = builder.program;
        let mut expressions = table.iter().flatten().chain(
            program
                .constraints
                .iter()
                .map(|constraint| &constraint.expression),
        );
        let well_formed = table.len() == places.len()
            && table
                .iter()
                .all(|values| values.len() == problem.components.len())
            && expressions.all(|expression| {
                expression
                    .coefficients()
                    .all(|term| term.0 < program.variables.len())
            });
        well_formed.then(|| {
            describe_table(
                &self.pointwise,
                program,
                &self.places,
                table,
                quantities,
                mesh,
            )
        })
    }

    fn only_places(&self) -> Option<Vec<Place>> {
        Some(self.places.clone())
    }
}
