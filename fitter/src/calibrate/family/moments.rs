//! Sums of products of a log's values, by stretch of time. Every regression needs only these.

use crate::calibrate::plan::{Point, evenly_chosen};
use nalgebra::{DMatrix, DVector};

/// Cases are multiplied this many at a time, so that memory does not grow with the log.
const BATCH: usize = 512;
/// More cases of one stretch than this would not change a formula's weights.
const ENOUGH_CASES: usize = 5000;

/// How much each stretch of the log counts.
#[derive(Clone, Copy)]
pub(super) enum Weighting {
    Even,
    /// Sensors age, so the end of the log counts e times as much as its start. A long stretch is
    /// sampled, since many regressions are to follow.
    Recent,
}

#[derive(Clone)]
pub(super) struct SampleMoments {
    pub count: f64,
    pub mean: DVector<f64>,
    pub covariance: DMatrix<f64>,
}

impl SampleMoments {
    fn of(size: usize, cases: &[usize], fill: &impl Fn(usize, &mut [f64])) -> Self {
        let count = cases.len() as f64;
        let values = |batch: &[usize]| {
            let mut values = DMatrix::zeros(size, batch.len());
            for (column, &case) in values.as_mut_slice().chunks_mut(size).zip(batch) {
                fill(case, column);
            }
            values
        };
        let mut mean = DVector::zeros(size);
        for batch in cases.chunks(BATCH) {
            values(batch).column_iter().for_each(|case| mean += case);
        }
        mean /= count;
        let mut covariance = DMatrix::zeros(size, size);
        for batch in cases.chunks(BATCH) {
            let mut centred = values(batch);
            centred.column_iter_mut().for_each(|mut case| case -= &mean);
            covariance.gemm(count.recip(), &centred, &centred.transpose(), 1.0);
        }
        Self {
            count,
            mean,
            covariance,
        }
    }

    fn pooled<'a>(parts: impl Iterator<Item = &'a Self> + Clone, size: usize) -> Self {
        let count: f64 = parts.clone().map(|part| part.count).sum();
        let weighted_means = parts.clone().map(|part| &part.mean * (part.count / count));
        let mean = weighted_means.fold(DVector::zeros(size), |sum, mean| sum + mean);
        let mut covariance = DMatrix::zeros(size, size);
        for part in parts {
            let shift = &part.mean - &mean;
            covariance += (&part.covariance + &shift * shift.transpose()) * (part.count / count);
        }
        Self {
            count,
            mean,
            covariance,
        }
    }

    fn select(&self, points: &[usize]) -> Self {
        Self {
            count: self.count,
            mean: self.mean.select_rows(points),
            covariance: self.covariance_of(points),
        }
    }

    /// The covariance of these points alone.
    pub fn covariance_of(&self, points: &[usize]) -> DMatrix<f64> {
        self.covariance.select_rows(points).select_columns(points)
    }
}

/// A stretch of time, and all the others.
pub(super) struct Fold<'a> {
    pub cases: &'a [usize],
    pub held_out: SampleMoments,
    pub rest: SampleMoments,
}

pub(super) struct Folds<'a> {
    pub points: Vec<Point>,
    pub folds: Vec<Fold<'a>>,
    pub whole: SampleMoments,
}

impl<'a> Folds<'a> {
    /// Neighbouring rows are alike, so each fold is one unbroken stretch. `fill` gives a case's
    /// values, one per point.
    pub fn new(
        points: &[Point],
        cases: &'a [usize],
        count: usize,
        weighting: Weighting,
        fill: impl Fn(usize, &mut [f64]),
    ) -> Self {
        let count = count.min(cases.len());
        let stretch =
            |index: usize| &cases[index * cases.len() / count..(index + 1) * cases.len() / count];
        let part = |index: usize| match weighting {
            Weighting::Even => SampleMoments::of(points.len(), stretch(index), &fill),
            Weighting::Recent => {
                let sampled = evenly_chosen(stretch(index), ENOUGH_CASES);
                let mut part = SampleMoments::of(points.len(), &sampled, &fill);
                part.count *= libm::exp((index as f64 + 0.5) / count as f64);
                part
            }
        };
        let parts: Vec<_> = (0..count).map(part).collect();
        let others = |index: usize| parts[..index].iter().chain(&parts[index + 1..]);
        let fold = |index: usize| Fold {
            cases: stretch(index),
            held_out: parts[index].clone(),
            rest: SampleMoments::pooled(others(index), points.len()),
        };
        Self {
            points: points.to_vec(),
            folds: (0..count).map(fold).collect(),
            whole: SampleMoments::pooled(parts.iter(), points.len()),
        }
    }

    /// As if each of the first points had an independent error with this deviation.
    pub fn add_noise(&mut self, deviations: &[f64]) {
        let of_folds = (self.folds.iter_mut()).flat_map(|it| [&mut it.held_out, &mut it.rest]);
        for moments in of_folds.chain([&mut self.whole]) {
            for (point, deviation) in deviations.iter().enumerate() {
                moments.covariance[(point, point)] += deviation * deviation;
            }
        }
    }

    /// The same stretches with only these of the points.
    pub fn select(&self, points: &[usize]) -> Self {
        let fold = |fold: &Fold<'a>| Fold {
            cases: fold.cases,
            held_out: fold.held_out.select(points),
            rest: fold.rest.select(points),
        };
        Self {
            points: points.iter().map(|&point| self.points[point]).collect(),
            folds: self.folds.iter().map(fold).collect(),
            whole: self.whole.select(points),
        }
    }
}
