//! The reference kernel: one row and one weight at a time.

use super::{Checked, Outcome, Task};
use crate::format::{self, Contents, Row};
use crate::readings::Readings;
use crate::{Estimate, Number};

#[inline(always)]
pub(crate) fn run<N: Number>(
    contents: &Contents<'_>,
    values: &[N],
    task: &mut Task<'_, N>,
) -> Outcome {
    let readings = &Readings::new(contents, values, !matches!(task, Task::Sums(_)));
    let mut lost = match task {
        Task::Estimates(_, Checked::All) => readings.lost().next(),
        _ => None,
    };
    let mut outcome = Outcome::DONE;
    let mut rows = contents.rows();
    while lost.is_none()
        && let Some(row) = &rows.next()
    {
        match (readings.sum(row), &mut *task) {
            (Err(input), _) => lost = Some(input),
            (Ok(sum), Task::Sums(sums)) => {
                if let Some(place) = sums.get_mut(row.subject) {
                    *place = sum;
                }
            }
            (Ok(sum), Task::Estimates(estimates, _)) => {
                let place = estimates.get_mut(row.subject);
                if place.is_some_and(|place| write_clipped(contents, row, sum, place)) {
                    outcome = Outcome::CONTRADICTED;
                }
            }
        }
    }
    lost.map_or(outcome, |input| Outcome::lost(values, input))
}

/// [`Estimate::clipped`], with the row's bound and its output's limits.
#[inline(always)]
pub(crate) fn write_clipped<N: Number>(
    contents: &Contents<'_>,
    row: &Row<'_>,
    sum: N,
    place: &mut Estimate<N>,
) -> bool {
    let output = contents.outputs.get(row.subject);
    output.is_some_and(|output| write_within(output, N::from_word(row.bound()), sum, place))
}

#[inline(never)]
fn write_within<N: Number>(
    output: &format::Output,
    bound: N,
    sum: N,
    place: &mut Estimate<N>,
) -> bool {
    let apart;
    (*place, apart) = Estimate::clipped(sum, bound, format::limits(output));
    apart
}
