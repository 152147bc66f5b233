//! Envelopes: rows that narrow an interval to what these readings allow.
//!
//! Each low row's sum less its bound is below the truth, and each high row's sum plus its bound is
//! above it, for all readings. So the truth is between the greatest of the first and the least of
//! the second.

use crate::format::{Row, TaggedRows, envelope};
use crate::readings::Readings;
use crate::{Estimate, Number};

/// Applies an output's envelope, if it has one. Returns whether its ends cross.
///
/// Takes the rows of this output and of those before it off the front of `rows`.
#[inline(never)]
pub(crate) fn apply<N: Number>(
    rows: &mut TaggedRows<'_>,
    readings: &Readings<'_, N>,
    output: usize,
    estimate: &mut Estimate<N>,
) -> bool {
    apply_with(rows, output, estimate, |row| readings.sum(row).ok())
}

/// [`apply`], where `sum_of` has no sum for a row that is to be skipped.
#[inline(always)]
pub(crate) fn apply_with<N: Number>(
    rows: &mut TaggedRows<'_>,
    output: usize,
    estimate: &mut Estimate<N>,
    sum_of: impl Fn(&Row<'_>) -> Option<N>,
) -> bool {
    let (mut nominal, mut low, mut high) = (estimate.value, estimate.low, estimate.high);
    let mut has_rows = false;
    while let Some(row) = &rows.next_up_to(output) {
        has_rows = row.subject == output;
        if has_rows && let Some(sum) = sum_of(row) {
            let bound = N::from_word(row.bound());
            match row.share() {
                envelope::LOW => low = low.at_least(sum.minus(bound)),
                envelope::HIGH => high = high.at_most(sum.plus(bound)),
                _ => nominal = sum,
            }
        }
    }
    has_rows && narrow(estimate, nominal, low, high)
}

/// Gives an estimate these ends, and a value as near to `nominal` as its old bound lets it be.
///
/// If the ends cross, leaves the estimate alone and returns true.
// The assembly calls this too.
#[inline(never)]
pub(crate) extern "C" fn narrow<N: Number>(
    estimate: &mut Estimate<N>,
    nominal: N,
    low: N,
    high: N,
) -> bool {
    if low > high {
        return true;
    }
    let worst_case = estimate.bound;
    // The truth is within the old bound of the old value, and of any value that close to both ends.
    let earlier = estimate.value.at_least(low).at_most(high);
    let least = earlier.at_most(high.minus(worst_case).rounded_up());
    let most = earlier.at_least(low.plus(worst_case).rounded_down());
    let value = nominal.at_least(low).at_most(high);
    let value = value.at_least(least).at_most(most);
    let to_farther_end = high.minus(value).at_least(value.minus(low));
    *estimate = Estimate {
        value,
        low,
        high,
        bound: worst_case.at_most(to_farther_end.rounded_up()),
    };
    false
}
