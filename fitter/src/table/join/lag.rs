//! Notices that one file would fit another clearly better at another time. It only ever warns.
//!
//! Each series `y` of the leading file is regressed on the series `x` of another, as
//! `y(t + lag) ≈ w · x(t) + c`. A lag is judged by the share of `y`'s variance that is left.

use super::plan::Plan;
use super::timeline::Timeline;
use crate::table::part::{Part, Row};
use crate::table::time_scale::TimeScale;
use itertools::Itertools;
use nalgebra::{DMatrix, DVector};

/// So many periods are remembered, of so many series of each of so many files.
const MOST_PERIODS: usize = 30_000;
const MOST_SERIES: usize = 8;
const MOST_FILES: usize = 4;
/// Each regression is on about this many rows.
const SAMPLED_ROWS: usize = 500;
/// Lags of up to this many periods are tried, and every half hour up to the furthest zone.
const NEAR_LAGS: i64 = 24;
const FURTHEST_ZONE: f64 = 14.0 * 3600.0;
/// A lag is clearly better if it leaves under this share of the variance, and of what no lag leaves.
const CLEARLY: f64 = 0.5;
/// A regression needs this many more rows than weights.
const SPARE_ROWS: usize = 10;

/// A cell of the rows, and its value in each period.
type Remembered = (usize, Vec<f64>);

pub(super) struct Lag {
    period: f64,
    /// The time of the first period that is remembered.
    from: Option<f64>,
    earliest: f64,
    /// Each file's name and its series. The leading file is first.
    files: Vec<(String, Vec<Remembered>)>,
}

impl Lag {
    pub fn new(plan: &Plan, parts: &[Part], timeline: &Timeline) -> Self {
        let period = plan.period.unwrap_or(0.0);
        let leading = plan.cells_of[plan.leader]
            .first()
            .map(|&cell| plan.instruments[cell]);
        let instruments = leading
            .into_iter()
            .chain(plan.instruments.iter().copied())
            .unique();
        let file = |instrument: usize| {
            let cells = plan.instruments.iter().positions(|&it| it == instrument);
            let series = cells.take(MOST_SERIES).map(|cell| (cell, Vec::new()));
            (parts[instrument].file.clone(), series.collect())
        };
        let mut files = instruments.take(MOST_FILES).map(file).collect_vec();
        if files.len() < 2 || period == 0.0 {
            files.clear();
        }
        let unit = timeline
            .scale
            .and_then(|scale| scale.unit_seconds)
            .unwrap_or(1.0);
        let all_begun = plan
            .spans
            .iter()
            .flatten()
            .map(|span| span[0])
            .fold(f64::MIN, f64::max);
        let margin = (FURTHEST_ZONE / unit).min(period * MOST_PERIODS as f64 / 3.0);
        let earliest = all_begun - margin.max(NEAR_LAGS as f64 * period);
        Self {
            period,
            from: None,
            earliest,
            files,
        }
    }

    pub fn watch(&mut self, row: &Row) {
        let Some(time) = row.time.filter(|&time| time >= self.earliest) else {
            return;
        };
        let position = ((time - *self.from.get_or_insert(time)) / self.period).round() as usize;
        if position < MOST_PERIODS {
            for (cell, values) in self.files.iter_mut().flat_map(|file| &mut file.1) {
                values.resize(values.len().max(position + 1), f64::NAN);
                // Rounding can give two rows one period, and a value should outlast a blank.
                if values[position].is_nan() {
                    values[position] = row.cells[*cell].value();
                }
            }
        }
    }

    pub fn warning(&self, scale: &TimeScale) -> Option<String> {
        let ((leader, targets), others) = self.files.split_first()?;
        let half_hour = 1800.0 / scale.unit_seconds.unwrap_or(f64::INFINITY) / self.period;
        let zones = (-28..=28).map(|halves| (f64::from(halves) * half_hour).round() as i64);
        let lags = (-NEAR_LAGS..=NEAR_LAGS).chain(zones).unique().collect_vec();
        others.iter().find_map(|(file, inputs)| {
            let present = |values: &[f64]| values.iter().filter(|it| !it.is_nan()).count();
            let fullest = inputs.iter().map(|it| present(&it.1)).max()?;
            let inputs = inputs.iter().map(|it| &it.1[..]).filter(|it| 2 * present(it) > fullest).collect_vec();
            let found = targets.iter().filter_map(|(_, target)| best_lag(&inputs, target, &lags));
            let (lag, left, left_as_given) = found.min_by(|a, b| a.1.total_cmp(&b.1))?;
            if left >= CLEARLY * left_as_given.min(1.0) || left_as_given < 1e-6 {
                return None;
            }
            let shift = scale.step(lag as f64 * self.period);
            let [shifted, as_given] = [left, left_as_given].map(|it| (100.0 * (1.0 - it)).max(0.0));
            let stamp = match lag {
                1 => format!(". If a stamp in {leader} ends its period, pass option `stamp` {leader}=end instead"),
                -1 => format!(". If a stamp in {file} ends a period that long, pass option `stamp` {file}=end instead"),
                _ => String::new(),
            };
            Some(format!(
                "{file} explains {shifted:.1}% of the variance in {leader} if it is shifted by \
                 {shift}, and {as_given:.1}% as it is. It was not shifted. If a clock or a zone is \
                 off, pass option `shift` {file}={shift}{stamp}"
            ))
        })
    }
}

/// The lag that leaves the least of a target's variance, that share, and the share with no lag.
fn best_lag(inputs: &[&[f64]], target: &[f64], lags: &[i64]) -> Option<(i64, f64, f64)> {
    let is_whole = |&row: &usize| inputs.iter().all(|values| !values[row].is_nan());
    let whole = (0..target.len()).filter(is_whole).collect_vec();
    let pairs = |lag: i64| {
        let truth = move |row: usize| Some(*target.get(row.checked_add_signed(lag as isize)?)?);
        whole
            .iter()
            .filter_map(move |&row| Some((row, truth(row).filter(|it| !it.is_nan())?)))
    };
    let counts = lags.iter().map(|&lag| pairs(lag).count()).collect_vec();
    let most = *counts.iter().max()?;
    let left = |lag, count: usize| {
        unexplained(
            inputs,
            &pairs(lag).step_by(1 + count / SAMPLED_ROWS).collect_vec(),
        )
    };
    // A short overlap fits well by chance.
    let fair = lags
        .iter()
        .zip(counts)
        .filter(|&(_, count)| 3 * count >= 2 * most);
    let shares = fair.filter_map(|(&lag, count)| Some((lag, left(lag, count)?)));
    let (lag, share) = shares.min_by(|a, b| a.1.total_cmp(&b.1))?;
    Some((lag, share, left(0, pairs(0).count()).unwrap_or(1.0)))
}

/// `1 - adjusted R²`, for pairs of a row of the inputs and a true value.
fn unexplained(inputs: &[&[f64]], pairs: &[(usize, f64)]) -> Option<f64> {
    let (rows, weights) = (pairs.len(), inputs.len());
    let freedom = rows.checked_sub(weights + SPARE_ROWS)? + SPARE_ROWS - 1;
    let standard = |values: DVector<f64>| values.add_scalar(-values.mean()).try_normalize(0.0);
    let truth = standard(DVector::from_fn(rows, |row, _| pairs[row].1))?;
    let input = |values: &&[f64]| standard(DVector::from_fn(rows, |row, _| values[pairs[row].0]));
    let columns = inputs.iter().filter_map(input).collect_vec();
    let inputs = (!columns.is_empty()).then(|| DMatrix::from_columns(&columns))?;
    let correlations = inputs.tr_mul(&truth);
    // The small ridge lets through inputs that are copies of each other.
    let gram = inputs.tr_mul(&inputs) + DMatrix::identity(columns.len(), columns.len()) * 1e-9;
    let explained = gram.cholesky()?.solve(&correlations).dot(&correlations);
    Some((1.0 - explained).max(0.0) * (rows - 1) as f64 / freedom as f64)
        .filter(|it| it.is_finite())
}
