//! Predicts from readings that are already in the map's order, with no table to read.

use super::outcome::RowOutcome;
use super::predict::{Prediction, RowCounts};
use crate::map::Map;
use crate::table::IN_MEMORY;
use crate::{Error, ErrorKind};
use itertools::Itertools;

/// Gives the rows that [`predict`](crate::predict) does, for readings that you hold, without
/// the cost of reading a table.
pub struct Predictor<'a> {
    map: &'a Map,
    evaluator: crate::Evaluator<'a>,
    outcome: RowOutcome,
    counts: RowCounts,
}

impl<'a> Predictor<'a> {
    /// Prepares to predict with this map.
    pub fn new(map: &'a Map) -> Self {
        Self {
            map,
            evaluator: map.evaluator(),
            outcome: RowOutcome::new(map),
            counts: RowCounts::default(),
        }
    }

    /// The position of each input among a table's `columns`, if they have the inputs' very names
    /// and each row stands alone. Otherwise the table needs [`predict`](crate::predict).
    pub fn find_inputs(&self, columns: &[&str]) -> Option<Vec<usize>> {
        let inputs = self.map.inputs().iter();
        let mut cells = inputs.clone().map(|it| (&it.name, it.cell.as_ref()));
        // Inputs with the names of a log's columns are read from their own rows of that log.
        let are_log_names =
            (cells.clone()).all(|(name, cell)| cell.is_none_or(|cell| cell.column == *name));
        let looks_back = are_log_names && cells.any(|it| it.1.is_some_and(|cell| cell.row != 0));
        if looks_back || self.map.average_seconds().is_some() {
            return None;
        }
        let positions = columns.iter().copied().zip(0..).into_group_map();
        let find = |name: &str| positions.get(name)?.iter().copied().exactly_one().ok();
        inputs.map(|input| find(&input.name)).collect()
    }

    /// Evaluates one row. NaN is a missing reading.
    ///
    /// # Errors
    /// Unless there is one reading for each input. A bad row is no error: it has no estimates.
    pub fn predict(&mut self, readings: &[f64]) -> Result<Prediction<'_>, Error> {
        let (found, inputs) = (readings.len(), self.map.inputs().len());
        if found != inputs {
            let message = format!("the map takes {inputs} readings, not {found}");
            return Err(Error::new(ErrorKind::Usage, message));
        }
        self.outcome.readings.copy_from_slice(readings);
        self.outcome.assess(self.map, &mut self.evaluator)?;
        self.counts.add(self.outcome.status);
        Ok(Prediction::new(&self.outcome, self.counts.rows, None, &[]))
    }

    /// What the user should know about the rows so far.
    pub fn warnings(&self) -> Vec<String> {
        self.counts.warnings(IN_MEMORY, 0)
    }
}
