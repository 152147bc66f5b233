//! Logs with one row per time and station, turned into one row per time.

use super::cell_reader::CellReader;
use super::clock::Clock;
use super::csv_file::CsvFile;
use super::layout::Kind;
use super::message::{listed, quoted};
use super::names::{folded, words};
use super::row::{Cell, Row};
use super::{LogOptions, Record};
use crate::{Error, ErrorKind};
use std::collections::{BTreeSet, HashMap, HashSet};

const MOST_STATIONS: usize = 10_000;
const MOST_COLUMNS: usize = 100_000;
/// A log sorted by station must be held in memory. This many cells take about 250 MB at most.
const MOST_HELD_CELLS: usize = 10_000_000;
/// What a held row costs beside its cells, counted in cells.
const ROW_OVERHEAD: usize = 10;
const STATION_NAMES: [&str; 12] = [
    "station",
    "site",
    "sensor",
    "location",
    "node",
    "device",
    "channel",
    "probe",
    "variable",
    "parameter",
    "tag",
    "id",
];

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
        let column = match &options.station {
            Some(name) => table.column(name)?,
            None => match suggested_column(table, clock) {
                Some(column) => column,
                None => return Ok(None),
            },
        };
        let holds_values = |&other: &usize| {
            other != column && !clock.columns.contains(&other) && table.holds_numbers(other)
        };
        let values = match &options.value {
            Some(name) => vec![table.column(name)?],
            None => (0..table.kinds.len()).filter(holds_values).collect(),
        };
        let mut stations = Self {
            column,
            labels: Vec::new(),
            positions: HashMap::new(),
            counts: Vec::new(),
            values,
            in_blocks: false,
            selected: Vec::new(),
            waiting: None,
            held: None,
        };
        let is_long = stations.survey(table, clock.clone())?;
        table.rewind()?;
        if !is_long && options.station.is_none() && options.value.is_none() {
            return Ok(None);
        }
        if stations.labels.len() > MOST_STATIONS
            || stations.labels.len() * stations.values.len() > MOST_COLUMNS
        {
            let message = format!(
                "the log passes the limit of {MOST_STATIONS} stations or {MOST_COLUMNS} values \
                 per time"
            );
            return Err(Error::new(ErrorKind::TooLarge, message).in_file(table.file()));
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
            let station = *self
                .positions
                .entry(folded(label))
                .or_insert(self.labels.len());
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
        let once = self
            .labels
            .iter()
            .zip(&self.counts)
            .filter(|&(_, &count)| count == 1);
        let labels: Vec<_> = once.map(|(label, _)| label).collect();
        (!labels.is_empty() && self.counts.iter().any(|&count| count >= 5)).then(|| {
            format!(
                "only one row is of station {}; check the spelling",
                listed(&labels)
            )
        })
    }

    /// `station.value`, or the station alone if each has one value.
    pub fn column_names(&self, table: &CsvFile) -> Vec<String> {
        let name = |label: &String, value: usize| match self.values.len() {
            1 => label.clone(),
            _ => format!("{label}.{}", table.names.all()[value]),
        };
        let of_station = |label| self.values.iter().map(move |&value| name(label, value));
        self.labels.iter().flat_map(of_station).collect()
    }

    pub fn has_several_values(&self) -> bool {
        self.values.len() > 1
    }

    pub fn select(&mut self, columns: &[usize]) {
        self.selected = vec![Vec::new(); self.labels.len()];
        for (cell, column) in columns.iter().enumerate() {
            let value = self.values[column % self.values.len()];
            self.selected[column / self.values.len()].push((value, cell));
        }
    }

    pub fn next(&mut self, from: &mut RowSource<'_>, row: &mut Row) -> Result<bool, Error> {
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
        from.cells.begin(&record, Some(from.clock), from.width, row);
        let mut seen = vec![false; self.labels.len()];
        loop {
            let station = self.station_of(from, &record);
            // A station that comes twice starts a new row, which shows as a repeated time.
            let repeats =
                station.is_some_and(|station| std::mem::replace(&mut seen[station], true));
            if repeats || from.clock.read(&record) != row.time {
                self.waiting = Some(record);
                return Ok(true);
            }
            self.copy(from, &record, station, row);
            if !from.table.next(&mut record)? {
                return Ok(true);
            }
        }
    }

    fn hold_all(&self, from: &mut RowSource<'_>) -> Result<Vec<Row>, Error> {
        let (mut rows, mut record) = (Vec::<Row>::new(), Record::default());
        let mut by_time = HashMap::new();
        while from.table.next(&mut record)? {
            let Some(time) = from.clock.read(&record) else {
                from.cells
                    .report(|| format!("line {}: the time cannot be read", record.line));
                continue;
            };
            let position = *by_time.entry(time.to_bits()).or_insert(rows.len());
            if position == rows.len() {
                if rows.len() * (from.width + ROW_OVERHEAD) > MOST_HELD_CELLS {
                    let message =
                        "a log sorted by station is held in memory, and this one is too long";
                    let error = Error::new(ErrorKind::TooLarge, message).in_file(from.table.file());
                    return Err(error.with_cure("sort it by time: then it can be of any length"));
                }
                rows.push(Row::default());
                from.cells
                    .begin(&record, Some(from.clock), from.width, &mut rows[position]);
            }
            let station = self.station_of(from, &record);
            self.copy(from, &record, station, &mut rows[position]);
        }
        rows.sort_by(|a, b| b.time.unwrap_or(0.0).total_cmp(&a.time.unwrap_or(0.0)));
        Ok(rows)
    }

    fn station_of(&self, from: &RowSource<'_>, record: &Record) -> Option<usize> {
        let fits = from.table.misfit(record).is_none();
        self.positions
            .get(&folded(record.cell(self.column)))
            .copied()
            .filter(|_| fits)
    }

    fn copy(
        &self,
        from: &mut RowSource<'_>,
        record: &Record,
        station: Option<usize>,
        row: &mut Row,
    ) {
        let Some(station) = station else {
            if from.cells.misfit(from.table, record).is_none() {
                from.cells
                    .report(|| format!("line {}: the row names no station", record.line));
            }
            return;
        };
        for &(column, cell) in &self.selected[station] {
            row.cells[cell] = match row.cells[cell] {
                Cell::Missing => from.cells.read(from.table, record, column),
                _ => {
                    let (line, label) = (record.line, quoted(&self.labels[station]));
                    from.cells.report(|| {
                        format!("line {line}: {label} has this time twice; neither value is used")
                    });
                    Cell::Unreadable {
                        line,
                        column: column + 1,
                    }
                }
            };
        }
    }
}

/// What rows are made from.
pub(super) struct RowSource<'a> {
    pub table: &'a mut CsvFile,
    pub clock: &'a mut Clock,
    pub cells: &'a mut CellReader,
    pub width: usize,
}

/// A column whose labels tell apart rows of one time, or else one that is named like stations.
fn suggested_column(table: &CsvFile, clock: &Clock) -> Option<usize> {
    let is_named = |column: usize| {
        words(&table.names.all()[column])
            .iter()
            .any(|word| STATION_NAMES.contains(&&**word))
    };
    let candidates: Vec<_> = (0..table.kinds.len())
        .filter(|column| !clock.columns.contains(column))
        .filter(|&column| table.kinds[column] == Kind::Text || is_named(column))
        .filter(|&column| {
            table.head.iter().all(|row| !row.cell(column).contains('.'))
                || table.kinds[column] == Kind::Text
        })
        .collect();
    let time = |row: &Record| {
        clock
            .columns
            .iter()
            .map(|&c| row.cell(c).to_owned())
            .collect::<Vec<_>>()
    };
    let times = table.head.iter().map(time).collect::<BTreeSet<_>>().len();
    // A third of the rows repeat a time, and with this column nine in ten are told apart.
    let separates = |&column: &usize| {
        let pairs: HashSet<_> = table
            .head
            .iter()
            .map(|row| (time(row), row.cell(column)))
            .collect();
        3 * times <= 2 * table.head.len() && 10 * pairs.len() >= 9 * table.head.len()
    };
    let starts_a_block = |&column: &usize| {
        let label = |row: &Record| row.cell(column).to_owned();
        is_named(column)
            && table.head.iter().map(label).collect::<HashSet<_>>().len()
                <= 1 + table.head.len() / 10
    };
    let in_order = || candidates.iter().copied();
    (in_order()
        .filter(|&column| is_named(column))
        .find(separates))
    .or_else(|| in_order().find(separates))
    .or_else(|| in_order().find(starts_a_block))
}
