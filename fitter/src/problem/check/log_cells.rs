//! Which cell of a log holds an input, or the truth of an output.

use std::iter::zip;

use itertools::Itertools;

use super::quantities::{Channel, Site};
use super::values::each;
use super::{Annotate, Checked, Domain, limits, refuse};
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
            domain.admits(&sensor.subject.location)?;
            if domain.axes() > 1 {
                return refuse("a window needs a domain of one axis")
                    .cure("use `places`")
                    .under("window");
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
        let steps = match distance {
            0.0 => 0.0,
            _ => distance / self.step?,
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
        return refuse("several places cannot share one row")
            .cure("remove `row`: a window finds its own rows")
            .under("row");
    }
    let distance = row.unsigned_abs() as usize;
    limits::LOG_ROWS.check(distance).under("row")?;
    Ok(Some(row))
}

fn is_single(Subject { location, .. }: &Subject) -> bool {
    matches!(
        location,
        Where::None | Where::At(_) | Where::Over(_) | Where::Terms(_)
    )
}

fn no_row_for_column<T>() -> Checked<T> {
    refuse("it is not clear which row of this column is meant")
        .cure("give each place its own table with a `row`, or remove `column`")
        .under("column")
}

/// Without a `column`, it is named after the channel's component, or else after the table.
fn cell(channel: &Channel, column: Option<String>, row: i32) -> LogCell {
    let default = channel.name().unwrap_or(&channel.subject.name);
    let column = column.unwrap_or_else(|| default.to_owned());
    LogCell { column, row }
}

pub fn of_input(site: &Site, channel: &Channel, grid: Option<RowGrid>) -> Checked<Option<LogCell>> {
    let subject = channel.subject;
    let column = channel.label(&subject.column).under("column")?;
    let row = match (stated_row(subject)?, &subject.location) {
        (Some(1..), _) => refuse("a sensor's row is 0, the newest, or less").under("row"),
        (Some(row), _) => Ok(row),
        (None, Where::Window(_)) => match grid.and_then(|grid| grid.row(site)) {
            Some(row) => Ok(row),
            None => refuse("the windows' places do not fall on the same evenly spaced rows")
                .cure("give the windows one step, or use `places`")
                .under("window"),
        },
        (None, _) if column.is_none() => return Ok(None),
        (None, _) if is_single(subject) => Ok(0),
        (None, _) => no_row_for_column(),
    };
    Ok(Some(cell(channel, column, row?)))
}

/// Per component, the one column in which the sensors read it alone, or else its own name.
pub fn columns_read(inputs: &[Input], components: &[String]) -> Vec<String> {
    let mut columns = vec![Vec::new(); components.len()];
    for input in inputs {
        if let (Some(cell), [term]) = (&input.cell, &input.quantity.terms[..])
            && let Ok(component) = term.weights.iter().positions(|&it| it != 0.0).exactly_one()
            && term.weights[component] == 1.0
        {
            columns[component].push(&cell.column);
        }
    }
    let only = |(read, name): (Vec<_>, _)| read.into_iter().all_equal_value().unwrap_or(name);
    zip(columns, components).map(only).cloned().collect()
}

pub fn of_output(
    site: &Site,
    channel: &Channel,
    grid: Option<RowGrid>,
    columns_read: &[String],
) -> Checked<Option<LogCell>> {
    let subject = channel.subject;
    let stated = channel.label(&subject.column).under("column")?;
    let timed = grid.and_then(|grid| grid.row(site));
    let read = timed.and(channel.component);
    let column = stated.or_else(|| Some(columns_read[read?].clone()));
    let row = match stated_row(subject)?.or(timed) {
        _ if column.is_none() && subject.row.is_none() => return Ok(None),
        Some(row) => row,
        None if grid.is_none() && is_single(subject) => 0,
        None => return no_row_for_column(),
    };
    Ok(Some(cell(channel, column, row)))
}
