//! A log as one row of measurements per time.

use super::clock::{Clock, Spelling};
use super::date_order::{self, Verdict};
use super::message::quoted;
use super::names::Names;
use super::pace::{Pace, usual_step};
use super::row::{CellReader, Row};
use super::stations::{Feed, Stations};
use super::table::Table;
use super::{LogOptions, Record, Source};
use crate::Error;

/// An open log. Choose columns with [`Log::select`], then take rows with [`Log::next`].
pub(crate) struct Log {
    pub names: Names,
    table: Table,
    clock: Option<Clock>,
    stations: Option<Stations>,
    cells: CellReader,
    selected: Vec<usize>,
    record: Record,
    order_is_open: bool,
    times_matter: bool,
    notes: Vec<String>,
    ignore_time: bool,
}

impl Log {
    /// `wanted` are sets of columns, any one of which would serve the caller.
    pub fn open(
        source: Source,
        options: &LogOptions,
        wanted: &[Vec<String>],
    ) -> Result<Self, Error> {
        let readings = wanted.concat();
        let mut table = Table::open(source, &readings)?;
        table.decimal_mark = options.decimal.or(table.decimal_mark);
        let mut clock = Clock::find(&table, options.time.as_deref(), &readings)?;
        if let (
            Some(Clock {
                spelling: Spelling::Date(order),
                ..
            }),
            Some(given),
        ) = (&mut clock, options.date_order)
        {
            *order = given;
        }
        let is_served = wanted
            .iter()
            .any(|names| names.iter().all(|name| table.names.has(name)));
        let mut log = Self {
            names: table.names.clone(),
            table,
            clock,
            stations: None,
            cells: CellReader::new(options),
            selected: Vec::new(),
            record: Record::default(),
            order_is_open: options.date_order.is_none(),
            times_matter: false,
            notes: Vec::new(),
            ignore_time: options.ignore_time,
        };
        let asked = options.station.is_some() || options.value.is_some();
        if asked || !(is_served || options.ignore_time) {
            log.find_stations(options, asked)?;
        }
        Ok(log)
    }

    fn find_stations(&mut self, options: &LogOptions, asked: bool) -> Result<(), Error> {
        // An order that stays open is an error only if there are stations.
        let open_order = self.settle_date_order().err();
        if let Some(clock) = &self.clock {
            self.stations = Stations::find(&mut self.table, clock, options)?;
        }
        match (&self.stations, open_order) {
            (Some(_), Some(error)) => return Err(error),
            (Some(stations), None) => {
                self.names = Names::new(stations.column_names(&self.table));
                let file = self.table.file();
                self.notes
                    .extend(stations.strays().map(|strays| format!("{file}: {strays}")));
            }
            (None, _) if asked => {
                let error = self.error("the log does not have one row per time and station");
                return Err(error.with_cure("name its columns with --time and --station"));
            }
            (None, _) => {}
        }
        Ok(())
    }

    fn settle_date_order(&mut self) -> Result<(), Error> {
        if let Some(
            clock @ Clock {
                spelling: Spelling::Date(_),
                ..
            },
        ) = &mut self.clock
            && self.order_is_open
        {
            clock.spelling = Spelling::Date(match date_order::settle(&mut self.table, clock)? {
                Verdict::Certain(order) => order,
                Verdict::Likely(order, why) => {
                    self.notes.push(format!("{}: {why}", self.table.file()));
                    order
                }
                Verdict::Open(error) => return Err(error),
            });
        }
        self.order_is_open = false;
        Ok(())
    }

    /// Makes the rows' times reliable, which can take a pass over the file. Call it before `next`.
    pub fn require_times(&mut self) -> Result<(), Error> {
        self.times_matter = self.has_times();
        if self.times_matter {
            self.settle_date_order()
        } else {
            Ok(())
        }
    }

    /// Judges whether rows follow each other, `row_seconds` apart or else as the first rows do.
    pub fn pace(&mut self, row_seconds: Option<f64>) -> Result<Pace, Error> {
        self.require_times()?;
        let Some(mut clock) = self.clock.clone().filter(|_| self.times_matter) else {
            return Ok(Pace::unchecked());
        };
        let times: Vec<_> = self
            .table
            .head
            .iter()
            .filter_map(|row| clock.read(row))
            .collect();
        let given = row_seconds
            .zip(clock.unit_seconds)
            .map(|(seconds, unit)| seconds / unit);
        Ok(Pace::new(given.or_else(|| usual_step(&times))))
    }

    pub fn has_times(&self) -> bool {
        self.clock.is_some() && !self.ignore_time
    }

    pub fn has_stations(&self) -> bool {
        self.stations.is_some()
    }

    /// Whether the times are dates, counted in seconds since 1970, or times of day.
    pub fn has_calendar(&self) -> bool {
        self.clock
            .as_ref()
            .is_some_and(|clock| !matches!(clock.spelling, Spelling::Number(_)))
    }

    /// How many seconds one unit of the rows' times is, if the log shows that.
    pub fn unit_seconds(&self) -> Option<f64> {
        self.clock.as_ref()?.unit_seconds
    }

    pub fn time_names(&self) -> Vec<&str> {
        let columns = self.clock.iter().flat_map(|clock| &clock.columns);
        columns
            .map(|&column| self.table.names.all()[column].as_str())
            .collect()
    }

    /// The columns that may hold measurements: all but those of times, of text, and with no name.
    pub fn numeric_columns(&self) -> Vec<usize> {
        let is_time = |column| {
            self.clock
                .iter()
                .any(|clock| clock.columns.contains(&column))
        };
        let is_numeric = |&column: &usize| {
            self.has_stations() || (self.table.holds_numbers(column) && !is_time(column))
        };
        (0..self.names.all().len()).filter(is_numeric).collect()
    }

    pub fn column(&self, name: &str) -> Result<usize, Error> {
        self.names.find(name).map_err(|message| {
            match self
                .stations
                .as_ref()
                .is_some_and(Stations::has_several_values)
            {
                true => self
                    .error(message)
                    .with_cure("to name columns by station alone, pick one with --value"),
                false => self.error(message),
            }
        })
    }

    /// The numbers that the user named as marks for "no value".
    pub fn missing_numbers(&self) -> &[f64] {
        &self.cells.missing_numbers
    }

    pub fn file(&self) -> &str {
        self.table.file()
    }

    pub fn error(&self, message: impl Into<String>) -> Error {
        Error::invalid(message).in_file(self.file())
    }

    /// Chooses the columns that rows will hold. From here on the log is read only forwards.
    pub fn select(&mut self, columns: Vec<usize>) {
        self.table.begin_last_pass();
        if let Some(stations) = &mut self.stations {
            stations.select(&columns);
        }
        self.selected = columns;
    }

    /// Reads the next row. False after the last.
    pub fn next(&mut self, row: &mut Row) -> Result<bool, Error> {
        let width = self.selected.len();
        if let (Some(stations), Some(clock)) = (&mut self.stations, &mut self.clock) {
            let mut feed = Feed {
                table: &mut self.table,
                clock,
                cells: &mut self.cells,
                width,
            };
            return stations.next(&mut feed, row);
        }
        if !self.table.next(&mut self.record)? {
            return Ok(false);
        }
        self.cells
            .begin(&self.record, self.clock.as_mut(), width, row);
        row.misfit = self.cells.misfit(&self.table, &self.record);
        if row.misfit.is_some() {
            return Ok(true);
        }
        if self.times_matter && row.time.is_none() {
            self.cells.report(|| {
                let column = self.clock.as_ref().map_or(0, |clock| clock.columns[0]) + 1;
                let text = quoted(&row.time_cells.join(" "));
                format!(
                    "line {}, column {column}: {text} cannot be read as a time",
                    row.line
                )
            });
        }
        for (cell, &column) in row.cells.iter_mut().zip(&self.selected) {
            *cell = self.cells.read(&self.table, &self.record, column);
        }
        Ok(true)
    }

    /// Whether the next row may have to be waited for.
    pub fn is_drained(&self) -> bool {
        self.table.is_drained()
    }

    /// What the user should know about the rows read so far.
    pub fn warnings(&self) -> Vec<String> {
        let footer = self.table.footer.as_ref().map(|footer| {
            let (file, text) = (self.file(), quoted(footer.cell(0)));
            format!(
                "{file}, line {}: {text} is taken as a footer and left out",
                footer.line
            )
        });
        let notes = self
            .notes
            .iter()
            .filter(|_| self.times_matter || self.has_stations());
        notes
            .cloned()
            .chain(self.cells.warnings(self.file()))
            .chain(footer)
            .collect()
    }
}
