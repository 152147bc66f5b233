//! The reference kernel: one row and one weight at a time.

use super::{Checked, Outcome, Task};
use crate::format::{self, Contents, Range, Row};
use crate::{Estimate, Number};

/// `sum_of` must give what [`Readings::sum`] does.
#[inline(always)]
pub(crate) fn run<N: Number>(
    contents: &Contents<'_>,
    readings: &Readings<'_, N>,
    task: &mut Task<'_, N>,
    sum_of: impl Fn(&Row<'_>) -> Result<N, usize>,
) -> Outcome {
    let mut lost = match task {
        Task::Estimates(_, Checked::All) => readings.lost().next(),
        _ => None,
    };
    let mut outcome = Outcome::DONE;
    let mut rows = contents.rows();
    while lost.is_none()
        && let Some(row) = &rows.next()
    {
        match (sum_of(row), &mut *task) {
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
    lost.map_or(outcome, |input| Outcome::lost(readings.values, input))
}

/// Readings, of which those outside their ranges count as lost.
pub(crate) struct Readings<'a, N> {
    values: &'a [N],
    /// Empty where nothing is to be checked.
    ranges: &'a [Range],
}

impl<'a, N: Number> Readings<'a, N> {
    #[inline(always)]
    pub(crate) fn new(contents: &Contents<'a>, values: &'a [N], checks: bool) -> Self {
        let ranges = if checks { contents.ranges } else { &[] };
        Self { values, ranges }
    }

    /// The inputs whose readings are missing or out of range.
    #[inline(always)]
    pub(crate) fn lost(&self) -> impl Iterator<Item = usize> {
        (0..self.ranges.len()).filter(|&input| self.is_lost(input))
    }

    #[inline(never)]
    fn is_lost(&self, input: usize) -> bool {
        self.usable(input).is_none()
    }

    #[inline(always)]
    pub(crate) fn usable(&self, input: usize) -> Option<N> {
        let (value, range) = (*self.values.get(input)?, self.ranges.get(input));
        range
            .is_none_or(|range| format::accepts(range, value))
            .then_some(value)
    }

    /// The row's value, or the first lost input that it needs.
    #[inline(always)]
    pub(crate) fn sum(&self, row: &Row<'_>) -> Result<N, usize> {
        row.sum(|input| self.usable(input))
    }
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
