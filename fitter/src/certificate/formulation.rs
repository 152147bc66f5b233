//! One program that holds the model, the readings' errors and the target.

use crate::conic::{ConstraintName, Expression, Program};
use crate::model::{FiniteProgram, Postsolve, Recovery};
use crate::numeric::linear::largest_magnitude;
use crate::problem::{Input, Problem, Quantity};
use mixbound_checker::arithmetic::Interval;
use mixbound_checker::proof::Certificate;
use std::collections::BTreeMap;

/// What is estimated: a weighted sum of true outputs and of readings.
#[derive(Clone, Debug, Default)]
pub(crate) struct Goal {
    pub outputs: Vec<(usize, f64)>,
    pub readings: Vec<(usize, f64)>,
}

impl Goal {
    pub fn output(index: usize) -> Self {
        Self {
            outputs: vec![(index, 1.0)],
            readings: Vec::new(),
        }
    }

    /// The goal's own quantities, then those of `inputs`.
    pub fn quantities<'a>(&self, problem: &'a Problem, inputs: &[usize]) -> Vec<&'a Quantity> {
        let outputs = self
            .outputs
            .iter()
            .map(|&(output, _)| &problem.outputs[output].quantity);
        let inputs = self.readings.iter().map(|reading| &reading.0).chain(inputs);
        outputs
            .chain(inputs.map(|&input| &problem.inputs[input].quantity))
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
    /// The true value plus `error`.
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
        for (&index, truth) in inputs.iter().zip(&values[goal.outputs.len()..]) {
            let input = &problem.inputs[index];
            let mut error = relative_error(&mut program, index, input, truth);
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
            let ends = reading_ends(input, terms);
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

/// The part of a reading's error that is limited by a share of the truth.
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
        if holds(input.limits[0] >= low) {
            low
        } else {
            f64::NEG_INFINITY
        },
        if holds(input.limits[1] <= high) {
            high
        } else {
            f64::INFINITY
        },
    ]
}
