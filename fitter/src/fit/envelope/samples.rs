//! Typical readings drawn from the model, at every scale.
//!
//! A few programs give extreme processes. The model is convex, so any mix of them is a process too.

use crate::certificate::Goal;
use crate::conic::{Expression, Outcome, maximise};
use crate::error::Error;
use crate::fit::context::Context;
use crate::fit::search::WorkingSet;
use crate::model::Pairing;
use crate::numeric::linear::add_scaled;
use crate::problem::Input;
use fastrand::Rng;
use rayon::prelude::*;

/// Fixed, so that a problem always gives the same map.
const SEED: u64 = 1;
const MOST_EXTREMES: usize = 48;
const LEAST_EXTREMES: usize = 6;
/// What finding the extreme processes may cost: about a second.
const WORK_BUDGET: f64 = 3e7;
/// So many of them are mixed into one sample.
const MIXED: usize = 4;
/// Each takes a share from 10 to the minus this, up to 1.
const DECADES: f64 = 3.0;
/// So many outputs have a say in what is extreme, and get their true values.
const MOST_OUTPUTS: usize = 64;

/// A process that the model allows, and what the sensors could read of it.
pub(crate) struct Sample {
    pub readings: Vec<f64>,
    /// What nominal sensors without noise would read.
    #[cfg_attr(not(feature = "report"), allow(dead_code))]
    pub nominal: Vec<f64>,
    /// The true values of the first outputs.
    #[cfg_attr(not(feature = "report"), allow(dead_code))]
    pub truths: Vec<f64>,
}

/// In an order in which the first few stand for all.
pub(super) fn shuffled(mut readings: Vec<Vec<f64>>) -> Vec<Vec<f64>> {
    Rng::with_seed(SEED).shuffle(&mut readings);
    readings
}

/// None if the program is too large, or would cost more than `budget`.
pub(super) fn draw(context: &Context, count: usize, budget: f64) -> Result<Vec<Sample>, Error> {
    let (problem, mut random) = (context.problem, Rng::with_seed(SEED));
    let outputs = problem.outputs.len().min(MOST_OUTPUTS);
    let extremes = extremes(context, outputs, budget, &mut random)?;
    let Some(least) = extremes.first() else {
        return Ok(Vec::new());
    };
    let sample = |number: usize| {
        // Most start from the process with the least of everything, such as clean air.
        let start = if number % 4 == 3 {
            &extremes[random.usize(..extremes.len())]
        } else {
            least
        };
        let shares = [(); MIXED].map(|()| libm::pow(10.0, -DECADES * random.f64()));
        let (mut values, whole) = (start.clone(), shares.iter().sum::<f64>().max(1.0));
        for share in shares {
            add_scaled(
                &mut values,
                share / whole,
                &extremes[random.usize(..extremes.len())],
            );
            add_scaled(&mut values, -share / whole, start);
        }
        let (truths, signals) = values.split_at(outputs);
        let (signals, ends) = signals.split_at(problem.inputs.len());
        let mut ends = ends.as_chunks().0.iter();
        let offsets: Vec<f64> = problem
            .inputs
            .iter()
            .map(|_| 2.0 * random.f64() - 1.0)
            .collect();
        let read = |(input, &signal): (&Input, &f64)| {
            let own = input.sensitivities.as_ref().and_then(|_| ends.next());
            reading(
                input,
                own.copied().unwrap_or([signal; 2]),
                &offsets,
                &mut random,
            )
        };
        let inputs = problem.inputs.iter().zip(signals);
        Sample {
            nominal: inputs
                .clone()
                .map(|(input, signal)| signal + input.error.zero())
                .collect(),
            readings: inputs.map(read).collect(),
            truths: truths.to_vec(),
        }
    };
    Ok((0..count).map(sample).collect())
}

/// With each error drawn evenly from what it can be.
fn reading(input: &Input, [least, most]: [f64; 2], offsets: &[f64], random: &mut Rng) -> f64 {
    let (error, signal) = (&input.error, least + random.f64() * (most - least));
    let offset = error
        .offset
        .map_or(0.0, |offset| offset.largest * offsets[offset.group]);
    let mut within = |largest: f64| largest * (2.0 * random.f64() - 1.0);
    let noise = within(input.plain_noise()) + within(error.relative * signal) + within(error.sigma);
    (signal + error.zero() + offset + noise).clamp(input.range[0], input.range[1])
}

/// The values of [`Goal::quantities`] for processes far apart. The first has the smallest.
fn extremes(
    context: &Context,
    outputs: usize,
    budget: f64,
    random: &mut Rng,
) -> Result<Vec<Vec<f64>>, Error> {
    let problem = context.problem;
    let goal = Goal {
        outputs: (0..outputs).map(|output| (output, 1.0)).collect(),
        ..Goal::default()
    };
    let (model, task) = (&context.model(&goal).set, context.task(goal));
    let mut working_set = WorkingSet::new(context, &task);
    working_set.pairing = Pairing::Separate;
    working_set.add_every_input(&task);
    let Some(finite) =
        working_set.discretised(problem, &task.goal, |wanted| model.outer_relaxation(wanted))
    else {
        return Ok(Vec::new());
    };
    let (mut program, values) = (finite.program, finite.values);
    for (input, signal) in problem.inputs.iter().zip(&values[outputs..]) {
        program.require(
            signal.clone(),
            input.range.map(|end| end - input.error.zero()),
            0.0,
        );
    }
    if program.work() * LEAST_EXTREMES as f64 > budget {
        return Ok(Vec::new());
    }
    let count = ((WORK_BUDGET / program.work()) as usize).clamp(LEAST_EXTREMES, MOST_EXTREMES);
    let objective = |number: usize| {
        let pull = |(index, value): (usize, &Expression)| {
            // The sensors' signals are much alike, and would otherwise outvote the outputs.
            let say = if index < outputs {
                1.0
            } else {
                1.0 / problem.inputs.len() as f64
            };
            let direction = if number == 0 {
                -1.0
            } else {
                2.0 * random.f64() - 1.0
            };
            say * direction / value.size().max(f64::MIN_POSITIVE)
        };
        let pulled = &values[..outputs + problem.inputs.len()];
        Expression::combine(pulled.iter().enumerate().map(pull), pulled).merged()
    };
    let objectives: Vec<Expression> = (0..count).map(objective).collect();
    let solve = |objective: &Expression| match maximise(
        &program,
        objective,
        0.0,
        context.seconds_left().ok()?,
    ) {
        Outcome::Stopped(solution) => Some(
            values
                .iter()
                .map(|value| value.constant + value.change_at(&solution.point))
                .collect(),
        ),
        _ => None,
    };
    let found = objectives.par_iter().filter_map(solve).collect();
    context.seconds_left().map(|_| found)
}
