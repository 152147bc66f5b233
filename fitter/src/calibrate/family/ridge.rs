//! Ridge regression that finds, for each target, what to shrink towards and how hard.
//!
//! The weights are `w = prior + F u`, where `u` minimises `mean((y - w·x)²) + λ |u|²`.
//!
//! Plain ridge has a *prior* of zero, and the standardised inputs as its *features* `F`. On a log
//! the better prior is often the last value, or the column's own past, and old steps matter less
//! than new ones. Each pairing of a prior and features gets its *strength* `λ` by cross-validation,
//! and the best few are averaged.

use super::moments::{Fold, Folds, SampleMoments};
use crate::calibrate::plan::Point;
use itertools::Itertools;
use nalgebra::{DMatrix, DVector};

/// Strengths go from 1e-8 up, in steps of √10, against inputs of variance 1. The last is infinite,
/// and leaves the prior as it is.
const STRENGTHS: usize = 22;
/// So many of the best pairings are averaged, which steadies a choice that is partly chance.
const AVERAGED: usize = 3;
/// One whose squared error is over this many times the best's would only spoil the average.
const WORST_AVERAGED: f64 = 1.2;
/// An input whose deviation is below this share of its mean varies only by rounding. Standardising
/// it would turn that rounding into a feature.
const CONSTANT_BELOW: f64 = 1e-12;
/// The share added to the variances of a column's own past, whose rows can be collinear.
const JITTER: f64 = 1e-5;

/// Weights over all the points that give a target's error: 1 at the target itself.
#[derive(Clone)]
pub(super) struct Regression {
    /// One per fold, each learned without it.
    pub by_fold: Vec<DVector<f64>>,
    pub whole: DVector<f64>,
}

impl Regression {
    /// The sum of squares over each stretch, when that is held out.
    pub fn held_out_errors(&self, folds: &Folds<'_>) -> DVector<f64> {
        let of_fold = |(weights, fold): (&DVector<f64>, &Fold<'_>)| {
            let weights = DMatrix::from_column_slice(weights.len(), 1, weights.as_slice());
            squared_errors(&weights, &fold.rest, &fold.held_out)[0]
        };
        DVector::from_vec(self.by_fold.iter().zip(&folds.folds).map(of_fold).collect())
    }
}

/// `inputs` and `targets` are positions among the points, the inputs in the order of their rows.
pub(super) fn regress(folds: &Folds<'_>, inputs: &[usize], targets: &[usize]) -> Vec<Regression> {
    let (points, whole, folds) = (&folds.points[..], &folds.whole, &folds.folds);
    let feature_sets = feature_sets(whole, points, inputs);
    let solve_for = |moments| RidgePaths::new(moments, points, inputs, &feature_sets);
    let solvers = folds.iter().map(|fold| solve_for(&fold.rest)).collect_vec();
    let whole = solve_for(whole);
    let regression = |&target: &usize| {
        let tried: Vec<_> = solvers.iter().map(|solver| solver.paths(target)).collect();
        let at_best_strength = |path: usize| {
            let mut errors = DVector::zeros(STRENGTHS);
            for (fold, paths) in folds.iter().zip(&tried) {
                errors += squared_errors(&paths[path], &fold.rest, &fold.held_out);
            }
            let (strength, error) = errors.argmin();
            (error, path, strength)
        };
        let mut chosen = (0..tried[0].len()).map(at_best_strength).collect_vec();
        chosen.sort_by(|a, b| a.0.total_cmp(&b.0));
        let limit = WORST_AVERAGED * chosen[0].0;
        let good = chosen.iter().take(AVERAGED).filter(|it| it.0 <= limit);
        chosen.truncate(good.count().max(1));
        let average = |paths: &Vec<DMatrix<f64>>| {
            let mut sum = DVector::zeros(points.len());
            for &(_, path, strength) in &chosen {
                sum += paths[path].column(strength);
            }
            sum / chosen.len() as f64
        };
        Regression {
            by_fold: tried.iter().map(average).collect(),
            whole: average(&whole.paths(target)),
        }
    };
    targets.iter().map(regression).collect()
}

/// For each column of error weights, centred on `learned`, the sum of squares over `tested`.
fn squared_errors(
    weights: &DMatrix<f64>,
    learned: &SampleMoments,
    tested: &SampleMoments,
) -> DVector<f64> {
    let bias = weights.tr_mul(&(&tested.mean - &learned.mean));
    let products = (&tested.covariance * weights).component_mul(weights);
    (products.row_sum_tr() + bias.component_mul(&bias)) * tested.count
}

/// The choices of `F`: the standardised inputs, the inputs on one common scale, and the steps
/// between a column's rows, each divided by its age. A matrix has a column for each feature.
fn feature_sets(moments: &SampleMoments, points: &[Point], inputs: &[usize]) -> Vec<DMatrix<f64>> {
    let covariance = moments.covariance_of(inputs);
    let size = |input: usize| moments.mean[inputs[input]].abs();
    let standardised = |mut features: DMatrix<f64>| {
        let variances = (&covariance * &features).component_mul(&features).row_sum();
        for (input, mut feature) in features.column_iter_mut().enumerate() {
            let deviation = variances[input].sqrt();
            let varies = deviation > CONSTANT_BELOW * size(input);
            feature *= if varies { deviation.recip() } else { 0.0 };
        }
        features
    };
    let identity = DMatrix::identity(inputs.len(), inputs.len());
    let mut feature_sets = vec![standardised(identity.clone())];
    if covariance.trace() > 0.0 {
        feature_sets.push(&identity * (inputs.len() as f64 / covariance.trace()).sqrt());
    }
    let mut steps = identity.clone();
    let mut ages = vec![1.0; inputs.len()];
    for (input, &position) in inputs.iter().enumerate() {
        let mut later = (input + 1..inputs.len())
            .filter(|&other| points[inputs[other]].column == points[position].column);
        if let Some(next) = later.next() {
            steps[(next, input)] = -1.0;
            ages[input] += later.count() as f64;
        }
    }
    if steps != identity {
        let mut steps = standardised(steps);
        for (mut step, age) in steps.column_iter_mut().zip(ages) {
            step /= age;
        }
        feature_sets.push(steps);
    }
    feature_sets
}

/// All the regressions on one set of cases.
struct RidgePaths<'a> {
    moments: &'a SampleMoments,
    points: &'a [Point],
    inputs: &'a [usize],
    /// Per choice of features: uncorrelated features, as weights of all the points, and their variances.
    spectra: Vec<(DMatrix<f64>, DVector<f64>)>,
}

impl<'a> RidgePaths<'a> {
    fn new(
        moments: &'a SampleMoments,
        points: &'a [Point],
        inputs: &'a [usize],
        feature_sets: &[DMatrix<f64>],
    ) -> Self {
        let covariance = moments.covariance_of(inputs);
        let spectrum = |features: &DMatrix<f64>| {
            let spectrum = (features.transpose() * &covariance * features).symmetric_eigen();
            let mut directions = DMatrix::zeros(points.len(), inputs.len());
            let of_inputs = features * spectrum.eigenvectors;
            for (&position, row) in inputs.iter().zip(of_inputs.row_iter()) {
                directions.set_row(position, &row);
            }
            (directions, spectrum.eigenvalues)
        };
        Self {
            moments,
            points,
            inputs,
            spectra: feature_sets.iter().map(spectrum).collect(),
        }
    }

    /// Per prior and choice of features, the error weights at each strength as columns.
    fn paths(&self, target: usize) -> Vec<DMatrix<f64>> {
        let mut paths = Vec::new();
        for prior in self.priors(target) {
            let unexplained = &self.moments.covariance * &prior;
            for (directions, variances) in &self.spectra {
                let covariances = directions.tr_mul(&unexplained);
                let shrunk = DMatrix::from_fn(variances.len(), STRENGTHS, |direction, step| {
                    -covariances[direction] / (variances[direction].max(0.0) + strength(step))
                });
                let mut path = directions * shrunk;
                path.column_iter_mut().for_each(|mut it| it += &prior);
                paths.push(path);
            }
        }
        paths
    }

    /// The priors, as error weights: the mean; the nearest value of the target's own column; the best use of
    /// that column alone.
    fn priors(&self, target: usize) -> Vec<DVector<f64>> {
        let mut mean = DVector::zeros(self.points.len());
        mean[target] = 1.0;
        let Point { column, row, .. } = self.points[target];
        let mut own = self.inputs.to_vec();
        own.retain(|&input| self.points[input].column == column);
        let rows_away = |&&input: &&usize| (self.points[input].row - row).abs();
        let Some(&nearest) = own.iter().min_by_key(rows_away) else {
            return vec![mean];
        };
        let mut held = mean.clone();
        held[nearest] = -1.0;
        let mut covariance = self.moments.covariance_of(&own);
        covariance.set_diagonal(&(covariance.diagonal() * (1.0 + JITTER)));
        let mut alone = held.clone();
        if let Some(factor) = covariance.cholesky() {
            let change = factor.solve(&(&self.moments.covariance * &held).select_rows(&own));
            for (&input, change) in own.iter().zip(&change) {
                alone[input] -= change;
            }
        }
        vec![mean, held, alone]
    }
}

fn strength(step: usize) -> f64 {
    match step + 1 {
        STRENGTHS => f64::INFINITY,
        _ => libm::pow(10.0, step as f64 / 2.0 - 8.0),
    }
}
