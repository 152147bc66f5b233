//! A convex set that a library user brings.

use super::table::complete;
use crate::conic::{ConstraintName, ConvexSet, Expression, Program, SetBuilder};
use crate::model::geometry::Place;
use crate::model::set::{ModelSet, SearchHints};
use crate::model::{Discretisation, FiniteProgram, Locality, Pointwise, magnitudes};
use crate::problem::Problem;
use mixbound_checker::problem::{Finite, Inequality, VariableDomain};

/// Such a set does not say how far it lets a component stray, so this fraction of its size stands in.
const NOMINAL_SPREAD: f64 = 0.01;

pub(in crate::model) struct Custom<'a> {
    pointwise: Pointwise<'a>,
    described: Option<Described>,
}

/// What a set says of the problem's places. Its constraints are its first rows, and then one row
/// per value says what that is.
struct Described {
    places: Vec<Place>,
    program: Program,
    table: Vec<Vec<Expression>>,
}

impl Described {
    /// `None` unless the set gives an expression in its own unknowns for each place and component.
    fn new(problem: &Problem, set: &dyn ConvexSet) -> Option<Self> {
        let inputs = problem.inputs.iter().map(|input| &input.quantity);
        let quantities = inputs.chain(problem.outputs.iter().map(|output| &output.quantity));
        let mut places: Vec<Place> = quantities
            .flat_map(|quantity| &quantity.terms)
            .map(|term| term.region.low)
            .collect();
        places.sort_by(|a, b| a.partial_cmp(b).unwrap_or(std::cmp::Ordering::Equal));
        places.dedup();
        let coordinates: Vec<Vec<f64>> = places
            .iter()
            .map(|place| place[..problem.domain.len()].to_vec())
            .collect();
        let mut builder = SetBuilder {
            program: Program::default(),
        };
        let mut table = set.describe(&mut builder, &coordinates);
        let mut program = builder.program;
        let mut rows = (0..).map(ConstraintName::Row);
        program
            .constraints
            .iter_mut()
            .zip(&mut rows)
            .for_each(|(constraint, name)| constraint.named(name));
        table
            .iter_mut()
            .flatten()
            .zip(rows)
            .for_each(|(value, name)| value.eliminated = vec![(name, 1.0)]);
        let constraints = program
            .constraints
            .iter()
            .map(|constraint| &constraint.expression);
        let mut terms = table
            .iter()
            .flatten()
            .chain(constraints)
            .flat_map(Expression::coefficients);
        let is_well_formed = table.len() == places.len()
            && table
                .iter()
                .all(|values| values.len() == problem.components.len())
            && terms.all(|term| term.0 < program.variables.len());
        drop(terms);
        is_well_formed.then_some(Self {
            places,
            program,
            table,
        })
    }
}

/// A set as the checker takes it. `None` if it is not well formed.
pub(crate) fn custom_set(problem: &Problem, set: &dyn ConvexSet) -> Option<Finite> {
    let Described {
        places,
        program,
        table,
    } = Described::new(problem, set)?;
    let values = places.len() * problem.components.len();
    let row = |expression: &Expression, ends: [f64; 2]| Inequality {
        terms: expression.moved(values).terms,
        constant: expression.constant,
        ends,
    };
    let constraints = program.constraints.iter();
    let mut rows: Vec<Inequality> = constraints
        .map(|one| row(&one.expression, [one.low, one.high]))
        .collect();
    for (index, value) in table.into_iter().flatten().enumerate() {
        rows.push_mut(row(&-value, [0.0; 2]))
            .terms
            .push((index, 1.0));
    }
    let mut auxiliary = vec![VariableDomain::Free; program.variables.len()];
    for (number, ball) in program.balls.into_iter().enumerate() {
        auxiliary[ball].fill(VariableDomain::Ball(number));
    }
    Some(Finite {
        places,
        auxiliary,
        rows,
    })
}

impl<'a> Custom<'a> {
    pub fn new(problem: &'a Problem, set: &dyn ConvexSet, locality: &Locality) -> Self {
        let spreads: Vec<f64> = magnitudes(problem)
            .iter()
            .map(|magnitude| NOMINAL_SPREAD * magnitude)
            .collect();
        Self {
            pointwise: Pointwise::new(problem, &spreads, locality),
            described: Described::new(problem, set),
        }
    }
}

impl ModelSet for Custom<'_> {
    fn pointwise(&self) -> &Pointwise<'_> {
        &self.pointwise
    }

    fn outer_relaxation(&self, wanted: Discretisation) -> Option<FiniteProgram<'_>> {
        let Described {
            places,
            program,
            table,
        } = self.described.as_ref()?;
        Some(complete(
            &self.pointwise,
            program.clone(),
            places,
            table.clone(),
            wanted,
        ))
    }

    fn unisolvent_places(&self) -> Vec<Place> {
        self.only_places().unwrap_or_default()
    }

    fn only_places(&self) -> Option<Vec<Place>> {
        Some(self.described.as_ref()?.places.clone())
    }
}

impl SearchHints for Custom<'_> {}
