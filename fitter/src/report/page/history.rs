//! A log scored through the map: the scores, and the truth against the band over time.

use std::collections::BTreeMap;

use itertools::{Itertools, chain};

use super::agreement::Agreement;
use super::chart::{BLUE, Chart, FULL_WIDTH, INK, Layer, RED, extent, time_unit};
use super::html::{
    Html, all, bound_figures, capitalised, figure, figures, paragraph, table, warning,
};
use crate::replay::{Backtest, BacktestOptions, Scored, replay};
use crate::text::{bound_word, percent, yes_or_no};
use crate::{Error, Map, Problem, Table, with_flags};

/// About one to a pixel. A longer log is merged into wider slices, which keep its extremes.
const MOST_SLICES: usize = 1200;
const MOST_LISTED: usize = 20;
/// Rows that are more than this many usual steps apart are not joined by a line.
const STEPS_IN_A_GAP: f64 = 10.0;

pub struct Replay {
    pub scores: Backtest,
    traces: BTreeMap<usize, (Trace, Agreement)>,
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
    fn merged(mut self, other: Self) -> Self {
        for (view, other) in self.views.iter_mut().zip(&other.views) {
            view.band = extent(view.band.into_iter().chain(other.band));
            view.truth = extent(view.truth.into_iter().chain(other.truth));
            if view.miss.is_nan() {
                view.miss = other.miss;
            }
        }
        self
    }
}

impl Trace {
    fn add(&mut self, scored: &Scored) {
        let (truth, estimate) = (scored.truth, scored.estimate);
        let is_inside = (estimate.low..=estimate.high).contains(&truth);
        let miss = if is_inside { f64::NAN } else { truth };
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
            let pairs = self.slices.chunks_exact(2);
            self.slices = pairs.map(|pair| pair[0].merged(pair[1])).collect();
            self.merges += 1;
        }
        match self.slices.get_mut((self.rows >> self.merges) as usize) {
            Some(open) => *open = open.merged(slice),
            None => self.slices.push(slice),
        }
        self.rows += 1;
    }

    fn chart(&self, view: usize, y_label: &str) -> Html {
        let timed =
            self.slices.is_sorted_by(|a, b| a.time <= b.time) && self.slices[0].time.is_finite();
        let [first, last] = extent(self.slices.iter().map(|slice| slice.time));
        let dates = (timed && self.has_dates).then(|| time_unit(last - first));
        let point = |slice: &Slice| match timed {
            true => (slice.time / dates.unwrap_or(1.0), slice.views[view]),
            false => (slice.line, slice.views[view]),
        };
        let points = self.slices.iter().map(point).collect_vec();
        let steps = points.windows(2).map(|pair| pair[1].0 - pair[0].0);
        let steps = steps.sorted_by(f64::total_cmp).collect_vec();
        let longest_step = STEPS_IN_A_GAP * steps.get(steps.len() / 2).unwrap_or(&0.0);
        let mut layers = Vec::new();
        // A line across a gap in the log would show values that nobody measured.
        for run in points.chunk_by(|a, b| b.0 - a.0 <= longest_step) {
            let band = run.iter().map(|&(x, it)| [x, it.band[0], it.band[1]]);
            layers.push(Layer::Band(band.collect(), BLUE));
            let truths = run.iter().flat_map(|&(x, it)| it.truth.map(|y| (x, y)));
            let truths = truths.dedup().collect_vec();
            layers.push(match truths.len() {
                1 => Layer::Dots(truths, INK),
                _ => Layer::Trace(truths),
            });
        }
        let misses = points.iter().map(|&(x, view)| (x, view.miss));
        layers.push(Layer::Dots(misses.collect(), RED));
        Chart {
            width: FULL_WIDTH,
            x_label: if timed { "time" } else { "line of the log" },
            y_label,
            x_range: extent(points.iter().map(|point| point.0)),
            dates,
            from_zero: false,
            layers,
        }
        .draw()
    }
}

impl Replay {
    pub fn of(problem: &Problem, map: &Map, outputs: &[usize], log: &Table) -> Result<Self, Error> {
        let empty = |&output: &usize| {
            (
                output,
                (
                    Trace::default(),
                    Agreement::new(problem, &map.outputs()[output]),
                ),
            )
        };
        let mut traces: BTreeMap<_, _> = outputs.iter().map(empty).collect();
        let scores = replay(map, log, &BacktestOptions::default(), |scored, readings| {
            if let Some((trace, agreement)) = traces.get_mut(&scored.output) {
                trace.add(scored);
                agreement.add(scored, readings);
            }
        })?;
        Ok(Self { scores, traces })
    }

    pub fn agreement(&self, problem: &Problem, output: usize) -> Html {
        let (rmse, stated) = (
            self.scores.outputs[output].errors.rmse,
            self.scores.stated_miss_rate,
        );
        let own = self.traces.get(&output);
        own.map_or_else(Html::default, |it| it.1.pictures(problem, rmse, stated))
    }

    pub fn pictures(&self, output: usize, unit: &str) -> Html {
        let Some((trace, _)) = self.traces.get(&output).filter(|it| it.0.rows > 0) else {
            return Html::default();
        };
        let caption = "The line is the log's value, the band is the device's interval, and red dots are misses. The second chart is the same, less the estimate.";
        let title = "The truth against the band";
        let charts = all([trace.chart(0, unit), trace.chart(1, "truth less estimate")]);
        figure("history wide", title, caption, charts)
    }

    pub fn section(&self) -> Html {
        let scores = &self.scores;
        let scored = scores.outputs.iter().filter(|it| it.errors.count > 0);
        let count: u64 = scored.clone().map(|output| output.errors.count).sum();
        let verdict = match scores.misses {
            0 => paragraph(format!(
                "All {count} true values in the log lay inside their intervals. That does not rule out what the log never saw."
            )),
            misses if scores.learned.is_some() => {
                let (rate, stated) = (misses as f64 / count as f64, scores.stated_miss_rate);
                let text = format!(
                    "{misses} of the {count} true values in the log lay outside their intervals: {}, against a stated {}. The alarm was raised for {} of those.",
                    percent(rate, 2),
                    percent(stated, 6),
                    scores.misses_with_alarm
                );
                if rate > stated {
                    warning(text)
                } else {
                    paragraph(text)
                }
            }
            misses => warning(format!(
                "{misses} of the {count} true values in the log lay outside their intervals, and the alarm was raised for {} of those. There the process or a sensor broke the assumptions, or the log's own value is off.",
                scores.misses_with_alarm
            )),
        };
        let rows = scored.map(|output| {
            let (errors, held) = (&output.errors, &output.hold_last);
            let held = (held.count > 0).then(|| figures(held.rmse, 3));
            let cells = [
                output.name.clone(),
                errors.count.to_string(),
                figures(errors.rmse, 3),
                held.unwrap_or_default(),
                figures(errors.max_error, 3),
                match scores.has_derived_inputs {
                    true => figures(errors.mean_half_width, 3),
                    false => bound_figures(errors.bound),
                },
                errors.misses.to_string(),
            ];
            cells.map(Html::text).to_vec()
        });
        let bound = capitalised(match scores.has_derived_inputs {
            true => "mean half-width",
            false => bound_word(scores.confidence),
        });
        let header = [
            "Output",
            "Rows",
            "RMSE",
            "RMSE of the last value",
            "Largest error",
            &bound,
            "Misses",
        ];
        let pieces = [
            Html::text("Against the log").within("h2"),
            verdict,
            table(header.map(Html::text), rows),
            self.misses(),
        ];
        let warnings = scores.warnings.iter().map(|it| warning(with_flags(it)));
        all(chain(pieces, warnings)).within("section")
    }

    fn misses(&self) -> Html {
        if self.scores.missed.is_empty() {
            return Html::default();
        }
        let rows = self.scores.missed.iter().take(MOST_LISTED).map(|miss| {
            let cells = [
                miss.output.clone(),
                miss.line.to_string(),
                miss.time.clone().unwrap_or_default(),
                figures(miss.truth, 5),
                format!("{} to {}", figures(miss.low, 5), figures(miss.high, 5)),
                yes_or_no(miss.alarm),
            ];
            cells.map(Html::text).to_vec()
        });
        let lead = match self.scores.misses > MOST_LISTED as u64 {
            true => format!("The first {MOST_LISTED} misses (the backtest command lists more):"),
            false => "The misses:".to_owned(),
        };
        let header = ["Output", "Line", "Time", "Truth", "Interval", "Alarm"];
        let list = table(header.map(Html::text), rows);
        match self.scores.stated_miss_rate > 0.0 {
            // Misses are then expected, and must not push the pictures off the screen.
            true => all([Html::text(lead).within("summary"), list]).within("details"),
            false => all([paragraph(lead), list]),
        }
    }
}
