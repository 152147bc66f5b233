//! The worst-case error of someone else's affine map.

use super::context::{Context, Task};
use super::in_parallel;
use super::outputs::explain;
use super::search::{Obstacle, search};
use super::weights_file::read_weights;
use crate::certificate::{CertifiedRow, Goal};
use crate::error::Error;
use crate::map::Assumption;
use crate::problem::{Learned, Problem};
use crate::table::Table;
use std::collections::BTreeSet;

/// How one output of another map fares under a problem's model. Errors are in exact arithmetic.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Audited {
    /// The output's name.
    pub name: String,
    /// A proved bound on its worst-case error. Infinite if there is none.
    pub error: f64,
    /// Its weights leave some trend uncancelled, so only the sensors' ranges limit that error.
    pub needs_ranges: bool,
    /// The offset that would suit its weights best.
    pub best_offset: f64,
    /// What `error` would be with that offset.
    pub error_with_best_offset: f64,
    /// The `model_error` of the optimal map.
    pub optimal_error: f64,
    /// With Gaussian noise, the chance that each of these errors holds.
    pub confidence: Option<f64>,
    /// What `error` needs beyond the problem's own assumptions. Seldom anything.
    pub assumptions: Vec<Assumption>,
    /// Present if the model was learned from a log. The errors then hold only as far as it does.
    pub learned: Option<Learned>,
}

/// Bounds the error of `offset + Σ weight · reading` as an estimate of one output.
///
/// `output` counts in [`Problem::output_names`], and there is one weight for each of
/// [`Problem::input_names`].
pub fn audit(
    problem: &Problem,
    output: usize,
    weights: &[f64],
    offset: f64,
) -> Result<Audited, Error> {
    let finite = weights.iter().all(|weight| weight.is_finite()) && offset.is_finite();
    if output >= problem.outputs.len() || weights.len() != problem.inputs.len() || !finite {
        return Err(Error::invalid(
            "an audit needs one of the problem's outputs, and a finite weight for each of its inputs",
        ));
    }
    audit_row(
        &Context::new(problem, false, None)?,
        output,
        weights,
        offset,
    )
}

/// Audits each output that a table has weights for.
///
/// Its rows are labelled with outputs, and it has a column for each input in use and for `offset`.
pub fn audit_table(problem: &Problem, weights: &Table) -> Result<Vec<Audited>, Error> {
    let rows = read_weights(problem, weights)?;
    let context = Context::new(problem, false, None)?;
    in_parallel(&rows, |row| {
        audit_row(&context, row.output, &row.weights, row.offset)
    })
}

fn audit_row(
    context: &Context,
    output: usize,
    weights: &[f64],
    offset: f64,
) -> Result<Audited, Error> {
    let problem = context.problem;
    super::formulas::refuse(problem, "an audit")?;
    let optimal = search(context, &context.task(Goal::output(output)))?.map(|found| found.row);
    let optimal = optimal.or_else(|obstacle| {
        context
            .prover
            .constant_row(output)
            .filter(|_| obstacle == Obstacle::Numerical)
            .ok_or_else(|| explain(context, output, obstacle))
    })?;

    let mut task = error_of(context, output, weights);
    let mut found = search(context, &task)?;
    let needs_ranges = found.is_err();
    if needs_ranges {
        task.terms.within_ranges = true;
        found = search(context, &task)?;
    }
    let centred = match found {
        Ok(found) => Some(found.row),
        Err(Obstacle::Unbounded) => None,
        Err(obstacle) => return Err(explain(context, output, obstacle)),
    };
    let best_offset = centred.as_ref().map_or(offset, |row| row.proof.offset);
    let error_with = |offset: f64| {
        centred
            .as_ref()
            .map_or(f64::INFINITY, |row| row.proved.error(offset))
    };
    let assumed: BTreeSet<usize> = centred
        .iter()
        .flat_map(CertifiedRow::assumed_components)
        .collect();
    Ok(Audited {
        name: problem.outputs[output].name.clone(),
        error: error_with(offset),
        needs_ranges: needs_ranges && centred.is_some(),
        best_offset,
        error_with_best_offset: error_with(best_offset),
        optimal_error: optimal.model_error(),
        learned: problem.learned.clone(),
        confidence: problem.confidence,
        assumptions: assumed
            .into_iter()
            .map(|component| Assumption::new(context.prover.assumptions[component].clone()))
            .collect(),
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
            end: None,
        })
        .using_only([])
}
