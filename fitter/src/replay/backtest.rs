//! Replays a log through the runtime, against the truth that the log holds.

use super::binding::CellOffset;
use super::outcome::RowOutcome;
use super::references::References;
use super::scores::{Backtest, Miss};
use super::window::SlidingWindow;
use crate::Error;
use crate::map::{Map, MapOutput};
use crate::table::{Row, Table, is_common_mark, listed};
use itertools::Itertools;
use mixbound_runtime::Estimate;

/// One estimate beside its true value, as a plot needs them.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Scored {
    /// The output's index in the map.
    pub output: usize,
    /// The line of the row that holds the truth.
    pub line: u64,
    /// That row's time, if it has one.
    pub time: Option<f64>,
    /// Whether the time is in seconds since 1970 or since midnight, not in the log's own unit.
    pub is_calendar: bool,
    /// The value in the log.
    pub truth: f64,
    /// What the device gives for it.
    pub estimate: Estimate<f64>,
}

/// Settings for [`backtest_with_options`]. Start from the default, and change fields.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct BacktestOptions {
    /// Correct a learned map's drift as a device would, with one true value in so many rows as a
    /// reference. A value is scored before it is used.
    pub reference_every: Option<u32>,
}

/// Replays a log through a map, and scores the estimates against the true values in the log.
///
/// # Errors
/// If the log lacks a column that the map reads, or no row has both an estimate and a true value.
pub fn backtest(map: &Map, log: &Table) -> Result<Backtest, Error> {
    backtest_with(map, log, |_| {})
}

/// Does as [`backtest`], and shows `watch` each estimate that is scored, in the log's order.
pub fn backtest_with(
    map: &Map,
    log: &Table,
    watch: impl FnMut(&Scored),
) -> Result<Backtest, Error> {
    backtest_with_options(map, log, &BacktestOptions::default(), watch)
}

/// Does as [`backtest_with`], with settings.
///
/// # Errors
/// Those of [`backtest`], and if references are asked for and the map was not learned.
pub fn backtest_with_options(
    map: &Map,
    log: &Table,
    options: &BacktestOptions,
    mut watch: impl FnMut(&Scored),
) -> Result<Backtest, Error> {
    replay(map, log, options, |scored, _| watch(scored))
}

/// `watch` is also shown the readings.
pub(crate) fn replay(
    map: &Map,
    log: &Table,
    options: &BacktestOptions,
    mut watch: impl FnMut(&Scored, &[f64]),
) -> Result<Backtest, Error> {
    let references = options
        .reference_every
        .map(|every| References::all(map, every));
    let mut references = references.transpose()?;
    let mut window = SlidingWindow::open(map, log, true)?;
    let is_calendar = window.log.time_scale.is_some_and(|it| it.is_calendar);
    let absent = find_absent_truths(map, &window)?;
    let (mut evaluator, mut outcome, mut scores) =
        (map.evaluator(), RowOutcome::new(map), Backtest::new(map));
    let mut last_values = Vec::from_iter(map.outputs().iter().map(|it| LastValue::new(map, it)));
    scores.reference_every = options.reference_every;
    let mut marks = 0u64;
    while window.advance()? {
        outcome.evaluate(map, &window, &mut evaluator)?;
        scores.count_row(outcome.status);
        for (output, offset) in window.binding.truths.iter().enumerate() {
            let Some((row, truth)) = offset.and_then(|offset| truth_at(&window, offset)) else {
                continue;
            };
            let mut estimate = outcome.estimates[output];
            if let Some(references) = references.as_mut().filter(|_| outcome.status.is_some()) {
                let ahead = offset.map_or(0, |offset| offset.row.max(0) as u64);
                estimate = references[output].correct(scores.rows, ahead, estimate, truth);
            }
            let is_inside =
                outcome.status.is_some() && (estimate.low..=estimate.high).contains(&truth);
            if is_common_mark(truth) && !is_inside {
                marks += 1;
                continue;
            }
            let last = last_values[output].last_value(&outcome.readings, truth);
            let Some(status) = outcome.status else {
                continue;
            };
            scores.outputs[output].add(&estimate, truth, last);
            let alarm = status.alarm.is_some();
            scores.misses += u64::from(!is_inside);
            scores.misses_with_alarm += u64::from(!is_inside && alarm);
            if !is_inside && scores.missed.len() < Backtest::MOST_KEPT {
                scores.missed.push(Miss {
                    line: row.line,
                    time: (!row.time_cells.is_empty()).then(|| row.time_cells.join(" ")),
                    output: map.outputs()[output].name.clone(),
                    truth,
                    estimate: estimate.value,
                    low: estimate.low,
                    high: estimate.high,
                    alarm,
                });
            }
            let scored = Scored {
                output,
                line: row.line,
                time: row.time,
                is_calendar,
                truth,
                estimate,
            };
            watch(&scored, &outcome.readings);
        }
    }
    scores.notes.clone_from(&window.log.notes);
    scores.warnings = absent.into_iter().chain(window.warnings()).collect();
    if marks > 0 {
        let file = &window.log.header.file;
        scores.warnings.push(format!(
            "{file}: {marks} true values were not scored, as they look like marks for \"no value\""
        ));
    }
    if scores.outputs.iter().all(|output| output.errors.count == 0) {
        let reason = match scores.rows {
            0 => "there are no rows under the header".to_owned(),
            rows => format!(
                "none of its {rows} rows has both an estimate and a true value; the last row's \
                 status is `{}`",
                outcome.words
            ),
        };
        let error = (window.log.header).error(format!("nothing could be scored: {reason}"));
        return Err(scores
            .warnings
            .pop()
            .into_iter()
            .fold(error, Error::with_cure));
    }
    Ok(scores)
}

fn truth_at(window: &SlidingWindow, offset: CellOffset) -> Option<(&Row, f64)> {
    let row = window.row(offset)?;
    Some((row, row.cells[offset.cell].value())).filter(|(_, truth)| !truth.is_nan())
}

/// A warning if the log lacks some outputs' truth, and an error if it lacks all.
fn find_absent_truths(map: &Map, window: &SlidingWindow) -> Result<Option<String>, Error> {
    let column = |output: &MapOutput| match &output.cell {
        Some(cell) => cell.column.clone(),
        None => output.name.clone(),
    };
    let truths = &window.binding.truths;
    let absent = truths.iter().positions(Option::is_none);
    let names = listed(absent.map(|output| column(&map.outputs()[output])));
    let header = &window.log.header;
    if truths.iter().all(Option::is_none) {
        let message = format!("no column holds a true value: the map needs one of {names}");
        let cure = "add such a column or the file that has it, or use `mixbound predict` for \
            estimates alone";
        return Err(header.error(message).with_cure(cure));
    }
    let warning = || {
        format!(
            "{}: not scored, as no column holds them: {names}",
            header.file
        )
    };
    Ok((!names.is_empty()).then(warning))
}

/// The persistence forecast, which every map should beat: an output's last known value.
struct LastValue {
    /// The newest input that reads the output's own column before the output's row.
    input: Option<usize>,
    previous_truth: Option<f64>,
}

impl LastValue {
    fn new(map: &Map, output: &MapOutput) -> Self {
        let earlier = map.inputs().iter().zip(0..).filter_map(|(input, index)| {
            let (read, wanted) = (input.cell.as_ref()?, output.cell.as_ref()?);
            (read.column == wanted.column && read.row < wanted.row).then_some((read.row, index))
        });
        Self {
            input: earlier.max().map(|(_, index)| index),
            previous_truth: None,
        }
    }

    fn last_value(&mut self, readings: &[f64], truth: f64) -> Option<f64> {
        let previous_truth = self.previous_truth.replace(truth);
        self.input
            .map_or(previous_truth, |input| Some(readings[input]))
            .filter(|value| !value.is_nan())
    }
}
