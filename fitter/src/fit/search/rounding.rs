//! A last solve that counts what the device's rounding costs.

use super::pair::{Attempt, PairProgram};
use super::{Obstacle, Search};
use crate::certificate::{CertifiedRow, device_rounding};
use crate::error::Error;

/// Beyond this many, a second solve is too dear to spend on tidier weights alone.
const MANY_INPUTS: usize = 130;
/// Rounding below this fraction of the model error is not worth a second solve.
const TOLERATED_ROUNDING: f64 = 0.02;
const TOLERATED_IN_LARGE_PROGRAMS: f64 = 1e-3;
/// A row within this factor of another differs from it by the solver's accuracy.
const AS_GOOD: f64 = 1.0 + 5e-5;
/// A row that gives up optimality must cut the whole bound by this factor.
const CLEARLY_BETTER: f64 = 0.99;

impl Search<'_, '_> {
    /// Where readings are exact, optimal rows are many, and some have huge weights. Counting the
    /// device's rounding picks one with few and small ones, or gives up optimality to save more.
    pub(super) fn count_rounding(&mut self) -> Result<(), Error> {
        let inputs = &self.context.problem.inputs;
        let rounding = |row: &CertifiedRow| {
            row.weights()
                .iter()
                .map(|&(input, weight)| weight.abs() * device_rounding(inputs[input].range))
                .sum::<f64>()
        };
        let is_exact = |input: usize| {
            inputs[input].plain_noise() + inputs[input].error.sigma
                < device_rounding(inputs[input].range)
        };
        let worthwhile = match &self.row {
            Some(row) => {
                let has_exact = row.weights().iter().any(|weight| is_exact(weight.0));
                let is_dear = self.working_set.inputs().len() > MANY_INPUTS;
                let tolerated = match (has_exact, is_dear) {
                    (false, _) => TOLERATED_ROUNDING,
                    (true, true) => TOLERATED_IN_LARGE_PROGRAMS,
                    (true, false) => 0.0,
                };
                rounding(row) > tolerated * row.model_error()
            }
            None => {
                matches!(self.obstacle, Obstacle::Numerical | Obstacle::Unbounded)
                    && self.working_set.inputs().into_iter().any(is_exact)
            }
        };
        let Some(formulation) = worthwhile.then(|| self.outer_relaxation()).flatten() else {
            return Ok(());
        };
        let Attempt::Solved(solved) = PairProgram {
            margin: 0.0,
            ..self.program(true)?
        }
        .solve(&formulation) else {
            return Ok(());
        };
        let Some(counted) = self.certify(&formulation, &solved) else {
            return Ok(());
        };
        let total = |row: &CertifiedRow| row.error() + rounding(row);
        let is_better = |row: &CertifiedRow| {
            let as_good = counted.model_error() <= row.model_error() * (AS_GOOD)
                && counted.weights().len() <= row.weights().len();
            total(&counted) <= total(row) * if as_good { AS_GOOD } else { CLEARLY_BETTER }
        };
        if self.row.as_ref().is_none_or(is_better) {
            self.row = Some(counted);
        }
        Ok(())
    }
}
