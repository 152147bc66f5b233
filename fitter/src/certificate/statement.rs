//! What is to be proved, in one program: the model, the readings' errors and the target.

use crate::conic::{Expression, Program, Reach};
use crate::model::{Description, Realiser};
use crate::numeric::enclosure::Enclosure;
use crate::numeric::linear::largest_magnitude;
use crate::problem::{Input, Problem, Quantity};
use std::cell::OnceCell;
use std::collections::BTreeMap;

/// Gaussian noise passes this many standard deviations too seldom to change a confidence in f64.
const UNHEARD_OF: f64 = 10.0;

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

pub(crate) struct Statement<'a> {
    pub program: Program,
    pub goal: Goal,
    /// The true values of [`Goal::quantities`].
    pub values: Vec<Expression>,
    pub target: Expression,
    /// The readings that are part of the goal.
    pub own: Vec<Reading>,
    /// The readings that the map may use.
    pub readings: Vec<Reading>,
    pub realise: Option<Realiser<'a>>,
    pub(super) trend_reach: OnceCell<f64>,
}

impl<'a> Statement<'a> {
    /// `description` is of [`Goal::quantities`].
    pub fn new(
        problem: &Problem,
        description: Description<'a>,
        goal: &Goal,
        inputs: &[usize],
        terms: ErrorTerms,
    ) -> Self {
        let Description {
            mut program,
            values,
            realise,
        } = description;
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
            let mut error = relative_error(&mut program, input, truth);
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
            let mut noise = independent_noise(input);
            let ends = reading_ends(input, terms);
            if ends.iter().any(|end| end.is_finite()) {
                error = error + program.boxed(std::mem::take(&mut noise));
                program.require(truth.clone() + error.clone(), ends, 0.1 * truth.size());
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
            realise,
            trend_reach: OnceCell::new(),
        }
    }

    /// What the goal's own readings add to any map's error.
    pub fn own_noise(&self) -> Enclosure {
        let weights = self.goal.readings.iter().map(|part| part.1.abs());
        weights
            .zip(&self.own)
            .map(|(weight, reading)| Enclosure::exact(weight) * reading.noise)
            .sum()
    }
}

/// The part of a reading's error that is there whatever the truth.
fn independent_noise(input: &Input) -> f64 {
    match input.error.relative {
        0.0 => input.error.noise,
        relative => Enclosure::after(2, input.error.noise / (1.0 - relative)).upper(),
    }
}

/// That, the shared offset, and so many standard deviations of Gaussian noise.
pub(crate) fn fixed_error(input: &Input, deviations: f64) -> f64 {
    let offset = input.error.offset.map_or(0.0, |offset| offset.largest);
    (Enclosure::exact(input.error.sigma) * deviations + independent_noise(input) + offset).upper()
}

/// What the truth is multiplied by to give the rest.
pub(crate) fn relative_noise(input: &Input) -> f64 {
    Enclosure::after(2, input.error.relative / (1.0 - input.error.relative)).upper()
}

fn relative_error(program: &mut Program, input: &Input, truth: &Expression) -> Expression {
    if input.error.relative == 0.0 {
        return Expression::default();
    }
    let share = relative_noise(input);
    let usual = share * largest_magnitude(input.range);
    let most = Enclosure::after(1, share * input.limits[1]).upper();
    let error = program.free(
        0.1 * usual,
        if most.is_finite() {
            Reach::Proved(most)
        } else {
            Reach::Usual(usual)
        },
    );
    for sign in [1.0, -1.0] {
        program.require_nonnegative(
            truth.clone() * share + error.clone() * sign,
            0.1 * share * truth.size(),
        );
    }
    // Nothing in the model limits this error, but the device refuses a reading that has a weight
    // and is out of range. One that has no weight can be thought of as exact.
    if !most.is_finite() && share < 1.0 {
        let highest = input.range[1].max(0.0) + fixed_error(input, UNHEARD_OF);
        let end =
            |sign: f64| sign * Enclosure::after(4, share * highest / (1.0 + sign * share)).upper();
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
