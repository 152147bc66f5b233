//! Derived inputs: numbers that are worked out from the readings, for an envelope's rows to weigh.

use crate::Number;
use crate::format::{Factors, MOST_DERIVED, PRODUCT_SHIFT};
use crate::readings::Readings;

/// Fills in `values`, which start as missing. One that needs a lost reading stays so.
// Not inlined, so that it and the envelope use the same stack in turn.
#[inline(never)]
pub(crate) fn evaluate<N: Number>(
    factors: Factors<'_>,
    readings: &Readings<'_, N>,
    values: &mut [N; MOST_DERIVED],
) {
    let (mut count, mut waiting) = (0, None);
    for factor in factors {
        let [least, most] = factor.limits.map(N::from_word);
        let sum = readings.sum_with_derived(&factor.row, values);
        let own = sum.map(|sum| sum.at_least(least).at_most(most));
        let value = match waiting.take() {
            Some(first) => Option::zip(first, own).map(product),
            None if factor.has_partner => {
                waiting = Some(own);
                continue;
            }
            None => own.map(N::magnitude),
        };
        let Some(place) = values.get_mut(count) else {
            break;
        };
        *place = value.unwrap_or(N::MISSING);
        count += 1;
    }
}

#[inline(always)]
fn product<N: Number>((first, second): (N, N)) -> N {
    let zero = N::start(N::default(), 0);
    N::finish(N::accumulate(zero, first, second), PRODUCT_SHIFT)
}
