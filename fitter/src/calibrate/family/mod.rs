//! Learns a model of one family from some of a log's cases.

mod formula;
mod functions;
mod kriging;
mod moments;
mod operator;
mod ridge;
mod screening;
mod shape;

pub(super) use formula::{Factor, LearnedFormulas, OutputFormula, Reason, Sum};
pub(super) use functions::TrendBasis;
pub(super) use kriging::kriged_rows;
pub(super) use operator::{LearnedOperator, Regressors, ResidualBound, neighbours};
pub(super) use shape::Shape;

use super::Family;
use super::facts::Facts;
use super::plan::{Job, Plan, Point};
use super::samples::Samples;
use crate::text::counted;
use itertools::Itertools;
use nalgebra::DVector;

/// What every model is learned from.
pub(super) struct Training<'a> {
    pub samples: &'a Samples,
    pub facts: &'a Facts,
    /// Each tolerance is multiplied by this.
    pub widening: f64,
}

/// A family with all its settings but the tolerances.
#[derive(Clone, Debug)]
pub(super) enum Settings {
    Regression(Regressors),
    /// With the coverage.
    Formulas(f64),
    /// One per component, all of one family.
    Shaped(Vec<Shape>),
}

#[derive(Clone, Debug)]
pub(super) struct Candidate {
    pub settings: Settings,
    /// It may use fewer rows than the user offered.
    pub plan: Plan,
}

pub(super) enum LearnedModel {
    Regression(LearnedOperator),
    Formulas(LearnedFormulas),
    Shaped(Vec<(Shape, f64)>),
}

/// The nonconformity scores of one component or target: the least tolerance that each case would
/// need by itself. Only the largest are kept, so that memory does not grow with the log.
pub(super) struct Nonconformity {
    pub name: String,
    pub count: usize,
    /// Each with its position among the cases, the largest first.
    pub largest: Vec<(f64, usize)>,
}

impl Nonconformity {
    pub const KEPT: usize = 11;

    fn new(name: &str) -> Self {
        let (name, largest) = (name.to_owned(), Vec::new());
        Self {
            name,
            count: 0,
            largest,
        }
    }

    fn add(&mut self, size: f64) {
        let rank = self.largest.partition_point(|&(other, _)| other >= size);
        if rank < Self::KEPT && !size.is_nan() {
            self.largest.insert(rank, (size, self.count));
            self.largest.truncate(Self::KEPT);
        }
        self.count += 1;
    }

    pub fn greatest(&self) -> f64 {
        self.largest.first().map_or(0.0, |&(size, _)| size)
    }
}

impl Training<'_> {
    /// The most promising settings of a family, judged on `cases` alone. None if it does not suit
    /// the job.
    pub fn candidates(&self, family: Family, plan: &Plan, cases: &[usize]) -> Vec<Candidate> {
        let regression = |inputs| Candidate {
            settings: Settings::Regression(inputs),
            plan: plan.clone(),
        };
        match (family, plan.job) {
            (Family::Operator, Job::VirtualSensor) => {
                [Regressors::All, Regressors::BestOne, Regressors::None]
                    .map(regression)
                    .into()
            }
            // The other families say nothing of how one component goes with another.
            (_, Job::VirtualSensor) => Vec::new(),
            // A regression needs the truth of every target.
            (Family::Operator, _) if plan.unlogged.is_empty() => vec![regression(Regressors::All)],
            _ => Vec::from_iter(screening::screen(self, family, plan, cases)),
        }
    }

    /// The model with the least tolerances that hold `cases`, widened.
    pub fn learn(
        &self,
        settings: &Settings,
        plan: &Plan,
        cases: &[usize],
    ) -> Option<(LearnedModel, Vec<Nonconformity>)> {
        match settings {
            Settings::Regression(inputs) => operator::learn(self, *inputs, plan, cases),
            Settings::Formulas(coverage) => formula::learn(self, *coverage, plan, cases),
            Settings::Shaped(shapes) => screening::learn(self, shapes, plan, cases),
        }
    }

    /// Whether a candidate that won its trial may be kept.
    pub fn confirms(&self, candidate: &Candidate) -> bool {
        match candidate.settings {
            Settings::Regression(inputs @ (Regressors::BestOne | Regressors::None)) => {
                operator::beats_all_inputs(self, inputs, &candidate.plan)
            }
            _ => true,
        }
    }

    /// The log's values at these points in one case.
    pub fn values(&self, points: &[Point], case: usize) -> DVector<f64> {
        DVector::from_fn(points.len(), |it, _| points[it].value(self.samples, case))
    }

    /// The tolerance that covers these sizes.
    fn tolerance(&self, sizes: impl IntoIterator<Item = f64>) -> f64 {
        super::digits::round_up(sizes.into_iter().fold(0.0, f64::max) * self.widening, 4)
    }
}

impl Candidate {
    pub fn formulas(coverage: f64, plan: &Plan) -> Self {
        let (settings, plan) = (Settings::Formulas(coverage), plan.clone());
        Self { settings, plan }
    }

    /// The share of rows that its intervals are to hold.
    pub fn coverage(&self) -> f64 {
        match self.settings {
            Settings::Formulas(coverage) => coverage,
            _ => 1.0,
        }
    }

    pub fn describe(&self) -> String {
        let shapes = match &self.settings {
            Settings::Regression(inputs) => return format!("operator: {}", inputs.describe()),
            Settings::Formulas(_) => {
                return "a regression with a width that follows the readings".to_owned();
            }
            Settings::Shaped(shapes) => shapes,
        };
        let mut text = match shapes.iter().all_equal() {
            true => shapes[0].describe(),
            false => "continuous: a degree per component".to_owned(),
        };
        if self.plan.job == Job::Forecast {
            text += &format!(", {}", counted(self.plan.sensor_places().len(), "row"));
        }
        text
    }
}

/// How good a method is, where less is better. The usual error counts twice as much as the bound,
/// which rests on the one worst case and so is the noisier of the two.
pub(super) fn cost(rmse: f64, bound: f64) -> f64 {
    libm::cbrt(rmse * rmse * bound)
}

/// Scores rows of costs, one cost per output: the geometric mean of how many times the best each
/// is. So units do not matter, and a row that is best at every output scores 1.
pub(super) fn scores(costs: &[Vec<f64>]) -> Vec<f64> {
    // One output that some method gets exactly must not decide alone.
    const MOST_TIMES: f64 = 10.0;
    let excess = |(output, &cost): (usize, &f64)| {
        let rivals = costs.iter().map(|row| row[output]);
        match rivals.fold(f64::INFINITY, f64::min) {
            best if cost <= best => 0.0,
            best => libm::log((cost / best).min(MOST_TIMES)),
        }
    };
    let score = |row: &Vec<f64>| {
        libm::exp(row.iter().enumerate().map(excess).sum::<f64>() / row.len() as f64)
    };
    costs.iter().map(score).collect()
}
