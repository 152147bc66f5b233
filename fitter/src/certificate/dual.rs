//! A solver's dual solution, and its translation into the checker's terms.
//!
//! For weights c and multipliers y, one side of a row's error before its offset is
//!
//! ```text
//! ±(target − Σ c·reading) = Σ y·constraint + residual
//! ```
//!
//! The bound that this gives is estimated here, to choose between solutions. It is never stored.

use super::{Draft, Formulation};
use crate::conic::{ConstraintName, Expression, VariableDomain};
use crate::numeric::linear::dot;
use crate::problem::Region;
use mixbound_checker::Functional;
use mixbound_checker::proof::Certificate;
use std::collections::BTreeMap;

/// A coefficient below this fraction of its expression's largest may be nothing but rounding, as a
/// slope's is on a line of sensors. The repair leaves such a variable alone, and the checker judges.
const SIGNIFICANT: f64 = 3e-11;
/// A residual below this fraction of the terms that cancel in it cannot be repaired further.
const CANCELLED: f64 = 1e-13;

#[derive(Clone, Debug)]
pub(crate) struct DualSolution {
    /// One per reading.
    pub weights: Vec<f64>,
    /// One per constraint: for the error's highest value, and for its lowest.
    pub multipliers: [Vec<f64>; 2],
}

/// What is left of one side's error once the multipliers' part is taken out.
pub(super) struct Residual {
    pub coefficients: Vec<f64>,
    /// For each variable, the size of the terms that cancel in its coefficient.
    gross: Vec<f64>,
    /// For each variable, whether it is free and shows in some term beyond rounding.
    pub needs_cancelling: Vec<bool>,
    /// The constants, and the most that the constraints can add.
    constant: f64,
}

impl DualSolution {
    /// A multiplier whose constraint has no end on its side counts as zero.
    pub fn drop_wrong_signs(&mut self, formulation: &Formulation) {
        for multipliers in &mut self.multipliers {
            for (multiplier, constraint) in
                multipliers.iter_mut().zip(&formulation.program.constraints)
            {
                if constraint.end_for(*multiplier).is_infinite() {
                    *multiplier = 0.0;
                }
            }
        }
    }

    /// The expressions that add up to one side's residual, each with its factor.
    fn terms<'a>(
        &'a self,
        formulation: &'a Formulation,
        side: usize,
    ) -> impl Iterator<Item = (f64, &'a Expression)> {
        let sign = [1.0, -1.0][side];
        let readings = self
            .weights
            .iter()
            .zip(&formulation.readings)
            .map(move |(weight, reading)| (-sign * weight, &reading.value));
        let constraints = self.multipliers[side]
            .iter()
            .zip(&formulation.program.constraints);
        let constraints =
            constraints.map(|(multiplier, constraint)| (-multiplier, &constraint.expression));
        [(sign, &formulation.target)]
            .into_iter()
            .chain(readings)
            .chain(constraints)
            .filter(|term| term.0 != 0.0)
    }

    pub(super) fn residual(&self, formulation: &Formulation, side: usize) -> Residual {
        let (program, count) = (&formulation.program, formulation.program.variables.len());
        let ends = self.multipliers[side]
            .iter()
            .zip(&program.constraints)
            .filter(|part| *part.0 != 0.0);
        let mut residual = Residual {
            coefficients: vec![0.0; count],
            gross: vec![0.0; count],
            needs_cancelling: vec![false; count],
            constant: ends
                .map(|(&multiplier, constraint)| multiplier * constraint.end_for(multiplier))
                .sum(),
        };
        for (factor, expression) in self.terms(formulation, side) {
            let least = SIGNIFICANT * expression.size();
            residual.constant += factor * expression.constant;
            for (variable, coefficient) in expression.coefficients() {
                residual.coefficients[variable] += factor * coefficient;
                residual.gross[variable] += (factor * coefficient).abs();
                residual.needs_cancelling[variable] |= program.variables[variable]
                    == VariableDomain::Free
                    && coefficient.abs() > least;
            }
        }
        residual
    }

    /// Whether the free variables cancel but for rounding.
    pub(super) fn is_repaired(&self, formulation: &Formulation) -> bool {
        formulation.goal.sides().all(|side| {
            let Residual {
                coefficients,
                gross,
                needs_cancelling,
                ..
            } = self.residual(formulation, side);
            (0..gross.len())
                .all(|at| !needs_cancelling[at] || coefficients[at].abs() <= CANCELLED * gross[at])
        })
    }

    /// About what the row's model error would be if the free variables cancelled exactly.
    pub(super) fn estimate(&self, formulation: &Formulation) -> f64 {
        let program = &formulation.program;
        let side = |side: usize| {
            let Residual {
                coefficients,
                constant,
                ..
            } = self.residual(formulation, side);
            let boxed = coefficients
                .iter()
                .zip(&program.variables)
                .filter(|part| *part.1 == VariableDomain::Boxed);
            let balls = program.balls.iter().map(|ball| &coefficients[ball.clone()]);
            constant
                + boxed.map(|part| part.0.abs()).sum::<f64>()
                + balls.map(|ball| dot(ball, ball).sqrt()).sum::<f64>()
        };
        let noise = self
            .weights
            .iter()
            .zip(&formulation.readings)
            .map(|(weight, reading)| weight.abs() * reading.noise);
        0.5 * (side(0) + side(1)) + noise.sum::<f64>() + formulation.own_noise()
    }

    /// Postsolve: the multipliers of the constraints that the checker knows.
    pub fn draft<'a>(&self, formulation: &Formulation, places: &'a [Region]) -> Draft<'a> {
        let constraints = &formulation.program.constraints;
        let mut named: BTreeMap<ConstraintName, [f64; 2]> = BTreeMap::new();
        for side in formulation.goal.sides() {
            let multipliers = &self.multipliers[side];
            let own = constraints
                .iter()
                .zip(multipliers)
                .filter_map(|(constraint, &multiplier)| Some((constraint.name?, multiplier)));
            let recovered = formulation
                .postsolve
                .iter()
                .flat_map(|postsolve| postsolve(multipliers));
            let eliminated = self
                .terms(formulation, side)
                .flat_map(|(factor, expression)| {
                    expression
                        .eliminated
                        .iter()
                        .map(move |&(name, amount)| (name, factor * amount))
                });
            for (name, multiplier) in own
                .chain(recovered)
                .chain(eliminated)
                .filter(|part| part.1 != 0.0)
            {
                named.entry(name).or_default()[side] += multiplier;
            }
        }
        let two_sided = constraints
            .iter()
            .filter(|constraint| constraint.is_two_sided())
            .filter_map(|constraint| constraint.name);
        let expressions = formulation
            .values
            .iter()
            .chain(constraints.iter().map(|constraint| &constraint.expression));
        let eliminated = expressions
            .flat_map(|expression| &expression.eliminated)
            .map(|part| part.0);
        let mut spare: Vec<ConstraintName> = two_sided
            .chain(eliminated)
            .filter(|name| !named.contains_key(name))
            .collect();
        spare.retain(|name| !matches!(name, ConstraintName::Rate(..) | ConstraintName::Chord(..)));
        spare.sort_unstable();
        spare.dedup();

        let weights = formulation
            .readings
            .iter()
            .zip(&self.weights)
            .filter(|part| *part.1 != 0.0);
        let mut weights: Vec<(usize, f64)> = weights
            .map(|(reading, &weight)| (reading.input, weight))
            .collect();
        weights.sort_by_key(|weight| weight.0);
        let mut functional = Functional::error_of(formulation.goal.outputs.clone(), &weights);
        functional.readings.extend(&formulation.goal.readings);
        functional.end = formulation.goal.end;
        // In the order of a stored row, so that checking the map repeats the same roundings.
        functional.readings.sort_by_key(|weight| weight.0);
        let constraints = named
            .into_iter()
            .map(|(name, [highest, lowest])| (name, highest, lowest))
            .collect();
        Draft {
            functional,
            weights,
            certificate: Certificate {
                constraints,
                ..formulation.certificate.clone()
            },
            spare,
            places,
            may_assume: formulation.terms.may_assume,
            is_repaired: self.is_repaired(formulation),
        }
    }
}
