//! Gathers slow values into rows, though their stamps differ a little.
//!
//! All values with one stamp are an *instant*. An instant joins the row before it if it has none of
//! that row's series, comes within half a period of its last instant, and starts no new period.

use super::lanes::{Lanes, Speed};
use super::plan::Plan;
use crate::Error;
use crate::table::message::{Faults, quoted};
use crate::table::pace::JITTER;
use crate::table::part::{Cell, Entry, Row};
use crate::table::time_scale::TimeScale;

/// The most of a period that one row's stamps may cover.
const WIDEST_ROW: f64 = 0.95;

pub(super) struct Matcher {
    /// The next instant, with the line and the time cells that a row would take from it.
    instant: Entry,
    /// Per cell: its place among the instant's values, and the last row that had it.
    places: Vec<Option<usize>>,
    last_rows: Vec<u64>,
    rows: u64,
    /// How many rows had stamps far apart, and how far at most.
    uneven: (u64, f64),
    pub faults: Faults,
}

impl Matcher {
    pub fn new(plan: &Plan) -> Self {
        Self {
            instant: Entry::default(),
            places: vec![None; plan.names.len()],
            last_rows: vec![0; plan.names.len()],
            rows: 0,
            uneven: (0, 0.0),
            faults: Faults::default(),
        }
    }

    /// The time of the next row, if there is one.
    pub fn next_time(&mut self, lanes: &mut Lanes, plan: &Plan) -> Result<Option<f64>, Error> {
        let instant = &mut self.instant;
        if instant.time.is_some() {
            return Ok(instant.time);
        }
        while let Some((time, entry)) = lanes.peek(Speed::Slow)
            && instant.time.is_none_or(|own| own == time)
        {
            if instant.time.replace(time).is_none()
                || (entry.part == plan.leader && instant.part != plan.leader)
            {
                (instant.part, instant.line) = (entry.part, entry.line);
                instant.time_cells.clone_from(&entry.time_cells);
            }
            for &(cell, value) in &entry.cells {
                let place = *self.places[cell].get_or_insert(instant.cells.len());
                match instant.cells.get_mut(place) {
                    None => instant.cells.push((cell, value)),
                    Some((_, known @ Cell::Missing)) => *known = value,
                    Some((_, known)) if value == Cell::Missing || value == *known => {}
                    Some((_, known)) => {
                        let (file, line, name) = (
                            lanes.file(entry.part),
                            entry.line,
                            quoted(&plan.names[cell]),
                        );
                        self.faults.report(format_args!(
                            "{file}, line {line}: {name} has this time twice; neither value is used"
                        ));
                        *known = Cell::Unreadable { line, column: 1 };
                    }
                }
            }
            lanes.advance(Speed::Slow)?;
        }
        Ok(instant.time)
    }

    /// Fills in the next row's slow values, and returns its earliest time.
    pub fn take(&mut self, lanes: &mut Lanes, plan: &Plan, row: &mut Row) -> Result<f64, Error> {
        let (period, start) = (plan.period.unwrap_or(0.0), self.instant.time.unwrap_or(0.0));
        self.rows += 1;
        row.line = self.instant.line;
        std::mem::swap(&mut row.time_cells, &mut self.instant.time_cells);
        let mut is_led = false;
        loop {
            if !is_led && self.instant.part == plan.leader {
                (row.line, is_led) = (self.instant.line, true);
            }
            let latest = self.instant.time.take().unwrap_or(start);
            for (cell, value) in self.instant.cells.drain(..) {
                (row.cells[cell], self.places[cell], self.last_rows[cell]) =
                    (value, None, self.rows);
            }
            let is_near = |time: f64| {
                (latest..=latest + period / 2.0).contains(&time)
                    && time - start < WIDEST_ROW * period
            };
            if !self.next_time(lanes, plan)?.is_some_and(is_near)
                || self
                    .instant
                    .cells
                    .iter()
                    .any(|&(cell, _)| self.last_rows[cell] == self.rows)
            {
                if latest - start > JITTER * period {
                    self.uneven = (self.uneven.0 + 1, self.uneven.1.max(latest - start));
                }
                return Ok(start);
            }
        }
    }

    /// A warning if stamps in a row are often far apart.
    pub fn unevenness(&self, scale: &TimeScale) -> Option<String> {
        let (count, widest) = self.uneven;
        (10 * count > self.rows).then(|| {
            format!(
                "in {count} of {} rows the stamps differ by up to {}. If a clock is off, or stamps \
                 the middle of its periods, pass option `shift` or option `stamp`",
                self.rows,
                scale.step(widest)
            )
        })
    }
}
