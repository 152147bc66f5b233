//! The mark of a model that was learned from a log.

use crate::text::percent;
use serde::Serialize;
use std::fmt;

/// What a learned model was asked for, and how it did on rows that it had not learned from.
///
/// It displays as the sentence that goes wherever its intervals are shown.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Learned {
    /// The share of rows that the intervals were asked to hold.
    pub coverage: f64,
    /// How many rows it was tested on. In a log over time, they come after those it learned from.
    pub held_out: u64,
    /// One per output.
    pub outputs: Vec<HeldOut>,
}

/// How one output did on the held-out rows.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct HeldOut {
    /// The share of true values that lay outside their intervals.
    pub missed: f64,
    /// The root of the errors' mean square, if it is known.
    pub rmse: Option<f64>,
    /// Half of the intervals' mean width, if it is known.
    pub half_width: Option<f64>,
}

impl fmt::Display for Learned {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let shares = || self.outputs.iter().map(|output| output.missed);
        let (least, most) = (shares().fold(1.0, f64::min), shares().fold(0.0, f64::max));
        let missed = match percent(least, 2) == percent(most, 2) {
            true => percent(most, 2),
            false => format!("{} to {}", percent(least, 2), percent(most, 2)),
        };
        write!(
            out,
            "The intervals are learned from a log, not proved: asked to hold {} of rows, they \
             missed {missed} of {} held-out rows.",
            percent(self.coverage, 6),
            self.held_out
        )
    }
}
