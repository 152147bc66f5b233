//! What an evaluation returns.

use crate::{EvalError, Number};
use serde::{Deserialize, Serialize};

/// One output. While the model holds, the truth is in `low..=high` and within `bound` of `value`.
///
/// The layout is that of a C struct with these four fields, and will not change.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[repr(C)]
pub struct Estimate<N = f32> {
    /// The estimate, clipped to the values that the model allows.
    pub value: N,
    /// The interval's low end.
    pub low: N,
    /// The interval's high end.
    pub high: N,
    /// The largest error of `value`. A fallback makes it wider than the map's own, and an envelope
    /// narrower.
    pub bound: N,
}

impl<N: Number> Estimate<N> {
    /// Clips `sum ± bound` to the limits. The flag says that the two do not even overlap.
    ///
    /// The fitter has put the rounding of the two ends into `bound`.
    #[inline(always)]
    pub(crate) fn clipped(sum: N, bound: N, [least, most]: [N; 2]) -> (Self, bool) {
        let mut estimate = Self {
            value: sum,
            low: sum.minus(bound),
            high: sum.plus(bound),
            bound,
        };
        let mut apart = false;
        if estimate.low < least {
            estimate.low = least;
            if sum < least {
                estimate.value = least;
                if estimate.high < least {
                    // An interval of no width would claim certainty just when the model has failed.
                    estimate.high = least.plus(bound);
                    apart = true;
                }
            }
        }
        if estimate.high > most {
            estimate.high = most;
            if sum > most {
                estimate.value = most;
                if estimate.low > most {
                    estimate.low = most.minus(bound).at_least(least);
                    apart = true;
                }
            }
        }
        (estimate, apart)
    }
}

/// Where estimates came from, from the best to the poorest.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Source {
    /// The map's own weights.
    #[default]
    Main,
    /// A fallback that does without the lost readings.
    Fallback,
    /// No reading at all: the interval is what the model alone allows.
    Limits,
}

/// The readings contradict the model, so the intervals are not guaranteed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct Alarm {
    /// The input most at odds with the others. `None` if only the outputs showed the contradiction.
    pub suspect: Option<usize>,
    /// The checks cannot single the suspect out: another reading, or several, may be the wrong ones.
    ///
    /// If this is false, and just one reading breaks the model, then it is the suspect's.
    pub shared_blame: bool,
}

/// What [`Map::assess`](crate::Map::assess) found beside the estimates.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct Status {
    /// The poorest source of any output.
    pub source: Source,
    /// How many readings were missing or out of range.
    pub lost: usize,
    /// What was wrong with the first of them.
    pub first_lost: Option<EvalError>,
    /// Present if the readings contradict the model.
    pub alarm: Option<Alarm>,
    /// The bounds hold only with [`Map::confidence`](crate::Map::confidence).
    pub probable: bool,
}

impl Status {
    /// Whether every reading was usable and there is no alarm.
    pub fn is_ok(&self) -> bool {
        self.lost == 0 && self.alarm.is_none()
    }
}
