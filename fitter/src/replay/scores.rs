//! What a backtest found, as JSON and as a table.

use crate::map::Map;
use crate::text::{figure, table};
use mixbound_runtime::Status;
use serde::Serialize;
use std::fmt;

/// How many misses are kept, and how many of those the table shows.
const MOST_KEPT: usize = 1000;
const MOST_SHOWN: usize = 20;

/// A map's errors on a log.
#[derive(Debug, Default, Serialize)]
pub struct Backtest {
    pub(crate) outputs: Vec<OutputScore>,
    pub(crate) rows: u64,
    pub(crate) evaluated_rows: u64,
    pub(crate) rows_with_lost_readings: u64,
    pub(crate) alarms: u64,
    /// How many true values lay outside their intervals.
    pub misses: u64,
    pub(crate) misses_with_alarm: u64,
    /// The first of them.
    pub(crate) missed: Vec<Miss>,
    pub(crate) confidence: Option<f64>,
    /// What the user should know about the log.
    #[serde(skip)]
    pub warnings: Vec<String>,
}

#[derive(Debug, Serialize)]
pub(crate) struct OutputScore {
    pub name: String,
    #[serde(flatten)]
    pub errors: Errors,
    pub hold_last: Errors,
}

/// With nothing counted the errors are NaN, which JSON has as null.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct Errors {
    pub count: u64,
    pub rmse: f64,
    pub max_error: f64,
    pub bound: f64,
    pub misses: u64,
    #[serde(skip)]
    squares: f64,
}

#[derive(Debug, Serialize)]
pub(crate) struct Miss {
    pub line: u64,
    pub time: Option<String>,
    pub output: String,
    pub truth: f64,
    pub estimate: f64,
    pub low: f64,
    pub high: f64,
    pub alarm: bool,
}

impl Errors {
    fn add(&mut self, error: f64, is_miss: bool) {
        self.count += 1;
        self.squares += error * error;
        self.rmse = (self.squares / self.count as f64).sqrt();
        self.max_error = self.max_error.max(error.abs());
        self.misses += u64::from(is_miss);
    }
}

impl Backtest {
    pub(super) fn new(map: &Map) -> Self {
        let outputs = map.outputs().iter().map(|output| {
            let bound = output.row.bound;
            let errors = Errors {
                count: 0,
                rmse: f64::NAN,
                max_error: f64::NAN,
                bound,
                misses: 0,
                squares: 0.0,
            };
            OutputScore {
                name: output.name.clone(),
                hold_last: errors.clone(),
                errors,
            }
        });
        Self {
            outputs: outputs.collect(),
            confidence: map.confidence(),
            ..Self::default()
        }
    }

    pub(super) fn count_row(&mut self, status: Option<Status>) {
        self.rows += 1;
        if let Some(status) = status {
            self.evaluated_rows += 1;
            self.rows_with_lost_readings += u64::from(status.lost > 0);
            self.alarms += u64::from(status.alarm.is_some());
        }
    }

    pub(super) fn count_estimate(
        &mut self,
        output: usize,
        error: f64,
        is_miss: bool,
        held_error: Option<f64>,
    ) {
        let OutputScore {
            errors, hold_last, ..
        } = &mut self.outputs[output];
        errors.add(error, is_miss);
        if let Some(error) = held_error {
            hold_last.add(error, error.abs() > hold_last.bound);
        }
    }

    pub(super) fn count_miss(&mut self, alarm: bool, miss: impl FnOnce() -> Miss) {
        self.misses += 1;
        self.misses_with_alarm += u64::from(alarm);
        if self.missed.len() < MOST_KEPT {
            self.missed.push(miss());
        }
    }

    fn write_misses(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let scored: u64 = self.outputs.iter().map(|output| output.errors.count).sum();
        if self.misses == 0 {
            return writeln!(out, "All {scored} true values lay in their intervals.");
        }
        writeln!(
            out,
            "{} of {scored} true values lay outside their intervals, and the alarm caught {}.",
            self.misses, self.misses_with_alarm
        )?;
        match self.confidence {
            Some(_) => writeln!(
                out,
                "Gaussian noise explains a few. Any more, and the process left the model.\n"
            )?,
            None => writeln!(
                out,
                "In those rows the process or a sensor did what the model rules out.\n"
            )?,
        }
        let heading = ["output", "line", "time", "truth", "low", "high", "alarm"];
        let row = |miss: &Miss| {
            [
                miss.output.clone(),
                miss.line.to_string(),
                miss.time.clone().unwrap_or_default(),
                figure(miss.truth, 6, f64::round),
                figure(miss.low, 6, f64::round),
                figure(miss.high, 6, f64::round),
                if miss.alarm { "yes" } else { "no" }.to_owned(),
            ]
        };
        out.write_str(&table(
            heading,
            self.missed.iter().take(MOST_SHOWN).map(row),
        ))?;
        match self.misses.saturating_sub(MOST_SHOWN as u64) {
            0 => Ok(()),
            more => writeln!(out, "and {more} more; --json lists the first {MOST_KEPT}"),
        }
    }
}

impl fmt::Display for Backtest {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let heading = [
            "output",
            "count",
            "RMSE",
            "largest",
            "bound",
            "misses",
            "held: RMSE",
            "largest",
            "misses",
        ];
        let error = |size: f64| match size.is_nan() {
            true => "-".to_owned(),
            false => figure(size, 4, f64::round),
        };
        let row = |score: &OutputScore| {
            let (errors, held) = (&score.errors, &score.hold_last);
            [
                score.name.clone(),
                errors.count.to_string(),
                error(errors.rmse),
                error(errors.max_error),
                figure(errors.bound, 4, f64::ceil),
                errors.misses.to_string(),
                error(held.rmse),
                error(held.max_error),
                held.misses.to_string(),
            ]
        };
        out.write_str(&table(heading, self.outputs.iter().map(row)))?;
        writeln!(
            out,
            "\n\"held\" is holding the last known value, against the same bound."
        )?;
        if let Some(confidence) = self.confidence {
            writeln!(
                out,
                "The bounds are only probable: each holds with confidence {confidence}."
            )?;
        }
        writeln!(
            out,
            "{} of {} rows got estimates. Of those, {} lacked a reading and {} raised the alarm.",
            self.evaluated_rows, self.rows, self.rows_with_lost_readings, self.alarms
        )?;
        self.write_misses(out)
    }
}
