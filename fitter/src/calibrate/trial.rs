//! Puts a candidate to the test: its problem file is really fitted, and its map really run.

use super::draft;
use super::family::{Candidate, Study, cost};
use super::plan::{Plan, Point};
use crate::{AlarmChecks, FitOptions, Map, Problem};

/// One output's errors. With sites or samples held out in turn, an output is a component.
#[derive(Clone, Default)]
struct Tally {
    count: u64,
    squares: f64,
    largest: f64,
    bounds: f64,
    misses: u64,
    /// The largest error of a miss, in bounds.
    excess: f64,
}

impl Tally {
    /// The RMSE, the largest error and the mean bound.
    fn figures(&self) -> [f64; 3] {
        let count = self.count as f64;
        [
            (self.squares / count).sqrt(),
            self.largest,
            self.bounds / count,
        ]
    }
}

pub(super) struct Trial(Vec<Tally>);

impl Trial {
    /// The RMSE, the largest error and the bound, each a mean over the outputs.
    pub fn means(&self) -> [f64; 3] {
        [0, 1, 2].map(|figure| {
            self.0
                .iter()
                .map(|tally| tally.figures()[figure])
                .sum::<f64>()
                / self.0.len() as f64
        })
    }

    /// How many estimates missed, and how many there were.
    pub fn misses(&self) -> (u64, u64) {
        self.0.iter().fold((0, 0), |(misses, count), tally| {
            (misses + tally.misses, count + tally.count)
        })
    }

    /// How many times its bound the worst miss erred.
    pub fn excess(&self) -> f64 {
        self.0.iter().map(|tally| tally.excess).fold(1.0, f64::max)
    }

    /// A bound that was broken gets no credit for being small.
    pub fn costs(&self) -> Vec<f64> {
        let of_output = |tally: &Tally| {
            let [rmse, _, bound] = tally.figures();
            cost(rmse, bound * tally.excess.max(1.0))
        };
        self.0.iter().map(of_output).collect()
    }
}

/// The error is a reason to show beside the candidate's name.
pub(super) fn run(
    study: &Study<'_>,
    candidate: &Candidate,
    learning: &[usize],
    testing: &[usize],
) -> Result<Trial, String> {
    let plan = &candidate.plan;
    let mut tallies = vec![Tally::default(); plan.targets.len().max(plan.components.len())];
    if plan.targets.is_empty() {
        for place in plan.trial_places() {
            let tested = plan.holding_out(place);
            let known = Plan {
                targets: Vec::new(),
                ..tested.clone()
            };
            let map = fit(study, candidate, &known, &tested, learning)?;
            score(study, &map, &tested, testing, &mut tallies, |_, point| {
                point.component
            })?;
        }
    } else {
        let map = fit(study, candidate, plan, plan, learning)?;
        score(study, &map, plan, testing, &mut tallies, |output, _| output)?;
    }
    tallies.retain(|tally| tally.count > 0);
    Ok(Trial(tallies))
}

/// Learns from the points of `known`, and fits the map for those of `tested`.
fn fit(
    study: &Study<'_>,
    candidate: &Candidate,
    known: &Plan,
    tested: &Plan,
    cases: &[usize],
) -> Result<Map, String> {
    let (model, _) = study
        .learn(&candidate.settings, known, cases)
        .ok_or("too few places pin its trend down")?;
    let options = FitOptions {
        alarm: AlarmChecks::Off,
        ..FitOptions::default()
    };
    let fitted = Problem::from_toml(&draft::write(study, tested, &model, &[]))
        .and_then(|problem| crate::fit(&problem, &options))
        .map(|fit| fit.map().clone());
    fitted.map_err(|error| error.message().to_owned())
}

/// The draft lists sensors and targets in the plan's order, so the map has them in that order too.
fn score(
    study: &Study<'_>,
    map: &Map,
    plan: &Plan,
    cases: &[usize],
    tallies: &mut [Tally],
    tally_of: impl Fn(usize, &Point) -> usize,
) -> Result<(), String> {
    let mut evaluator = map.evaluator();
    for &case in cases {
        let readings: Vec<_> = plan
            .sensors
            .iter()
            .map(|point| point.value(study.samples, case))
            .collect();
        let (estimates, _) = evaluator
            .evaluate(&readings)
            .map_err(|error| error.to_string())?;
        for (output, (estimate, point)) in estimates.iter().zip(&plan.targets).enumerate() {
            let truth = point.value(study.samples, case);
            let tally = &mut tallies[tally_of(output, point)];
            tally.count += 1;
            tally.squares += (estimate.value - truth).powi(2);
            tally.largest = tally.largest.max((estimate.value - truth).abs());
            tally.bounds += estimate.bound;
            if !(estimate.low..=estimate.high).contains(&truth) {
                tally.misses += 1;
                tally.excess = tally
                    .excess
                    .max((estimate.value - truth).abs() / estimate.bound);
            }
        }
    }
    Ok(())
}
