//! Notices a reference instrument among the inputs. It makes a model look excellent, and the device
//! will not have it.

use super::column::Column;
use super::samples::Samples;
use crate::table::{listed, quoted};
use itertools::{Itertools, izip};
use nalgebra::DVector;

const NAMES: [&str; 9] = [
    "ref",
    "reference",
    "gt",
    "truth",
    "lab",
    "laboratory",
    "fem",
    "frm",
    "analyser",
];
/// Gaps tell nothing unless there are so many, and this share of them is the same in both columns.
const FEWEST_GAPS: usize = 10;
const SHARED_GAPS: f64 = 0.9;
/// No cheap sensor reads the target's own numbers to within this share of their deviation.
const AGREEMENT: f64 = 0.02;

pub(super) fn warn(samples: &mut Samples) {
    let (estimated, read): (Vec<_>, Vec<_>) =
        samples.columns.iter().partition(|it| it.is_estimated);
    let sign = |column: &&Column| {
        let by_target = || {
            estimated.iter().find_map(|target| match () {
                _ if agrees(column, target) => {
                    Some(format!("it reads the same as {}", quoted(&target.name)))
                }
                _ if shares_gaps(column, target, &read) => {
                    Some(format!("it has the same gaps as {}", quoted(&target.name)))
                }
                _ => None,
            })
        };
        let by_name = is_named_so(&column.name).then(|| "its name says so".to_owned());
        Some((by_name.or_else(by_target)?, column.name.clone()))
    };
    let signs = read.iter().filter_map(sign).collect_vec();
    for reason in signs.iter().map(|sign| &sign.0).unique() {
        let names = listed(signs.iter().filter(|it| it.0 == *reason).map(|it| &it.1));
        samples.warn(format!(
            "a reference instrument seems to be among the inputs, as {reason}: {names}. If the \
             device will not have it, pass option `skip`"
        ));
    }
}

fn is_named_so(name: &str) -> bool {
    let mut words = name.split(|letter: char| !letter.is_alphabetic());
    words.any(|word| NAMES.contains(&&*word.to_lowercase().replace("yzer", "yser")))
}

/// Counted in the rows that the fullest input has, where the device itself was running.
fn shares_gaps(column: &Column, target: &Column, read: &[&Column]) -> bool {
    let has_gap = |it: &Column| it.values.iter().any(|value| value.is_nan());
    if !has_gap(column) || !has_gap(target) {
        return false;
    }
    let fullest = read.iter().max_by_key(|it| it.present().count());
    let rows = izip!(
        &fullest.unwrap_or(&column).values,
        &column.values,
        &target.values
    );
    let gaps = rows
        .filter(|row| !row.0.is_nan())
        .map(|row| (row.1.is_nan(), row.2.is_nan()));
    let both = gaps.clone().filter(|gap| gap.0 && gap.1).count();
    let either = gaps.filter(|gap| gap.0 || gap.1).count();
    both >= FEWEST_GAPS && both as f64 >= SHARED_GAPS * either as f64
}

fn agrees(column: &Column, target: &Column) -> bool {
    let differences = column.values.iter().zip(&target.values).map(|(a, b)| a - b);
    let differences = differences.filter(|it| !it.is_nan());
    let mean_square =
        differences.clone().map(|it| it * it).sum::<f64>() / differences.count() as f64;
    mean_square < AGREEMENT.powi(2) * DVector::from_vec(target.present().collect()).variance()
}
