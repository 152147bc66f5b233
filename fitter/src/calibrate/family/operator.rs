//! The learned operator: each target stays near a regression on the inputs.
//!
//! For a target `y` and the inputs `x`, `|y - w·x - centre| <= tolerance`. With those constraints
//! alone the optimal map is the regression, and its bound the tolerance. Further constraints tie
//! the inputs to each other. They hold no target, so they leave that map as it is, but they give
//! the alarm and the fallback maps something to work with.

use super::moments::{Folds, SampleMoments, Weighting};
use super::ridge::{Regression, regress};
use super::{LearnedModel, Nonconformity, Training, scores};
use crate::calibrate::digits::round;
use crate::calibrate::plan::{Plan, Point};
use itertools::Itertools;
use nalgebra::DVector;

const FOLDS: usize = 10;
/// Above this many points each fold is slow, so there are half as many.
const MANY_POINTS: usize = 200;
/// There are many limits on the inputs, and no bound rests on them, so each is this much wider.
pub(super) const ALARM_SLACK: f64 = 1.25;
/// Each cross-check is a regression of its own.
pub(super) const MOST_CROSS_CHECKS: usize = 40;

/// Which inputs the regression may use.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Regressors {
    All,
    BestOne,
    None,
}

impl Regressors {
    pub(super) fn describe(self) -> &'static str {
        match self {
            Self::All => "regression on all inputs",
            Self::BestOne => "the best single input",
            Self::None => "the mean alone",
        }
    }
}

/// `|weights · values - centre| <= tolerance`, with one weight per point of the plan.
pub(crate) struct ResidualBound {
    /// The point that has weight 1.
    pub subject: Point,
    pub weights: Vec<f64>,
    pub centre: f64,
    pub tolerance: f64,
}

pub(crate) struct LearnedOperator {
    pub targets: Vec<ResidualBound>,
    /// Each input of the newest row against the others of that row.
    pub cross_checks: Vec<ResidualBound>,
    /// Per component with several rows: its largest step from one row to the next.
    pub steps: Vec<(usize, f64)>,
}

/// Of the plan's sensors and then its targets.
pub(super) fn folds<'a>(
    training: &Training<'_>,
    plan: &Plan,
    cases: &'a [usize],
    weighting: Weighting,
) -> Folds<'a> {
    let points: Vec<_> = plan.points().copied().collect();
    let is_slow = points.len() > MANY_POINTS;
    let count = if is_slow { FOLDS / 2 } else { FOLDS };
    Folds::new(&points, cases, count, weighting, |case, values| {
        for (value, point) in values.iter_mut().zip(&points) {
            *value = point.value(training.samples, case);
        }
    })
}

/// One per target.
fn regressions(inputs: Regressors, plan: &Plan, folds: &Folds<'_>) -> Vec<Regression> {
    let points = &folds.points;
    let sensors: Vec<_> = (0..plan.sensors.len()).collect();
    let targets: Vec<_> = (sensors.len()..points.len()).collect();
    let on_best_input = |&target: &usize| {
        let input = most_correlated(&folds.whole, &sensors, target);
        regress(folds, &[input], &[target])
    };
    let on_no_input = |&target: &usize| {
        let whole = DVector::from_fn(points.len(), |point, _| f64::from(point == target));
        let by_fold = vec![whole.clone(); folds.folds.len()];
        Regression { by_fold, whole }
    };
    match inputs {
        Regressors::All => regress(folds, &sensors, &targets),
        Regressors::BestOne => targets.iter().flat_map(on_best_input).collect(),
        Regressors::None => targets.iter().map(on_no_input).collect(),
    }
}

/// Whether these inputs err less than all of them do, over every stretch of the log together. One
/// stretch alone can favour a model that has thrown good sensors away.
pub(super) fn beats_all_inputs(training: &Training<'_>, inputs: Regressors, plan: &Plan) -> bool {
    let folds = folds(training, plan, &plan.cases, Weighting::Even);
    let [own, all] = [inputs, Regressors::All].map(|inputs| {
        let errors = regressions(inputs, plan, &folds).into_iter();
        errors
            .map(|it| it.held_out_errors(&folds).sum())
            .collect_vec()
    });
    let scores = scores(&[own, all]);
    scores[0] <= scores[1]
}

pub(super) fn learn(
    training: &Training<'_>,
    inputs: Regressors,
    plan: &Plan,
    cases: &[usize],
) -> Option<(LearnedModel, Vec<Nonconformity>)> {
    let folds = folds(training, plan, cases, Weighting::Even);
    let mut regressions = regressions(inputs, plan, &folds);
    if let Some(sum) = training.facts.sum
        && plan.targets.len() == plan.components.len()
    {
        reconcile(
            &mut regressions,
            &folds.whole,
            plan.sensors.len(),
            sum.within,
        );
    }
    let (targets, needs): (Vec<_>, _) = ((plan.sensors.len()..).zip(&regressions))
        .map(|(target, regression)| limit(training, &folds, target, regression, 1.0))
        .unzip();
    let finite = (targets.iter()).all(|it| it.centre.is_finite() && it.tolerance.is_finite());
    let operator = LearnedOperator {
        targets,
        ..checks(training, &folds, plan, cases)
    };
    finite.then_some((LearnedModel::Regression(operator), needs))
}

/// The limits that tie the inputs to each other, and no more.
pub(super) fn checks(
    training: &Training<'_>,
    folds: &Folds<'_>,
    plan: &Plan,
    cases: &[usize],
) -> LearnedOperator {
    LearnedOperator {
        targets: Vec::new(),
        cross_checks: cross_checks(training, folds, plan),
        steps: steps(training, plan, cases),
    }
}

/// Forecast reconciliation: makes the estimates of a whole mixture sum to its total.
///
/// `wᵢ -= (varianceᵢ / Σ variance) Σ w`, with the variances of the estimates' errors. It is skipped
/// if the sum itself strays by as much as the estimates err, since it then tells nothing new.
fn reconcile(regressions: &mut [Regression], moments: &SampleMoments, inputs: usize, within: f64) {
    let variance = |it: &Regression| it.whole.dot(&(&moments.covariance * &it.whole)).max(0.0);
    let variances: Vec<_> = regressions.iter().map(variance).collect();
    let total: f64 = variances.iter().sum();
    if within * within >= total {
        return;
    }
    let correct = |mut weights: Vec<&mut DVector<f64>>| {
        let excess =
            (weights.iter()).fold(DVector::zeros(inputs), |sum, it| sum + it.rows(0, inputs));
        for (weights, variance) in weights.iter_mut().zip(&variances) {
            let mut of_inputs = weights.rows_mut(0, inputs);
            of_inputs.axpy(-variance / total, &excess, 1.0);
        }
    };
    for fold in 0..regressions[0].by_fold.len() {
        let weights = regressions.iter_mut().map(|it| &mut it.by_fold[fold]);
        correct(weights.collect());
    }
    correct(regressions.iter_mut().map(|it| &mut it.whole).collect());
}

/// The input most correlated with the target.
fn most_correlated(moments: &SampleMoments, inputs: &[usize], target: usize) -> usize {
    let explained = |input: usize| {
        moments.covariance[(input, target)].powi(2)
            / moments.covariance[(input, input)].max(f64::MIN_POSITIVE)
    };
    let best = (inputs.iter().copied()).max_by(|&a, &b| explained(a).total_cmp(&explained(b)));
    best.unwrap_or(0)
}

/// The tolerance covers each case twice: under the weights as written, and under weights that were
/// learned without it.
fn limit(
    training: &Training<'_>,
    folds: &Folds<'_>,
    subject: usize,
    regression: &Regression,
    slack: f64,
) -> (ResidualBound, Nonconformity) {
    let weights = regression.whole.map(|weight| round(weight, 7));
    let centre = round(weights.dot(&folds.whole.mean), 9);
    let mut needs = Nonconformity::new(training.samples.name(folds.points[subject].column));
    for (fold, unseen) in folds.folds.iter().zip(&regression.by_fold) {
        let unseen_centre = unseen.dot(&fold.rest.mean);
        for &case in fold.cases {
            let values = training.values(&folds.points, case);
            let as_written = (weights.dot(&values) - centre).abs();
            needs.add(as_written.max((unseen.dot(&values) - unseen_centre).abs()));
        }
    }
    let bound = ResidualBound {
        subject: folds.points[subject],
        weights: weights.data.into(),
        centre,
        tolerance: training.tolerance([needs.greatest() * slack]),
    };
    (bound, needs)
}

/// Only a map of one row needs these: in a window, each reading is checked against its neighbours.
fn cross_checks(training: &Training<'_>, folds: &Folds<'_>, plan: &Plan) -> Vec<ResidualBound> {
    let count = plan.sensors.len();
    if !(2..=MOST_CROSS_CHECKS).contains(&count) || !plan.reads_one_row() {
        return Vec::new();
    }
    let check = |input: usize| {
        let others: Vec<_> = (0..count).filter(|&other| other != input).collect();
        let regression = &regress(folds, &others, &[input])[0];
        limit(training, folds, input, regression, ALARM_SLACK).0
    };
    (0..count).map(check).collect()
}

/// Pairs of sensors that read one component in rows that follow each other.
pub(crate) fn neighbours(plan: &Plan, component: usize) -> Vec<(&Point, &Point)> {
    let pairs = plan.sensors_of(component).tuple_windows();
    pairs.filter(|(from, to)| to.row == from.row + 1).collect()
}

fn steps(training: &Training<'_>, plan: &Plan, cases: &[usize]) -> Vec<(usize, f64)> {
    let value = |point: &Point, case| point.value(training.samples, case);
    let largest = |component: usize| {
        let pairs = neighbours(plan, component);
        let sizes = (pairs.iter().cartesian_product(cases))
            .map(|((from, to), &case)| (value(to, case) - value(from, case)).abs() * ALARM_SLACK);
        (!pairs.is_empty()).then(|| (component, training.tolerance(sizes)))
    };
    (0..plan.components.len()).filter_map(largest).collect()
}
