//! Feeds some of a log's true values back as references, as a laboratory would.

use crate::Error;
use crate::map::{Correction, Map};
use mixbound_runtime::Estimate;
use std::collections::VecDeque;

/// One output's correction, and the references that are on their way to it. Rows count from 1.
pub(super) struct References {
    correction: Correction,
    every: u64,
    /// The first row whose truth may be the next reference.
    next_row: u64,
    /// Each with the row after which its truth is known, and the estimate that it is for.
    waiting: VecDeque<(u64, Estimate<f64>, f64)>,
}

impl References {
    /// One per output.
    pub fn all(map: &Map, every: u32) -> Result<Vec<Self>, Error> {
        if every == 0 {
            let message = "option `reference_every` cannot be 0";
            return Err(Error::usage(message, "give 1 or more"));
        }
        let of_output = |output: usize| {
            Some(Self {
                correction: Correction::new(map, output)?,
                every: every.into(),
                next_row: every.into(),
                waiting: VecDeque::new(),
            })
        };
        let all: Option<_> = (0..map.outputs().len()).map(of_output).collect();
        all.ok_or_else(|| {
            Error::usage(
                "option `reference_every` is for a map that was learned from a log, and this one is not marked as learned",
                "leave it out, since moving a proved interval would void its proof. If `calibrate` wrote the problem, run it again",
            )
        })
    }

    /// The estimate that the device shows at `row`. Its truth is known `ahead` rows later.
    pub fn correct(
        &mut self,
        row: u64,
        ahead: u64,
        estimate: Estimate<f64>,
        truth: f64,
    ) -> Estimate<f64> {
        while let Some((_, earlier, reference)) = self.waiting.pop_front_if(|it| it.0 < row) {
            self.correction.update(earlier, reference);
        }
        if row >= self.next_row {
            self.next_row = row + self.every;
            self.waiting.push_back((row + ahead, estimate, truth));
        }
        self.correction.correct(estimate)
    }
}
