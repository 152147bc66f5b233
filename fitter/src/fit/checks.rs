//! The alarm's checks: each reading against what the others say that it can be.

use super::context::Context;
use super::search::search;
use super::{AlarmChecks, in_parallel};
use crate::certificate::{CertifiedCheck, CertifiedOutput, Goal, identity_checks};
use crate::error::Error;
use crate::problem::Problem;
use mixbound_checker::ALARM_DEVIATIONS;

/// Beyond this many inputs, a program for each costs far more than the map itself.
const MOST_AUTOMATIC: usize = 64;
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
    outputs: &[CertifiedOutput],
    alarm: AlarmChecks,
    advance: &(dyn Fn() + Sync),
) -> Result<Vec<CertifiedCheck>, Error> {
    if alarm == AlarmChecks::Off {
        return Ok(Vec::new());
    }
    let mut checks = identity_checks(&context.prover);
    // No alarm is worth an assumption that the estimates do without.
    let may_assume = outputs
        .iter()
        .flat_map(CertifiedOutput::rows)
        .any(|row| row.assumed_components().next().is_some());
    let inputs: Vec<usize> = (0..predicted_inputs(context.problem, alarm)).collect();
    let predictions = in_parallel(&inputs, |&input| {
        // A prediction through a sum would repeat its check, and not tell which reading is wrong.
        let sums = checks
            .iter()
            .map(|check| check.row.weights().iter().map(|weight| weight.0));
        let partners = sums
            .filter(|members| members.clone().any(|member| member == input))
            .flatten();
        let goal = Goal {
            readings: vec![(input, 1.0)],
            ..Goal::default()
        };
        let mut task = context.task(goal).without(partners.chain([input]));
        (task.terms.deviations, task.ratio, task.needs_witness) = (ALARM_DEVIATIONS, RATIO, false);
        task.terms.may_assume = may_assume;
        let [low, high] = context.problem.inputs[input].range;
        let row = search(context, &task)?.ok().map(|found| found.row);
        advance();
        let can_fire = row.filter(|row| !row.weights().is_empty() && row.error() < high - low);
        // What was proved of the reading less its prediction is the error of this row against zero.
        Ok(can_fire.map(|mut row| {
            let place = row.weights().partition_point(|weight| weight.0 < input);
            row.proof.weights.insert(place, (input, -1.0));
            CertifiedCheck {
                input,
                row,
                shared_blame: false,
            }
        }))
    })?;
    checks.extend(predictions.into_iter().flatten());
    Ok(checks)
}
