//! The chosen columns of a log, as one row of measurements per time.

use super::join::{Join, Plan, Sorted, Sorter};
use super::log::Log;
use super::message::listed;
use super::part::{Cell, Entries, Entry, Part, Role, Row, by_reason};
use super::{Header, Pace, TimeScale, quoted};
use crate::Error;
use itertools::Itertools;

pub(crate) struct Rows {
    pub header: Header,
    /// The names of the columns that hold the times.
    pub time_names: Vec<String>,
    /// What the rows' times mean, if they have any.
    pub time_scale: Option<TimeScale>,
    /// The usual time from one row to the next.
    pub step: Option<f64>,
    /// Per cell of a row, whether it is a mean over that step.
    pub are_means: Vec<bool>,
    /// What was understood of the log, a line each.
    pub notes: Vec<String>,
    time_fault: Option<Error>,
    warnings: Vec<String>,
    source: RowSource,
}

enum RowSource {
    Lines(Box<LineByLine>),
    Joined(Box<Join>),
}

impl Rows {
    /// `average` is the seconds over which a map wants its readings averaged. With `keeps_marks`,
    /// values such as -999 count in a mean.
    pub fn open(
        log: Log,
        chosen: &[usize],
        average: Option<f64>,
        keeps_marks: bool,
    ) -> Result<Self, Error> {
        let Log {
            header,
            columns,
            mut parts,
            timeline,
            ..
        } = log;
        let sources = chosen
            .iter()
            .map(|&it| columns[it].sources.clone())
            .collect_vec();
        let names = chosen
            .iter()
            .map(|&it| header.names[it].clone())
            .collect_vec();
        let instruments = chosen
            .iter()
            .map(|&it| columns[it].instrument)
            .collect_vec();
        let mut selected = vec![Vec::new(); parts.len()];
        for (cell, sources) in sources.iter().enumerate() {
            sources
                .iter()
                .for_each(|&(part, series)| selected[part].push((series, cell)));
        }
        let describe = |(part, selected): (&Part, &Vec<_>)| describe(part, selected, &names);
        let mut notes = parts.iter().zip(&selected).flat_map(describe).collect_vec();
        let mut warnings = parts
            .iter()
            .flat_map(|part| part.warnings.clone())
            .collect_vec();
        warnings.extend(timeline.warnings.clone());

        let plan = Plan::new(&parts, &timeline, &sources, names, instruments, average)?;
        warnings.extend(
            plan.warnings
                .iter()
                .map(|it| format!("{}: {it}", header.file)),
        );
        for (part, selected) in parts.iter_mut().zip(selected) {
            part.entries.select(selected);
        }
        let are_means = plan.sample_steps.iter().map(Option::is_some).collect();
        let (mut time_names, time_fault) =
            (parts[0].time_names.clone(), parts[0].time_fault.clone());
        let (step, source) = if plan.is_needed {
            notes.push(plan.describe(&parts, &timeline));
            if !plan.keeps_time_cells {
                time_names = vec!["time".to_owned()];
            }
            let step = plan.period;
            (
                step,
                RowSource::Joined(Box::new(Join::new(plan, parts, &timeline, keeps_marks))),
            )
        } else {
            let part = parts.swap_remove(0);
            let step = part.scale.and_then(|scale| part.rhythm.step(&scale));
            let lines = LineByLine {
                is_reversed: part.is_newest_first(),
                entries: part.entries,
                reversed: None,
                entry: Entry::default(),
            };
            (step, RowSource::Lines(Box::new(lines)))
        };
        warnings.extend(time_fault.iter().map(|fault| {
            format!(
                "{}: the times are not used, as {}",
                header.file,
                fault.message()
            )
        }));
        Ok(Self {
            header,
            time_names,
            time_scale: timeline.scale,
            step,
            are_means,
            notes,
            time_fault,
            warnings,
            source,
        })
    }

    /// Reads the next row. False after the last.
    pub fn next(&mut self, row: &mut Row) -> Result<bool, Error> {
        crate::stop::check()?;
        row.cells.clear();
        row.cells.resize(self.are_means.len(), Cell::Missing);
        match &mut self.source {
            RowSource::Lines(lines) => lines.next(row),
            RowSource::Joined(join) => join.next(row),
        }
    }

    /// Whether the next row may have to be waited for.
    pub fn is_drained(&self) -> bool {
        match &self.source {
            RowSource::Lines(lines) => !lines.is_reversed && lines.entries.is_drained(),
            RowSource::Joined(join) => join.is_live(),
        }
    }

    /// What the user should know about the rows read so far.
    pub fn warnings(&self) -> Vec<String> {
        let of_rows = match &self.source {
            RowSource::Lines(lines) => lines.entries.warnings(),
            RowSource::Joined(join) => join.warnings(&self.header.file),
        };
        [self.warnings.clone(), of_rows].concat()
    }

    /// Fails if there are times, but they cannot be relied on.
    pub fn require_times(&self) -> Result<(), Error> {
        self.time_fault.clone().map_or(Ok(()), Err)
    }

    /// What the times mean, unless the rows are to be taken as evenly spaced.
    pub fn trusted_times(&self) -> Option<TimeScale> {
        self.time_scale
            .filter(|scale| !scale.is_ignored && self.time_fault.is_none())
    }

    /// Judges whether rows follow each other, `row_seconds` apart or else as most rows do.
    pub fn pace(&self, row_seconds: Option<f64>) -> Result<Pace, Error> {
        self.require_times()?;
        let Some(scale) = self.trusted_times() else {
            return Ok(Pace::default());
        };
        let given = (row_seconds.zip(scale.unit_seconds)).map(|(seconds, unit)| seconds / unit);
        Ok(Pace::new(given.or(self.step)))
    }
}

/// The rows of a table that has one line for each.
struct LineByLine {
    entries: Box<dyn Entries>,
    is_reversed: bool,
    reversed: Option<Sorted>,
    entry: Entry,
}

impl LineByLine {
    fn next(&mut self, row: &mut Row) -> Result<bool, Error> {
        let entry = &mut self.entry;
        if self.is_reversed && self.reversed.is_none() {
            let mut sorter = Sorter::default();
            while self.entries.next(entry)? {
                sorter.push(-(entry.line as f64), entry)?;
            }
            self.reversed = Some(sorter.finish()?);
        }
        let is_read = match &mut self.reversed {
            Some(reversed) => reversed.next(entry)?,
            None => self.entries.next(entry)?,
        };
        if is_read {
            (row.line, row.time, row.misfit) = (entry.line, entry.time, entry.misfit.take());
            std::mem::swap(&mut row.time_cells, &mut entry.time_cells);
            entry
                .cells
                .iter()
                .for_each(|&(cell, value)| row.cells[cell] = value);
        }
        Ok(is_read)
    }
}

/// A table's rows and times, the series that are read from it, and all that is not.
fn describe(part: &Part, selected: &[(usize, usize)], names: &[String]) -> Vec<String> {
    let mut summary = format!("{}: {}", part.file, part.summary);
    if part.is_newest_first() {
        summary += ". The newest is first, so they are read in reverse";
    }
    let read = match selected {
        [] => "nothing".to_owned(),
        _ => listed(selected.iter().map(|&(_, cell)| &names[cell])),
    };
    let origin = part
        .origin_of_series
        .iter()
        .map(|origin| format!(" ({origin})"))
        .join("");
    let mut reasons = (part.series.iter())
        .map(|it| {
            it.role
                .doubt()
                .or((it.role == Role::Measurement).then_some("not needed"))
        })
        .collect_vec();
    selected
        .iter()
        .for_each(|&(series, _)| reasons[series] = None);
    let unread = by_reason(part.series.iter().map(|it| &it.name).zip(reasons));
    let left_out = part.left_out.iter().chain(&unread).join("; ");
    let left_out = (!left_out.is_empty()).then(|| format!("  left out: {left_out}"));
    let label = part
        .options
        .start
        .iter()
        .map(|start| format!("  its clock started at {}", quoted(start)));
    [summary, format!("  read: {read}{origin}")]
        .into_iter()
        .chain(label)
        .chain(left_out)
        .collect()
}
