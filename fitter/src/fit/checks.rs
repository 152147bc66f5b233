//! The alarm's checks: each reading against what the others say that it can be.

use super::context::Context;
use super::search::search;
use super::{AlarmChecks, in_parallel};
use crate::certificate::{CertifiedCheck, Goal, identity_checks};
use crate::error::Error;
use crate::problem::Problem;

/// Beyond this many inputs, a program for each costs far more than the map itself.
const MOST_AUTOMATIC: usize = 64;
/// Gaussian noise passes this many standard deviations once in 400 billion readings.
const DEVIATIONS: f64 = 7.0;
/// A threshold is valid however loose, and a few percent change little of what it catches.
const RATIO: f64 = 1.03;

/// How many inputs get a prediction from the others.
pub(super) fn predicted_inputs(problem: &Problem, alarm: AlarmChecks) -> usize {
    let count = problem.inputs.len();
    if alarm == AlarmChecks::Full || (alarm == AlarmChecks::Auto && count <= MOST_AUTOMATIC) {
        count
    } else {
        0
    }
}

pub(super) fn all(
    context: &Context,
    alarm: AlarmChecks,
    advance: &(dyn Fn() + Sync),
) -> Result<Vec<CertifiedCheck>, Error> {
    if alarm == AlarmChecks::Off {
        return Ok(Vec::new());
    }
    let mut checks = identity_checks(context.model.as_ref(), DEVIATIONS);
    let inputs: Vec<usize> = (0..predicted_inputs(context.problem, alarm)).collect();
    let predictions = in_parallel(&inputs, |&input| {
        // A prediction through a sum would repeat its check, and not tell which reading is wrong.
        let sums = checks.iter().map(|check| {
            check
                .row
                .weights
                .iter()
                .map(|weight| weight.0)
                .chain([check.input])
        });
        let partners = sums
            .filter(|members| members.clone().any(|member| member == input))
            .flatten();
        let goal = Goal {
            outputs: Vec::new(),
            readings: vec![(input, 1.0)],
        };
        let mut task = context.task(goal).without(partners.chain([input]));
        (task.terms.deviations, task.ratio, task.needs_witness) = (DEVIATIONS, RATIO, false);
        let [low, high] = context.problem.inputs[input].range;
        let row = search(context, &task)?.ok().map(|found| found.row);
        advance();
        let can_fire =
            row.filter(|row| !row.weights.is_empty() && row.model_error + row.drift < high - low);
        Ok(can_fire.map(|row| CertifiedCheck {
            input,
            row,
            shared_blame: false,
        }))
    })?;
    checks.extend(predictions.into_iter().flatten());
    Ok(checks)
}
