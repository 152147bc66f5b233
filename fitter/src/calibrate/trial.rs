//! Puts a candidate to the test: its problem is really fitted, and its map really run.

use super::digits::round;
use super::draft;
use super::family::{Candidate, LearnedModel, Training, cost};
use super::plan::{Plan, Point};
use crate::builder::{ByComponent, Learned};
use crate::{AlarmChecks, Error, Fit, FitOptions, Problem, Score};
use mixbound_runtime::Estimate;
use std::iter::repeat_n;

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
        let mut overall = Score::new(mean(|score| score.bound), 0.0);
        overall.rmse = mean(|score| score.rmse);
        overall.max_error = mean(|score| score.max_error);
        overall.mean_half_width = mean(|score| score.mean_half_width);
        overall.interval_score = mean(|score| score.interval_score);
        overall.count = scores().map(|score| score.count).sum();
        overall.misses = scores().map(|score| score.misses).sum();
        overall.miss_rate = overall.misses as f64 / overall.count as f64;
        overall
    }

    /// The record that marks a problem as learned. `named` has that problem's outputs.
    pub fn record(&self, candidate: &Candidate, named: &Problem) -> Learned {
        let (overall, coverage) = (self.overall(), candidate.coverage());
        let held_out = overall.count as usize / self.0.len();
        if !candidate.plan.holds_every_truth() {
            // The places that were tested are not the outputs' own.
            return Learned::new(coverage, held_out, round(overall.miss_rate, 4));
        }
        let each = |figure: fn(&Score) -> f64| -> ByComponent<f64> {
            let figures = self.0.iter().map(|it| round(figure(&it.score), 4));
            named.output_names().zip(figures).collect()
        };
        Learned::new(coverage, held_out, each(|it| it.miss_rate))
            .rmse(each(|it| it.rmse))
            .half_width(each(|it| it.mean_half_width))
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
        score: Score::new(f64::NAN, 1.0 - candidate.coverage()),
        sum_of_bounds: 0.0,
        excess: 1.0,
    };
    let mut outputs = vec![untried; plan.targets.len().max(plan.components.len())];
    let holds_out = plan.targets.is_empty();
    let held_out = |place| plan.holding_out(place);
    let tests = match holds_out {
        true => plan.trial_places().into_iter().map(held_out).collect(),
        false => vec![plan.clone()],
    };
    for tested in tests {
        let mut known = tested.clone();
        if holds_out {
            known.targets.clear();
        }
        let learned = training.learn(&candidate.settings, &known, learning);
        let (model, _) = learned.ok_or("too few places pin its trend down")?;
        let fit = fit(training, &tested, &model).map_err(|error| error.message().to_owned())?;
        let mut evaluator = fit.map().evaluator();
        // The draft lists sensors and targets in the plan's order, so the map does too.
        // Sensors at one place are each given their mean.
        let copies =
            |it: &Point| repeat_n(*it, training.samples.columns[it.column].twins.len().max(1));
        let inputs: Vec<_> = tested.sensors.iter().flat_map(copies).collect();
        for &case in testing {
            let readings = training.values(&inputs, case);
            let evaluated = evaluator.evaluate(readings.as_slice());
            let (estimates, _) = evaluated.map_err(|error| error.to_string())?;
            for (index, (estimate, point)) in estimates.iter().zip(&tested.targets).enumerate() {
                let output = if holds_out { point.component } else { index };
                outputs[output].add(estimate, point.value(training.samples, case));
            }
        }
    }
    outputs.retain(|output| output.score.count > 0);
    Ok(Trial(outputs))
}

fn fit(training: &Training<'_>, plan: &Plan, model: &LearnedModel) -> Result<Fit, Error> {
    let options = FitOptions {
        alarm: AlarmChecks::Off,
        ..FitOptions::default()
    };
    crate::fit(&draft::describe(training, plan, model)?.build()?, &options)
}
