//! The tolerance: a shape that follows the readings, times a level that gives the coverage.

use super::{Estimates, Evidence, Observation, Sum, quantile};
use crate::calibrate::digits::{round, round_up};
use crate::calibrate::family::Nonconformity;
use crate::problem::SMALLEST_SIZE;
use itertools::Itertools;
use nalgebra::{DMatrix, DVector};

/// The shape is learned from so many cases of each stretch, and the level from so many, unless it
/// is to hold all.
const SHAPING_CASES: usize = 1000;
const LEVELLING_CASES: usize = 20_000;
/// The shape is fitted to this quantile of the errors, whatever the coverage: the far tail has too
/// few cases to show a shape.
const SHAPED_QUANTILE: f64 = 0.9;
/// The shares of the mean tolerance that are constant, and that follow the stretches' disagreement,
/// whatever the fit says. The log cannot show what happens where it has never been.
const CONSTANT_SHARE: f64 = 0.15;
const DISAGREEMENT_SHARE: f64 = 0.2;
/// The disagreement is followed in this many of its principal directions.
const MOST_DIRECTIONS: usize = 4;
/// The future differs from the log by more than the log's stretches differ from each other. The
/// figure is from experience with real logs.
const FOR_DRIFT: f64 = 1.25;
const BELOW: [f64; 2] = [f64::NEG_INFINITY, 0.0];
const ABOVE: [f64; 2] = [0.0, f64::INFINITY];

/// Why a magnitude widens the tolerance.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Reason {
    AboveMedian,
    BelowMedian,
    /// They count from 1.
    Disagreement(usize),
    /// The estimate is clipped to the target's limits, and its interval must move with it.
    BelowLimit,
    AboveLimit,
}

pub(crate) struct Width {
    pub constant: f64,
    /// The tolerance grows by each weight times its sum's magnitude.
    pub growth: Vec<(Reason, Sum, f64)>,
    /// Over the log.
    pub mean: f64,
}

impl Width {
    fn at(&self, operands: &[f64]) -> f64 {
        let terms = (self.growth.iter()).map(|(_, sum, weight)| weight * sum.at(operands).abs());
        self.constant + terms.sum::<f64>()
    }
}

fn beyond_limits(evidence: &Evidence<'_>) -> Vec<(Reason, f64, [f64; 2])> {
    let [least, most] = evidence.limits;
    let mut ends = vec![
        (Reason::BelowLimit, least, BELOW),
        (Reason::AboveLimit, most, ABOVE),
    ];
    ends.retain(|end| end.1.is_finite());
    ends
}

/// How many of the `allowed` derived inputs the products must leave.
pub(super) fn least_derived(evidence: &Evidence<'_>, allowed: usize) -> usize {
    let needed = beyond_limits(evidence).len() + 2;
    needed
        + allowed
            .saturating_sub(needed)
            .div_ceil(2)
            .min(MOST_DIRECTIONS)
}

/// A tolerance with at most `allowed` magnitudes, and what each case needs of it.
pub(super) fn learn(
    evidence: &Evidence<'_>,
    estimates: &Estimates,
    coverage: f64,
    allowed: usize,
) -> (Width, Nonconformity) {
    let limits = beyond_limits(evidence);
    let (limits, evidence) = match limits.len() <= allowed {
        true => (limits, *evidence),
        false => (Vec::new(), evidence.unclipped()),
    };
    let mut width = shape(&evidence, estimates, allowed - limits.len());
    let (level, needs) = level(&evidence, estimates, coverage, |it| width.at(it));
    width.mean = level;
    let scaled = |size: f64| round_up(size * level, 4).max(SMALLEST_SIZE);
    width.constant = scaled(width.constant);
    for (_, _, weight) in &mut width.growth {
        *weight = scaled(*weight);
    }
    let beyond = |(reason, end, side)| (reason, estimates.whole.beyond(end, side), 1.0);
    width.growth.extend(limits.into_iter().map(beyond));
    (width, needs)
}

/// What to multiply `shape` by. The coverage then holds for the errors as written, and with room to
/// spare for those of weights that were learned without the case.
pub(super) fn level(
    evidence: &Evidence<'_>,
    estimates: &Estimates,
    coverage: f64,
    shape: impl Fn(&[f64]) -> f64,
) -> (f64, Nonconformity) {
    let mut needs = Nonconformity::new(evidence.training.samples.name(evidence.target.column));
    let most = if coverage == 1.0 {
        usize::MAX
    } else {
        LEVELLING_CASES
    };
    let ratios = evidence.observations(most).map(|seen| {
        let ([held_out, as_written], size) =
            (evidence.errors(estimates, &seen), shape(&seen.operands));
        needs.add((FOR_DRIFT * held_out).max(as_written) / size);
        (FOR_DRIFT * held_out / size, as_written / size)
    });
    let (mut held_out, mut as_written): (Vec<_>, Vec<_>) = ratios.unzip();
    let levels = [&mut held_out, &mut as_written].map(|it| quantile::conformal(it, coverage));
    (
        evidence.training.tolerance(levels).max(SMALLEST_SIZE),
        needs,
    )
}

/// Its mean over the log is 1.
fn shape(evidence: &Evidence<'_>, estimates: &Estimates, allowed: usize) -> Width {
    let seen = evidence.observations(SHAPING_CASES).collect_vec();
    let over_log =
        |of: &dyn Fn(&Observation) -> f64| DVector::from_iterator(seen.len(), seen.iter().map(of));
    let errors = over_log(&|it| evidence.errors(estimates, it)[0]);
    let mut width = Width {
        constant: 1.0,
        growth: Vec::new(),
        mean: 1.0,
    };
    if allowed < 2 || !errors.mean().is_normal() {
        return width;
    }
    let mut values = over_log(&|it| estimates.whole.at(&it.operands));
    let median = round(quantile::conformal(values.as_mut_slice(), 0.5), 4);
    // The magnitudes of one group share a weight.
    let groups = [
        vec![(Reason::AboveMedian, estimates.whole.beyond(median, ABOVE))],
        vec![(Reason::BelowMedian, estimates.whole.beyond(median, BELOW))],
        disagreement(estimates, &seen, MOST_DIRECTIONS.min(allowed - 2)),
    ];
    let size = |group: &[(Reason, Sum)], operands: &[f64]| {
        group.iter().map(|(_, sum)| sum.at(operands).abs()).sum()
    };
    let mut columns = vec![over_log(&|_| 1.0)];
    columns.extend(
        groups
            .iter()
            .map(|group| over_log(&|it| size(group, &it.operands))),
    );
    let features = DMatrix::from_columns(&columns);
    let means = features.row_mean_tr();
    let fitted = quantile::regress(&features, &errors, SHAPED_QUANTILE);
    // Each feature's share of the mean. What is left for no other goes to the constant.
    let fitted_share = 1.0 - CONSTANT_SHARE - DISAGREEMENT_SHARE;
    let mut shares = fitted.component_mul(&means) * (fitted_share / fitted.dot(&means));
    shares[groups.len()] += DISAGREEMENT_SHARE;
    for (group, index) in groups.into_iter().zip(1..) {
        let weight = shares[index] / means[index];
        if weight.is_normal() {
            width.constant -= shares[index];
            (width.growth).extend(group.into_iter().map(|(reason, sum)| (reason, sum, weight)));
        }
    }
    width
}

/// How the stretches' estimates differ from the whole log's, in its `most` leading directions. It
/// grows where the log has not pinned the weights down, so away from what the log saw.
fn disagreement(estimates: &Estimates, seen: &[Observation], most: usize) -> Vec<(Reason, Sum)> {
    let difference = |own| Sum::combined([(1.0, own), (-1.0, &estimates.whole)]);
    let differences = estimates.by_fold.iter().map(difference).collect_vec();
    let values = DMatrix::from_fn(seen.len(), differences.len(), |case, fold| {
        differences[fold].at(&seen[case].operands)
    });
    let spectrum = values.tr_mul(&values).symmetric_eigen();
    let sizes = &spectrum.eigenvalues;
    let leading = (0..sizes.len()).sorted_by(|&a, &b| sizes[b].total_cmp(&sizes[a]));
    let direction = |(index, number): (usize, usize)| {
        let shares = spectrum.eigenvectors.column(index);
        let sum = Sum::combined(shares.iter().copied().zip(&differences));
        (Reason::Disagreement(number), sum.rounded())
    };
    leading.zip(1..=most).map(direction).collect()
}
