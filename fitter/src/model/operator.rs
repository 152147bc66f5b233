//! Values at finitely many places, which matrices take to near a subspace.

use super::geometry::{self, Place, RegionIndex};
use super::pointwise::CONSTANT;
use super::{
    Description, Flaws, Members, Mesh, ModelSet, Pair, Pointwise, Probe, Realised, quantity_values,
};
use crate::conic::{Expression, Program, Reach};
use crate::numeric::linear::{dot, largest_magnitude};
use crate::problem::{Norm, Operator, Problem, Quantity};

pub(super) struct Operators<'a> {
    pointwise: Pointwise<'a>,
    places: &'a [Place],
    operators: &'a [Operator],
}

impl<'a> Operators<'a> {
    pub fn new(problem: &'a Problem, places: &'a [Place], operators: &'a [Operator]) -> Self {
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
        Self {
            pointwise: Pointwise::new(problem, &spreads),
            places,
            operators,
        }
    }

    fn require(&self, program: &mut Program, operator: &Operator, values: &[Vec<Expression>]) {
        let columns: Vec<&Expression> = values
            .iter()
            .flat_map(|place| {
                operator
                    .components
                    .iter()
                    .map(|&component| &place[component])
            })
            .collect();
        let mut rows: Vec<Expression> = (operator.matrix.iter().zip(&operator.centre))
            .map(|(row, &centre)| {
                Expression::combine(row.iter().copied(), columns.iter().copied()) - centre
            })
            .collect();
        let magnitudes = operator
            .components
            .iter()
            .cycle()
            .take(columns.len())
            .map(|&component| self.pointwise.magnitudes[component]);
        let magnitudes: Vec<f64> = magnitudes.collect();
        let gross = |row: &Vec<f64>| {
            dot(
                &row.iter().map(|entry| entry.abs()).collect::<Vec<_>>(),
                &magnitudes,
            )
        };
        let (step, size) = (
            largest_magnitude(rows.iter().map(Expression::size)),
            largest_magnitude(operator.matrix.iter().map(gross)),
        );
        for vector in &operator.subspace {
            let length = largest_magnitude(vector.iter().copied());
            if length > 0.0 && step > 0.0 {
                let amount = program.free(step / length, Reach::Usual(size / length));
                rows.iter_mut()
                    .zip(vector)
                    .for_each(|(row, entry)| row.add_scaled(-entry, &amount));
            }
        }
        let tolerances = operator.tolerance.iter().copied();
        match operator.norm {
            Norm::Maximum => rows
                .into_iter()
                .zip(tolerances)
                .for_each(|(row, tolerance)| program.require_within(row, tolerance)),
            _ => {
                let ball = program.ball(rows.len(), 1.0);
                for ((row, tolerance), coordinate) in rows.into_iter().zip(tolerances).zip(ball) {
                    program.require_zero(row - coordinate * tolerance);
                }
            }
        }
    }
}

impl ModelSet for Operators<'_> {
    fn pointwise(&self) -> &Pointwise<'_> {
        &self.pointwise
    }

    fn enclose(&self, quantities: &[&Quantity], mesh: &Mesh) -> Option<Description<'_>> {
        let mut program = Program::default();
        let components = 0..self.pointwise.problem.components.len();
        let values: Vec<Vec<Expression>> = (self.places.iter())
            .map(|_| {
                components
                    .clone()
                    .map(|component| {
                        self.pointwise
                            .free(&mut program, component, mesh, Some(1.0), 0.0)
                    })
                    .collect()
            })
            .collect();
        self.operators
            .iter()
            .for_each(|operator| self.require(&mut program, operator, &values));
        Some(describe_table(
            &self.pointwise,
            program,
            self.places,
            values,
            quantities,
            mesh,
        ))
    }

    fn only_places(&self) -> Option<Vec<Place>> {
        Some(self.places.to_vec())
    }
}

/// Completes a program for values at distinct places, among which are all the quantities' own.
pub(super) fn describe_table<'a>(
    pointwise: &Pointwise,
    mut program: Program,
    places: &[Place],
    table: Vec<Vec<Expression>>,
    quantities: &[&Quantity],
    mesh: &Mesh,
) -> Description<'a> {
    let mut index = RegionIndex::default();
    for (&place, values) in places.iter().zip(&table) {
        index.insert(geometry::point(place));
        pointwise.require_all(&mut program, values, CONSTANT, mesh);
    }
    let values = quantity_values(
        pointwise,
        |_| CONSTANT.to_vec(),
        quantities,
        |region| table[index.insert(*region)].clone(),
    );
    let realise = move |pair: &Pair| {
        let members = Tables {
            index: index.clone(),
            values: pair.tables(&table),
        };
        Realised {
            members: Box::new(members),
            values: None,
            flaws: Flaws::default(),
        }
    };
    Description {
        program,
        values,
        realise: Some(Box::new(realise)),
    }
}

struct Tables {
    index: RegionIndex,
    /// By side, place and component.
    values: [Vec<Vec<f64>>; 2],
}

impl Members for Tables {
    fn at(&self, place: Place, _probes: &[Probe]) -> [Vec<f64>; 2] {
        let number = self.index.find(&geometry::point(place));
        self.values.each_ref().map(|values| {
            number.map_or_else(
                || vec![f64::NAN; values[0].len()],
                |number| values[number].clone(),
            )
        })
    }
}
