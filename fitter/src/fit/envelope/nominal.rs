//! The everyday estimate: the best linear unbiased one, with each error's limit as its deviation.
//!
//! It is exact for nominal sensors without noise, so clean air reads zero. It claims nothing: the
//! device clips it to where the bounds hold.

use crate::certificate::{CertifiedRow, device_rounding};
use crate::conic::{ConstraintName, Expression, VariableDomain};
use crate::fit::context::{Context, Task};
use crate::fit::search::WorkingSet;
use crate::numeric::linear::{dot, largest_magnitude, shortest_solution};
use crate::problem::Input;

/// An equality counts as a measurement whose error is this fraction of its coefficients.
const EXACT: f64 = 1e-6;
/// A weight that moves the estimate by less than this fraction of another is left by rounding.
const NEGLIGIBLE: f64 = 1e-9;

/// Something that is known of the process: an expression is about `value`.
struct Measurement<'a> {
    expression: &'a Expression,
    value: f64,
    deviation: f64,
}

pub(super) fn row(
    context: &Context,
    task: &Task,
    working_set: &WorkingSet,
    typical: &[Vec<f64>],
) -> Option<CertifiedRow> {
    let (problem, model, inputs) = (
        context.problem,
        &context.model(&task.goal).set,
        working_set.inputs(),
    );
    let finite =
        working_set.discretised(problem, &task.goal, |wanted| model.outer_relaxation(wanted))?;
    let (target, truths) = finite.values.split_first()?;
    let of_sensors = inputs.iter().zip(truths).map(|(&index, expression)| {
        let input = &problem.inputs[index];
        let sizes = typical
            .iter()
            .map(|at| (at[index] - input.error.zero()).abs());
        let deviation = usual_error(input, sizes.sum::<f64>() / typical.len() as f64);
        Measurement {
            expression,
            value: -input.error.zero(),
            deviation,
        }
    });
    let (mut known, mut limits) = (of_sensors.collect::<Vec<_>>(), Vec::new());
    for constraint in &finite.program.constraints {
        let (expression, width) = (&constraint.expression, constraint.high - constraint.low);
        let size = expression.size();
        if matches!(constraint.name, Some(ConstraintName::Stated(..))) {
            let (value, deviation) = (
                0_f64.clamp(constraint.low, constraint.high),
                width.min(size / EXACT),
            );
            limits.push(Measurement {
                expression,
                value,
                deviation,
            });
        } else if width.is_finite() && size > 0.0 {
            let (value, deviation) = (
                constraint.low + 0.5 * width,
                (0.5 * width).max(EXACT * size),
            );
            known.push(Measurement {
                expression,
                value,
                deviation,
            });
        }
    }
    // What the sensors cannot tell apart is taken to be as near zero as its limits allow.
    let weights = unbiased_weights(target, &known, &finite.program.variables).or_else(|| {
        known.append(&mut limits);
        unbiased_weights(target, &known, &finite.program.variables)
    })?;

    let moves = |(&input, weight): (&usize, &f64)| {
        weight.abs() * (problem.inputs[input].range[1] - problem.inputs[input].range[0])
    };
    let least = NEGLIGIBLE * largest_magnitude(inputs.iter().zip(&weights).map(moves));
    let kept = inputs
        .iter()
        .zip(&weights)
        .filter(|&term| moves(term) > least);
    let constants = known
        .iter()
        .zip(&weights)
        .map(|(one, weight)| weight * (one.value - one.expression.constant));
    let offset = target.constant + constants.sum::<f64>();
    context.prover.nominal_row(
        kept.map(|(&input, &weight)| (input, weight)).collect(),
        offset,
    )
}

/// About how far a reading strays, where its signal has this size.
fn usual_error(input: &Input, signal: f64) -> f64 {
    let offset = input.error.offset.map_or(0.0, |offset| offset.largest);
    let fixed = input.plain_noise() + input.error.sigma + offset + device_rounding(input.range);
    fixed + input.relative_error() * signal
}

/// One weight per measurement. They cancel the free variables, and leave the least sum of squares
/// on the measurements' errors and the other variables. `None` if none cancel them.
fn unbiased_weights(
    target: &Expression,
    known: &[Measurement],
    variables: &[VariableDomain],
) -> Option<Vec<f64>> {
    let columns = known.len() + variables.len();
    let mut rows = vec![(vec![0.0; columns], 0.0); variables.len()];
    for (column, one) in known.iter().enumerate() {
        for (variable, coefficient) in one.expression.coefficients() {
            rows[variable].0[column] += coefficient / one.deviation;
        }
    }
    for (variable, domain) in variables.iter().enumerate() {
        rows[variable].0[known.len() + variable] = f64::from(*domain != VariableDomain::Free);
    }
    target
        .coefficients()
        .for_each(|(variable, coefficient)| rows[variable].1 += coefficient);
    let solution = shortest_solution(columns, rows.iter().cloned());
    let is_met = |(row, right): &(Vec<f64>, f64)| {
        (dot(row, &solution) - right).abs() <= EXACT * target.size()
    };
    let weights = solution
        .iter()
        .zip(known)
        .map(|(share, one)| share / one.deviation);
    rows.iter().all(is_met).then(|| weights.collect())
}
