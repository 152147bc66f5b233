//! The log in memory: the columns worth learning from, with NaN where a value is missing.

use super::{CalibrateOptions, marks};
use crate::log::{Log, Pace, Row, listed, usual_step};
use crate::{Error, ErrorKind};

const MOST_CELLS: usize = 20_000_000;
/// A column emptier than this would leave few whole rows, so it is used only when asked for.
const LEAST_FILLED: f64 = 0.6;

pub(super) struct Column {
    pub name: String,
    pub values: Vec<f64>,
}

impl Column {
    pub fn present(&self) -> impl Iterator<Item = f64> + Clone {
        self.values.iter().copied().filter(|value| !value.is_nan())
    }
}

/// The least and the greatest.
pub(super) fn extent(values: impl IntoIterator<Item = f64>) -> [f64; 2] {
    let widen = |[low, high]: [f64; 2], value: f64| [low.min(value), high.max(value)];
    values
        .into_iter()
        .fold([f64::INFINITY, f64::NEG_INFINITY], widen)
}

pub(super) struct Samples {
    pub file: String,
    pub columns: Vec<Column>,
    /// The columns of `--along`.
    pub axes: Vec<Column>,
    pub lines: Vec<u64>,
    pub times: Option<Times>,
    /// The numbers that stand for "no value" in this log.
    pub marks: Vec<f64>,
    pub warnings: Vec<String>,
}

pub(super) struct Times {
    pub column: Column,
    pub unit_seconds: Option<f64>,
    pub is_calendar: bool,
}

impl Times {
    pub fn step(&self) -> Option<f64> {
        usual_step(&self.column.values)
    }
}

impl Samples {
    pub fn read(mut log: Log, options: &CalibrateOptions) -> Result<Self, Error> {
        log.require_times()?;
        let along = find_columns(&log, &options.along)?;
        let skipped = find_columns(&log, &options.skip)?;
        let mut asked = find_columns(&log, &options.columns)?;
        let mut used = if asked.is_empty() {
            log.numeric_columns()
        } else {
            asked.clone()
        };
        if options.sites.is_none() {
            asked.extend(find_columns(&log, &options.estimate)?);
        }
        used.extend(&asked);
        used.sort_unstable();
        used.dedup();
        used.retain(|column| !skipped.contains(column) && !along.contains(column));
        for &column in &used {
            // The map finds its columns by name, so a name must not be there twice.
            log.column(&log.names.all()[column])?;
        }

        let mut samples = Self::read_columns(&mut log, [&used[..], &along].concat(), options)?;
        samples.axes = samples.columns.split_off(used.len());
        samples.marks.extend(log.missing_numbers());
        if !options.keep_marks {
            marks::blank(&mut samples);
        }
        samples.drop_useless(
            &used
                .iter()
                .map(|column| asked.contains(column))
                .collect::<Vec<_>>(),
            options,
        );
        if samples.lines.is_empty() {
            return Err(log.error("there are no rows under the header"));
        }
        if samples.columns.is_empty() {
            let error = log.error(format!(
                "no column of {} has numbers that vary",
                listed(log.names.all())
            ));
            return Err(
                error.with_cure("check that cells are separated by commas, semicolons or tabs")
            );
        }
        Ok(samples)
    }

    fn read_columns(
        log: &mut Log,
        selected: Vec<usize>,
        options: &CalibrateOptions,
    ) -> Result<Self, Error> {
        let named = |name: &str| Column {
            name: name.to_owned(),
            values: Vec::new(),
        };
        let mut columns: Vec<_> = selected
            .iter()
            .map(|&column| named(&log.names.all()[column]))
            .collect();
        let mut times = named(&log.time_names().join(" "));
        let (mut row, mut lines) = (Row::default(), Vec::new());
        log.select(selected);
        while log.next(&mut row)? {
            if lines.len() * (columns.len() + 2) > MOST_CELLS {
                let message =
                    format!("calibrate holds the log in memory, and at most {MOST_CELLS} cells");
                let error = Error::new(ErrorKind::TooLarge, message)
                    .in_file(log.file())
                    .at_line(row.line);
                return Err(
                    error.with_cure("calibrate on a part of it, then backtest on the whole")
                );
            }
            let left_out = options
                .leave_out
                .iter()
                .any(|lines| lines.contains(&row.line));
            for (column, cell) in columns.iter_mut().zip(&row.cells) {
                // Beyond f32 no device could read it, and its square would overflow here.
                let usable = !left_out && cell.value().abs() < 1e30;
                column
                    .values
                    .push(if usable { cell.value() } else { f64::NAN });
            }
            lines.push(row.line);
            times.values.push(row.time.unwrap_or(f64::NAN));
        }
        let times = log.has_times().then(|| Times {
            column: times,
            unit_seconds: log.unit_seconds(),
            is_calendar: log.has_calendar(),
        });
        Ok(Self {
            file: log.file().to_owned(),
            columns,
            axes: Vec::new(),
            lines,
            times,
            marks: Vec::new(),
            warnings: log.warnings(),
        })
    }

    fn drop_useless(&mut self, asked: &[bool], options: &CalibrateOptions) {
        let fullest = self
            .columns
            .iter()
            .map(|column| column.present().count())
            .max()
            .unwrap_or(0);
        let mut dropped = [
            ("empty or mostly so", vec![]),
            ("constant", vec![]),
            ("counting the rows", vec![]),
        ];
        let mut asked = asked.iter();
        self.columns.retain(|column| {
            let [low, high] = extent(column.present());
            let filled = column.present().count();
            let is_asked = asked.next() == Some(&true) && filled > 0;
            let counts = low.fract() == 0.0
                && high - low + 1.0 >= filled as f64
                && column
                    .values
                    .windows(2)
                    .all(|pair| (pair[1] - pair[0]).is_nan() || pair[1] - pair[0] == 1.0);
            let reason = match () {
                _ if is_asked => return true,
                _ if filled == 0 || (filled as f64) < LEAST_FILLED * fullest as f64 => 0,
                _ if options.total.is_some() && low == high => return true,
                _ if low == high => 1,
                _ if counts => 2,
                _ => return true,
            };
            dropped[reason].1.push(column.name.clone());
            false
        });
        for (reason, names) in dropped.iter().filter(|(_, names)| !names.is_empty()) {
            let (file, names) = (&self.file, listed(names));
            self.warnings.push(format!(
                "{file}: not used, as {reason}: {names}. --columns chooses columns"
            ));
        }
    }

    pub fn position(&self, name: &str) -> Option<usize> {
        let mut names = self.columns.iter().map(|column| column.name.as_str());
        let exact = names.clone().position(|other| other == name);
        exact.or_else(|| names.position(|other| other.to_lowercase() == name.trim().to_lowercase()))
    }

    /// Per row, whether it comes one usual step after the row before it.
    pub fn continuity(&self) -> (Vec<bool>, Pace) {
        let Some(times) = &self.times else {
            return (vec![true; self.lines.len()], Pace::unchecked());
        };
        let mut pace = Pace::new(times.step());
        let rows = times.column.values.iter().zip(&self.lines);
        let follows =
            rows.map(|(&time, &line)| pace.follows_at((!time.is_nan()).then_some(time), line));
        (follows.collect(), pace)
    }

    pub fn error(&self, message: impl Into<String>) -> Error {
        Error::invalid(message).in_file(&self.file)
    }
}

/// Each of `names` is a column's name, or else several with commas between them.
fn find_columns(log: &Log, names: &[String]) -> Result<Vec<usize>, Error> {
    let split = names.iter().flat_map(|name| match log.names.has(name) {
        true => vec![name.as_str()],
        false => name.split(',').collect(),
    });
    split.map(|name| log.column(name)).collect()
}
