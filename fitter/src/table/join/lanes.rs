//! The slow values of all tables in order of time, and the fast ones likewise.

use super::plan::Plan;
use super::sorter::{Sorted, Sorter};
use super::timeline::Timeline;
use crate::Error;
use crate::table::part::{Arrangement, Cell, Entries, Entry, Part};
use crate::table::rhythm::is_near;
use itertools::Itertools;

/// The tables that are read side by side are searched for each entry. More than this are sorted.
const MOST_SIDE_BY_SIDE: usize = 8;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Speed {
    Slow,
    Fast,
}

/// How one cell's values are treated.
#[derive(Clone, Copy, PartialEq)]
struct Route {
    speed: Speed,
    /// How long before its stamp a value's period starts.
    lead: f64,
}

struct Reader {
    file: String,
    entries: Box<dyn Entries>,
    /// As `Timeline::conversion`.
    conversion: [f64; 2],
    share_before_stamp: f64,
    /// If its values all go one way and come in order, it needs no sorting.
    direct: Option<Route>,
    /// An empty cell means only that the line is another series'.
    drops_blanks: bool,
    /// A time that only other stations have is a row with nothing in it, and not a gap.
    keeps_all_times: bool,
    is_read: bool,
}

impl Reader {
    /// The next entry that has a time and anything to give, on the common clock.
    fn next(&mut self, part: usize, entry: &mut Entry) -> Result<bool, Error> {
        while self.entries.next(entry)? {
            if self.drops_blanks {
                entry.cells.retain(|&(_, cell)| cell != Cell::Missing);
            }
            let [factor, offset] = self.conversion;
            (entry.part, entry.time) = (part, entry.time.map(|time| time * factor + offset));
            if entry.time.is_some_and(f64::is_finite)
                && (self.keeps_all_times || !entry.cells.is_empty())
            {
                return Ok(true);
            }
        }
        Ok(false)
    }
}

enum Source {
    Direct { part: usize, lead: f64 },
    Sorted(Sorted),
}

struct Lane {
    source: Source,
    /// Its next entry, and the start of that entry's period.
    head: Entry,
    time: f64,
}

pub(super) struct Lanes {
    pub is_live: bool,
    readers: Vec<Reader>,
    /// Per cell, its speed and the period that one of its values stands for.
    cells: Vec<(Speed, f64)>,
    /// By speed, each with the earliest lane first.
    lanes: Option<[Vec<Lane>; 2]>,
}

impl Lanes {
    pub fn new(plan: &Plan, parts: Vec<Part>, timeline: &Timeline) -> Self {
        let slow = (Speed::Slow, plan.period.unwrap_or(0.0));
        let cells = plan
            .sample_steps
            .iter()
            .map(|step| step.map_or(slow, |it| (Speed::Fast, it)));
        let (cells, count) = (cells.collect_vec(), parts.len());
        let is_live = parts.iter().any(|part| part.is_live);
        let reader = |(position, part): (usize, Part)| {
            let share = part.options.share_before_stamp();
            let routes = plan.cells_of[position]
                .iter()
                .map(|&cell| route(cells[cell], share));
            // One table's resets are left as breaks, where sorting would shuffle its runs together.
            let resets = part
                .series
                .iter()
                .map(|it| it.rhythm.reversals())
                .max()
                .unwrap_or(0);
            let is_in_order = part.rhythm.falls == 0
                || (count == 1 && part.rhythm.falls <= resets && 10 * resets < part.rhythm.rises);
            let direct = { routes }.all_equal_value().ok();
            let direct = direct.filter(|_| is_in_order && count <= MOST_SIDE_BY_SIDE);
            let step = part
                .scale
                .and_then(|scale| part.rhythm.regular_step(&scale));
            let is_on_rows = step.is_some_and(|step| is_near(step, slow.1));
            Reader {
                keeps_all_times: count == 1 && is_on_rows && part.rhythm.shares_times(),
                file: part.file,
                entries: part.entries,
                conversion: timeline.conversion(position),
                share_before_stamp: share,
                direct,
                drops_blanks: part.arrangement == Arrangement::Staggered,
                is_read: !plan.cells_of[position].is_empty(),
            }
        };
        Self {
            is_live,
            readers: parts.into_iter().enumerate().map(reader).collect(),
            cells,
            lanes: None,
        }
    }

    /// Sorts what has to be, and reads each lane's first entry. Only the first call does anything.
    pub fn start(&mut self) -> Result<(), Error> {
        if self.lanes.is_some() {
            return Ok(());
        }
        let (mut sources, mut sorters) = (Vec::new(), [Sorter::default(), Sorter::default()]);
        for (part, reader) in self
            .readers
            .iter_mut()
            .enumerate()
            .filter(|it| it.1.is_read)
        {
            match reader.direct {
                Some(Route { speed, lead }) => sources.push((speed, Source::Direct { part, lead })),
                None => sort(reader, part, &self.cells, &mut sorters)?,
            }
        }
        for (speed, sorter) in [Speed::Slow, Speed::Fast].into_iter().zip(sorters) {
            sources.push((speed, Source::Sorted(sorter.finish()?)));
        }
        for (speed, source) in sources {
            let lane = Lane {
                source,
                head: Entry::default(),
                time: 0.0,
            };
            self.lanes.get_or_insert_default()[speed as usize].insert(0, lane);
            self.advance(speed)?;
        }
        Ok(())
    }

    /// The earliest entry, after its time.
    pub fn peek(&self, speed: Speed) -> Option<(f64, &Entry)> {
        let lane = self.lanes.as_ref()?[speed as usize].first()?;
        Some((lane.time, &lane.head))
    }

    /// Moves past the entry that `peek` gives.
    pub fn advance(&mut self, speed: Speed) -> Result<(), Error> {
        let lanes = &mut self.lanes.get_or_insert_default()[speed as usize];
        let Some(Lane { source, head, time }) = lanes.first_mut() else {
            return Ok(());
        };
        let (is_open, lead) = match source {
            Source::Direct { part, lead } => (self.readers[*part].next(*part, head)?, *lead),
            Source::Sorted(sorted) => (sorted.next(head)?, 0.0),
        };
        *time = head.time.unwrap_or(0.0) - lead;
        let time = *time;
        if is_open {
            let earlier = lanes[1..]
                .iter()
                .take_while(|lane| lane.time <= time)
                .count();
            lanes[..=earlier].rotate_left(1);
        } else {
            lanes.remove(0);
        }
        Ok(())
    }

    pub fn file(&self, part: usize) -> &str {
        &self.readers[part].file
    }

    pub fn warnings(&self) -> Vec<String> {
        self.readers
            .iter()
            .flat_map(|reader| reader.entries.warnings())
            .collect()
    }
}

fn route((speed, length): (Speed, f64), share_before_stamp: f64) -> Route {
    let lead = share_before_stamp * length;
    Route { speed, lead }
}

/// Reads a whole table into the sorter of each speed.
fn sort(
    reader: &mut Reader,
    part: usize,
    cells: &[(Speed, f64)],
    sorters: &mut [Sorter; 2],
) -> Result<(), Error> {
    let (mut entry, share) = (Entry::default(), reader.share_before_stamp);
    let route = |&(cell, _): &(usize, Cell)| route(cells[cell], share);
    // A line with both sorts of series is in a slow one's period only if it has such a value.
    let is_mixed = cells.iter().any(|cell| cell.0 == Speed::Fast);
    while reader.next(part, &mut entry)? {
        let (stamp, mut values) = (entry.time.unwrap_or(0.0), std::mem::take(&mut entry.cells));
        values.retain(|&(_, cell)| !is_mixed || cell != Cell::Missing);
        for alike in values.chunk_by(|a, b| route(a) == route(b)) {
            let Route { speed, lead } = route(&alike[0]);
            entry.time = Some(stamp - lead);
            alike.clone_into(&mut entry.cells);
            sorters[speed as usize].push(stamp - lead, &entry)?;
        }
    }
    Ok(())
}
