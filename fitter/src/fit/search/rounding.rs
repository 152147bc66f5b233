//! A last solve that counts what the device's rounding costs.

use super::pair::{Attempt, PairProgram, device_rounding};
use super::{Obstacle, Search};
use crate::certificate::{CertifiedRow, tidy_row};
use crate::error::Error;

/// Beyond this many, a second solve is too dear to spend on tidier weights alone.
const MANY_INPUTS: usize = 130;

impl Search<'_, '_> {
    /// Where readings are exact, optimal rows are many, and some have huge weights. Counting the
    /// device's rounding picks one with few and small ones, or gives up optimality to save more.
    pub(super) fn count_rounding(&mut self) -> Result<(), Error> {
        let inputs = &self.context.problem.inputs;
        let rounding = |row: &CertifiedRow| {
            row.weights
                .iter()
                .map(|&(input, weight)| weight.abs() * device_rounding(inputs[input].range))
                .sum::<f64>()
        };
        let is_exact = |input: usize| {
            inputs[input].error.noise + inputs[input].error.sigma
                < device_rounding(inputs[input].range)
        };
        let worthwhile = match &self.row {
            Some(row) => {
                let has_exact = row.weights.iter().any(|weight| is_exact(weight.0));
                let is_dear = self.focus.inputs().len() > MANY_INPUTS;
                let tolerated = match (has_exact, is_dear) {
                    (false, _) => 0.02,
                    (true, true) => 1e-3,
                    (true, false) => 0.0,
                };
                rounding(row) > tolerated * row.model_error
            }
            None => {
                matches!(self.obstacle, Obstacle::Numerical | Obstacle::Unbounded)
                    && self.focus.inputs().into_iter().any(is_exact)
            }
        };
        let Some(statement) = worthwhile.then(|| self.statement(false)).flatten() else {
            return Ok(());
        };
        let Attempt::Solved(solved) = PairProgram {
            margin: 0.0,
            ..self.program(true)?
        }
        .solve(&statement) else {
            return Ok(());
        };
        let Some(counted) = tidy_row(&statement, &solved.evidence) else {
            return Ok(());
        };
        let total = |row: &CertifiedRow| row.model_error + row.drift + rounding(row);
        let is_better = |row: &CertifiedRow| {
            let as_good = counted.model_error <= row.model_error * (1.0 + 5e-5)
                && counted.weights.len() <= row.weights.len();
            total(&counted) <= total(row) * if as_good { 1.0 + 5e-5 } else { 0.99 }
        };
        if self.row.as_ref().is_none_or(is_better) {
            self.row = Some(counted);
        }
        Ok(())
    }
}
