//! Slides a window over a log, holding only the rows that the map reaches.

use super::binding::{self, Binding, CellOffset};
use crate::map::Map;
use crate::table::{Cell, Header, Pace, Row, Rows, Table, is_common_mark, quoted};
use crate::{Error, ErrorKind};
use std::collections::VecDeque;

/// The most cells that the rows of one window may hold.
const MOST_HELD_CELLS: usize = 10_000_000;
/// What a held row costs beside its cells, counted in cells.
const ROW_OVERHEAD: usize = 10;

#[derive(Default)]
struct HeldRow {
    row: Row,
    /// How many rows before it follow each other without a break, up to this one.
    unbroken: usize,
}

pub(super) struct SlidingWindow {
    pub log: Rows,
    pub binding: Binding,
    pace: Pace,
    /// What is added to the warning about breaks.
    expected_pace: String,
    /// The map was fitted for samples at uneven places, which its file does not record.
    has_own_places: bool,
    held: VecDeque<HeldRow>,
    /// The position in `held` of the row after the current one.
    next: usize,
    /// How many rows before the current one the inputs need.
    pub inputs_behind: usize,
    /// How many rows before it and after it the inputs and the true values need.
    behind: usize,
    ahead: usize,
    ended: bool,
    /// Each value that may be a mark for "no value", and the warning about where it first came.
    marks: Vec<(f64, String)>,
}

impl SlidingWindow {
    pub fn open(map: &Map, table: &Table, with_truth: bool) -> Result<Self, Error> {
        let (log, binding) = binding::open(map, table, with_truth)?;
        let offsets = binding.inputs.iter().chain(binding.truths.iter().flatten());
        let rows = || offsets.clone().map(|offset| offset.row);
        let input_rows = binding.inputs.iter().map(|it| it.row.unsigned_abs());
        let inputs_behind = input_rows.max().unwrap_or(0);
        let behind = rows().min().unwrap_or(0).min(0).unsigned_abs();
        let ahead = rows().max().unwrap_or(0).max(0).unsigned_abs();
        if (behind + ahead).saturating_mul(binding.columns.len() + ROW_OVERHEAD) > MOST_HELD_CELLS {
            let rows = behind + ahead + 1;
            let message = format!("the map reaches over {rows} rows, too many to hold");
            return Err(Error::new(ErrorKind::TooLarge, message));
        }
        let log = Rows::open(log, &binding.columns, map.average_seconds(), false)?;
        let has_own_places =
            inputs_behind > 0 && map.row_seconds().is_none() && map.window().is_none();
        let pace = match (behind + ahead, map.row_seconds(), map.window()) {
            (0, ..) => Pace::default(),
            (_, None, None) => log.pace(None)?.of_any_step(),
            (_, seconds, _) => log.pace(seconds)?,
        };
        let spacing = |seconds| format!("; the map is for rows {seconds} s apart");
        Ok(Self {
            log,
            binding,
            pace,
            expected_pace: map.row_seconds().map(spacing).unwrap_or_default(),
            has_own_places,
            held: VecDeque::new(),
            next: 0,
            inputs_behind,
            behind,
            ahead,
            ended: false,
            marks: Vec::new(),
        })
    }

    /// Moves to the next row. False after the last.
    pub fn advance(&mut self) -> Result<bool, Error> {
        let mut spare = None;
        if self.next > self.behind {
            spare = self.held.pop_front();
            self.next -= 1;
        }
        while !self.ended && self.held.len() <= self.next + self.ahead {
            let mut new = spare.take().unwrap_or_default();
            self.ended = !self.log.next(&mut new.row)?;
            if !self.ended {
                let follows = self.pace.follows(new.row.time, new.row.line);
                let last = self.held.back().filter(|_| follows);
                new.unbroken = last.map_or(0, |last| last.unbroken + 1);
                self.note_marks(&new.row);
                self.held.push_back(new);
            }
        }
        self.next += 1;
        Ok(self.next <= self.held.len())
    }

    fn note_marks(&mut self, row: &Row) {
        for (cell, &column) in row.cells.iter().zip(&self.binding.columns) {
            let value = cell.value();
            if is_common_mark(value) && self.marks.iter().all(|&(seen, _)| seen != value) {
                let (Header { file, names, .. }, line) = (&self.log.header, row.line);
                let warning = format!(
                    "{file}, line {line}: {} is {value}, which often means \"no value\". \
                     If it does here, pass option `missing` {value}",
                    quoted(&names[column])
                );
                self.marks.push((value, warning));
            }
        }
    }

    pub fn current(&self) -> &Row {
        &self.held[self.next - 1].row
    }

    /// How many rows the window has so far and how many it needs, unless it is full.
    pub fn shortfall(&self) -> Option<[usize; 2]> {
        let unbroken = self.held[self.next - 1].unbroken;
        (unbroken < self.inputs_behind).then_some([unbroken + 1, self.inputs_behind + 1])
    }

    /// The row at an offset, if no break lies between it and the current row.
    pub fn row(&self, offset: CellOffset) -> Option<&Row> {
        let position = (self.next - 1).checked_add_signed(offset.row)?;
        let later = self.held.get(position.max(self.next - 1))?;
        (later.unbroken >= offset.row.unsigned_abs()).then(|| &self.held[position].row)
    }

    pub fn cell(&self, offset: CellOffset) -> Cell {
        self.row(offset)
            .map_or(Cell::Missing, |row| row.cells[offset.cell])
    }

    pub fn warnings(&self) -> Vec<String> {
        let (file, mut warnings) = (&self.log.header.file, self.log.warnings());
        if self.has_own_places {
            warnings.push(format!(
                "{file}: the rows are taken to be at the problem's own times or places, which \
                 cannot be checked. For samples at others, the problem must be fitted again"
            ));
        }
        warnings.extend(self.marks.iter().map(|(_, warning)| warning.clone()));
        warnings.extend(self.pace.warning(file).map(|it| it + &self.expected_pace));
        warnings
    }
}
