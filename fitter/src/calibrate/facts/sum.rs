//! A constant sum: how closely the rows keep one that is given, and whether they suggest one.

use crate::Error;
use crate::calibrate::column::extent;
use crate::calibrate::digits::{round_up, shown};
use crate::calibrate::plan::{Job, Plan};
use crate::calibrate::samples::Samples;
use crate::table::{listed, quoted};
use std::collections::BTreeMap;

/// A rough sum may stray this many times as far as it ever did in the log.
const SUM_SLACK: f64 = 2.0;
/// If the median row is off the total by more than this share, the total or the columns are wrong.
const WRONG_TOTAL: f64 = 0.1;
/// A row that is off by more than this share is more likely a fault, and draws a warning.
const SUSPECT_ROW: f64 = 0.05;
/// Less than this share comes from adding decimals in binary, so the sum counts as exact.
const ADDITION_ERROR: f64 = 1e-13;
/// A sum is suggested if it varies by less than this share of itself,
const STEADY_SUM: f64 = 0.05;
/// and by less than this share of its most variable column. Otherwise all are merely steady.
const STEADY_BESIDE_PARTS: f64 = 0.15;
/// A sum within this share of a power of ten is suggested as that, such as 100 for 99.2.
const NEAR_POWER_OF_TEN: f64 = 0.03;
/// About this many mixtures are enough to suggest a sum.
const MOST_FOR_SUGGESTION: usize = 100_000;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Sum {
    pub total: f64,
    pub within: f64,
}

/// The sets of columns that hold every component at one place.
pub(super) fn mixtures(samples: &Samples, plan: &Plan) -> Vec<Vec<usize>> {
    if plan.job != Job::Sites {
        return vec![(0..samples.columns.len()).collect()];
    }
    let mut by_site = BTreeMap::<_, Vec<_>>::new();
    for point in plan.points() {
        by_site.entry(point.place).or_default().push(point.column);
    }
    by_site.retain(|_, columns| columns.len() == plan.components.len());
    by_site.into_values().collect()
}

/// The sum of each whole mixture in one row of every `stride`, with its row, from the least up.
fn sums(samples: &Samples, mixtures: &[Vec<usize>], stride: usize) -> Vec<(f64, usize)> {
    let sum = |columns: &[usize], row: usize| {
        let values = columns.iter().map(|&it| samples.columns[it].values[row]);
        values.sum::<f64>()
    };
    let rows = (0..samples.lines.len())
        .step_by(stride)
        .flat_map(|row| mixtures.iter().map(move |columns| (sum(columns, row), row)));
    let mut sums: Vec<_> = rows.filter(|(sum, _)| !sum.is_nan()).collect();
    sums.sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
    sums
}

pub(super) fn measure_sum(
    samples: &mut Samples,
    mixtures: &[Vec<usize>],
    total: f64,
    margin: f64,
) -> Result<Sum, Error> {
    let sums = sums(samples, mixtures, 1);
    let Some(&(usual, _)) = sums.get(sums.len() / 2) else {
        return Err(samples
            .error("no row has a value in every column, so option `total` cannot be checked"));
    };
    if (usual - total).abs() > WRONG_TOTAL * total {
        let names = listed(mixtures[0].iter().map(|&column| samples.name(column)));
        let usual = shown(usual);
        let message = format!("the columns {names} sum to about {usual}, not {total}");
        return Err(samples.error(message).with_cure(
            "correct option `total`, or choose the mixture's columns with option `columns`",
        ));
    }
    let [lowest, highest] = [sums[0], sums[sums.len() - 1]];
    let is_lowest_further = total - lowest.0 > highest.0 - total;
    let (sum, row) = if is_lowest_further { lowest } else { highest };
    let furthest = (sum - total).abs();
    if furthest > SUSPECT_ROW * total {
        let (file, line, sum) = (&samples.file, samples.lines[row], shown(sum));
        samples.warnings.push(format!(
            "{file}, line {line}: the row sums to {sum}, and the model allows for that. If it \
             is a fault, pass option `leave_out` {line}"
        ));
    }
    let is_exact = furthest < ADDITION_ERROR * total;
    let allowed = round_up(furthest * SUM_SLACK * (1.0 + margin), 2);
    let within = if is_exact { 0.0 } else { allowed };
    Ok(Sum { total, within })
}

/// Looks for a sum of all the columns, or of all but one, that varies far less than its parts.
pub(super) fn suggest_sum(
    samples: &Samples,
    plan: &Plan,
    mixtures: &[Vec<usize>],
) -> Option<String> {
    let count = plan.components.len();
    let left_out = (0..count)
        .filter(|_| (3..=30).contains(&count) && plan.job != Job::Sites)
        .map(Some);
    [None].into_iter().chain(left_out).find_map(|left_out| {
        let mut mixtures = mixtures.to_vec();
        for columns in &mut mixtures {
            columns.retain(|&column| Some(column) != left_out);
        }
        let sums = sums(
            samples,
            &mixtures,
            1 + samples.lines.len() * mixtures.len() / MOST_FOR_SUGGESTION,
        );
        // The first and the last percentile, so that a few faulty rows hide no sum.
        let edge = sums.len() / 100;
        let (low, high) = (sums.get(edge)?.0, sums[sums.len() - 1 - edge].0);
        let spreads = mixtures[0]
            .iter()
            .map(|&column| extent(samples.columns[column].present()));
        let widest = spreads.map(|[low, high]| high - low).fold(0.0, f64::max);
        let varies = high - low > (STEADY_SUM * high).min(STEADY_BESIDE_PARTS * widest);
        if count < 2 || low <= 0.0 || varies {
            return None;
        }
        let middle = (low + high) / 2.0;
        let power = libm::pow(10.0, libm::log10(middle).round());
        let is_near_power = (middle / power - 1.0).abs() < NEAR_POWER_OF_TEN;
        let total = shown(if is_near_power { power } else { middle });
        let name = left_out.map(|column| quoted(samples.name(column)));
        let (but, skip) = name.map_or_else(Default::default, |name| {
            (format!(" but {name}"), format!(" option `skip` {name}"))
        });
        let (low, high) = (shown(low), shown(high));
        let sum = match low == high {
            true => low,
            false => format!("between {low} and {high}"),
        };
        Some(format!(
            "The columns{but} sum to {sum}. If they must, pass option `total` {total}{skip}."
        ))
    })
}
