//! Products of two factors, added one at a time while they cut the held-out error.

use super::sum::written;
use super::{Estimates, Evidence, Sum, rounding};
use crate::calibrate::column::extent;
use crate::calibrate::digits::{round_down, round_up};
use crate::calibrate::family::Training;
use crate::calibrate::family::moments::{Fold, Folds, SampleMoments, Weighting};
use crate::calibrate::family::ridge::{Regression, regress};
use crate::calibrate::plan::{Plan, Point, evenly_chosen};
use crate::table::quoted;
use itertools::Itertools;
use nalgebra::{DMatrix, DVector};

const MOST_PRODUCTS: usize = 5;
/// A product must cut the held-out squared error by this share.
const LEAST_GAIN: f64 = 0.02;
/// It must also help in so many stretches of ten. Neighbouring rows err alike, so a large gain in
/// one or two can be chance.
const WINS_IN_TEN: usize = 7;
/// The share of the estimate that comes from the regression without products. It steadies a choice
/// that is partly chance.
const LINEAR_SHARE: f64 = 0.25;
/// With more columns than this, the factors are the readings' leading principal components.
const MOST_COLUMNS: usize = 16;
const PRINCIPAL_COMPONENTS: usize = 6;
/// With more inputs than this, each regression is so slow that no product is tried.
const MOST_INPUTS: usize = 300;
/// A regression costs the cube of its inputs. Each round may spend this on all targets together.
const WORK_PER_ROUND: usize = 4_000_000;
/// The most candidates that get a regression of their own in one round.
const MOST_TRIED: usize = 8;
/// A factor's mean and limits come from this many cases.
const SURVEYED_CASES: usize = 50_000;
/// What a factor's deviation may be.
const SIZES: std::ops::Range<f64> = 1e-14..1e14;
/// The share added to variances, since inputs can be collinear.
const JITTER: f64 = 1e-7;

/// A sum of readings, less its mean, and clamped to what the log saw of it.
#[derive(Clone, Debug)]
pub(crate) struct Factor {
    /// What it is, in words.
    pub meaning: String,
    pub sum: Sum,
    deviation: f64,
}

impl Factor {
    /// `None` if it never varies, or its products would not fit an f32.
    fn new(
        meaning: String,
        weights: Vec<f64>,
        readings: impl Iterator<Item = DVector<f64>>,
    ) -> Option<Self> {
        let mut sum = Sum::new(weights, 0.0).rounded();
        let values = DVector::from_vec(readings.map(|it| sum.at(it.as_slice())).collect());
        sum.offset = -written(values.mean(), 7);
        let [low, high] = extent(values.iter().map(|value| value + sum.offset));
        sum.limits = [round_down(low, 4), round_up(high, 4)];
        let deviation = values.variance().sqrt();
        (low < high && SIZES.contains(&deviation)).then_some(Self {
            meaning,
            sum,
            deviation,
        })
    }
}

fn readings<'a>(
    training: &'a Training<'_>,
    plan: &'a Plan,
    folds: &[Fold<'_>],
) -> impl Iterator<Item = DVector<f64>> + 'a {
    let most = SURVEYED_CASES / folds.len();
    let cases = folds.iter().flat_map(|it| evenly_chosen(it.cases, most));
    let cases = cases.collect_vec().into_iter();
    cases.map(|case| training.values(&plan.sensors, case))
}

/// The factors that all targets share: each column's mean over the window, if the columns are few.
pub(super) fn factors(training: &Training<'_>, plan: &Plan, folds: &Folds<'_>) -> Vec<Factor> {
    let columns = plan
        .sensors
        .iter()
        .map(|it| it.column)
        .unique()
        .collect_vec();
    let of_column = |&column: &usize| {
        let is_own = || plan.sensors.iter().map(|it| it.column == column);
        let rows = is_own().filter(|&is_own| is_own).count();
        let name = quoted(training.samples.name(column));
        let meaning = match rows {
            1 => name,
            _ => format!("the mean of {name}"),
        };
        let weights = is_own().map(|is_own| f64::from(is_own) / rows as f64);
        (meaning, weights.collect())
    };
    let sums = match (plan.sensors.len(), columns.len()) {
        (inputs, _) if inputs > MOST_INPUTS => Vec::new(),
        (_, ..=MOST_COLUMNS) => columns.iter().map(of_column).collect(),
        (inputs, _) => principal_components(&folds.whole, inputs),
    };
    let factor =
        |(meaning, weights)| Factor::new(meaning, weights, readings(training, plan, &folds.folds));
    sums.into_iter().filter_map(factor).collect()
}

/// Of the standardised inputs.
fn principal_components(moments: &SampleMoments, inputs: usize) -> Vec<(String, Vec<f64>)> {
    let covariance = moments.covariance.view((0, 0), (inputs, inputs));
    let scale = |variance: f64| {
        if variance > 0.0 {
            variance.sqrt().recip()
        } else {
            0.0
        }
    };
    let scales = DMatrix::from_diagonal(&covariance.diagonal().map(scale));
    let spectrum = (&scales * covariance * &scales).symmetric_eigen();
    let variances = &spectrum.eigenvalues;
    let leading = (0..inputs).sorted_by(|&a, &b| variances[b].total_cmp(&variances[a]));
    let component = |(index, number): (usize, usize)| {
        let weights = &scales * spectrum.eigenvectors.column(index);
        let meaning = format!("principal component {number}");
        (meaning, weights.data.into())
    };
    leading
        .zip(1..=PRINCIPAL_COMPONENTS)
        .map(component)
        .collect()
}

/// At most `most` products, and the estimate that weighs them after the readings.
pub(super) fn choose(
    evidence: &Evidence<'_>,
    cases: &[usize],
    shared: &[Factor],
    linear: &Estimates,
    most: usize,
) -> (Vec<[Factor; 2]>, Estimates) {
    let without = || (Vec::new(), linear.map(Sum::clone));
    if shared.is_empty() || most == 0 {
        return without();
    }
    let Evidence { training, plan, .. } = *evidence;
    let (meaning, weights) = ("a first estimate".to_owned(), linear.whole.weights.clone());
    let first_estimate = Factor::new(meaning, weights, readings(training, plan, evidence.folds));
    let factors = shared.iter().chain(&first_estimate).collect_vec();
    let candidates = Candidates::new(evidence, cases, &factors);
    let Some((chosen, found)) = candidates.search(most.min(MOST_PRODUCTS)) else {
        return without();
    };
    let unscaled = found.map(|sum| {
        let mut sum = sum.clone();
        let of_products = sum.weights.iter_mut().skip(plan.sensors.len());
        for (weight, &candidate) in of_products.zip(&chosen) {
            *weight *= candidates.scales[candidate];
        }
        sum
    });
    let blended =
        |(with, without)| Sum::combined([(1.0 - LINEAR_SHARE, with), (LINEAR_SHARE, without)]);
    let estimates = Estimates {
        whole: blended((&unscaled.whole, &linear.whole)),
        by_fold: (unscaled.by_fold.iter().zip(&linear.by_fold))
            .map(blended)
            .collect(),
    };
    let product = |&it: &usize| candidates.pairs[it].map(|factor| factors[factor].clone());
    (chosen.iter().map(product).collect(), estimates)
}

/// Every product of two factors.
struct Candidates<'a> {
    pairs: Vec<[usize; 2]>,
    /// Each brings its product to about the readings' size, so that no regression depends on units.
    scales: Vec<f64>,
    /// Of the readings, the target and the products, in that order.
    folds: Folds<'a>,
    inputs: usize,
    tried_per_round: usize,
}

/// A regression on the readings and some products.
struct Tried {
    /// The positions among the candidates' points of the readings, the target and those products.
    positions: Vec<usize>,
    regression: Regression,
    estimates: Estimates,
    /// The squared error in each stretch, when that is held out.
    errors: DVector<f64>,
}

impl Tried {
    fn beats(&self, other: &Self) -> bool {
        let wins = (&other.errors - &self.errors)
            .iter()
            .filter(|&&gain| gain > 0.0)
            .count();
        self.errors.sum() < (1.0 - LEAST_GAIN) * other.errors.sum()
            && 10 * wins >= WINS_IN_TEN * self.errors.len()
    }
}

impl<'a> Candidates<'a> {
    fn new(evidence: &Evidence<'_>, cases: &'a [usize], factors: &[&Factor]) -> Self {
        let (sensors, samples) = (&evidence.plan.sensors, evidence.training.samples);
        let inputs = sensors.len();
        let indices = (0..factors.len()).combinations_with_replacement(2);
        let pairs = indices.map(|pair| [pair[0], pair[1]]).collect_vec();
        let variances = evidence.folds[0].rest.covariance.diagonal();
        let size = variances.rows(0, inputs).mean().sqrt();
        let scale =
            |&[one, other]: &[usize; 2]| size / (factors[one].deviation * factors[other].deviation);
        let scales = pairs.iter().map(scale).collect_vec();
        // A column of its own keeps a product from being taken for some reading's past.
        let as_point = |index: usize| Point {
            column: samples.columns.len() + index,
            ..evidence.target
        };
        let mut points = [&sensors[..], &[evidence.target]].concat();
        points.extend((0..pairs.len()).map(as_point));
        let fill = |case: usize, values: &mut [f64]| {
            let (logged, products) = values.split_at_mut(inputs + 1);
            for (value, point) in logged.iter_mut().zip(&points) {
                *value = point.value(samples, case);
            }
            let sums = factors.iter().map(|it| it.sum.at(logged)).collect_vec();
            for ((value, [one, other]), scale) in products.iter_mut().zip(&pairs).zip(&scales) {
                *value = sums[*one] * sums[*other] * scale;
            }
        };
        let count = evidence.folds.len();
        let mut folds = Folds::new(&points, cases, count, Weighting::Recent, fill);
        folds.add_noise(&rounding::as_noise(evidence.training, evidence.plan));
        let work = inputs.pow(3) * evidence.plan.targets.len();
        Self {
            pairs,
            scales,
            folds,
            inputs,
            tried_per_round: (WORK_PER_ROUND / work).clamp(1, MOST_TRIED),
        }
    }

    /// The chosen candidates, if any pays.
    fn search(&self, most: usize) -> Option<(Vec<usize>, Estimates)> {
        let mut best = self.tried((0..=self.inputs).collect());
        for _ in 0..most {
            let with = |position| self.tried([&best.positions[..], &[position]].concat());
            let rivals = self.promising(&best).into_iter().map(with);
            let better = rivals.filter(|rival| rival.beats(&best));
            match better.min_by(|a, b| a.errors.sum().total_cmp(&b.errors.sum())) {
                Some(rival) => best = rival,
                None => break,
            }
        }
        let first = self.inputs + 1;
        let chosen = best.positions[first..]
            .iter()
            .map(|it| it - first)
            .collect_vec();
        (!chosen.is_empty()).then_some((chosen, best.estimates))
    }

    fn tried(&self, positions: Vec<usize>) -> Tried {
        let folds = self.folds.select(&positions);
        let operands = (0..positions.len())
            .filter(|&it| it != self.inputs)
            .collect_vec();
        let regression = regress(&folds, &operands, &[self.inputs]).remove(0);
        Tried {
            errors: regression.held_out_errors(&folds),
            estimates: Estimates::new(&regression, &folds, &operands),
            regression,
            positions,
        }
    }

    /// The positions of the products with the greatest partial correlation with the errors.
    fn promising(&self, so_far: &Tried) -> Vec<usize> {
        let (moments, positions) = (&self.folds.whole, &so_far.positions);
        let covariance = &moments.covariance;
        let with_errors = covariance.select_columns(positions) * &so_far.regression.whole;
        let is_operand = |&it: &usize| it != self.inputs && covariance[(it, it)] > 0.0;
        let operands = positions.iter().copied().filter(is_operand).collect_vec();
        let mut among = moments.covariance_of(&operands);
        among.set_diagonal(&(among.diagonal() * (1.0 + JITTER)));
        let Some(factor) = among.cholesky() else {
            return Vec::new();
        };
        let explained = factor.solve(&covariance.select_rows(&operands));
        let gain = |position: usize| {
            let by_operands =
                |all: DVector<f64>| explained.column(position).dot(&all.select_rows(&operands));
            let own = covariance.column(position).into_owned();
            let variance = own[position] * (1.0 + JITTER) - by_operands(own);
            (with_errors[position] - by_operands(with_errors.clone())).powi(2) / variance
        };
        let others = (0..covariance.nrows()).filter(|it| !positions.contains(it));
        let gains = others.map(|it| (gain(it), it)).filter(|it| it.0 > 0.0);
        let best_first = gains.sorted_by(|a, b| b.0.total_cmp(&a.0));
        best_first
            .take(self.tried_per_round)
            .map(|it| it.1)
            .collect()
    }
}
