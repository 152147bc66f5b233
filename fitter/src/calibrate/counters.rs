//! Columns that only count upwards. As inputs, they would leave their range on the next day.

use super::column::Column;
use itertools::Itertools;

/// A counter rises at this share of its steps. The rest allow for resets and coarse digits.
const RISING: f64 = 0.9;
/// A step is even if it differs from the one before it by under this share.
const EVEN: f64 = 0.02;
/// Fewer values than this can all rise by chance, or by a process's own course.
const FEWEST: usize = 12;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Ascent {
    /// Whole numbers that keep rising, or any that rise evenly: a counter or a clock.
    Counts,
    /// It never falls. That may be a meter's total, or a real process.
    NeverFalls,
    Other,
}

pub(super) fn ascent(column: &Column) -> Ascent {
    let steps = || {
        column
            .present()
            .tuple_windows()
            .map(|(before, after)| after - before)
    };
    let (count, rises) = (steps().count(), steps().filter(|&step| step > 0.0).count());
    let is_most = |some: usize| some as f64 >= RISING * count as f64;
    let is_even = |&(before, step): &(f64, f64)| (step - before).abs() < EVEN * before;
    let are_whole = || column.present().all(|value| value.fract() == 0.0);
    let are_even = || is_most(1 + steps().tuple_windows().filter(is_even).count());
    match () {
        _ if count < FEWEST => Ascent::Other,
        _ if is_most(rises) && (are_whole() || are_even()) => Ascent::Counts,
        _ if rises > 2 && steps().all(|step| step >= 0.0) => Ascent::NeverFalls,
        _ => Ascent::Other,
    }
}

/// Whether it goes up by exactly 1 from each row to the next.
pub(super) fn numbers_rows(column: &Column) -> bool {
    let mut steps = column.values.windows(2).map(|pair| pair[1] - pair[0]);
    let [low, high] = super::column::extent(column.present());
    low.fract() == 0.0
        && high - low + 1.0 >= column.present().count() as f64
        && steps.all(|step| step.is_nan() || step == 1.0)
}
