//! Formulas for when readings are lost: each lost reading is replaced by its regression on the rest.

use super::{Estimates, Evidence, Sum, width};
use crate::calibrate::family::moments::SampleMoments;
use crate::calibrate::plan::{Plan, Point};
use itertools::Itertools;
use nalgebra::{DMatrix, DVector};

/// With more columns, or more rows, than this, their losses get no formulas of their own.
const MOST_LOSSES: usize = 40;
/// The share added to variances, since inputs can be collinear.
const JITTER: f64 = 1e-5;

/// An estimate from the readings alone, with a constant tolerance.
pub(crate) struct Fallback {
    pub estimate: Sum,
    pub tolerance: f64,
}

pub(super) struct Loss {
    lost: Vec<usize>,
    kept: Vec<usize>,
    /// Per lost input, a column of weights on those that are kept.
    regression: DMatrix<f64>,
    mean: DVector<f64>,
}

/// That of each column, of each row of a window, and of everything.
pub(super) fn losses(plan: &Plan, moments: &SampleMoments) -> Vec<Loss> {
    let sharing = |key: fn(&Point) -> i64| {
        let keys = plan.sensors.iter().map(key).unique().collect_vec();
        let group = |own| {
            plan.sensors
                .iter()
                .positions(|it| key(it) == own)
                .collect_vec()
        };
        let is_few = keys.len() <= MOST_LOSSES;
        keys.into_iter()
            .filter(move |_| is_few)
            .map(group)
            .collect_vec()
    };
    let all = (0..plan.sensors.len()).collect_vec();
    let loss = |lost: Vec<usize>| {
        let varies = |&it: &usize| moments.covariance[(it, it)] > 0.0;
        let kept = all
            .iter()
            .copied()
            .filter(|it| !lost.contains(it) && varies(it))
            .collect_vec();
        let mut among = moments.covariance_of(&kept);
        among.set_diagonal(&(among.diagonal() * (1.0 + JITTER)));
        let between = moments.covariance.select_rows(&kept).select_columns(&lost);
        Some(Loss {
            regression: among.cholesky()?.solve(&between),
            mean: moments.mean.clone(),
            lost,
            kept,
        })
    };
    let groups = [
        sharing(|it| it.column as i64),
        sharing(|it| it.row.into()),
        vec![all.clone()],
    ];
    groups
        .concat()
        .into_iter()
        .unique()
        .filter_map(loss)
        .collect()
}

impl Loss {
    fn imputed(&self, sum: &Sum) -> Sum {
        let before = DVector::from_column_slice(&sum.weights);
        let moved = &self.regression * before.select_rows(&self.lost);
        let mut weights = vec![0.0; before.len()];
        for (&input, moved) in self.kept.iter().zip(&moved) {
            weights[input] = before[input] + moved;
        }
        let mut imputed = Sum::new(weights, 0.0);
        imputed.offset = sum.at(self.mean.as_slice()) - imputed.at(self.mean.as_slice());
        imputed
    }
}

pub(super) fn learn(
    evidence: &Evidence<'_>,
    linear: &Estimates,
    loss: &Loss,
    coverage: f64,
) -> Fallback {
    let mut estimates = linear.map(|sum| loss.imputed(sum));
    estimates.whole = estimates.whole.rounded();
    Fallback {
        tolerance: width::level(&evidence.unclipped(), &estimates, coverage, |_| 1.0).0,
        estimate: estimates.whole,
    }
}
