//! The reference kernel: one row and one weight at a time.

use super::{Checked, Outcome, Task};
use crate::format::{self, Contents, Row};
use crate::{Estimate, Number};

#[cold]
#[inline(never)]
pub(crate) fn run<N: Number>(
    contents: &Contents<'_>,
    readings: &[N],
    mut task: Task<'_, N>,
) -> Outcome {
    if let Task::Estimates(_, Checked::All) = task
        && let Some(input) = lost_inputs(contents, readings).next()
    {
        return Outcome::lost(readings, input);
    }
    let checks = !matches!(task, Task::Sums(_));
    let mut outcome = Outcome::DONE;
    for row in contents.rows() {
        let sum = row.sum(|input, _| reading(contents, readings, input, checks));
        match (sum, &mut task) {
            (Err(input), _) => return Outcome::lost(readings, input),
            (Ok(sum), Task::Sums(sums)) => put(sums, row.subject, sum),
            (Ok(sum), Task::Estimates(estimates, _)) => {
                let (estimate, apart) = clipped(contents, &row, sum);
                put(estimates, row.subject, estimate);
                if apart {
                    outcome = Outcome::CONTRADICTED;
                }
            }
        }
    }
    outcome
}

fn put<T>(places: &mut [T], index: usize, value: T) {
    if let Some(place) = places.get_mut(index) {
        *place = value;
    }
}

/// The inputs whose readings are missing or out of range.
pub(crate) fn lost_inputs<N: Number>(
    contents: &Contents<'_>,
    readings: &[N],
) -> impl Iterator<Item = usize> {
    (0..readings.len()).filter(|&input| usable(contents, readings, input).is_none())
}

/// The reading of `input`, unless it is lost.
#[inline]
pub(crate) fn usable<N: Number>(
    contents: &Contents<'_>,
    readings: &[N],
    input: usize,
) -> Option<N> {
    reading(contents, readings, input, true)
}

#[inline(never)]
fn reading<N: Number>(
    contents: &Contents<'_>,
    readings: &[N],
    input: usize,
    checks: bool,
) -> Option<N> {
    let (range, &reading) = contents.ranges.get(input).zip(readings.get(input))?;
    (!checks || format::accepts(range, reading)).then_some(reading)
}

/// [`Estimate::clipped`], with the row's bound and its output's limits.
#[inline]
pub(crate) fn clipped<N: Number>(
    contents: &Contents<'_>,
    row: &Row<'_>,
    sum: N,
) -> (Estimate<N>, bool) {
    let limits = contents
        .outputs
        .get(row.subject)
        .map_or([sum; 2], format::limits);
    Estimate::clipped(sum, N::from_word(row.bound), limits)
}
