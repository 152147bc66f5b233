//! A CSV file as a log.

use super::cell_reader::CellReader;
use super::clock::{Clock, Spelling};
use super::csv_file::CsvFile;
use super::date_order::{self, Verdict};
use super::message::quoted;
use super::names::Names;
use super::pace::usual_step;
use super::stations::{RowSource, Stations};
use super::{Log, LogOptions, Record, Row, Source, TimeScale};
use crate::Error;

pub(super) struct CsvLog {
    /// The file's own, or else those made from its stations.
    names: Names,
    table: CsvFile,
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

impl CsvLog {
    pub fn open(
        source: Source,
        options: &LogOptions,
        wanted: &[Vec<String>],
    ) -> Result<Self, Error> {
        let readings = wanted.concat();
        let mut table = CsvFile::open(source, &readings)?;
        table.decimal_mark = options.decimal.or(table.decimal_mark);
        let mut clock = Clock::find(&table, options.time.as_deref(), &readings)?;
        if let (Some(clock), Some(given)) = (&mut clock, options.date_order)
            && let Spelling::Date(order) = &mut clock.spelling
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
                let error = self.error("the log does not have one row per time and station".into());
                return Err(
                    error.with_cure("name its columns with option `time` and option `station`")
                );
            }
            (None, _) => {}
        }
        Ok(())
    }

    fn settle_date_order(&mut self) -> Result<(), Error> {
        if let Some(clock) = &mut self.clock
            && matches!(clock.spelling, Spelling::Date(_))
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
}

impl Log for CsvLog {
    fn file(&self) -> &str {
        self.table.file()
    }

    fn names(&self) -> &Names {
        &self.names
    }

    fn require_times(&mut self) -> Result<(), Error> {
        self.times_matter = self.trusted_times().is_some();
        if self.times_matter {
            self.settle_date_order()?;
        }
        Ok(())
    }

    fn usual_step(&self) -> Option<f64> {
        let mut clock = self.clock.clone()?;
        let times = self.table.head.iter().filter_map(|row| clock.read(row));
        usual_step(&times.collect::<Vec<_>>())
    }

    fn time_scale(&self) -> Option<TimeScale> {
        let clock = self.clock.as_ref()?;
        Some(TimeScale {
            unit_seconds: clock.unit_seconds,
            is_calendar: !matches!(clock.spelling, Spelling::Number(_)),
            is_ignored: self.ignore_time,
        })
    }

    fn has_stations(&self) -> bool {
        self.stations.is_some()
    }

    fn time_names(&self) -> Vec<&str> {
        let columns = self.clock.iter().flat_map(|clock| &clock.columns);
        columns
            .map(|&column| self.table.names.all()[column].as_str())
            .collect()
    }

    fn numeric_columns(&self) -> Vec<usize> {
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

    fn column(&self, name: &str) -> Result<usize, Error> {
        let found = self.names.find(name).map_err(|message| self.error(message));
        match &self.stations {
            Some(stations) if stations.has_several_values() => found.map_err(|error| {
                error.with_cure("to name columns by station alone, pick one with option `value`")
            }),
            _ => found,
        }
    }

    fn missing_numbers(&self) -> &[f64] {
        &self.cells.missing_numbers
    }

    fn select(&mut self, columns: Vec<usize>) {
        self.table.begin_last_pass();
        if let Some(stations) = &mut self.stations {
            stations.select(&columns);
        }
        self.selected = columns;
    }

    fn next(&mut self, row: &mut Row) -> Result<bool, Error> {
        let width = self.selected.len();
        if let (Some(stations), Some(clock)) = (&mut self.stations, &mut self.clock) {
            let mut feed = RowSource {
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

    fn is_drained(&self) -> bool {
        self.table.is_drained()
    }

    fn warnings(&self) -> Vec<String> {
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
