//! Sums of products of a log's values, by stretch of time. Every regression needs only these.

use crate::calibrate::plan::Point;
use crate::calibrate::samples::Samples;
use nalgebra::{DMatrix, DVector};

/// Cases are multiplied this many at a time, so that memory does not grow with the log.
const BATCH: usize = 512;

#[derive(Clone)]
pub(super) struct SampleMoments {
    pub count: f64,
    pub mean: DVector<f64>,
    pub covariance: DMatrix<f64>,
}

impl SampleMoments {
    fn of(samples: &Samples, points: &[Point], cases: &[usize]) -> Self {
        let (size, count) = (points.len(), cases.len() as f64);
        let values = |point: Point| cases.iter().map(move |&case| point.value(samples, case));
        let mean = DVector::from_fn(size, |point, _| values(points[point]).sum::<f64>() / count);
        let mut covariance = DMatrix::zeros(size, size);
        for batch in cases.chunks(BATCH) {
            let centred = DMatrix::from_fn(size, batch.len(), |point, case| {
                points[point].value(samples, batch[case]) - mean[point]
            });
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
    pub points: &'a [Point],
    pub folds: Vec<Fold<'a>>,
    pub whole: SampleMoments,
}

impl<'a> Folds<'a> {
    /// Neighbouring rows are alike, so each fold is one unbroken stretch.
    pub fn new(samples: &Samples, points: &'a [Point], cases: &'a [usize], count: usize) -> Self {
        let count = count.min(cases.len());
        let stretch =
            |index: usize| &cases[index * cases.len() / count..(index + 1) * cases.len() / count];
        let parts: Vec<_> = (0..count)
            .map(|index| SampleMoments::of(samples, points, stretch(index)))
            .collect();
        let others = |index: usize| parts[..index].iter().chain(&parts[index + 1..]);
        let fold = |index: usize| Fold {
            cases: stretch(index),
            held_out: parts[index].clone(),
            rest: SampleMoments::pooled(others(index), points.len()),
        };
        Self {
            points,
            folds: (0..count).map(fold).collect(),
            whole: SampleMoments::pooled(parts.iter(), points.len()),
        }
    }
}
