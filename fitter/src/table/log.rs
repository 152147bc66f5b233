//! A log as one row of measurements per time, wherever it is kept.

use super::{Header, Pace};
use crate::Error;

/// An open log.
pub(crate) struct Log {
    pub header: Header,
    /// The columns that may hold measurements: all but those of times, of text, and with no name.
    pub numeric_columns: Vec<usize>,
    /// The names of the columns that hold the times.
    pub time_names: Vec<String>,
    /// What the rows' times mean, if they have any.
    pub time_scale: Option<TimeScale>,
    /// The numbers that the user named as marks for "no value".
    pub missing_numbers: Vec<f64>,
    /// Whether its columns were made from a table with one row per time and station.
    pub has_stations: bool,
    pub rows: Box<dyn Rows>,
}

/// Choose columns with [`Rows::select`], then take rows with [`Rows::next`].
pub(crate) trait Rows {
    /// Makes the rows' times reliable, which can take a pass over a file. Call it before `select`.
    fn require_times(&mut self) -> Result<(), Error> {
        Ok(())
    }

    /// The median step between the first rows' times.
    fn usual_step(&self) -> Option<f64>;

    /// Chooses the columns that rows will hold. From here on the log is read only forwards.
    fn select(&mut self, columns: Vec<usize>);

    /// Reads the next row. False after the last.
    fn next(&mut self, row: &mut Row) -> Result<bool, Error>;

    /// Whether the next row may have to be waited for.
    fn is_drained(&self) -> bool {
        false
    }

    /// What the user should know about the rows read so far.
    fn warnings(&self) -> Vec<String>;
}

impl Log {
    /// What the times mean, unless the user wants the rows taken as evenly spaced.
    pub fn trusted_times(&self) -> Option<TimeScale> {
        self.time_scale.filter(|scale| !scale.is_ignored)
    }

    /// Judges whether rows follow each other, `row_seconds` apart or else as the first rows do.
    pub fn pace(&mut self, row_seconds: Option<f64>) -> Result<Pace, Error> {
        self.rows.require_times()?;
        let Some(scale) = self.trusted_times() else {
            return Ok(Pace::default());
        };
        let given = (row_seconds.zip(scale.unit_seconds)).map(|(seconds, unit)| seconds / unit);
        Ok(Pace::new(given.or_else(|| self.rows.usual_step())))
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct TimeScale {
    /// How many seconds one unit of the times is, if the log shows that.
    pub unit_seconds: Option<f64>,
    /// Whether the times are dates, counted in seconds since 1970, or times of day.
    pub is_calendar: bool,
    /// Whether they only label the rows, and say nothing of their spacing.
    pub is_ignored: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Cell {
    Number(f64),
    Missing,
    /// Text that is no measurement, at this line and column of the file, both from 1.
    Unreadable {
        line: u64,
        column: usize,
    },
}

impl Cell {
    /// NaN where there is no measurement.
    pub fn value(self) -> f64 {
        match self {
            Self::Number(value) => value,
            _ => f64::NAN,
        }
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Row {
    pub line: u64,
    /// In the unit of the log's clock.
    pub time: Option<f64>,
    /// The cells of the time columns, as the file has them.
    pub time_cells: Vec<String>,
    /// One per selected column.
    pub cells: Vec<Cell>,
    /// Why no cell could be read, if none could.
    pub misfit: Option<String>,
}
