//! Replays a log through the runtime, against the truth that the log holds.

use super::binding::Tap;
use super::feed::Feed;
use super::scores::{Backtest, Miss};
use super::step::Step;
use crate::Error;
use crate::log::{LogOptions, Row, Source, is_common_mark, listed};
use crate::map::{Map, MapOutput};
use mixbound_runtime::Estimate;
use std::path::Path;

/// One output of one evaluated row, as a plot needs it.
pub(crate) struct Replayed<'a> {
    pub output: usize,
    /// The row that holds the truth: its line, and its time as a number and as written.
    pub row: &'a Row,
    /// Whether that time is in seconds since 1970, or since midnight.
    pub has_calendar: bool,
    pub truth: f64,
    pub estimate: Estimate<f64>,
}

/// Scores a map on the log at `path`, which is `-` for standard input.
pub fn backtest(map: &Map, path: &Path, options: &LogOptions) -> Result<Backtest, Error> {
    backtest_with(map, path, options, |_| {})
}

/// The same, and shows `watch` each estimate that is scored, in the log's order.
pub(crate) fn backtest_with(
    map: &Map,
    path: &Path,
    options: &LogOptions,
    mut watch: impl FnMut(&Replayed<'_>),
) -> Result<Backtest, Error> {
    let mut feed = Feed::open(map, Source::open(path)?, options, true)?;
    let absent = find_absent_truths(map, &feed)?;
    let (mut evaluator, mut step, mut scores) =
        (map.evaluator(), Step::new(map), Backtest::new(map));
    let mut holders: Vec<_> = map
        .outputs()
        .iter()
        .map(|output| Holder::new(map, output))
        .collect();
    let mut marks = 0u64;
    while feed.advance()? {
        step.take(map, &feed, &mut evaluator)?;
        scores.count_row(step.status);
        for (output, tap) in feed.binding.truths.iter().enumerate() {
            let Some((row, truth)) = tap.and_then(|tap| truth_at(&feed, tap)) else {
                continue;
            };
            let estimate = step.estimates[output];
            let is_held = step.status.is_some() && (estimate.low..=estimate.high).contains(&truth);
            if is_common_mark(truth) && !is_held {
                marks += 1;
                continue;
            }
            let last = holders[output].last_value(&step.readings, truth);
            let Some(status) = step.status else { continue };
            scores.count_estimate(
                output,
                estimate.value - truth,
                !is_held,
                last.map(|last| last - truth),
            );
            if !is_held {
                scores.count_miss(status.alarm.is_some(), || Miss {
                    line: row.line,
                    time: (!row.time_cells.is_empty()).then(|| row.time_cells.join(" ")),
                    output: map.outputs()[output].name.clone(),
                    truth,
                    estimate: estimate.value,
                    low: estimate.low,
                    high: estimate.high,
                    alarm: status.alarm.is_some(),
                });
            }
            watch(&Replayed {
                output,
                row,
                has_calendar: feed.log.has_calendar(),
                truth,
                estimate,
            });
        }
    }
    scores.warnings = absent.into_iter().chain(feed.warnings()).collect();
    if marks > 0 {
        let file = feed.log.file();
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
                step.words
            ),
        };
        let error = feed.log.error(format!("nothing could be scored: {reason}"));
        return Err(scores
            .warnings
            .last()
            .into_iter()
            .fold(error, Error::with_cure));
    }
    Ok(scores)
}

fn truth_at(feed: &Feed, tap: Tap) -> Option<(&Row, f64)> {
    let row = feed.row(tap)?;
    Some((row, row.cells[tap.cell].value())).filter(|(_, truth)| !truth.is_nan())
}

/// A warning if the log lacks some outputs' truth, and an error if it lacks all.
fn find_absent_truths(map: &Map, feed: &Feed) -> Result<Option<String>, Error> {
    let absent = map
        .outputs()
        .iter()
        .zip(&feed.binding.truths)
        .filter(|(_, tap)| tap.is_none());
    let names: Vec<_> = absent
        .map(|(output, _)| {
            output
                .cell
                .as_ref()
                .map_or(&output.name, |cell| &cell.column)
        })
        .collect();
    if names.len() == map.outputs().len() {
        let error = feed.log.error(format!(
            "no column holds a true value: the map needs one of {}",
            listed(&names)
        ));
        return Err(
            error.with_cure("add such a column, or use `mixbound predict` for estimates alone")
        );
    }
    Ok((!names.is_empty()).then(|| {
        format!(
            "{}: not scored, as no column holds them: {}",
            feed.log.file(),
            listed(&names)
        )
    }))
}

/// The rival that every map should beat: an output's last known value.
struct Holder {
    /// The newest input that reads the output's own column before the output's row.
    input: Option<usize>,
    previous_truth: Option<f64>,
}

impl Holder {
    fn new(map: &Map, output: &MapOutput) -> Self {
        let earlier = map
            .inputs()
            .iter()
            .enumerate()
            .filter_map(|(index, input)| {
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
