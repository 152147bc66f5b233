//! A log as one row of measurements per time, wherever it is kept.

use super::names::Names;
use super::{Pace, Row};
use crate::Error;

/// An open log. Choose columns with [`Log::select`], then take rows with [`Log::next`].
pub(crate) trait Log {
    /// What messages call it.
    fn file(&self) -> &str;

    fn names(&self) -> &Names;

    /// The columns that may hold measurements: all but those of times, of text, and with no name.
    fn numeric_columns(&self) -> Vec<usize>;

    /// The names of the columns that hold the times.
    fn time_names(&self) -> Vec<&str>;

    /// What the rows' times mean, if they have any.
    fn time_scale(&self) -> Option<TimeScale>;

    /// The same, unless the user wants the rows taken as evenly spaced.
    fn trusted_times(&self) -> Option<TimeScale> {
        self.time_scale().filter(|scale| !scale.is_ignored)
    }

    /// The median step between the first rows' times.
    fn usual_step(&self) -> Option<f64>;

    /// The numbers that the user named as marks for "no value".
    fn missing_numbers(&self) -> &[f64];

    /// Chooses the columns that rows will hold. From here on the log is read only forwards.
    fn select(&mut self, columns: Vec<usize>);

    /// Reads the next row. False after the last.
    fn next(&mut self, row: &mut Row) -> Result<bool, Error>;

    /// What the user should know about the rows read so far.
    fn warnings(&self) -> Vec<String>;

    /// Makes the rows' times reliable, which can take a pass over a file. Call it before `select`.
    fn require_times(&mut self) -> Result<(), Error> {
        Ok(())
    }

    /// Whether its columns were made from a table with one row per time and station.
    fn has_stations(&self) -> bool {
        false
    }

    /// Whether the next row may have to be waited for.
    fn is_drained(&self) -> bool {
        false
    }

    fn column(&self, name: &str) -> Result<usize, Error> {
        (self.names().find(name)).map_err(|message| self.error(message))
    }

    /// Judges whether rows follow each other, `row_seconds` apart or else as the first rows do.
    fn pace(&mut self, row_seconds: Option<f64>) -> Result<Pace, Error> {
        self.require_times()?;
        let Some(scale) = self.trusted_times() else {
            return Ok(Pace::unchecked());
        };
        let given = (row_seconds.zip(scale.unit_seconds)).map(|(seconds, unit)| seconds / unit);
        Ok(Pace::new(given.or_else(|| self.usual_step())))
    }

    fn error(&self, message: String) -> Error {
        Error::invalid(message).in_file(self.file())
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
