//! What the user says about a log where the table alone does not settle it.

use super::number::{DecimalMark, parse_cell};
use super::timestamp::DateOrder;

/// How to read a [`Table`](crate::Table) as a log. Start from the default, and change fields.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct LogOptions {
    /// Numbers or words that mean "no value", such as `-200`.
    pub missing: Vec<String>,
    /// The column of times. In a file it is usually found without this.
    pub time: Option<String>,
    /// Take the rows as evenly spaced, whatever their times say.
    pub ignore_time: bool,
    /// The order of day, month and year, if a file's dates leave it open.
    pub date_order: Option<DateOrder>,
    /// The decimal mark, if a file's numbers leave it open.
    pub decimal: Option<DecimalMark>,
    /// In a file with one row per time and station: the column of stations.
    pub station: Option<String>,
    /// In such a file: read only this column, and name it by station.
    pub value: Option<String>,
}

impl LogOptions {
    pub(super) fn missing_numbers(&self) -> Vec<f64> {
        let number = |mark: &String| parse_cell(mark, self.decimal).number().ok()?;
        self.missing.iter().filter_map(number).collect()
    }

    pub(super) fn asks_for_stations(&self) -> bool {
        self.station.is_some() || self.value.is_some()
    }
}
