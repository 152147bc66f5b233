//! The learned formula: a regression with a few products, and a tolerance that follows the readings.
//!
//! Each choice is made on stretches of the log that are held out in turn. docs/coverage.md gives the
//! method, and docs/accuracy.md what it achieves.

mod fallbacks;
mod products;
mod quantile;
mod rounding;
mod sum;
mod width;

pub(crate) use fallbacks::Fallback;
pub(crate) use products::Factor;
pub(crate) use sum::Sum;
pub(crate) use width::{Reason, Width};

use super::moments::{Fold, Folds, Weighting};
use super::operator::{self, LearnedOperator};
use super::ridge::{Regression, regress};
use super::{LearnedModel, Nonconformity, Training};
use crate::calibrate::plan::{Plan, Point, evenly_chosen};
use itertools::Itertools;
use mixbound_runtime::format::MOST_DERIVED;

pub(crate) struct LearnedFormulas {
    /// One per target.
    pub outputs: Vec<OutputFormula>,
    /// For the alarm. It has no targets.
    pub checks: LearnedOperator,
    /// Whether the usual ranges would cost too much in rounding.
    pub has_narrow_ranges: bool,
}

/// Its *operands* are the plan's sensors, and then its products.
pub(crate) struct OutputFormula {
    pub products: Vec<[Factor; 2]>,
    pub estimate: Sum,
    pub width: Width,
    pub fallbacks: Vec<Fallback>,
}

/// One estimate as it is learned from all cases, and without each stretch.
struct Estimates {
    whole: Sum,
    by_fold: Vec<Sum>,
}

impl Estimates {
    /// `operands` are the positions of all that the regression weighs but its target.
    fn new(regression: &Regression, folds: &Folds<'_>, operands: &[usize]) -> Self {
        let sum = |errors: &nalgebra::DVector<f64>, mean| {
            let weights = operands.iter().map(|&operand| -errors[operand]);
            Sum::new(weights.collect(), errors.dot(mean))
        };
        let by_fold = regression.by_fold.iter().zip(&folds.folds);
        Self {
            whole: sum(&regression.whole, &folds.whole.mean),
            by_fold: by_fold.map(|(it, fold)| sum(it, &fold.rest.mean)).collect(),
        }
    }

    fn map(&self, change: impl Fn(&Sum) -> Sum) -> Self {
        Self {
            whole: change(&self.whole),
            by_fold: self.by_fold.iter().map(change).collect(),
        }
    }
}

/// One target in the log, stretch by stretch.
#[derive(Clone, Copy)]
struct Evidence<'a> {
    training: &'a Training<'a>,
    plan: &'a Plan,
    folds: &'a [Fold<'a>],
    target: Point,
    /// What the target cannot pass. The device clips its estimate to these.
    limits: [f64; 2],
    products: &'a [[Factor; 2]],
}

/// One case of the log.
struct Observation {
    fold: usize,
    operands: Vec<f64>,
    truth: f64,
}

impl Evidence<'_> {
    /// At most so many of each stretch, in the log's order.
    fn observations(&self, most: usize) -> impl Iterator<Item = Observation> {
        let of_fold = move |(index, fold): (usize, &Fold<'_>)| {
            let cases = evenly_chosen(fold.cases, most);
            cases.into_iter().map(move |case| (index, case))
        };
        let cases = self.folds.iter().enumerate().flat_map(of_fold);
        cases.map(|(fold, case)| {
            let readings = self.training.values(&self.plan.sensors, case);
            let mut operands: Vec<f64> = readings.data.into();
            for [one, other] in self.products {
                operands.push(one.sum.at(&operands) * other.sum.at(&operands));
            }
            Observation {
                fold,
                operands,
                truth: self.target.value(self.training.samples, case),
            }
        })
    }

    /// For an interval that does not move with a clipped estimate.
    fn unclipped(&self) -> Self {
        let limits = [f64::NEG_INFINITY, f64::INFINITY];
        Self { limits, ..*self }
    }

    /// The sizes of the error without the observation's stretch, and with it.
    fn errors(&self, estimates: &Estimates, seen: &Observation) -> [f64; 2] {
        let [least, most] = self.limits;
        [&estimates.by_fold[seen.fold], &estimates.whole]
            .map(|sum| (sum.at(&seen.operands).clamp(least, most) - seen.truth).abs())
    }
}

pub(super) fn learn(
    training: &Training<'_>,
    coverage: f64,
    plan: &Plan,
    cases: &[usize],
) -> Option<(LearnedModel, Vec<Nonconformity>)> {
    let mut folds = operator::folds(training, plan, cases, Weighting::Recent);
    folds.add_noise(&rounding::as_noise(training, plan));
    let sensors = (0..plan.sensors.len()).collect_vec();
    let targets = (sensors.len()..folds.points.len()).collect_vec();
    let (factors, losses) = (
        products::factors(training, plan, &folds),
        fallbacks::losses(plan, &folds.whole),
    );
    let of_target = |(&target, regression): (&Point, Regression)| {
        let plain = Evidence {
            training,
            plan,
            folds: &folds.folds,
            target,
            limits: training.facts.limits(target.column),
            products: &[],
        };
        let linear = Estimates::new(&regression, &folds, &sensors);
        let allowed = MOST_DERIVED / targets.len();
        let for_products = allowed.saturating_sub(width::least_derived(&plain, allowed));
        let (products, mut estimates) =
            products::choose(&plain, cases, &factors, &linear, for_products);
        estimates.whole = estimates.whole.rounded();
        let evidence = Evidence {
            products: &products,
            ..plain
        };
        let (width, needs) =
            width::learn(&evidence, &estimates, coverage, allowed - products.len());
        let fallback = |loss| fallbacks::learn(&plain, &linear, loss, coverage);
        let formula = OutputFormula {
            fallbacks: losses.iter().map(fallback).collect(),
            estimate: estimates.whole,
            width,
            products,
        };
        (formula, needs)
    };
    let regressions = regress(&folds, &sensors, &targets);
    let (outputs, mut needs): (Vec<_>, Vec<_>) =
        plan.targets.iter().zip(regressions).map(of_target).unzip();
    // Below full coverage, no few rows set a tolerance.
    needs.retain(|_| coverage == 1.0);
    let is_finite = (outputs.iter()).all(|it| (it.estimate.offset + it.width.mean).is_finite());
    let is_spoiled = |it: &OutputFormula| rounding::is_costly(training, plan, it);
    let formulas = LearnedFormulas {
        has_narrow_ranges: outputs.iter().any(is_spoiled),
        checks: operator::checks(training, &folds, plan, cases),
        outputs,
    };
    is_finite.then_some((LearnedModel::Formulas(formulas), needs))
}
