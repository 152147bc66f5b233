//! What a backtest found.

use crate::map::Map;
use mixbound_runtime::{Estimate, Status};
use serde::Serialize;

/// A map's errors on a log. It serialises to the JSON that the command prints.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Backtest {
    /// In the map's order.
    pub outputs: Vec<OutputScore>,
    /// How many rows the log has.
    pub rows: u64,
    /// How many of them got estimates.
    pub evaluated_rows: u64,
    /// How many of those lacked a reading.
    pub rows_with_lost_readings: u64,
    /// How many of those that got estimates raised the alarm.
    pub alarms: u64,
    /// How many true values lay outside their intervals.
    pub misses: u64,
    /// How many of those came with the alarm.
    pub misses_with_alarm: u64,
    /// The first [`MOST_KEPT`](Self::MOST_KEPT) misses.
    pub missed: Vec<Miss>,
    /// With Gaussian noise, the chance that each bound holds.
    pub confidence: Option<f64>,
    /// What was understood of the log, a line each: its times, its series, and what is left out.
    #[serde(skip)]
    pub notes: Vec<String>,
    /// What the user should know about the log.
    #[serde(skip)]
    pub warnings: Vec<String>,
}

/// How one output fared.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct OutputScore {
    /// The output's name.
    pub name: String,
    /// The map's errors.
    #[serde(flatten)]
    pub errors: Score,
    /// Those of repeating the last known value, which misses where it errs by more than the bound.
    pub hold_last: Score,
}

/// The errors of some estimates. With nothing counted they are NaN, which JSON has as null.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Score {
    /// How many estimates were compared with a true value.
    pub count: u64,
    /// The root of their errors' mean square.
    pub rmse: f64,
    /// The size of the largest error.
    pub max_error: f64,
    /// The bound that the errors should keep to.
    pub bound: f64,
    /// How many true values lay outside their intervals.
    pub misses: u64,
    #[serde(skip)]
    squares: f64,
}

/// A true value outside its interval.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Miss {
    /// The line of the row that holds the truth.
    pub line: u64,
    /// That row's time, as the log has it.
    pub time: Option<String>,
    /// The output's name.
    pub output: String,
    /// The value in the log.
    pub truth: f64,
    /// The device's value.
    pub estimate: f64,
    /// The interval's low end.
    pub low: f64,
    /// The interval's high end.
    pub high: f64,
    /// Whether the device raised the alarm.
    pub alarm: bool,
}

impl Score {
    pub(crate) fn new(bound: f64) -> Self {
        Self {
            count: 0,
            rmse: f64::NAN,
            max_error: f64::NAN,
            bound,
            misses: 0,
            squares: 0.0,
        }
    }

    /// Counts one estimate, and says whether it missed.
    pub(crate) fn add(&mut self, estimate: &Estimate<f64>, truth: f64) -> bool {
        let is_miss = !(estimate.low..=estimate.high).contains(&truth);
        self.add_error(estimate.value - truth, is_miss);
        is_miss
    }

    fn add_error(&mut self, error: f64, is_miss: bool) {
        self.count += 1;
        self.squares += error * error;
        self.rmse = (self.squares / self.count as f64).sqrt();
        self.max_error = self.max_error.max(error.abs());
        self.misses += u64::from(is_miss);
    }
}

impl OutputScore {
    pub(super) fn add(&mut self, estimate: &Estimate<f64>, truth: f64, last_value: Option<f64>) {
        self.errors.add(estimate, truth);
        if let Some(error) = last_value.map(|last| last - truth) {
            let is_miss = error.abs() > self.hold_last.bound;
            self.hold_last.add_error(error, is_miss);
        }
    }
}

impl Backtest {
    /// The most misses that are kept, so that memory does not grow with the log.
    pub const MOST_KEPT: usize = 1000;

    pub(super) fn new(map: &Map) -> Self {
        let outputs = map.outputs().iter().map(|output| OutputScore {
            name: output.name.clone(),
            errors: Score::new(output.row.bound),
            hold_last: Score::new(output.row.bound),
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
}
