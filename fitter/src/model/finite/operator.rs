//! Values f at finitely many places, with ‖(M f − centre − v) / tolerance‖ ≤ 1 for some v in a
//! subspace, for each operator M.

use super::table::complete;
use crate::conic::{ConstraintName, Expression, Program};
use crate::model::geometry::Place;
use crate::model::set::{ModelSet, SearchHints};
use crate::model::{Discretisation, FiniteProgram, Locality, Pointwise};
use crate::numeric::exact::{echelon_basis, exact, is_well_conditioned};
use crate::numeric::linear::largest_magnitude;
use crate::problem::{Norm, Operator, Problem};

pub(in crate::model) struct Operators<'a> {
    pointwise: Pointwise<'a>,
    places: &'a [Place],
    operators: &'a [Operator],
    /// For each operator, vectors that span its subspace and are far from dependent.
    subspaces: Vec<Vec<Vec<f64>>>,
}

impl<'a> Operators<'a> {
    pub fn new(
        problem: &'a Problem,
        places: &'a [Place],
        operators: &'a [Operator],
        locality: &Locality,
    ) -> Self {
        let mut spreads = vec![f64::INFINITY; problem.components.len()];
        for operator in operators {
            for (row, tolerance) in operator
                .matrix
                .iter()
                .zip(&operator.tolerance)
                .filter(|row| *row.1 > 0.0)
            {
                for (entry, &component) in row.iter().zip(operator.components.iter().cycle()) {
                    spreads[component] = spreads[component].min(tolerance / entry.abs());
                }
            }
        }
        spreads
            .iter_mut()
            .filter(|spread| spread.is_infinite())
            .for_each(|spread| *spread = 0.0);
        let pointwise = Pointwise::new(problem, &spreads, locality);
        let subspaces = operators
            .iter()
            .map(|operator| subspace(operator, &pointwise.steps))
            .collect();
        Self {
            pointwise,
            places,
            operators,
            subspaces,
        }
    }
}

fn subspace(operator: &Operator, steps: &[f64]) -> Vec<Vec<f64>> {
    let weight = |(row, tolerance): (&Vec<f64>, &f64)| {
        let sizes = row
            .iter()
            .zip(operator.components.iter().cycle())
            .map(|(entry, &component)| entry * steps[component]);
        let size = largest_magnitude(sizes).max(*tolerance);
        if size > 0.0 { 1.0 / size } else { 0.0 }
    };
    let weights: Vec<f64> = operator
        .matrix
        .iter()
        .zip(&operator.tolerance)
        .map(weight)
        .collect();
    if is_well_conditioned(&operator.subspace, &weights) {
        return operator.subspace.clone();
    }
    let vectors = operator
        .subspace
        .iter()
        .map(|vector| vector.iter().copied().map(exact).collect());
    echelon_basis(vectors.collect(), &weights)
}

/// Each of an operator's rows less its centre, the subspace's part and, in the Euclidean norm, its
/// share of the ball. With it, the size that it must stay within.
fn rows(
    program: &mut Program,
    operator: &Operator,
    subspace: &[Vec<f64>],
    values: &[Vec<Expression>],
) -> Vec<(Expression, f64)> {
    let columns = values.iter().flat_map(|place| {
        operator
            .components
            .iter()
            .map(|&component| &place[component])
    });
    let row = |(row, &centre): (&Vec<f64>, &f64)| {
        Expression::combine(row.iter().copied(), columns.clone()) - centre
    };
    let mut rows: Vec<Expression> = operator
        .matrix
        .iter()
        .zip(&operator.centre)
        .map(row)
        .collect();
    let sizes: Vec<f64> = rows
        .iter()
        .zip(&operator.tolerance)
        .map(|(row, tolerance)| row.size().max(*tolerance))
        .collect();
    for vector in subspace {
        let relative = vector
            .iter()
            .zip(&sizes)
            .filter(|part| *part.1 > 0.0)
            .map(|(entry, size)| entry / size);
        let length = Some(largest_magnitude(relative)).filter(|length| *length > 0.0);
        let amount = program.free(1.0 / length.unwrap_or(1.0));
        rows.iter_mut()
            .zip(vector)
            .for_each(|(row, entry)| row.add_scaled(-entry, &amount));
    }
    let rows = rows.into_iter().zip(operator.tolerance.iter().copied());
    if operator.norm == Norm::Maximum {
        return rows.collect();
    }
    let ball = program.ball(rows.len(), 1.0);
    rows.zip(ball)
        .map(|((row, tolerance), coordinate)| (row - coordinate * tolerance, 0.0))
        .collect()
}

impl ModelSet for Operators<'_> {
    fn pointwise(&self) -> &Pointwise<'_> {
        &self.pointwise
    }

    fn outer_relaxation(&self, wanted: Discretisation) -> Option<FiniteProgram<'_>> {
        let mut program = Program::default();
        let steps = (0..self.pointwise.steps.len())
            .map(|component| self.pointwise.step(component, wanted.pairing));
        let values: Vec<Vec<Expression>> = self
            .places
            .iter()
            .map(|_| steps.clone().map(|step| program.free(step)).collect())
            .collect();
        for (operator, subspace) in self.operators.iter().zip(&self.subspaces) {
            for (row, largest) in rows(&mut program, operator, subspace, &values) {
                let name = ConstraintName::Row(program.constraints.len());
                program.require_within(row, largest).named(name);
            }
        }
        Some(complete(
            &self.pointwise,
            program,
            self.places,
            values,
            wanted,
        ))
    }

    fn unisolvent_places(&self) -> Vec<Place> {
        self.places.to_vec()
    }

    fn only_places(&self) -> Option<Vec<Place>> {
        Some(self.places.to_vec())
    }
}

impl SearchHints for Operators<'_> {}
