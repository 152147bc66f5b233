//! Puts a candidate to the test: its problem is really fitted, and its map really run.

use super::draft;
use super::family::{Candidate, Training, cost};
use super::plan::{Plan, Point};
use crate::{AlarmChecks, FitOptions, Map, Score};
use mixbound_runtime::Estimate;

/// One output's errors. With sites or samples held out in turn, an output is a component.
#[derive(Clone)]
struct OutputTrial {
    /// Its `bound` is the mean of the estimates' bounds, which differ from place to place.
    score: Score,
    sum_of_bounds: f64,
    /// The largest error of a miss over its bound, or else 1.
    excess: f64,
}

impl OutputTrial {
    fn add(&mut self, estimate: &Estimate<f64>, truth: f64) {
        if self.score.add(estimate, truth) {
            self.excess = (self.excess).max((estimate.value - truth).abs() / estimate.bound);
        }
        self.sum_of_bounds += estimate.bound;
        self.score.bound = self.sum_of_bounds / self.score.count as f64;
    }
}

pub(super) struct Trial(Vec<OutputTrial>);

impl Trial {
    /// The errors and the bound as means over the outputs, and the counts as sums.
    pub fn overall(&self) -> Score {
        let scores = || self.0.iter().map(|output| &output.score);
        let mean = |of: fn(&Score) -> f64| scores().map(of).sum::<f64>() / self.0.len() as f64;
        let mut overall = Score::new(mean(|score| score.bound));
        overall.rmse = mean(|score| score.rmse);
        overall.max_error = mean(|score| score.max_error);
        overall.count = scores().map(|score| score.count).sum();
        overall.misses = scores().map(|score| score.misses).sum();
        overall
    }

    /// How many times its bound the worst miss erred.
    pub fn excess(&self) -> f64 {
        self.0.iter().map(|it| it.excess).fold(1.0, f64::max)
    }

    /// A bound that was broken gets no credit for being small.
    pub fn costs(&self) -> Vec<f64> {
        let of_output = |it: &OutputTrial| cost(it.score.rmse, it.score.bound * it.excess);
        self.0.iter().map(of_output).collect()
    }
}

/// The error is a reason to show beside the candidate's name.
pub(super) fn run(
    training: &Training<'_>,
    candidate: &Candidate,
    learning: &[usize],
    testing: &[usize],
) -> Result<Trial, String> {
    let plan = &candidate.plan;
    let untried = OutputTrial {
        score: Score::new(f64::NAN),
        sum_of_bounds: 0.0,
        excess: 1.0,
    };
    let mut outputs = vec![untried; plan.targets.len().max(plan.components.len())];
    if plan.targets.is_empty() {
        for place in plan.trial_places() {
            let tested = plan.holding_out(place);
            let known = Plan {
                targets: Vec::new(),
                ..tested.clone()
            };
            let map = fit(training, candidate, &known, &tested, learning)?;
            score(
                training,
                &map,
                &tested,
                testing,
                &mut outputs,
                |_, point| point.component,
            )?;
        }
    } else {
        let map = fit(training, candidate, plan, plan, learning)?;
        score(training, &map, plan, testing, &mut outputs, |output, _| {
            output
        })?;
    }
    outputs.retain(|output| output.score.count > 0);
    Ok(Trial(outputs))
}

/// Learns from the points of `known`, and fits the map for those of `tested`.
fn fit(
    training: &Training<'_>,
    candidate: &Candidate,
    known: &Plan,
    tested: &Plan,
    cases: &[usize],
) -> Result<Map, String> {
    let (model, _) = training
        .learn(&candidate.settings, known, cases)
        .ok_or("too few places pin its trend down")?;
    let options = FitOptions {
        alarm: AlarmChecks::Off,
        ..FitOptions::default()
    };
    let fitted = draft::describe(training, tested, &model)
        .build()
        .and_then(|problem| crate::fit(&problem, &options))
        .map(|fit| fit.map().clone());
    fitted.map_err(|error| error.message().to_owned())
}

/// The draft lists sensors and targets in the plan's order, so the map has them in that order too.
fn score(
    training: &Training<'_>,
    map: &Map,
    plan: &Plan,
    cases: &[usize],
    outputs: &mut [OutputTrial],
    index_of: impl Fn(usize, &Point) -> usize,
) -> Result<(), String> {
    let mut evaluator = map.evaluator();
    for &case in cases {
        let readings: Vec<_> = plan
            .sensors
            .iter()
            .map(|point| point.value(training.samples, case))
            .collect();
        let (estimates, _) = evaluator
            .evaluate(&readings)
            .map_err(|error| error.to_string())?;
        for (output, (estimate, point)) in estimates.iter().zip(&plan.targets).enumerate() {
            outputs[index_of(output, point)].add(estimate, point.value(training.samples, case));
        }
    }
    Ok(())
}
