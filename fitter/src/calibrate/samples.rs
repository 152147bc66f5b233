//! The log in memory: the columns worth learning from, with NaN where a value is missing.

use super::column::{Column, extent};
use super::{CalibrateOptions, marks};
use crate::table::{Log, Pace, Row, TimeScale, listed, usual_step};
use crate::{Error, ErrorKind};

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
    pub fn read(log: &mut dyn Log, options: &CalibrateOptions) -> Result<Self, Error> {
        log.require_times()?;
        let along = find_columns(log, &options.along)?;
        let skipped = find_columns(log, &options.skip)?;
        let mut asked = find_columns(log, &options.columns)?;
        let mut used = if asked.is_empty() {
            log.numeric_columns()
        } else {
            asked.clone()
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
            log.column(&log.names().all()[column])?;
        }

        let mut samples = Self::read_columns(log, [&used[..], &along].concat(), options)?;
        samples.axes = samples.columns.split_off(used.len());
        samples.marks.extend(log.missing_numbers());
        if !options.keep_marks {
            let found = marks::blank(&mut samples.columns, &samples.lines, &samples.file);
            samples.marks.extend(found.blanked);
            samples.warnings.extend(found.warnings);
        }
        samples.drop_useless(
            &used
                .iter()
                .map(|column| asked.contains(column))
                .collect::<Vec<_>>(),
            options,
        );
        if samples.lines.is_empty() {
            return Err(samples.error("there are no rows under the header"));
        }
        if samples.columns.is_empty() {
            let error = log.error(format!(
                "no column of {} has numbers that vary",
                listed(log.names().all())
            ));
            return Err(
                error.with_cure("check that cells are separated by commas, semicolons or tabs")
            );
        }
        Ok(samples)
    }

    fn read_columns(
        log: &mut dyn Log,
        selected: Vec<usize>,
        options: &CalibrateOptions,
    ) -> Result<Self, Error> {
        let named = |name: &str| Column {
            name: name.to_owned(),
            values: Vec::new(),
        };
        let mut columns: Vec<_> = selected
            .iter()
            .map(|&column| named(&log.names().all()[column]))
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
                let usable = !left_out && cell.value().abs() < LARGEST_VALUE;
                column
                    .values
                    .push(if usable { cell.value() } else { f64::NAN });
            }
            lines.push(row.line);
            times.values.push(row.time.unwrap_or(f64::NAN));
        }
        let times = log.trusted_times().map(|scale| Times {
            column: times,
            scale,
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
        let (mut sparse, mut constant, mut counters) = (Vec::new(), Vec::new(), Vec::new());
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
            let (file, names) = (&self.file, listed(names));
            self.warnings.push(format!(
                "{file}: not used, as {reason}: {names}. option `columns` chooses columns"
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
fn find_columns(log: &dyn Log, names: &[String]) -> Result<Vec<usize>, Error> {
    let split = names.iter().flat_map(|name| match log.names().has(name) {
        true => vec![name.as_str()],
        false => name.split(',').collect(),
    });
    split.map(|name| log.column(name)).collect()
}
