//! Evaluates the current row of a window, on the host or on a device, and says how it went.

use super::window::SlidingWindow;
use crate::Error;
use crate::map::{Evaluator, Map};
use crate::table::{Cell, is_common_mark};
use mixbound_runtime::{Estimate, EvalError, Status};
use std::fmt::Write;

/// Whatever computes a map's estimates: the runtime on this machine, or a device.
pub(crate) trait RowEvaluator {
    /// Fills `estimates` from real `readings`, of which a missing one is NaN.
    ///
    /// The outer error ends the work. The inner one is the runtime's verdict on this row.
    fn assess(
        &mut self,
        readings: &[f64],
        estimates: &mut [Estimate<f64>],
    ) -> Result<Result<Status, EvalError>, Error>;
}

impl RowEvaluator for Evaluator<'_> {
    fn assess(
        &mut self,
        readings: &[f64],
        estimates: &mut [Estimate<f64>],
    ) -> Result<Result<Status, EvalError>, Error> {
        Ok(self.evaluate(readings).map(|(found, status)| {
            estimates.copy_from_slice(found);
            status
        }))
    }
}

/// What the map made of one row. Its buffers serve for every row.
pub(super) struct RowOutcome {
    pub readings: Vec<f64>,
    pub estimates: Vec<Estimate<f64>>,
    /// Present exactly when `estimates` are this row's.
    pub status: Option<Status>,
    /// The status in words, or why there is none.
    pub words: String,
    /// The verdict that `words` describe, if they say no more. Most rows have that of the last.
    described: Option<Result<Status, EvalError>>,
}

impl RowOutcome {
    pub fn new(map: &Map) -> Self {
        Self {
            readings: vec![f64::NAN; map.inputs().len()],
            estimates: vec![Estimate::default(); map.outputs().len()],
            status: None,
            words: String::new(),
            described: None,
        }
    }

    pub fn evaluate(
        &mut self,
        map: &Map,
        window: &SlidingWindow,
        evaluator: &mut dyn RowEvaluator,
    ) -> Result<(), Error> {
        let unfit = match (&window.current().misfit, window.shortfall()) {
            (Some(misfit), _) => Some(format!("error: {misfit}")),
            (_, Some([rows, needed])) => Some(format!("window not full: {rows} of {needed} rows")),
            _ => None,
        };
        if let Some(words) = unfit {
            (self.status, self.described, self.words) = (None, None, words);
            return Ok(());
        }
        let mut unreadable = None;
        for (reading, &offset) in self.readings.iter_mut().zip(&window.binding.inputs) {
            let cell = window.cell(offset);
            *reading = cell.value();
            if let Cell::Unreadable { line, column } = cell {
                unreadable = unreadable.or(Some((line, column)));
            }
        }
        self.assess(map, evaluator)?;
        if let Some((line, column)) = unreadable {
            self.described = None;
            // Writing to a string cannot fail.
            let _ = write!(self.words, "; line {line} column {column} cannot be read");
        }
        Ok(())
    }

    /// Evaluates `readings` as they are.
    pub fn assess(&mut self, map: &Map, evaluator: &mut dyn RowEvaluator) -> Result<(), Error> {
        let outcome = evaluator.assess(&self.readings, &mut self.estimates)?;
        self.status = outcome.ok();
        if self.described.replace(outcome) != Some(outcome) {
            self.words = map.describe(outcome);
        }
        if outcome.is_ok_and(|status| status.is_ok())
            && let Some(input) = self.readings.iter().position(|&it| is_common_mark(it))
        {
            let (name, value) = (&map.inputs()[input].name, self.readings[input]);
            let doubt = format!("suspect: {name} is {value} which may mean no value; otherwise ");
            self.words.insert_str(0, &doubt);
            self.described = None;
        }
        Ok(())
    }
}
