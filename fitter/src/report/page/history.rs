//! A log scored through the map: the scores, and the truth against the band over time.

use std::collections::BTreeMap;

use super::chart::{BLUE, Chart, FULL_WIDTH, INK, Layer, RED, extent, time_unit};
use super::html::{Html, all, bound_figures, figure, figures, paragraph, table, warning};
use crate::replay::{Backtest, Scored, backtest_with};
use crate::{Error, Map, Table, with_flags};

/// About one to a pixel. A longer log is merged into wider slices, which keep its extremes.
const MOST_SLICES: usize = 1200;
const MOST_LISTED: usize = 20;
/// Rows that are more than this many usual steps apart are not joined by a line.
const STEPS_IN_A_GAP: f64 = 10.0;

pub struct Replay {
    pub scores: Backtest,
    traces: BTreeMap<usize, Trace>,
}

/// Consecutive rows of one output.
#[derive(Clone, Copy)]
struct Slice {
    line: f64,
    time: f64,
    /// The values as they are, then less the estimate.
    views: [View; 2],
}

#[derive(Clone, Copy)]
struct View {
    band: [f64; 2],
    truth: [f64; 2],
    /// A truth outside its interval, or NaN.
    miss: f64,
}

#[derive(Default)]
struct Trace {
    slices: Vec<Slice>,
    rows: u64,
    /// Each slice holds two to this power of rows.
    merges: u32,
    has_dates: bool,
}

impl Slice {
    fn absorb(&mut self, other: &Self) {
        for (view, other) in self.views.iter_mut().zip(&other.views) {
            view.band = extent(view.band.into_iter().chain(other.band));
            view.truth = extent(view.truth.into_iter().chain(other.truth));
            view.miss = if view.miss.is_nan() {
                other.miss
            } else {
                view.miss
            };
        }
    }
}

impl Trace {
    fn add(&mut self, scored: &Scored) {
        let (truth, estimate) = (scored.truth, scored.estimate);
        let miss = if (estimate.low..=estimate.high).contains(&truth) {
            f64::NAN
        } else {
            truth
        };
        let view = |origin: f64| View {
            band: [estimate.low - origin, estimate.high - origin],
            truth: [truth - origin; 2],
            miss: miss - origin,
        };
        let slice = Slice {
            line: scored.line as f64,
            time: scored.time.unwrap_or(f64::NAN),
            views: [view(0.0), view(estimate.value)],
        };
        self.has_dates = scored.is_calendar;
        if self.rows == (MOST_SLICES as u64) << self.merges {
            let merged = |pair: &[Slice]| {
                let mut first = pair[0];
                first.absorb(&pair[1]);
                first
            };
            self.slices = self.slices.chunks_exact(2).map(merged).collect();
            self.merges += 1;
        }
        match self.slices.get_mut((self.rows >> self.merges) as usize) {
            Some(open) => open.absorb(&slice),
            None => self.slices.push(slice),
        }
        self.rows += 1;
    }

    fn chart(&self, view: usize, y_label: &str) -> Html {
        let timed =
            self.slices.is_sorted_by(|a, b| a.time <= b.time) && self.slices[0].time.is_finite();
        let [first, last] = extent(self.slices.iter().map(|slice| slice.time));
        let dates = (timed && self.has_dates).then(|| time_unit(last - first));
        let points: Vec<(f64, View)> = (self.slices.iter())
            .map(|slice| {
                (
                    if timed {
                        slice.time / dates.unwrap_or(1.0)
                    } else {
                        slice.line
                    },
                    slice.views[view],
                )
            })
            .collect();
        let mut steps: Vec<f64> = points
            .windows(2)
            .map(|pair| pair[1].0 - pair[0].0)
            .collect();
        steps.sort_by(f64::total_cmp);
        let longest_step = steps
            .get(steps.len() / 2)
            .map_or(0.0, |usual| STEPS_IN_A_GAP * usual);
        let mut layers = Vec::new();
        // A line across a gap in the log would show values that nobody measured.
        for run in points.chunk_by(|a, b| b.0 - a.0 <= longest_step) {
            layers.push(Layer::Band(
                run.iter()
                    .map(|(x, view)| [*x, view.band[0], view.band[1]])
                    .collect(),
                BLUE,
            ));
            let mut truths: Vec<_> = run
                .iter()
                .flat_map(|(x, view)| view.truth.map(|truth| (*x, truth)))
                .collect();
            truths.dedup();
            layers.push(if truths.len() == 1 {
                Layer::Dots(truths, INK)
            } else {
                Layer::Trace(truths)
            });
        }
        layers.push(Layer::Dots(
            points.iter().map(|(x, view)| (*x, view.miss)).collect(),
            RED,
        ));
        let x_label = if timed { "time" } else { "line of the log" };
        let x_range = extent(points.iter().map(|point| point.0));
        Chart {
            width: FULL_WIDTH,
            x_label,
            y_label,
            x_range,
            dates,
            from_zero: false,
            layers,
        }
        .draw()
    }
}

impl Replay {
    pub fn of(map: &Map, outputs: &[usize], log: &Table) -> Result<Self, Error> {
        let mut traces: BTreeMap<usize, Trace> = outputs
            .iter()
            .map(|&output| (output, Trace::default()))
            .collect();
        let scores = backtest_with(map, log, |scored| {
            traces
                .get_mut(&scored.output)
                .into_iter()
                .for_each(|trace| trace.add(scored));
        })?;
        Ok(Self { scores, traces })
    }

    pub fn pictures(&self, output: usize, unit: &str) -> Html {
        let Some(trace) = self.traces.get(&output).filter(|trace| trace.rows > 0) else {
            return Html::default();
        };
        let caption = "The line is the log's value, the band is the device's interval, and red dots are misses. The second chart is the same, less the estimate.";
        figure(
            "history wide",
            "The truth against the band",
            caption,
            all([trace.chart(0, unit), trace.chart(1, "truth less estimate")]),
        )
    }

    pub fn section(&self) -> Html {
        let scores = &self.scores;
        let scored = || {
            scores
                .outputs
                .iter()
                .filter(|output| output.errors.count > 0)
        };
        let count: u64 = scored().map(|output| output.errors.count).sum();
        let verdict = match scores.misses {
            0 => paragraph(format!(
                "All {count} true values in the log lay inside their intervals. That does not rule out what the log never saw."
            )),
            misses => warning(format!(
                "{misses} of the {count} true values in the log lay outside their intervals, and the alarm was raised for {} of those. There the process or a sensor broke the assumptions, or the log's own value is off.",
                scores.misses_with_alarm
            )),
        };
        let rows = scored().map(|output| {
            let (errors, held) = (&output.errors, &output.hold_last);
            let held = if held.count > 0 {
                figures(held.rmse, 3)
            } else {
                String::new()
            };
            let cells = [
                output.name.clone(),
                errors.count.to_string(),
                figures(errors.rmse, 3),
                held,
                figures(errors.max_error, 3),
                bound_figures(errors.bound),
                errors.misses.to_string(),
            ];
            cells.map(Html::text).to_vec()
        });
        let bound = if scores.confidence.is_some() {
            "Probable bound"
        } else {
            "Bound"
        };
        let header = [
            "Output",
            "Rows",
            "RMSE",
            "RMSE of the last value",
            "Largest error",
            bound,
            "Misses",
        ];
        let pieces = [
            Html::text("Against the log").within("h2"),
            verdict,
            table(header.map(Html::text), rows),
            self.misses(),
        ];
        all(pieces
            .into_iter()
            .chain(scores.warnings.iter().map(|it| warning(with_flags(it)))))
        .within("section")
    }

    fn misses(&self) -> Html {
        if self.scores.missed.is_empty() {
            return Html::default();
        }
        let rows = self.scores.missed.iter().take(MOST_LISTED).map(|miss| {
            let interval = format!("{} to {}", figures(miss.low, 5), figures(miss.high, 5));
            let alarm = if miss.alarm { "yes" } else { "no" };
            let cells = [
                miss.output.clone(),
                miss.line.to_string(),
                miss.time.clone().unwrap_or_default(),
                figures(miss.truth, 5),
                interval,
                alarm.to_owned(),
            ];
            cells.map(Html::text).to_vec()
        });
        let lead = match self.scores.misses > MOST_LISTED as u64 {
            true => format!("The first {MOST_LISTED} misses (the backtest command lists more):"),
            false => "The misses:".to_owned(),
        };
        all([
            paragraph(lead),
            table(
                ["Output", "Line", "Time", "Truth", "Interval", "Alarm"].map(Html::text),
                rows,
            ),
        ])
    }
}
