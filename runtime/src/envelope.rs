//! Envelopes: rows that narrow an interval to what these readings allow.
//!
//! Each low row's sum less its bound is below the truth, and each high row's sum plus its bound is
//! above it, for all readings. So the truth is between the greatest of the first and the least of
//! the second.

use crate::format::{Contents, envelope};
use crate::readings::Readings;
use crate::{Estimate, Number};

/// Narrows each estimate that has rows in the envelope. Returns whether any output's ends cross.
///
/// This is a pass of its own, after the main rows, so that the two use the same stack in turn.
#[inline(always)]
pub(crate) fn apply<N: Number>(
    contents: &Contents<'_>,
    values: &[N],
    estimates: &mut [Estimate<N>],
) -> bool {
    // A map with no envelope pays for this test alone.
    if contents.envelope().is_empty() {
        return false;
    }
    #[cfg(feature = "derived")]
    if !contents.factors().is_empty() {
        return derive_and_apply(contents, values, estimates);
    }
    apply_rows(contents, values, &[], estimates)
}

/// A function of its own, so that only a map with derived inputs takes the stack for them.
#[cfg(feature = "derived")]
#[inline(never)]
fn derive_and_apply<N: Number>(
    contents: &Contents<'_>,
    values: &[N],
    estimates: &mut [Estimate<N>],
) -> bool {
    let mut derived = [N::MISSING; crate::format::MOST_DERIVED];
    let readings = Readings::new(contents, values, true);
    crate::derived::evaluate(contents.factors(), &readings, &mut derived);
    apply_rows(contents, values, &derived, estimates)
}

#[inline(never)]
fn apply_rows<N: Number>(
    contents: &Contents<'_>,
    values: &[N],
    derived: &[N],
    estimates: &mut [Estimate<N>],
) -> bool {
    let (readings, mut rows) = (Readings::new(contents, values, true), contents.envelope());
    let mut have_crossed = false;
    while let Some(output) = rows.next_subject()
        && let Some(estimate) = estimates.get_mut(output)
    {
        let (mut nominal, mut low, mut high) = (estimate.value, estimate.low, estimate.high);
        while rows.next_subject() == Some(output)
            && let Some(row) = &rows.next()
        {
            if let Some(sum) = readings.sum_with_derived(row, derived) {
                let bound = N::from_word(row.bound());
                match row.share() {
                    envelope::LOW => low = low.at_least(sum.minus(bound)),
                    envelope::HIGH => high = high.at_most(sum.plus(bound)),
                    _ => nominal = sum,
                }
            }
        }
        have_crossed |= narrow(estimate, nominal, low, high);
    }
    have_crossed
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
