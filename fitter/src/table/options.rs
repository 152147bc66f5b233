//! What the user says about a log where the table alone does not settle it.

use super::Header;
use super::number::{DecimalMark, parse_cell};
use super::timestamp::DateOrder;
use crate::Error;

/// How to read a [`Table`](crate::Table) as a log. Start from the default, and change fields.
///
/// The options of a [joined](crate::Table::joined) table hold for each of its tables that has none
/// of its own. One that names a column holds for those that have the column.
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
    /// In a file with one row per time and station or tag: the column that names it, or `none`.
    pub station: Option<String>,
    /// In such a file: read only this column, and name it by station.
    pub value: Option<String>,
    /// The names of the columns, for a file that has no row of them.
    pub header: Vec<String>,
    /// The sheet of a workbook. By default it is the one with the most cells.
    pub sheet: Option<String>,
    /// Pairs of a file's column and a value. Only rows with one of a column's values are read.
    pub quality: Vec<(String, String)>,
    /// Tells this table's columns from another's, as in `label.column`. By default it is the file's
    /// name without its extension.
    pub label: Option<String>,
    /// Seconds to add to this table's times, when it is joined.
    pub shift: f64,
    /// For times with no date: the date, and perhaps the time, at which they were zero.
    pub start: Option<String>,
    /// Where a row's time lies in the period that the row stands for. By default it is the start.
    pub stamp: Option<Stamp>,
    /// Average over periods of this many seconds, even if no series is that slow.
    pub average: Option<f64>,
    /// The share of a period's samples that an average needs. By default it is 0.75.
    pub completeness: Option<f64>,
}

/// Where a row's time lies in the period that its values stand for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stamp {
    /// The hour from 10:00 to 11:00 is stamped 10:00.
    Start,
    /// It is stamped 10:30.
    Middle,
    /// It is stamped 11:00.
    End,
}

impl LogOptions {
    pub(super) fn missing_numbers(&self) -> Vec<f64> {
        let number = |mark: &String| parse_cell(mark, self.decimal).number().ok()?;
        self.missing.iter().filter_map(number).collect()
    }

    pub(super) fn asks_for_stations(&self) -> bool {
        (self.station.is_some() || self.value.is_some()) && !self.forbids_stations()
    }

    pub(super) fn forbids_stations(&self) -> bool {
        self.ignore_time || self.station.as_deref() == Some("none")
    }

    /// The share of a period that lies before its stamp.
    pub(super) fn share_before_stamp(&self) -> f64 {
        match self.stamp {
            None | Some(Stamp::Start) => 0.0,
            Some(Stamp::Middle) => 0.5,
            Some(Stamp::End) => 1.0,
        }
    }

    /// Fills in those of a joined table's options that name no column.
    pub(super) fn inherit(&mut self, shared: &Self) {
        self.missing.extend_from_slice(&shared.missing);
        self.ignore_time |= shared.ignore_time;
        self.date_order = self.date_order.or(shared.date_order);
        self.decimal = self.decimal.or(shared.decimal);
        self.sheet = self.sheet.take().or_else(|| shared.sheet.clone());
        self.start = self.start.take().or_else(|| shared.start.clone());
        self.stamp = self.stamp.or(shared.stamp);
        self.average = self.average.or(shared.average);
        self.completeness = self.completeness.or(shared.completeness);
    }

    /// Fills in those that name one of this header's columns.
    pub(super) fn inherit_columns(&mut self, shared: &Self, header: &Header) {
        let has_all = |names: &str| names.split(',').all(|name| header.has(name));
        let applies = |name: &String| header.has(name) || has_all(name) || name == "none";
        for (own, shared) in [
            (&mut self.time, &shared.time),
            (&mut self.station, &shared.station),
            (&mut self.value, &shared.value),
        ] {
            *own = own.take().or_else(|| shared.clone().filter(applies));
        }
        let quality = shared.quality.iter().filter(|(name, _)| header.has(name));
        self.quality.extend(quality.cloned());
    }

    /// The columns that the options name.
    pub(super) fn columns(&self) -> impl Iterator<Item = &String> {
        let station = self.station.iter().filter(|&name| name != "none");
        let quality = self.quality.iter().map(|(name, _)| name);
        itertools::chain!(&self.time, station, &self.value, quality)
    }

    pub(super) fn check(&self) -> Result<(), Error> {
        let is_period = |seconds: f64| seconds > 0.0 && seconds.is_finite();
        let is_share = |share: f64| (0.0..=1.0).contains(&share);
        let rules = [
            ("shift", self.shift.is_finite(), "give a finite time"),
            (
                "average",
                self.average.is_none_or(is_period),
                "give a time above 0",
            ),
            (
                "completeness",
                self.completeness.is_none_or(is_share),
                "give a share from 0 to 1",
            ),
        ];
        let Some((option, _, cure)) = rules.into_iter().find(|(_, holds, _)| !holds) else {
            return Ok(());
        };
        let message = format!("option `{option}` cannot be used as given");
        Err(Error::usage(message, cure))
    }
}
