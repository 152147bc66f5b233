//! What the relations between outputs add: narrower intervals, and a point that obeys them.
//!
//! The map holds each relation solved for each of its outputs, with the rounding of that sum in the
//! row's bound. So nothing here divides, and no end can be rounded inwards.

use crate::format::{Row, WHOLE_SHARE, index};
use crate::{Estimate, EvalError, Map, Number};

/// How often the search for a consistent point may go through the relations.
const SWEEPS: usize = 200;
/// Relations that share outputs can keep undoing each other's last digits. After this many sweeps,
/// they may miss by a few more.
const STRICT_SWEEPS: usize = 24;

impl<N: Number> Map<'_, N> {
    /// Narrows each interval to what the others leave for it. Returns whether one is left nothing.
    #[inline(always)]
    pub(crate) fn tighten(&self, estimates: &mut [Estimate<N>]) -> bool {
        // A map with no relation pays for this test alone.
        !self.contents.relations().is_empty() && self.apply_relations(estimates)
    }

    #[inline(never)]
    fn apply_relations(&self, estimates: &mut [Estimate<N>]) -> bool {
        for row in self.contents.relations() {
            let (Some((low, high)), Some(estimate)) =
                (extremes(&row, estimates), estimates.get_mut(row.subject))
            else {
                continue;
            };
            let slack = N::from_word(row.bound());
            let low = estimate.low.at_least(low.minus(slack));
            let high = estimate.high.at_most(high.plus(slack));
            if low > high {
                return true;
            }
            // The truth is in the new interval, so moving into it brings the value no further away.
            estimate.value = estimate.value.at_least(low).at_most(high);
            (estimate.low, estimate.high) = (low, high);
        }
        false
    }

    /// Writes a point that lies in every interval and obeys the relations, to about six digits.
    ///
    /// With nonnegative components that sum to one, it is a valid composition. It starts from the
    /// estimates and moves the least certain most. The truth is in the same intervals, but may be
    /// further from this point than `bound`.
    ///
    /// # Errors
    /// If either slice has the wrong length, or no such point is found, as after an alarm.
    pub fn consistent_point(
        &self,
        estimates: &[Estimate<N>],
        point: &mut [N],
    ) -> Result<(), EvalError> {
        self.check_lengths(self.inputs(), estimates.len())?;
        self.check_lengths(self.inputs(), point.len())?;
        for (place, estimate) in point.iter_mut().zip(estimates) {
            *place = estimate.value;
        }
        for sweep in 1..=SWEEPS {
            if self.obeys_relations(estimates, point, sweep > STRICT_SWEEPS) {
                return Ok(());
            }
            // Shares crawl when the outputs that have the large ones sit at the ends of their
            // intervals, so every fourth sweep lets each output take all that it can.
            self.project(estimates, point, sweep % 4 == 0);
        }
        Err(EvalError::NoConsistentPoint)
    }

    /// A relation's rows differ only in their rounding, so it is enough that one of them holds.
    fn obeys_relations(&self, estimates: &[Estimate<N>], point: &[N], lenient: bool) -> bool {
        let mut one_holds = false;
        for row in self.contents.relations() {
            let mut allowed = N::from_word(row.bound());
            if lenient && let Some(estimate) = estimates.get(row.subject) {
                let size = estimate.value.magnitude().plus(estimate.bound);
                allowed = allowed.plus(size.part(1).part(WHOLE_SHARE / 16));
            }
            one_holds |= gap(&row, point).is_some_and(|gap| gap.magnitude() <= allowed);
            let is_last_of_relation = row.share() == WHOLE_SHARE;
            if is_last_of_relation && !core::mem::take(&mut one_holds) {
                return false;
            }
        }
        true
    }

    /// Moves the point towards each relation in turn.
    fn project(&self, estimates: &[Estimate<N>], point: &mut [N], greedy: bool) {
        for row in self.contents.relations() {
            let (Some(gap), Some(place), Some(interval)) = (
                gap(&row, point),
                point.get_mut(row.subject),
                estimates.get(row.subject),
            ) else {
                continue;
            };
            let excess = gap.magnitude().minus(N::from_word(row.bound()));
            if excess > N::default() {
                // Going past the edge of what the relation allows ends the search in finite time.
                let reach = excess.plus(excess);
                let step = gap.at_most(reach).at_least(N::default().minus(reach));
                let moved = place.plus(step.part(if greedy { WHOLE_SHARE } else { row.share() }));
                *place = moved.at_least(interval.low).at_most(interval.high);
            }
        }
    }
}

/// How far the row's subject is below what the rest of the point asks of it.
#[inline(never)]
fn gap<N: Number>(row: &Row<'_>, point: &[N]) -> Option<N> {
    let wanted = row.sparse_sum(|output| point.get(output).copied())?;
    Some(wanted.minus(*point.get(row.subject)?))
}

/// The least and the greatest value of a relation's row over the other outputs' intervals.
#[inline(always)]
fn extremes<N: Number>(row: &Row<'_>, estimates: &[Estimate<N>]) -> Option<(N, N)> {
    let mut least = N::start(N::from_word(row.offset()), row.shift());
    let mut greatest = least;
    for &[output, weight] in row.pairs() {
        let (other, weight) = (estimates.get(index(output))?, N::from_word(weight));
        let (for_least, for_greatest) = match weight > N::default() {
            true => (other.low, other.high),
            false => (other.high, other.low),
        };
        least = N::accumulate(least, weight, for_least);
        greatest = N::accumulate(greatest, weight, for_greatest);
    }
    Some((
        N::finish(least, row.shift()),
        N::finish(greatest, row.shift()),
    ))
}
