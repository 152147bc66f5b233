//! The public handle on a table, in a file or in memory.

use super::columns::Columns;
use super::csv_part::Opened;
use super::part::{Part, Purpose};
use super::{Log, LogOptions, SmallTable, Source, quoted};
use crate::Error;
use itertools::Itertools;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// Each file of a log stays open while it is read.
const MOST_JOINED: usize = 500;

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
///
/// let both = Table::joined([Table::from_path("sensor.csv"), Table::from_path("reference.xlsx")]);
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Table {
    /// If present, the table is this file, and `columns` has to be empty.
    path: Option<PathBuf>,
    columns: Columns,
    /// If present, the table is these, and has no columns of its own.
    parts: Option<Vec<Table>>,
    options: LogOptions,
}

impl Table {
    /// A CSV file or an .xlsx workbook, or standard input for `-`. `predict` and `backtest` stream it.
    pub fn from_path(path: impl Into<PathBuf>) -> Self {
        Self::new(Some(path.into()))
    }

    fn new(path: Option<PathBuf>) -> Self {
        Self {
            path,
            columns: Columns::default(),
            parts: None,
            options: LogOptions::default(),
        }
    }

    /// Several tables as one log, joined by time.
    ///
    /// A row is one period of the slowest series that is read, and faster series are averaged over
    /// it. Tables with the same columns at different times continue each other. Otherwise a name
    /// that two tables have becomes `label.name`: see [`LogOptions::label`].
    pub fn joined(tables: impl IntoIterator<Item = Table>) -> Self {
        Self {
            parts: Some(tables.into_iter().collect()),
            ..Self::new(None)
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

    /// The names of its files, without their folders.
    pub(crate) fn file_names(&self) -> Vec<String> {
        let own = self
            .path()
            .and_then(Path::file_name)
            .filter(|&name| name != "-");
        let own = own.map(|name| name.to_string_lossy().into_owned());
        let parts = self.parts.iter().flatten().flat_map(Self::file_names);
        own.into_iter().chain(parts).collect()
    }

    pub(crate) fn open(&self, purpose: &Purpose) -> Result<Log, Error> {
        let (tables, shared) = match &self.parts {
            Some(parts) => (self.check_parts(parts)?, self.options.clone()),
            None => (std::slice::from_ref(self), LogOptions::default()),
        };
        let begin = |(table, label): (&Table, Option<String>)| {
            let mut options = table.options.clone();
            options.inherit(&shared);
            options.label = options.label.or(label);
            options.check()?;
            Ok::<_, Error>(match table.source(options.sheet.as_deref())? {
                Some(source) => {
                    Begun::File(Box::new(Opened::new(source, options, &shared, purpose)?))
                }
                None => Begun::Memory(Box::new(table.columns.open(options, &shared)?)),
            })
        };
        let begun: Vec<_> = tables
            .iter()
            .zip(default_labels(tables))
            .map(begin)
            .try_collect()?;
        // A file with both local times and UTC is read in the one that the others have.
        let with_zone = (begun.len() > 1).then(|| begun.iter().all(Begun::has_zone));
        let finish = |begun| match begun {
            Begun::File(file) => file.survey(purpose, with_zone),
            Begun::Memory(part) => Ok(*part),
        };
        let parts: Vec<_> = begun.into_iter().map(finish).try_collect()?;
        let is_used = |name: &&String| {
            parts
                .iter()
                .any(|part| part.options.columns().contains(name))
        };
        if let Some(name) = shared.columns().find(|name| !is_used(name)) {
            let message = format!("no file has a column named {}", quoted(name));
            return Err(Error::usage(
                message,
                "check the name against the files' headers",
            ));
        }
        Log::new(parts)
    }

    fn check_parts<'a>(&self, parts: &'a [Table]) -> Result<&'a [Table], Error> {
        let pipes = parts
            .iter()
            .filter(|part| part.path() == Some(Path::new("-")));
        let (message, cure) = match () {
            _ if !(1..=MOST_JOINED).contains(&parts.len()) => (
                format!(
                    "from 1 to {MOST_JOINED} tables can be joined, not {}",
                    parts.len()
                ),
                "files with the same columns can be put end to end, headers and all",
            ),
            _ if parts.iter().any(|part| part.parts.is_some()) => (
                "a joined table cannot be joined again".into(),
                "join all the tables at once",
            ),
            _ if self.columns.times.is_some() || self.columns.labels.is_some() => (
                "times and labels cannot be added to a joined table".into(),
                "add them to each",
            ),
            _ if pipes.count() > 1 => ("standard input can be read only once".into(), "name files"),
            _ if self.options.shift != 0.0 || self.options.label.is_some() => (
                "option `shift` and option `label` are for one of the files".into(),
                "say which, as in option `shift` sensor.csv=-1h",
            ),
            _ => return Ok(parts),
        };
        Err(Error::usage(message, cure))
    }

    pub(crate) fn read_whole(&self) -> Result<SmallTable, Error> {
        if self.parts.is_some() {
            return Err(Error::usage(
                "only a log can be joined",
                "give one table here",
            ));
        }
        match self.source(self.options.sheet.as_deref())? {
            Some(source) => SmallTable::read(source),
            None => self.columns.read_whole(),
        }
    }

    fn source(&self, sheet: Option<&str>) -> Result<Option<Source>, Error> {
        match &self.path {
            Some(path) if self.columns.times.is_some() || self.columns.labels.is_some() => {
                let error = Error::invalid("times and labels cannot be added to a file");
                Err(error.in_file(path).with_cure("give the file such a column"))
            }
            path => path
                .as_deref()
                .map(|path| Source::open(path, sheet))
                .transpose(),
        }
    }
}

/// A table that has been looked at, before its clock is chosen.
enum Begun {
    File(Box<Opened>),
    Memory(Box<Part>),
}

impl Begun {
    fn has_zone(&self) -> bool {
        match self {
            Self::File(file) => file.has_zone(),
            Self::Memory(part) => part.scale.is_some_and(|scale| scale.zone.is_some()),
        }
    }
}

/// Each file's name without its extension. Where that is not its own, the table's number is added.
fn default_labels(tables: &[Table]) -> Vec<Option<String>> {
    let stem = |table: &Table| {
        let stem = table.path()?.file_stem().filter(|&stem| stem != "-")?;
        Some(stem.to_string_lossy().into_owned())
    };
    let stems = tables.iter().map(stem).collect_vec();
    let label = |(stem, number): (&Option<String>, usize)| {
        let is_own = stems.iter().filter(|&other| other == stem).count() == 1;
        match stem {
            _ if tables.len() == 1 => stem.clone(),
            Some(stem) if is_own => Some(stem.clone()),
            _ => Some(format!("{}_{number}", stem.as_deref().unwrap_or("table"))),
        }
    };
    stems.iter().zip(1..).map(label).collect()
}
