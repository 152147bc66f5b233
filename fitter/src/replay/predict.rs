//! A map's estimates for each row of a log, one at a time or as a CSV table.

use super::decimal::{End, push_end};
use super::outcome::{RowEvaluator, RowOutcome};
use super::window::SlidingWindow;
use crate::Error;
use crate::map::{Map, MapOutput};
use crate::table::{Table, csv_text};
use mixbound_runtime::{Estimate, Status};
use std::fmt::Write as _;
use std::io::{BufWriter, Write};

/// Matches a table's columns to a map's inputs, ready to give the device's numbers for each row.
///
/// The table has a column for each input, or it is a log with the columns that the map's windows
/// run over. A file is looked through once for its layout, and then rows are read as they are asked
/// for. If the map takes means, faster rows are averaged.
///
/// # Errors
/// If the table cannot be opened, or lacks a column that the map reads.
pub fn predict<'a>(map: &'a Map, table: &Table) -> Result<Predictions<'a>, Error> {
    let mut window = SlidingWindow::open(map, table, false)?;
    (window.log.notes).extend(map.learned().map(ToString::to_string));
    Ok(Predictions {
        map,
        evaluator: Box::new(map.evaluator()),
        window,
        outcome: RowOutcome::new(map),
        counts: RowCounts::default(),
    })
}

/// The rows that [`predict`] has yet to evaluate.
pub struct Predictions<'a> {
    pub(crate) map: &'a Map,
    pub(crate) evaluator: Box<dyn RowEvaluator + 'a>,
    window: SlidingWindow,
    outcome: RowOutcome,
    counts: RowCounts,
}

/// What the map made of one row.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Prediction<'a> {
    /// The row's line.
    pub line: u64,
    /// Its time, if it has one. Dates are in seconds since 1970.
    pub time: Option<f64>,
    /// The same as the table has it: one cell for each of [`Predictions::time_names`].
    pub time_cells: &'a [String],
    /// One per output, or none if the row could not be evaluated.
    pub estimates: &'a [Estimate<f64>],
    /// The runtime's verdict, if there are estimates.
    pub status: Option<Status>,
    /// That verdict in words, or why there are no estimates. It is `ok` only if nothing was amiss.
    pub description: &'a str,
}

impl<'a> Prediction<'a> {
    pub(super) fn new(
        outcome: &'a RowOutcome,
        line: u64,
        time: Option<f64>,
        time_cells: &'a [String],
    ) -> Self {
        Self {
            line,
            time,
            time_cells,
            estimates: outcome.status.map_or(&[], |_| &outcome.estimates),
            status: outcome.status,
            description: &outcome.words,
        }
    }
}

impl Predictions<'_> {
    /// Evaluates the next row. `None` after the last.
    ///
    /// # Errors
    /// If the file or a device fails. A bad row is no error: it has no estimates.
    pub fn next_row(&mut self) -> Result<Option<Prediction<'_>>, Error> {
        if !self.window.advance()? {
            return Ok(None);
        }
        (self.outcome).evaluate(self.map, &self.window, self.evaluator.as_mut())?;
        self.counts.add(self.outcome.status);
        let row = self.window.current();
        Ok(Some(Prediction::new(
            &self.outcome,
            row.line,
            row.time,
            &row.time_cells,
        )))
    }

    /// The names of the table's columns that hold its times.
    pub fn time_names(&self) -> &[String] {
        &self.window.log.time_names
    }

    /// Writes a header and the remaining rows: the times, each output and its ends, and the status.
    pub fn write_csv(&mut self, out: impl Write) -> Result<(), Error> {
        let mut out = BufWriter::with_capacity(1 << 16, out);
        let mut line = self.header();
        out.write_all(line.as_bytes())?;
        while self.next_row()?.is_some() {
            self.format_row(&mut line);
            out.write_all(line.as_bytes())?;
            // A logger at the other end of a pipe gets each answer before it sends the next row.
            if self.window.log.is_drained() {
                out.flush()?;
            }
        }
        Ok(out.flush()?)
    }

    /// What was understood of the table, a line each: its times, its series, and what is left out.
    /// For a learned map, a last line says so.
    pub fn notes(&self) -> &[String] {
        &self.window.log.notes
    }

    /// What the user should know about the table, once its rows have been evaluated.
    pub fn warnings(&self) -> Vec<String> {
        let (file, mut warnings) = (&self.window.log.header.file, self.window.warnings());
        warnings.extend(self.counts.warnings(file, self.window.inputs_behind as u64));
        warnings
    }

    fn header(&self) -> String {
        let mut names = self.window.log.time_names.clone();
        for MapOutput { name, .. } in self.map.outputs() {
            names.extend(["", ".low", ".high"].map(|end| format!("{name}{end}")));
        }
        let cells = names.iter().map(|name| format!("{},", csv_text(name)));
        cells.collect::<String>() + "status\n"
    }

    fn format_row(&self, line: &mut String) {
        line.clear();
        for time in &self.window.current().time_cells {
            line.push_str(&csv_text(time));
            line.push(',');
        }
        for estimate in &self.outcome.estimates {
            if self.outcome.status.is_none() {
                line.push_str(",,,");
                continue;
            }
            let _ = write!(line, "{},", self.map.digits(estimate.value));
            for (value, end) in [(estimate.low, End::Low), (estimate.high, End::High)] {
                push_end(line, self.map, value, end);
                line.push(',');
            }
        }
        line.push_str(&csv_text(&self.outcome.words));
        line.push('\n');
    }
}

/// How the rows so far have fared.
#[derive(Default)]
pub(super) struct RowCounts {
    pub rows: u64,
    rows_without_estimates: u64,
    alarms: u64,
}

impl RowCounts {
    pub fn add(&mut self, status: Option<Status>) {
        self.rows += 1;
        self.rows_without_estimates += u64::from(status.is_none());
        self.alarms += u64::from(status.is_some_and(|status| status.alarm.is_some()));
    }

    /// It is no news that the `filling` rows of a window have no estimates.
    pub fn warnings(&self, file: &str, filling: u64) -> Vec<String> {
        let mut warnings = Vec::new();
        let (rows, empty, alarms) = (self.rows, self.rows_without_estimates, self.alarms);
        if rows == 0 {
            warnings.push(format!("{file}: there are no rows under the header"));
        } else if empty > filling || empty == rows {
            warnings.push(format!(
                "{file}: {empty} of {rows} rows got no estimates; their status says why"
            ));
        }
        if alarms > 0 {
            warnings.push(format!(
                "{file}: {alarms} of {rows} rows raised the alarm, so their intervals are not \
                 guaranteed"
            ));
        }
        warnings
    }
}
