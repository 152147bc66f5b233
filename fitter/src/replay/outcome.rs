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
}

impl RowOutcome {
    pub fn new(map: &Map) -> Self {
        Self {
            readings: vec![f64::NAN; map.inputs().len()],
            estimates: vec![Estimate::default(); map.outputs().len()],
            status: None,
            words: String::new(),
        }
    }

    pub fn evaluate(
        &mut self,
        map: &Map,
        window: &SlidingWindow,
        evaluator: &mut dyn RowEvaluator,
    ) -> Result<(), Error> {
        self.status = None;
        self.words.clear();
        // Writing to a string cannot fail.
        if let Some(misfit) = &window.current().misfit {
            let _ = write!(self.words, "error: {misfit}");
            return Ok(());
        }
        if let Some([rows, needed]) = window.shortfall() {
            let _ = write!(self.words, "window not full: {rows} of {needed} rows");
            return Ok(());
        }
        let (mut unreadable, mut mark) = (None, None);
        for (index, input) in map.inputs().iter().enumerate() {
            let cell = window.cell(window.binding.inputs[index]);
            self.readings[index] = cell.value();
            match cell {
                Cell::Unreadable { line, column } => {
                    unreadable = unreadable.or(Some((line, column)))
                }
                Cell::Number(value) if is_common_mark(value) => {
                    mark = mark.or(Some((&input.name, value)))
                }
                _ => {}
            }
        }
        let outcome = evaluator.assess(&self.readings, &mut self.estimates)?;
        self.status = outcome.ok();
        if let Some((name, value)) = mark.filter(|_| outcome.is_ok_and(|status| status.is_ok())) {
            self.words = format!("suspect: {name} is {value} which may mean no value; otherwise ");
        }
        self.words += &map.describe(outcome);
        if let Some((line, column)) = unreadable {
            let _ = write!(self.words, "; line {line} column {column} cannot be read");
        }
        Ok(())
    }
}
