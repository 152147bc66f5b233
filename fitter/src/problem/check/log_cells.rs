//! Which cell of a log holds an input, or the truth of an output.

use super::quantities::{Channel, Site, label};
use super::values::{Components, each};
use super::{Checked, Domain, Fault, Setting, Under, limits};
use crate::problem::builder::{Sensor, Subject, Where};
use crate::problem::{Input, LogCell};

/// A place within this many steps of a row is on it. That forgives a time such as 1/3 written to
/// six digits, and takes no place between two rows for either.
const ROW_SLACK: f64 = 1e-5;

/// How the windows tie places on the axis to a log's rows.
#[derive(Clone, Copy)]
pub struct RowGrid {
    newest: f64,
    /// Unknown while every window has one frame.
    step: Option<f64>,
}

impl RowGrid {
    pub fn of(sensors: &[Sensor], domain: &Domain) -> Checked<Option<Self>> {
        let mut grid: Option<Self> = None;
        each(sensors, |sensor| {
            let Where::Window(window) = &sensor.subject.location else {
                return Ok(());
            };
            if domain.axes() > 1 {
                return Err(Fault::new("a window needs a domain of one axis")
                    .cure("use `places`")
                    .under("window"));
            }
            let frames = domain.spread(window, limits::INPUTS).under("window")?.len();
            let (from, to) = (window.from[0], window.to[0]);
            let step = (frames > 1).then(|| (to - from) / (frames - 1) as f64);
            let grid = grid.get_or_insert(Self { newest: to, step });
            grid.newest = grid.newest.max(to);
            grid.step = grid.step.or(step);
            Ok(())
        })?;
        Ok(grid)
    }

    /// The row of a place that is a whole number of steps from the newest reading.
    fn row(self, site: &Site) -> Option<i32> {
        let distance = site.time()? - self.newest;
        let steps = if distance == 0.0 {
            0.0
        } else {
            distance / self.step?
        };
        let whole = (steps - steps.round()).abs() < ROW_SLACK
            && steps.abs() <= limits::LOG_ROWS.most as f64;
        whole.then_some(steps.round() as i32)
    }
}

fn stated_row(subject: &Subject) -> Checked<Option<i32>> {
    let Some(row) = subject.row else {
        return Ok(None);
    };
    if !is_single(subject) {
        return Err(Fault::new("several places cannot share one row")
            .cure("remove `row`: a window finds its own rows")
            .under("row"));
    }
    limits::LOG_ROWS
        .check(row.unsigned_abs() as usize)
        .under("row")?;
    Ok(Some(row))
}

fn is_single(subject: &Subject) -> bool {
    matches!(
        subject.location,
        Where::At(_) | Where::Over(_) | Where::Terms(_)
    )
}

fn default_column(subject: &Subject, channel: &Channel, components: &Components) -> String {
    match channel.component.filter(|_| channel.expanded) {
        Some(component) => components.names[component].clone(),
        None => subject.name.clone(),
    }
}

fn no_row_for_column() -> Fault {
    Fault::new("it is not clear which row of this column is meant")
        .cure("give each place its own table with a `row`, or remove `column`")
        .under("column")
}

pub fn of_input(
    subject: &Subject,
    site: &Site,
    channel: &Channel,
    setting: &Setting,
) -> Checked<Option<LogCell>> {
    let column = channel
        .pick(&subject.column, &setting.components, label)
        .under("column")?;
    let row = match (stated_row(subject)?, &subject.location) {
        (Some(1..), _) => {
            return Err(Fault::new("a sensor's row is 0, the newest, or less").under("row"));
        }
        (Some(row), _) => row,
        (None, Where::Window(_)) => {
            setting
                .grid
                .and_then(|grid| grid.row(site))
                .ok_or_else(|| {
                    Fault::new("the windows' places do not fall on the same evenly spaced rows")
                        .cure("give the windows one step, or use `places`")
                        .under("window")
                })?
        }
        (None, _) if column.is_none() => return Ok(None),
        (None, _) if is_single(subject) => 0,
        (None, _) => return Err(no_row_for_column()),
    };
    let column = column.unwrap_or_else(|| default_column(subject, channel, &setting.components));
    Ok(Some(LogCell { column, row }))
}

/// Per component, the column in which the sensors read it alone, if there is just one.
pub fn columns_read(inputs: &[Input], components: usize) -> Vec<Option<&str>> {
    let mut columns = vec![Vec::new(); components];
    for input in inputs {
        let (Some(cell), [term]) = (&input.cell, &input.quantity.terms[..]) else {
            continue;
        };
        let mut used = term
            .weights
            .iter()
            .enumerate()
            .filter(|(_, weight)| **weight != 0.0);
        if let (Some((component, 1.0)), None) = (used.next(), used.next()) {
            columns[component].push(cell.column.as_str());
        }
    }
    fn only(columns: Vec<&str>) -> Option<&str> {
        columns
            .first()
            .copied()
            .filter(|first| columns.iter().all(|column| column == first))
    }
    columns.into_iter().map(only).collect()
}

pub fn of_output(
    subject: &Subject,
    site: &Site,
    channel: &Channel,
    setting: &Setting,
    columns_read: &[Option<&str>],
) -> Checked<Option<LogCell>> {
    let stated = channel
        .pick(&subject.column, &setting.components, label)
        .under("column")?;
    let timed = setting.grid.and_then(|grid| grid.row(site));
    let read = channel
        .component
        .filter(|_| timed.is_some())
        .map(|component| {
            columns_read[component]
                .unwrap_or(&setting.components.names[component])
                .to_owned()
        });
    let row = match (stated_row(subject)?.or(timed), &stated) {
        (Some(_), None) if read.is_none() && subject.row.is_none() => return Ok(None),
        (Some(row), _) => row,
        (None, None) => return Ok(None),
        (None, Some(_)) if setting.grid.is_none() && is_single(subject) => 0,
        (None, Some(_)) => return Err(no_row_for_column()),
    };
    let column = stated
        .or(read)
        .unwrap_or_else(|| default_column(subject, channel, &setting.components));
    Ok(Some(LogCell { column, row }))
}
