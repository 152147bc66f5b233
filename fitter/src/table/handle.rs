//! The public handle on a table, in a file or in memory.

use super::columns::Columns;
use super::{Log, LogOptions, SmallTable, Source, csv_log};
use crate::Error;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// Named columns of numbers: a log, a list of sites, or someone else's weights.
///
/// Nothing is read or checked until a function is given the table, and a clone shares its numbers.
///
/// ```
/// use mixbound::{LogOptions, Table};
///
/// let in_memory = Table::from_columns([("co2", vec![415.2, f64::NAN, 416.0])])
///     .with_times("time", vec![1.7e9, 1.7e9 + 60.0, 1.7e9 + 120.0]);
///
/// let mut options = LogOptions::default();
/// options.missing.push("-200".to_owned());
/// let in_a_file = Table::from_path("log.csv").with_options(options);
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Table {
    /// If present, the table is this file, and `columns` has to be empty.
    path: Option<PathBuf>,
    columns: Columns,
    options: LogOptions,
}

impl Table {
    /// A CSV file, or standard input for `-`. `predict` and `backtest` stream it.
    pub fn from_path(path: impl Into<PathBuf>) -> Self {
        Self::new(Some(path.into()))
    }

    fn new(path: Option<PathBuf>) -> Self {
        Self {
            path,
            columns: Columns::default(),
            options: LogOptions::default(),
        }
    }

    /// Columns of one length, with NaN where a value is missing.
    ///
    /// Where messages, options and results speak of a line, it is the row, counted from 1. Rows are
    /// evenly spaced, unless [`with_times`](Self::with_times) or [`LogOptions::time`] gives times.
    pub fn from_columns(
        columns: impl IntoIterator<Item = (impl Into<String>, impl Into<Arc<[f64]>>)>,
    ) -> Self {
        let mut table = Self::new(None);
        for (name, values) in columns {
            table.columns.numbers.push((name.into(), values.into()));
        }
        table
    }

    /// Adds each row's time, in seconds since 1970, to columns in memory.
    pub fn with_times(mut self, name: impl Into<String>, seconds: impl Into<Arc<[f64]>>) -> Self {
        self.columns.times = Some((name.into(), seconds.into()));
        self
    }

    /// Adds each row's name to columns in memory, as a list of sites or of weights needs.
    pub fn with_labels(
        mut self,
        name: impl Into<String>,
        labels: impl IntoIterator<Item = impl Into<String>>,
    ) -> Self {
        self.columns.labels = Some((name.into(), labels.into_iter().map(Into::into).collect()));
        self
    }

    /// Says how to read it as a log.
    pub fn with_options(mut self, options: LogOptions) -> Self {
        self.options = options;
        self
    }

    /// The file, if it is one.
    pub fn path(&self) -> Option<&Path> {
        self.path.as_deref()
    }

    /// `wanted` are sets of columns, any one of which would serve the caller.
    pub(crate) fn open(&self, wanted: &[Vec<String>]) -> Result<Log, Error> {
        match self.source()? {
            Some(source) => csv_log::open(source, &self.options, wanted),
            None => self.columns.open(&self.options),
        }
    }

    pub(crate) fn read_whole(&self) -> Result<SmallTable, Error> {
        match self.source()? {
            Some(source) => SmallTable::read(source),
            None => self.columns.read_whole(),
        }
    }

    fn source(&self) -> Result<Option<Source>, Error> {
        match &self.path {
            Some(path) if self.columns.times.is_some() || self.columns.labels.is_some() => {
                let error = Error::invalid("times and labels cannot be added to a file");
                Err(error.in_file(path).with_cure("give the file such a column"))
            }
            path => path.as_deref().map(Source::open).transpose(),
        }
    }
}
