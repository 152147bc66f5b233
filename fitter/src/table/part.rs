//! One table of a log, wherever it is kept: its series, and their values in the table's own order.

use super::LogOptions;
use super::message::listed;
use super::rhythm::Rhythm;
use super::time_scale::TimeScale;
use crate::Error;
use itertools::Itertools;
use serde::{Deserialize, Serialize};

/// What the caller is going to do with a log.
#[derive(Default)]
pub(crate) struct Purpose {
    /// Sets of columns, any one of which would serve it.
    pub wanted: Vec<Vec<String>>,
    /// It answers rows as they come, so a pipe is judged by its first lines where that is enough.
    pub streams: bool,
    /// It may need to know how far apart the rows are.
    pub needs_steps: bool,
}

pub(super) struct Part {
    /// What messages call it.
    pub file: String,
    pub options: LogOptions,
    pub series: Vec<Series>,
    pub time_names: Vec<String>,
    pub scale: Option<TimeScale>,
    /// Why its times cannot be relied on.
    pub time_fault: Option<Error>,
    /// Of its rows.
    pub rhythm: Rhythm,
    pub arrangement: Arrangement,
    /// Whether only its first rows have been seen.
    pub is_live: bool,
    /// Its rows and their times, in a sentence.
    pub summary: String,
    /// Where its series come from, if they are not simply its columns.
    pub origin_of_series: Option<String>,
    /// The lines and columns that are in no series, each with the reason.
    pub left_out: Vec<String>,
    pub warnings: Vec<String>,
    pub entries: Box<dyn Entries>,
}

impl Part {
    /// Whether its times can be relied on, and fall.
    pub fn is_newest_first(&self) -> bool {
        let is_timed =
            self.scale.is_some_and(|scale| !scale.is_ignored) && self.time_fault.is_none();
        is_timed && self.rhythm.is_newest_first()
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Arrangement {
    /// Each row is one time of every series.
    Wide,
    /// Each series has a column, but some have rows of their own.
    Staggered,
    /// A column says which series each row is of.
    ByStation,
}

#[derive(Clone, Debug)]
pub(super) struct Series {
    pub name: String,
    /// Other names that find it.
    pub aliases: Vec<String>,
    pub role: Role,
    pub varies: bool,
    /// Of the rows in which it has a number.
    pub rhythm: Rhythm,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Role {
    Measurement,
    /// It is read only if it is asked for, and the user is told this reason.
    Doubtful(&'static str),
    /// The same, but there is nothing to tell: it is the time, say.
    Incidental,
}

impl Role {
    pub fn doubt(self) -> Option<&'static str> {
        match self {
            Self::Doubtful(reason) => Some(reason),
            _ => None,
        }
    }
}

/// Lists the names that have a reason to be left out, with each reason once.
pub(super) fn by_reason<'a>(
    names: impl Iterator<Item = (&'a String, Option<&'static str>)>,
) -> Vec<String> {
    let pairs = names.filter_map(|(name, reason)| Some((reason?, name)));
    let groups = pairs.into_group_map().into_iter().sorted();
    let words =
        |(reason, names): (_, Vec<_>)| format!("{} ({reason})", listed(names.into_iter().unique()));
    groups.map(words).collect()
}

/// Choose series with `select`, then take their values with `next`.
pub(super) trait Entries {
    /// Each pair is a series, and the cell of a `Row` that it fills. From here on the table is read
    /// only forwards.
    fn select(&mut self, series: Vec<(usize, usize)>);

    /// Reads the next line. False after the last.
    fn next(&mut self, entry: &mut Entry) -> Result<bool, Error>;

    /// Whether the next line may have to be waited for.
    fn is_drained(&self) -> bool {
        false
    }

    /// What the user should know about the lines read so far.
    fn warnings(&self) -> Vec<String>;
}

/// The selected values on one line of one table.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct Entry {
    /// The table's position among those of the log.
    pub part: usize,
    pub line: u64,
    pub time: Option<f64>,
    pub time_cells: Vec<String>,
    /// Each after its position in a `Row`.
    pub cells: Vec<(usize, Cell)>,
    pub misfit: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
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

/// The selected values at one time.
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
