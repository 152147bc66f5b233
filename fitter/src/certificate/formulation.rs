//! One program that holds the model, the readings' errors and the target.

use crate::conic::{ConstraintName, Expression, Program};
use crate::model::{FiniteProgram, Postsolve, Recovery};
use crate::numeric::linear::largest_magnitude;
use crate::problem::{Input, Problem, Quantity};
use mixbound_checker::End;
use mixbound_checker::arithmetic::Interval;
use mixbound_checker::proof::Certificate;
use std::collections::BTreeMap;

/// What is estimated: a weighted sum of true outputs and of readings.
#[derive(Clone, Debug, Default)]
pub(crate) struct Goal {
    pub outputs: Vec<(usize, f64)>,
    pub readings: Vec<(usize, f64)>,
    /// The only end that is to be bounded, for a row of an envelope.
    pub end: Option<End>,
}

impl Goal {
    pub fn output(index: usize) -> Self {
        Self {
            outputs: vec![(index, 1.0)],
            ..Self::default()
        }
    }

    /// The sides of the error that are bounded: 0 for its highest value, and 1 for its lowest.
    pub fn sides(&self) -> std::ops::Range<usize> {
        match self.end {
            None => 0..2,
            Some(End::High) => 0..1,
            Some(End::Low) => 1..2,
        }
    }

    /// The goal's own quantities, then those of `inputs`, then the least and the most signal of
    /// each of those readings whose sensitivities are ranges.
    pub fn quantities<'a>(&self, problem: &'a Problem, inputs: &[usize]) -> Vec<&'a Quantity> {
        let outputs = self
            .outputs
            .iter()
            .map(|&(output, _)| &problem.outputs[output].quantity);
        let inputs = self.readings.iter().map(|reading| &reading.0).chain(inputs);
        let inputs = inputs.map(|&input| &problem.inputs[input]);
        let ends = inputs
            .clone()
            .flat_map(|input| input.sensitivities.iter().flatten());
        outputs
            .chain(inputs.map(|input| &input.quantity))
            .chain(ends)
            .collect()
    }
}

/// What is assumed of readings beyond the problem's own words.
#[derive(Clone, Copy, Debug)]
pub(crate) struct ErrorTerms {
    /// How many standard deviations of Gaussian noise are covered.
    pub deviations: f64,
    /// Only readings inside their ranges count.
    pub within_ranges: bool,
    /// Where no reading limits a trend, the true values may be assumed to be of a sane size.
    pub may_assume: bool,
}

pub(crate) struct Reading {
    pub input: usize,
    /// The true value plus `error`: the reading less the middle of its baseline.
    pub value: Expression,
    /// The part of the error that is tied to something else.
    pub error: Expression,
    /// The largest size of the rest.
    pub noise: f64,
    pub range: [f64; 2],
}

pub(crate) struct Formulation<'a> {
    pub program: Program,
    pub goal: Goal,
    /// The true values of [`Goal::quantities`].
    pub values: Vec<Expression>,
    pub target: Expression,
    /// The readings that are part of the goal.
    pub own: Vec<Reading>,
    /// The readings that the map may use.
    pub readings: Vec<Reading>,
    pub terms: ErrorTerms,
    pub recovery: Option<Recovery<'a>>,
    pub(super) postsolve: Option<Postsolve>,
    /// All that the checker needs but the multipliers.
    pub(super) certificate: Certificate,
}

impl<'a> Formulation<'a> {
    /// `finite` is of [`Goal::quantities`].
    pub fn new(
        problem: &Problem,
        finite: FiniteProgram<'a>,
        goal: &Goal,
        inputs: &[usize],
        terms: ErrorTerms,
    ) -> Self {
        let FiniteProgram {
            mut program,
            values,
            recovery,
            postsolve,
            certificate,
        } = finite;
        let inputs: Vec<usize> = goal
            .readings
            .iter()
            .map(|reading| reading.0)
            .chain(inputs.iter().copied())
            .collect();
        // Weighted, Gaussian errors sum to one Gaussian. Its quantile is the support of this ball.
        let gaussian = inputs
            .iter()
            .filter(|&&input| problem.inputs[input].error.sigma > 0.0)
            .count();
        let mut gaussians = program.ball(gaussian, terms.deviations).into_iter();
        let mut offsets = BTreeMap::new();
        let mut own: Vec<Reading> = Vec::new();
        let (truths, signal_ends) = values[goal.outputs.len()..].split_at(inputs.len());
        let mut signal_ends = signal_ends.as_chunks().0.iter();
        for (&index, truth) in inputs.iter().zip(truths) {
            let input = &problem.inputs[index];
            let ends = input
                .sensitivities
                .as_ref()
                .and_then(|_| signal_ends.next());
            let mut error = ends.map_or_else(Expression::default, |ends| {
                sensitivity_error(&mut program, index, input, truth, ends)
            });
            let signal = (truth.clone() + error.clone()).merged();
            error = error + relative_error(&mut program, index, input, &signal);
            if let Some(shared) = input.error.offset {
                error.add_scaled(
                    1.0,
                    offsets
                        .entry(shared.group)
                        .or_insert_with(|| program.boxed(shared.largest)),
                );
            }
            if input.error.sigma > 0.0 {
                error.add_scaled(input.error.sigma, &gaussians.next().unwrap_or_default());
            }
            let mut noise = input.error.fixed_part().high;
            let ends = reading_ends(input, terms).map(|end| end - input.error.zero());
            if ends.iter().any(|end| end.is_finite()) {
                error = error + program.boxed(std::mem::take(&mut noise));
                program
                    .require(truth.clone() + error.clone(), ends, 0.1 * truth.size())
                    .named(ConstraintName::Range(index));
            }
            let value = (truth.clone() + error.clone()).merged();
            own.push(Reading {
                input: index,
                value,
                error,
                noise,
                range: input.range,
            });
        }
        let readings = own.split_off(goal.readings.len());
        let parts = values[..goal.outputs.len()]
            .iter()
            .chain(own.iter().map(|reading| &reading.value));
        let target = Expression::combine(
            goal.outputs.iter().chain(&goal.readings).map(|part| part.1),
            parts,
        )
        .merged();
        Self {
            program,
            goal: goal.clone(),
            values,
            target,
            own,
            readings,
            terms,
            recovery,
            postsolve,
            certificate: Certificate {
                deviations: terms.deviations,
                ..certificate
            },
        }
    }

    /// What the goal's own readings add to any map's error.
    pub fn own_noise(&self) -> f64 {
        let weights = self.goal.readings.iter().map(|part| part.1.abs());
        weights
            .zip(&self.own)
            .map(|(weight, reading)| weight * reading.noise)
            .sum()
    }
}

/// How far a signal is from the nominal one, where its sensitivities are ranges.
fn sensitivity_error(
    program: &mut Program,
    index: usize,
    input: &Input,
    nominal: &Expression,
    [least, most]: &[Expression; 2],
) -> Expression {
    let spread = (most.clone() - least.clone()).merged().size();
    let error = program.free(spread.max(f64::EPSILON * nominal.size()));
    let signal = nominal.clone() + error.clone();
    for (room, name) in [
        (
            signal.clone() - least.clone(),
            ConstraintName::LeastSignal(index),
        ),
        (
            most.clone() - signal.clone(),
            ConstraintName::MostSignal(index),
        ),
    ] {
        program.require_nonnegative(room, 0.1 * spread).named(name);
    }
    // Where the model lets a signal grow for ever, so does its error. But the device refuses a
    // reading that has a weight and is out of range.
    if input.limits.iter().any(|end| end.is_infinite()) {
        let range = Interval::new(input.range[0], input.range[1]);
        let read = input.error.before_fixed_errors(range) / input.error.factors();
        program.require(signal, [read.low, read.high], 0.1 * nominal.size());
    }
    error
}

/// The part of a reading's error that is limited by a share of its signal.
fn relative_error(
    program: &mut Program,
    index: usize,
    input: &Input,
    truth: &Expression,
) -> Expression {
    if input.error.relative == 0.0 {
        return Expression::default();
    }
    let share = input.error.share().high;
    let usual = share * largest_magnitude(input.range);
    let error = program.free(0.1 * usual);
    for (sign, name) in [
        (1.0, ConstraintName::PercentBelow(index)),
        (-1.0, ConstraintName::PercentAbove(index)),
    ] {
        let room = truth.clone() * share + error.clone() * sign;
        program
            .require_nonnegative(room, 0.1 * share * truth.size())
            .named(name);
    }
    // Nothing in the model limits this error, but the device refuses a reading that has a weight
    // and is out of range. One that has no weight can be thought of as exact.
    if input.limits[1].is_infinite() && share < 1.0 {
        let highest = input
            .error
            .before_fixed_errors(Interval::from(input.range[1]))
            .high
            .max(0.0);
        let end = |sign: f64| sign * share * highest / (1.0 + sign * share);
        program.require(error.clone(), [end(-1.0), end(1.0)], usual);
    }
    error
}

/// What a reading is known to stay between.
///
/// An end at which the instrument can saturate is left out: it would say that the truth is below
/// it, and a map that gives this input no weight goes on being used when that is false.
pub(crate) fn reading_ends(input: &Input, terms: ErrorTerms) -> [f64; 2] {
    let [low, high] = input.range;
    let holds = |never_passed: bool| terms.within_ranges || (input.error.clamped && never_passed);
    [
        if holds(input.limits[0] + input.error.baseline[0] >= low) {
            low
        } else {
            f64::NEG_INFINITY
        },
        if holds(input.limits[1] + input.error.baseline[1] <= high) {
            high
        } else {
            f64::INFINITY
        },
    ]
}
