//! The last pass over a file: each line's time, and its values of the selected series.

use super::LogOptions;
use super::cell_reader::CellReader;
use super::clock::{Clock, Field};
use super::csv_file::CsvFile;
use super::kind::{Kind, commonest};
use super::message::quoted;
use super::number::split_unit;
use super::part::{Cell, Entries, Entry};
use super::quality::Quality;
use super::record::Record;
use super::stations::Labels;
use super::survey::{Survey, write_label};
use crate::Error;

/// Where one selected series is, and where it goes.
#[derive(Clone)]
struct Selected {
    column: usize,
    cell: usize,
    unit: Option<String>,
}

pub(super) struct CsvEntries {
    table: CsvFile,
    clock: Option<Clock>,
    quality: Quality,
    key: Vec<usize>,
    labels: Labels,
    /// Per series, its station and its column.
    places: Vec<[usize; 2]>,
    /// Per station.
    selected: Vec<Vec<Selected>>,
    cells: CellReader,
    reports_times: bool,
    record: Record,
    label: String,
}

impl CsvEntries {
    pub fn new(
        table: CsvFile,
        clock: Option<Clock>,
        quality: Quality,
        survey: Survey,
        places: Vec<[usize; 2]>,
        options: &LogOptions,
    ) -> Self {
        let is_readable = clock
            .as_ref()
            .is_some_and(|it| !it.starts_with(Field::Unreadable));
        Self {
            table,
            clock,
            quality,
            selected: vec![Vec::new(); survey.stations.len()],
            key: survey.key,
            labels: survey.labels,
            places,
            cells: CellReader::new(options),
            reports_times: is_readable && !options.ignore_time,
            record: Record::default(),
            label: String::new(),
        }
    }

    /// The unit that most of a column's first numbers have. Stations each have their own.
    fn usual_unit(&self, column: usize) -> Option<String> {
        let numbers = self
            .table
            .head_cells(column)
            .filter(|&it| Kind::of(it).is_numeric());
        let unit = commonest(numbers.map(|cell| split_unit(cell).1));
        unit.filter(|_| self.key.is_empty()).map(str::to_owned)
    }

    fn read_time(&mut self, entry: &mut Entry) {
        let Some(clock) = &mut self.clock else {
            entry.time = None;
            return;
        };
        entry.time = clock.read(&self.record);
        entry.time_cells.resize(clock.fields.len(), String::new());
        for (text, column) in entry.time_cells.iter_mut().zip(clock.columns()) {
            self.record.cell(column).clone_into(text);
        }
        if entry.time.is_none() && self.record.misfit.is_none() && self.reports_times {
            let (file, column) = (&self.table.header.file, clock.fields[0].0 + 1);
            let (line, text) = (entry.line, quoted(&entry.time_cells.join(" ")));
            (self.cells.faults).report(format_args!(
                "{file}, line {line}, column {column}: {text} cannot be read as a time"
            ));
        }
    }
}

impl Entries for CsvEntries {
    fn select(&mut self, series: Vec<(usize, usize)>) {
        self.table.lines.source.begin_last_pass();
        for (series, cell) in series {
            let [station, column] = self.places[series];
            let unit = self
                .key
                .is_empty()
                .then(|| self.usual_unit(column))
                .flatten();
            self.selected[station].push(Selected { column, cell, unit });
        }
        self.table.head = Vec::new();
    }

    fn next(&mut self, entry: &mut Entry) -> Result<bool, Error> {
        loop {
            if !self.table.next(&mut self.record)? {
                return Ok(false);
            } else if self.quality.passes(&self.record) {
                break;
            }
        }
        let line = self.record.line;
        entry.line = line;
        entry.cells.clear();
        self.read_time(entry);
        let (record, header) = (&self.record, &self.table.header);
        entry.misfit = record
            .misfit_in_words()
            .map(|it| format!("line {line}: {it}"));
        let station = match &entry.misfit {
            Some(misfit) => Err(misfit.clone()),
            None if self.key.is_empty() => Ok(0),
            None => (write_label(record, &self.key, &mut self.label))
                .then(|| self.labels.find(&self.label))
                .flatten()
                .ok_or_else(|| format!("line {line}: the row names no station")),
        };
        match station {
            Err(fault) => self
                .cells
                .faults
                .report(format_args!("{}, {fault}", header.file)),
            Ok(station) => {
                for Selected { column, cell, unit } in &mut self.selected[station] {
                    let text = record.cell(*column);
                    let parsed = self.cells.parse(text, self.table.decimal_mark, unit);
                    let value: Cell = self.cells.judge(parsed, text, header, line, *column);
                    entry.cells.push((*cell, value));
                }
            }
        }
        Ok(true)
    }

    fn is_drained(&self) -> bool {
        self.table.lines.is_drained()
    }

    fn warnings(&self) -> Vec<String> {
        let (file, skipped) = (&self.table.header.file, &self.table.skipped);
        let changes = skipped.changed_headers.lines().map(|lines| {
            format!("{file}, {lines}: the header changes, and the rows below are read by its names")
        });
        let footer = skipped.footer.as_ref().map(|footer| {
            let (line, text) = (
                footer.line,
                quoted(footer.cells().find(|it| !it.is_empty()).unwrap_or_default()),
            );
            format!(
                "{file}, line {line}: {text} is taken as a footer, and left out with all below it"
            )
        });
        itertools::chain!(changes, self.cells.faults.warnings(file), footer).collect()
    }
}
