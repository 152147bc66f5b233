//! The worst-case error of someone else's affine map.

use super::context::{Context, Task};
use super::in_parallel;
use super::outputs::{constant_row, explain};
use super::search::{Obstacle, search};
use crate::certificate::{CertifiedRow, Goal};
use crate::error::Error;
use crate::numeric::enclosure::Enclosure;
use crate::problem::Problem;

/// How one output of another map fares under a problem's model. Errors are in exact arithmetic.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Audited {
    /// A proved bound on its worst-case error. Infinite if there is none.
    pub error: f64,
    /// Its weights leave some trend uncancelled, so only the sensors' ranges limit that error.
    pub needs_ranges: bool,
    /// The offset that would suit its weights best, and the error with that offset.
    pub best_offset: Option<(f64, f64)>,
    /// The `model_error` of the optimal map.
    pub optimal_error: f64,
}

/// Bounds the error of `offset + Σ weight · reading` as an estimate of each given output.
///
/// A row is an output's index, one weight per input, and the offset.
pub fn audit(problem: &Problem, rows: &[(usize, Vec<f64>, f64)]) -> Result<Vec<Audited>, Error> {
    let context = Context::new(problem, None);
    in_parallel(rows, |(output, weights, offset)| {
        let finite = weights
            .iter()
            .chain([offset])
            .all(|number| number.is_finite());
        if *output >= problem.outputs.len() || weights.len() != problem.inputs.len() || !finite {
            return Err(Error::invalid(
                "a row to audit needs one of the problem's outputs, and a finite weight for each of its inputs",
            ));
        }
        let optimal =
            search(&context, &context.task(Goal::output(*output)))?.map(|found| found.row);
        let optimal = optimal.or_else(|obstacle| {
            constant_row(problem, *output)
                .filter(|_| obstacle == Obstacle::Numerical)
                .ok_or_else(|| explain(&context, *output, obstacle))
        })?;

        let mut task = error_of(&context, *output, weights);
        let mut found = search(&context, &task)?;
        let needs_ranges = found.is_err();
        if needs_ranges {
            task.terms.within_ranges = true;
            found = search(&context, &task)?;
        }
        let centred = found.ok().map(|found| found.row);
        let with = |row: &CertifiedRow, offset: f64| {
            (Enclosure::exact((Enclosure::exact(row.offset) - offset).magnitude())
                + row.model_error
                + row.drift)
                .upper()
        };
        Ok(Audited {
            error: centred
                .as_ref()
                .map_or(f64::INFINITY, |row| with(row, *offset)),
            needs_ranges: needs_ranges && centred.is_some(),
            best_offset: centred.map(|row| (row.offset, with(&row, row.offset))),
            optimal_error: optimal.model_error,
        })
    })
}

/// The task of estimating, from no reading at all, what these weights miss of an output.
pub(super) fn error_of(context: &Context, output: usize, weights: &[f64]) -> Task {
    let readings = weights
        .iter()
        .enumerate()
        .filter(|weight| *weight.1 != 0.0)
        .map(|(input, weight)| (input, -weight));
    context
        .task(Goal {
            outputs: vec![(output, 1.0)],
            readings: readings.collect(),
        })
        .using_only([])
}
