//! The log in memory: the columns worth learning from, with NaN where a value is missing.

use super::column::{Column, extent};
use super::{CalibrateOptions, marks};
use crate::Error;
use crate::table::{Log, Pace, Row, TimeScale, listed, usual_step};

const MOST_CELLS: usize = 20_000_000;
/// A column emptier than this would leave few whole rows, so it is used only when asked for.
const LEAST_FILLED: f64 = 0.6;
/// No problem can state a larger number, so a value beyond this counts as missing.
const LARGEST_VALUE: f64 = 1e30;

pub(super) struct Samples {
    pub file: String,
    pub columns: Vec<Column>,
    /// The columns that hold each row's place, in a run.
    pub axes: Vec<Column>,
    pub lines: Vec<u64>,
    pub times: Option<Times>,
    /// The numbers that stand for "no value" in this log.
    pub marks: Vec<f64>,
    pub warnings: Vec<String>,
}

pub(super) struct Times {
    pub column: Column,
    pub scale: TimeScale,
}

impl Times {
    pub fn step(&self) -> Option<f64> {
        usual_step(&self.column.values)
    }
}

impl Samples {
    pub fn read(log: &mut Log, options: &CalibrateOptions) -> Result<Self, Error> {
        log.rows.require_times()?;
        let along = find_columns(log, &options.along)?;
        let skipped = find_columns(log, &options.skip)?;
        let mut asked = find_columns(log, &options.columns)?;
        let mut used = match asked.is_empty() {
            true => log.numeric_columns.clone(),
            false => Vec::new(),
        };
        if options.sites.is_none() {
            asked.extend(find_columns(log, &options.estimate)?);
        }
        used.extend(&asked);
        used.sort_unstable();
        used.dedup();
        used.retain(|column| !skipped.contains(column) && !along.contains(column));
        for &column in &used {
            // The map finds its columns by name, so a name must not be there twice.
            log.header.column(&log.header.names[column])?;
        }

        let mut samples = Self::load(log, [&used[..], &along].concat(), options)?;
        samples.axes = samples.columns.split_off(used.len());
        if !options.keep_marks {
            let (columns, warnings) = (&mut samples.columns, &mut samples.warnings);
            let blanked = marks::blank(columns, &samples.lines, &samples.file, warnings);
            samples.marks.extend(blanked);
        }
        samples.drop_useless(used.iter().map(|column| asked.contains(column)), options);
        if samples.lines.is_empty() {
            return Err(samples.error("there are no rows under the header"));
        }
        if samples.columns.is_empty() {
            let names = listed(&log.header.names);
            let error = samples.error(format!("no column of {names} has numbers that vary"));
            let cure = "check that cells are separated by commas, semicolons or tabs";
            return Err(error.with_cure(cure));
        }
        Ok(samples)
    }

    fn load(log: &mut Log, chosen: Vec<usize>, options: &CalibrateOptions) -> Result<Self, Error> {
        let empty = |&column: &usize| Column::new(&log.header.names[column], Vec::new());
        let mut columns: Vec<_> = chosen.iter().map(empty).collect();
        let (mut row, mut lines, mut times) = (Row::default(), Vec::new(), Vec::new());
        log.rows.select(chosen);
        while log.rows.next(&mut row)? {
            if lines.len() * (columns.len() + 2) > MOST_CELLS {
                let message =
                    format!("calibrate holds the log in memory, and at most {MOST_CELLS} cells");
                let cure = "calibrate on a part of it, then backtest on the whole";
                return Err(log
                    .header
                    .too_large(message)
                    .at_line(row.line)
                    .with_cure(cure));
            }
            let left_out = options.leave_out.iter().any(|it| it.contains(&row.line));
            for (Column { values, .. }, cell) in columns.iter_mut().zip(&row.cells) {
                let usable = !left_out && cell.value().abs() < LARGEST_VALUE;
                values.push(if usable { cell.value() } else { f64::NAN });
            }
            lines.push(row.line);
            times.push(row.time.unwrap_or(f64::NAN));
        }
        let column = Column::new(&log.time_names.join(" "), times);
        Ok(Self {
            file: log.header.file.clone(),
            columns,
            axes: Vec::new(),
            lines,
            times: log.trusted_times().map(|scale| Times { column, scale }),
            marks: log.missing_numbers.clone(),
            warnings: log.rows.warnings(),
        })
    }

    /// `asked` says of each column whether the user named it.
    fn drop_useless(&mut self, mut asked: impl Iterator<Item = bool>, options: &CalibrateOptions) {
        let filled = |column: &Column| column.present().count();
        let fullest = self.columns.iter().map(filled).max().unwrap_or(0);
        let (mut sparse, mut constant, mut counters) = (Vec::new(), Vec::new(), Vec::new());
        self.columns.retain(|column| {
            let ([low, high], filled) = (extent(column.present()), filled(column));
            let is_asked = asked.next() == Some(true) && filled > 0;
            let mut steps = column.values.windows(2).map(|pair| pair[1] - pair[0]);
            let counts = low.fract() == 0.0
                && high - low + 1.0 >= filled as f64
                && steps.all(|step| step.is_nan() || step == 1.0);
            let dropped = match () {
                _ if is_asked => return true,
                _ if filled == 0 || (filled as f64) < LEAST_FILLED * fullest as f64 => &mut sparse,
                _ if options.total.is_some() && low == high => return true,
                _ if low == high => &mut constant,
                _ if counts => &mut counters,
                _ => return true,
            };
            dropped.push(column.name.clone());
            false
        });
        let dropped = [
            ("empty or mostly so", sparse),
            ("constant", constant),
            ("counting the rows", counters),
        ];
        for (reason, names) in dropped.iter().filter(|(_, names)| !names.is_empty()) {
            let names = listed(names);
            self.warn(format!(
                "not used, as {reason}: {names}. option `columns` chooses columns"
            ));
        }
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
        let mut pace = Pace::new(times.step());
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

/// Each of `names` is a column's name, or else several with commas between them.
pub(super) fn split_names(
    names: &[String],
    is_column: impl Fn(&str) -> bool,
) -> impl Iterator<Item = &str> {
    names.iter().flat_map(move |name| match is_column(name) {
        true => vec![name.as_str()],
        false => name.split(',').collect(),
    })
}

fn find_columns(log: &Log, names: &[String]) -> Result<Vec<usize>, Error> {
    let names = split_names(names, |name| log.header.has(name));
    names.map(|name| log.header.column(name)).collect()
}
