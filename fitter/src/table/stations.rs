//! Logs with one row per time and station, turned into one row per time.

use super::cell_reader::RowReader;
use super::clock::Clock;
use super::csv_file::CsvFile;
use super::header::{folded, has_word};
use super::layout::Kind;
use super::{Cell, Header, LogOptions, Record, Row, listed, quoted};
use crate::Error;
use itertools::{Itertools, iproduct};
use std::collections::HashMap;

const MOST_STATIONS: usize = 10_000;
const MOST_COLUMNS: usize = 100_000;
/// A log sorted by station must be held in memory. This many cells take about 250 MB at most.
const MOST_HELD_CELLS: usize = 10_000_000;
/// What a held row costs beside its cells, counted in cells.
const ROW_OVERHEAD: usize = 10;
const STATION_NAMES: &str =
    "station site sensor location node device channel probe variable parameter tag id";

#[derive(Default)]
pub(super) struct Stations {
    column: usize,
    /// In the order in which the file first has them.
    labels: Vec<String>,
    /// By folded label.
    positions: HashMap<String, usize>,
    /// Per station, how many rows it has.
    counts: Vec<u64>,
    /// The file's columns that each station has.
    values: Vec<usize>,
    /// Each station's rows come together, not each time's.
    in_blocks: bool,
    /// Per station: the file's column and the row's cell of each selected value.
    selected: Vec<Vec<(usize, usize)>>,
    /// The first record of the next time.
    waiting: Option<Record>,
    /// Latest first.
    held: Option<Vec<Row>>,
}

impl Stations {
    /// Looks through the whole file if its first rows suggest stations.
    pub fn find(
        table: &mut CsvFile,
        clock: &Clock,
        options: &LogOptions,
    ) -> Result<Option<Self>, Error> {
        let named = options.station.as_ref().map(|it| table.header.column(it));
        let Some(column) = (named.transpose()?).or_else(|| suggested_column(table, clock)) else {
            return Ok(None);
        };
        let values = match &options.value {
            Some(name) => vec![table.header.column(name)?],
            None => table.numeric_columns(&[&clock.columns[..], &[column]].concat()),
        };
        let mut stations = Self {
            column,
            values,
            ..Self::default()
        };
        let is_long = stations.survey(table, clock.clone())?;
        table.rewind()?;
        if !is_long && !options.asks_for_stations() {
            return Ok(None);
        }
        let count = stations.labels.len();
        if count > MOST_STATIONS || count * stations.values.len() > MOST_COLUMNS {
            return Err(table.header.too_large(format!(
                "the log passes the limit of {MOST_STATIONS} stations or {MOST_COLUMNS} values \
                 per time"
            )));
        }
        Ok(Some(stations))
    }

    /// Collects the labels. True if several stations share times.
    fn survey(&mut self, table: &mut CsvFile, mut clock: Clock) -> Result<bool, Error> {
        let (mut record, mut previous) = (Record::default(), None);
        let (mut rows, mut changes, mut shared, mut restarts) = (0, 0, 0, 0);
        while self.labels.len() <= MOST_STATIONS && table.next(&mut record)? {
            let label = record.cell(self.column);
            let Some(time) = clock.read(&record) else {
                continue;
            };
            if label.is_empty() || table.misfit(&record).is_some() {
                continue;
            }
            let known = self.positions.entry(folded(label));
            let station = *known.or_insert(self.labels.len());
            if station == self.labels.len() {
                self.labels.push(label.to_owned());
                self.counts.push(0);
            }
            self.counts[station] += 1;
            if let Some((earlier_station, earlier)) = previous.replace((station, time))
                && earlier_station != station
            {
                changes += 1;
                shared += usize::from(time == earlier);
                restarts += usize::from(time < earlier);
            }
            rows += 1;
        }
        // A log is sorted by station if time goes back at most changes of station. Otherwise
        // over a third of its rows must share their time with the row before.
        self.in_blocks = 2 * restarts > changes;
        Ok(self.in_blocks || 3 * shared > rows)
    }

    /// Names the stations that have one row where others have many, as a misspelt name does.
    pub fn strays(&self) -> Option<String> {
        let once = self.counts.iter().positions(|&count| count == 1);
        let labels = listed(once.map(|station| &self.labels[station]));
        (!labels.is_empty() && self.counts.iter().any(|&count| count >= 5))
            .then(|| format!("only one row is of station {labels}; check the spelling"))
    }

    /// Columns are named `station.value`, or by the station alone if each has one value.
    pub fn header(&self, own: &Header) -> Header {
        let name = |(label, &value): (&String, &usize)| match self.values.len() {
            1 => label.clone(),
            _ => format!("{label}.{}", own.names[value]),
        };
        let mut header = Header::new(&own.file, iproduct!(&self.labels, &self.values).map(name));
        let cure = "to name columns by station alone, pick one with option `value`";
        header.cure = (self.values.len() > 1).then_some(cure);
        header
    }

    pub fn select(&mut self, columns: &[usize]) {
        self.selected = vec![Vec::new(); self.labels.len()];
        for (cell, column) in columns.iter().enumerate() {
            let value = self.values[column % self.values.len()];
            self.selected[column / self.values.len()].push((value, cell));
        }
    }

    pub fn next(&mut self, from: &mut RowReader, row: &mut Row) -> Result<bool, Error> {
        if self.in_blocks {
            if self.held.is_none() {
                self.held = Some(self.hold_all(from)?);
            }
            let next = self.held.as_mut().and_then(Vec::pop);
            return Ok(next.map(|next| *row = next).is_some());
        }
        let mut record = self.waiting.take().unwrap_or_default();
        if record.line == 0 && !from.table.next(&mut record)? {
            return Ok(false);
        }
        from.begin(&record, row);
        let mut seen = vec![false; self.labels.len()];
        loop {
            let station = self.station_of(from, &record);
            // A station that comes twice starts a new row, which shows as a repeated time.
            let repeats =
                station.is_some_and(|station| std::mem::replace(&mut seen[station], true));
            if repeats || from.time(&record) != row.time {
                self.waiting = Some(record);
                return Ok(true);
            }
            self.copy(from, &record, station, row);
            if !from.table.next(&mut record)? {
                return Ok(true);
            }
        }
    }

    fn hold_all(&self, from: &mut RowReader) -> Result<Vec<Row>, Error> {
        let (mut rows, mut record) = (Vec::<Row>::new(), Record::default());
        let mut by_time = HashMap::new();
        while from.table.next(&mut record)? {
            let Some(time) = from.time(&record) else {
                let fault = format_args!("line {}: the time cannot be read", record.line);
                from.cells.report(fault);
                continue;
            };
            let position = *by_time.entry(time.to_bits()).or_insert(rows.len());
            if position == rows.len() {
                if rows.len() * (from.selected.len() + ROW_OVERHEAD) > MOST_HELD_CELLS {
                    let message =
                        "a log sorted by station is held in memory, and this one is too long";
                    let error = from.table.header.too_large(message);
                    return Err(error.with_cure("sort it by time: then it can be of any length"));
                }
                rows.push(Row::default());
                from.begin(&record, &mut rows[position]);
            }
            let station = self.station_of(from, &record);
            self.copy(from, &record, station, &mut rows[position]);
        }
        rows.sort_by(|a, b| b.time.unwrap_or(0.0).total_cmp(&a.time.unwrap_or(0.0)));
        Ok(rows)
    }

    fn station_of(&self, from: &RowReader, record: &Record) -> Option<usize> {
        let fits = from.table.misfit(record).is_none();
        let station = self.positions.get(&folded(record.cell(self.column)));
        station.copied().filter(|_| fits)
    }

    fn copy(&self, from: &mut RowReader, record: &Record, station: Option<usize>, row: &mut Row) {
        let (line, cells) = (record.line, &mut row.cells);
        let Some(station) = station else {
            if from.misfit(record).is_none() {
                (from.cells).report(format_args!("line {line}: the row names no station"));
            }
            return;
        };
        for &(column, cell) in &self.selected[station] {
            if cells[cell] == Cell::Missing {
                cells[cell] = from.read(record, column);
                continue;
            }
            let (label, column) = (quoted(&self.labels[station]), column + 1);
            let fault = format!("line {line}: {label} has this time twice; neither value is used");
            from.cells.report(fault);
            cells[cell] = Cell::Unreadable { line, column };
        }
    }
}

/// A column whose labels tell apart rows of one time, or else one that is named like stations.
fn suggested_column(table: &CsvFile, clock: &Clock) -> Option<usize> {
    let is_named = |&column: &usize| has_word(&table.header.names[column], STATION_NAMES);
    let has_labels = |&column: &usize| {
        let is_code = is_named(&column) && table.head_cells(column).all(|it| !it.contains('.'));
        !clock.columns.contains(&column) && (table.kinds[column] == Kind::Text || is_code)
    };
    let distinct = |columns: &[usize]| {
        let key = |row| Vec::from_iter(columns.iter().map(|&column| Record::cell(row, column)));
        table.head.iter().map(key).unique().count()
    };
    let (rows, times) = (table.head.len(), distinct(&clock.columns));
    // A third of the rows repeat a time, and with this column nine in ten are told apart.
    let separates = |&column: &usize| {
        let with_time = [&clock.columns[..], &[column]].concat();
        3 * times <= 2 * rows && 10 * distinct(&with_time) >= 9 * rows
    };
    let starts_a_block = |&column: &usize| distinct(&[column]) <= 1 + rows / 10;
    let candidates = || (0..table.kinds.len()).filter(has_labels);
    (candidates().filter(is_named).find(separates))
        .or_else(|| candidates().find(separates))
        .or_else(|| candidates().filter(is_named).find(starts_a_block))
}
