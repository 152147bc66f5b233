//! What a backtest found.

use crate::map::Map;
use crate::problem::Learned;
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
    /// Present if the map was learned from a log.
    pub learned: Option<Learned>,
    /// The share of true values that the map says it may miss: 0 unless it has a coverage or a confidence.
    pub stated_miss_rate: f64,
    /// If drift was corrected, one true value in so many rows was a reference.
    pub reference_every: Option<u32>,
    /// With derived inputs, the map's own bounds are for readings far beyond any log.
    #[serde(skip)]
    pub(crate) has_derived_inputs: bool,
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
    /// Their share.
    pub miss_rate: f64,
    /// Half of the intervals' mean width.
    pub mean_half_width: f64,
    /// The mean of an interval's width plus 2 / α times how far the truth lay outside it, where α is
    /// the stated miss rate. Less is better. With α = 0, one miss makes it infinite.
    pub interval_score: f64,
    #[serde(skip)]
    stated_miss_rate: f64,
    /// Of the squared errors, the widths, and the distances outside.
    #[serde(skip)]
    sums: [f64; 3],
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
    pub(crate) fn new(bound: f64, stated_miss_rate: f64) -> Self {
        Self {
            count: 0,
            rmse: f64::NAN,
            max_error: f64::NAN,
            bound,
            misses: 0,
            miss_rate: f64::NAN,
            mean_half_width: f64::NAN,
            interval_score: f64::NAN,
            stated_miss_rate,
            sums: [0.0; 3],
        }
    }

    /// Counts one estimate, and says whether it missed.
    pub(crate) fn add(&mut self, estimate: &Estimate<f64>, truth: f64) -> bool {
        let outside = (estimate.low - truth).max(truth - estimate.high);
        self.add_error(
            estimate.value - truth,
            estimate.high - estimate.low,
            outside,
        )
    }

    /// `outside` is negative for a truth inside its interval.
    fn add_error(&mut self, error: f64, width: f64, outside: f64) -> bool {
        self.count += 1;
        self.misses += u64::from(outside > 0.0);
        self.max_error = self.max_error.max(error.abs());
        for (sum, part) in self
            .sums
            .iter_mut()
            .zip([error * error, width, outside.max(0.0)])
        {
            *sum += part;
        }
        let [squares, width, beyond] = self.sums.map(|sum| sum / self.count as f64);
        self.rmse = squares.sqrt();
        self.miss_rate = self.misses as f64 / self.count as f64;
        self.mean_half_width = 0.5 * width;
        self.interval_score = match self.misses {
            0 => width,
            _ => width + 2.0 / self.stated_miss_rate * beyond,
        };
        outside > 0.0
    }
}

impl OutputScore {
    pub(super) fn add(&mut self, estimate: &Estimate<f64>, truth: f64, last_value: Option<f64>) {
        self.errors.add(estimate, truth);
        if let Some(error) = last_value.map(|last| last - truth) {
            let bound = self.hold_last.bound;
            self.hold_last
                .add_error(error, 2.0 * bound, error.abs() - bound);
        }
    }
}

impl Backtest {
    /// The most misses that are kept, so that memory does not grow with the log.
    pub const MOST_KEPT: usize = 1000;

    pub(super) fn new(map: &Map) -> Self {
        let stated = map.learned().map(|it| it.coverage).or(map.confidence());
        // In so many digits that 0.95 leaves 0.05.
        let rate = ((1.0 - stated.unwrap_or(1.0)) * 1e12).round() / 1e12;
        let outputs = map.outputs().iter().map(|output| OutputScore {
            name: output.name.clone(),
            errors: Score::new(output.row.bound, rate),
            hold_last: Score::new(output.row.bound, rate),
        });
        Self {
            outputs: outputs.collect(),
            confidence: map.confidence(),
            learned: map.learned().cloned(),
            stated_miss_rate: rate,
            has_derived_inputs: !map.derived().is_empty(),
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
