//! A CSV file as a log.

use super::cell_reader::{CellReader, RowReader};
use super::clock::{Clock, Spelling};
use super::csv_file::CsvFile;
use super::date_order;
use super::stations::Stations;
use super::{Header, Log, LogOptions, Record, Row, Rows, Source, TimeScale, quoted, usual_step};
use crate::Error;

struct CsvRows {
    reader: RowReader,
    stations: Option<Stations>,
    record: Record,
    order_is_open: bool,
    ignore_time: bool,
    times_matter: bool,
    notes: Vec<String>,
}

/// `wanted` are sets of columns, any one of which would serve the caller.
pub(super) fn open(
    source: Source,
    options: &LogOptions,
    wanted: &[Vec<String>],
) -> Result<Log, Error> {
    let readings = wanted.concat();
    let mut table = CsvFile::open(source, &readings)?;
    table.decimal_mark = options.decimal.or(table.decimal_mark);
    let clock = Clock::find(&table, options, &readings)?;
    let mut header = table.header.clone();
    let time_columns = clock.as_ref().map_or(&[][..], |clock| &clock.columns);
    let time_names = Vec::from_iter(time_columns.iter().map(|&it| header.names[it].clone()));
    let mut numeric_columns = table.numeric_columns(time_columns);
    let time_scale = clock.as_ref().map(|clock| TimeScale {
        unit_seconds: clock.unit_seconds,
        is_calendar: !matches!(clock.spelling, Spelling::Number(_)),
        is_ignored: options.ignore_time,
    });
    let mut rows = CsvRows {
        reader: RowReader {
            table,
            clock,
            cells: CellReader::new(options),
            selected: Vec::new(),
        },
        stations: None,
        record: Record::default(),
        order_is_open: options.date_order.is_none(),
        ignore_time: options.ignore_time,
        times_matter: false,
        notes: Vec::new(),
    };
    let is_served = (wanted.iter()).any(|names| names.iter().all(|name| header.has(name)));
    if options.asks_for_stations() || !(is_served || options.ignore_time) {
        rows.find_stations(options)?;
    }
    if let Some(stations) = &rows.stations {
        header = stations.header(&header);
        numeric_columns = (0..header.names.len()).collect();
    }
    Ok(Log {
        header,
        numeric_columns,
        time_names,
        time_scale,
        missing_numbers: options.missing_numbers(),
        has_stations: rows.stations.is_some(),
        rows: Box::new(rows),
    })
}

impl CsvRows {
    fn find_stations(&mut self, options: &LogOptions) -> Result<(), Error> {
        // An order that stays open is an error only if there are stations.
        let settled = self.settle_date_order();
        if let Some(clock) = &self.reader.clock {
            self.stations = Stations::find(&mut self.reader.table, clock, options)?;
        }
        if let Some(stations) = &self.stations {
            settled?;
            self.notes.extend(stations.strays());
        } else if options.asks_for_stations() {
            let message = "the log does not have one row per time and station";
            let cure = "name its columns with option `time` and option `station`";
            return Err(self.reader.table.header.error(message).with_cure(cure));
        }
        Ok(())
    }

    fn settle_date_order(&mut self) -> Result<(), Error> {
        if let Some(clock) = &mut self.reader.clock
            && matches!(clock.spelling, Spelling::Date(_))
            && self.order_is_open
        {
            let (order, why) = date_order::settle(&mut self.reader.table, clock)?;
            clock.spelling = Spelling::Date(order);
            self.notes.extend(why);
        }
        self.order_is_open = false;
        Ok(())
    }
}

impl Rows for CsvRows {
    fn require_times(&mut self) -> Result<(), Error> {
        self.times_matter = self.reader.clock.is_some() && !self.ignore_time;
        match self.times_matter {
            true => self.settle_date_order(),
            false => Ok(()),
        }
    }

    fn usual_step(&self) -> Option<f64> {
        let (mut clock, head) = (self.reader.clock.clone()?, self.reader.table.head.iter());
        usual_step(&Vec::from_iter(head.filter_map(|row| clock.read(row))))
    }

    fn select(&mut self, columns: Vec<usize>) {
        self.reader.table.lines.source.begin_last_pass();
        if let Some(stations) = &mut self.stations {
            stations.select(&columns);
        }
        self.reader.selected = columns;
    }

    fn next(&mut self, row: &mut Row) -> Result<bool, Error> {
        let (reader, record) = (&mut self.reader, &mut self.record);
        if let Some(stations) = &mut self.stations {
            return stations.next(reader, row);
        }
        if !reader.table.next(record)? {
            return Ok(false);
        }
        reader.begin(record, row);
        row.misfit = reader.misfit(record);
        if row.misfit.is_some() {
            return Ok(true);
        }
        if let (Some(clock), None, true) = (&reader.clock, row.time, self.times_matter) {
            let (line, column) = (row.line, clock.columns[0] + 1);
            let text = quoted(&row.time_cells.join(" "));
            let fault =
                format_args!("line {line}, column {column}: {text} cannot be read as a time");
            reader.cells.report(fault);
        }
        for (position, cell) in row.cells.iter_mut().enumerate() {
            *cell = reader.read(record, reader.selected[position]);
        }
        Ok(true)
    }

    fn is_drained(&self) -> bool {
        self.reader.table.lines.is_drained()
    }

    fn warnings(&self) -> Vec<String> {
        let Header { file, .. } = &self.reader.table.header;
        let footer = self.reader.table.footer.as_ref().map(|footer| {
            let (line, text) = (footer.line, quoted(footer.cell(0)));
            format!("{file}, line {line}: {text} is taken as a footer and left out")
        });
        let are_relevant = self.times_matter || self.stations.is_some();
        let notes = self.notes.iter().filter(|_| are_relevant);
        let notes = notes.map(|note| format!("{file}: {note}"));
        itertools::chain!(notes, self.reader.cells.warnings(file), footer).collect()
    }
}
