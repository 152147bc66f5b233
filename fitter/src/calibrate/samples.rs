//! The log in memory: the columns worth learning from, with NaN where a value is missing.

use super::choice::{Choice, not_used};
use super::column::{Column, extent};
use super::counters::{Ascent, ascent, numbers_rows};
use super::{CalibrateOptions, marks};
use crate::Error;
use crate::table::{Log, Pace, Row, Rows, TimeScale, listed};
use itertools::Itertools;

/// The most values, and the most rows. Each row also takes a time, a line and a few working numbers.
const MOST_VALUES: usize = 20_000_000;
const MOST_ROWS: usize = 7_000_000;
/// A column emptier than this would leave few whole rows, so it is used only when asked for.
const LEAST_FILLED: f64 = 0.6;

pub(super) struct Samples {
    pub file: String,
    pub columns: Vec<Column>,
    /// The columns that hold each row's place, in a run.
    pub axes: Vec<Column>,
    pub lines: Vec<u64>,
    pub times: Option<Times>,
    /// The numbers that stand for "no value" in this log.
    pub marks: Vec<f64>,
    pub notes: Vec<String>,
    pub warnings: Vec<String>,
}

pub(super) struct Times {
    pub column: Column,
    pub scale: TimeScale,
    /// The usual one from a row to the next.
    pub step: Option<f64>,
}

impl Times {
    pub fn step_seconds(&self) -> Option<f64> {
        Some(self.step? * self.scale.unit_seconds?)
    }
}

impl Samples {
    /// `note` is told what was understood of the log, before its rows are read.
    pub fn read(
        log: Log,
        options: &CalibrateOptions,
        note: impl FnMut(&String),
    ) -> Result<Self, Error> {
        let choice = Choice::new(&log, options)?;
        let chosen = [&choice.used[..], &choice.along].concat();
        let instruments = choice
            .used
            .iter()
            .map(|&it| log.columns[it].instrument)
            .collect_vec();
        let marks = log.missing_numbers.clone();
        let mut rows = Rows::open(log, &chosen, None, options.keep_marks)?;
        rows.notes.iter().for_each(note);
        if options.needs_times() {
            rows.require_times()?;
        }
        let column = |(&position, &is_averaged): (&usize, &bool)| Column {
            is_asked: choice.asked.contains(&position),
            is_estimated: choice.estimated.contains(&position),
            is_averaged,
            ..Column::new(&rows.header.names[position], Vec::new())
        };
        let columns = chosen.iter().zip(&rows.are_means).map(column).collect();
        let mut samples = Self::load(&mut rows, columns, options)?;
        samples.axes = samples.columns.split_off(choice.used.len());
        samples.marks = marks;
        samples.warnings.extend(choice.warnings);
        if !options.keep_marks {
            let (columns, warnings) = (&mut samples.columns, &mut samples.warnings);
            let blanked = marks::blank(columns, &samples.lines, &samples.file, warnings);
            samples.marks.extend(blanked);
            let lone = columns
                .iter()
                .flat_map(|it| marks::lone_values(it, &samples.lines, &samples.file));
            warnings.extend(lone.take(marks::MOST_LONE_VALUES));
        }
        if let Some(empty) = samples
            .columns
            .iter()
            .find(|it| it.is_estimated && it.present().next().is_none())
            && !samples.lines.is_empty()
        {
            let error = samples.error(format!(
                "{} has no values to learn from",
                listed([&empty.name])
            ));
            return Err(samples
                .warnings
                .first()
                .into_iter()
                .fold(error, Error::with_cure));
        }
        samples.drop_useless(&instruments, options);
        if samples.columns.is_empty() || samples.lines.is_empty() {
            return Err(samples.nothing_to_learn(&rows));
        }
        Ok(samples)
    }

    fn load(
        log: &mut Rows,
        mut columns: Vec<Column>,
        options: &CalibrateOptions,
    ) -> Result<Self, Error> {
        let (mut row, mut lines, mut times) = (Row::default(), Vec::new(), Vec::new());
        let scale = log.trusted_times();
        while log.next(&mut row)? {
            if lines.len() == MOST_ROWS || (lines.len() + 1) * columns.len() > MOST_VALUES {
                let message = format!(
                    "calibrate holds the log in memory, and at most {MOST_VALUES} values in {MOST_ROWS} rows"
                );
                let cure =
                    "pass option `average`, or calibrate on a part of it and backtest on the whole";
                return Err(log
                    .header
                    .too_large(message)
                    .at_line(row.line)
                    .with_cure(cure));
            }
            let left_out = options.leave_out.iter().any(|it| it.contains(&row.line));
            for (Column { values, .. }, cell) in columns.iter_mut().zip(&row.cells) {
                values.push(if left_out { f64::NAN } else { cell.value() });
            }
            lines.push(row.line);
            times.extend(scale.map(|_| row.time.unwrap_or(f64::NAN)));
        }
        columns
            .iter_mut()
            .for_each(|column| column.values.shrink_to_fit());
        let (column, step) = (Column::new(&log.time_names.join(" "), times), log.step);
        Ok(Self {
            file: log.header.file.clone(),
            columns,
            axes: Vec::new(),
            lines,
            times: scale.map(|scale| Times {
                column,
                scale,
                step,
            }),
            marks: Vec::new(),
            notes: log.notes.clone(),
            warnings: log.warnings(),
        })
    }

    fn nothing_to_learn(&self, rows: &Rows) -> Error {
        if self.lines.is_empty() && (!rows.are_means.is_empty() || rows.step.is_none()) {
            return self.error("there are no rows under the header");
        }
        let names = listed(&rows.header.names);
        let error = self.error(format!("no column of {names} has numbers that vary"));
        let cure = match (self.warnings.first(), rows.header.names.len()) {
            (Some(warning), _) => warning,
            (None, 1) => "check that cells are separated by commas, semicolons, tabs or spaces",
            (None, _) => {
                "if the columns that were left out hold measurements, name them with option `columns`"
            }
        };
        error.with_cure(cure)
    }

    /// A column is judged against the others of its instrument, since files may differ in length.
    fn drop_useless(&mut self, instruments: &[usize], options: &CalibrateOptions) {
        let filled = self
            .columns
            .iter()
            .map(|it| it.present().count())
            .collect_vec();
        let fullest = instruments.iter().zip(&filled).into_grouping_map().max();
        let reason = |((column, &filled), instrument): ((&Column, &usize), _)| {
            let [low, high] = extent(column.present());
            match () {
                _ if column.is_asked && filled > 0 => None,
                _ if filled == 0
                    || (filled as f64) < LEAST_FILLED * *fullest[instrument] as f64 =>
                {
                    Some("empty or mostly so")
                }
                _ if low == high => options.total.is_none().then_some("constant"),
                _ => numbers_rows(column).then_some("counting the rows"),
            }
        };
        let reasons = self
            .columns
            .iter()
            .zip(&filled)
            .zip(instruments)
            .map(reason)
            .collect();
        self.drop_columns(reasons);
    }

    /// For a map that slides along the log. In one run, a column may well rise throughout.
    pub fn drop_counters(&mut self, options: &CalibrateOptions) {
        let judged = |it: &Column| {
            if it.is_asked {
                Ascent::Other
            } else {
                ascent(it)
            }
        };
        let ascents = self.columns.iter().map(judged).collect_vec();
        let has_others = (self.columns.iter().zip(&ascents))
            .any(|(it, &ascent)| !it.is_estimated && ascent != Ascent::Counts);
        let is_dropped = |ascent| ascent == Ascent::Counts && has_others && options.total.is_none();
        let kept = ascents
            .iter()
            .positions(|&it| it != Ascent::Other && !is_dropped(it));
        let names = listed(kept.map(|column| self.name(column)));
        if !names.is_empty() {
            self.warn(format!(
                "used as readings, though they only rise: {names}. Later values will be beyond \
                 all that the log saw. If one is a counter or a clock, pass option `skip`"
            ));
        }
        let why = match self.times {
            Some(_) => "only counting upwards",
            None => "only counting upwards (if that is the clock, pass option `time`)",
        };
        let reason = |&ascent| is_dropped(ascent).then_some(why);
        self.drop_columns(ascents.iter().map(reason).collect());
    }

    /// `reasons` has one for each column that is to go.
    fn drop_columns(&mut self, reasons: Vec<Option<&str>>) {
        for &reason in reasons.iter().flatten().unique() {
            let dropped = reasons.iter().positions(|&it| it == Some(reason));
            let names = listed(dropped.map(|column| self.name(column)));
            self.warnings.push(not_used(&self.file, reason, &names));
        }
        let mut reasons = reasons.iter();
        self.columns.retain(|_| reasons.next() == Some(&None));
    }

    pub fn name(&self, column: usize) -> &str {
        &self.columns[column].name
    }

    pub fn names(&self) -> Vec<String> {
        self.columns.iter().map(|it| it.name.clone()).collect()
    }

    pub fn position(&self, name: &str) -> Option<usize> {
        let mut names = self.columns.iter().map(|column| column.name.as_str());
        let exact = names.clone().position(|other| other == name);
        exact.or_else(|| names.position(|other| other.to_lowercase() == name.trim().to_lowercase()))
    }

    /// Per row, whether it comes one usual step after the row before it.
    pub fn continuity(&self) -> (Vec<bool>, Pace) {
        let Some(times) = &self.times else {
            return (vec![true; self.lines.len()], Pace::default());
        };
        let mut pace = Pace::new(times.step);
        let rows = times.column.values.iter().zip(&self.lines);
        let follows =
            rows.map(|(&time, &line)| pace.follows((!time.is_nan()).then_some(time), line));
        (follows.collect(), pace)
    }

    pub fn error(&self, message: impl Into<String>) -> Error {
        Error::invalid(message).in_file(&self.file)
    }

    pub fn warn(&mut self, text: impl std::fmt::Display) {
        self.warnings.push(format!("{}: {text}", self.file));
    }
}
