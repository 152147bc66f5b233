//! Learns a model of one family from some of a log's cases.

mod moments;
mod operator;
mod ridge;
mod shape;
mod shaped;

pub(super) use operator::{Inputs, LearnedOperator, Limit, neighbours};
pub(super) use shape::{Shape, Trend};

use super::Family;
use super::facts::Facts;
use super::plan::{Job, Plan};
use super::samples::Samples;

/// What every model is learned from.
pub(super) struct Study<'a> {
    pub samples: &'a Samples,
    pub facts: &'a Facts,
    /// Each tolerance is multiplied by this.
    pub widening: f64,
}

/// A family with all its settings but the tolerances.
#[derive(Clone, Debug)]
pub(super) enum Settings {
    Operator(Inputs),
    /// One per component, all of one family.
    Shaped(Vec<Shape>),
}

#[derive(Clone, Debug)]
pub(super) struct Candidate {
    pub settings: Settings,
    /// It may use fewer rows than the user offered.
    pub plan: Plan,
}

pub(super) enum Model {
    Operator(LearnedOperator),
    Shaped(Vec<(Shape, f64)>),
}

/// The least tolerance that each case would need by itself, for one component or target.
pub(super) struct Demands {
    pub name: String,
    pub sizes: Vec<f64>,
}

impl Study<'_> {
    /// The most promising settings of each family that suits the job, judged on `cases` alone.
    pub fn candidates(&self, plan: &Plan, cases: &[usize]) -> Vec<Candidate> {
        let operator = |inputs| Candidate {
            settings: Settings::Operator(inputs),
            plan: plan.clone(),
        };
        if plan.job == Job::VirtualSensor {
            // The other families say nothing of how one component goes with another.
            return [Inputs::All, Inputs::BestOne, Inputs::None]
                .map(operator)
                .into();
        }
        let learned = (!plan.targets.is_empty()).then(|| operator(Inputs::All));
        let families = [Family::Lipschitz, Family::Continuous, Family::Hilbert];
        let shaped = families
            .into_iter()
            .filter_map(|family| shaped::screen(self, family, plan, cases));
        learned.into_iter().chain(shaped).collect()
    }

    /// The model with the least tolerances that hold `cases`, widened.
    pub fn learn(
        &self,
        settings: &Settings,
        plan: &Plan,
        cases: &[usize],
    ) -> Option<(Model, Vec<Demands>)> {
        match settings {
            Settings::Operator(inputs) => operator::learn(self, *inputs, plan, cases),
            Settings::Shaped(shapes) => shaped::learn(self, shapes, plan, cases),
        }
    }

    /// The tolerance that covers these sizes.
    fn tolerance(&self, sizes: impl IntoIterator<Item = f64>) -> f64 {
        super::digits::round_up(sizes.into_iter().fold(0.0, f64::max) * self.widening, 4)
    }
}

impl Candidate {
    pub fn family(&self) -> Family {
        match &self.settings {
            Settings::Operator(_) => Family::Operator,
            Settings::Shaped(shapes) => shapes[0].family(),
        }
    }

    pub fn describe(&self) -> String {
        let shapes = match &self.settings {
            Settings::Operator(Inputs::All) => {
                return "operator: regression on all inputs".to_owned();
            }
            Settings::Operator(Inputs::BestOne) => {
                return "operator: the best single input".to_owned();
            }
            Settings::Operator(Inputs::None) => return "operator: the mean alone".to_owned(),
            Settings::Shaped(shapes) => shapes,
        };
        let mut text = match shapes.iter().all(|shape| *shape == shapes[0]) {
            true => shapes[0].describe(),
            false => "continuous: a degree per component".to_owned(),
        };
        if self.plan.job == Job::Forecast {
            text += &format!(", {} row(s)", self.plan.sensor_places().len());
        }
        text
    }
}

/// How good a method is, where less is better. The usual error counts twice as much as the bound,
/// which rests on the one worst case and so is the noisier of the two.
pub(super) fn cost(rmse: f64, bound: f64) -> f64 {
    libm::cbrt(rmse * rmse * bound)
}

/// The position of the best of several rows of costs, one cost per output. Each output is
/// measured against its own best, so that units do not matter.
pub(super) fn best_overall(costs: &[Vec<f64>]) -> Option<usize> {
    let relative = |row: &Vec<f64>| -> f64 {
        let share = |(output, &cost): (usize, &f64)| {
            let best = costs
                .iter()
                .map(|row| row[output])
                .fold(f64::INFINITY, f64::min);
            // Capped, so that one output that some method gets exactly does not decide alone.
            if cost <= best {
                1.0
            } else {
                (cost / best).min(10.0)
            }
        };
        row.iter().enumerate().map(share).sum()
    };
    let totals = costs.iter().map(relative).enumerate();
    totals
        .min_by(|a, b| a.1.total_cmp(&b.1))
        .map(|(position, _)| position)
}
