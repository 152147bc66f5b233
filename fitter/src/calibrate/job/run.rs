//! One run at uneven times, or one survey: each row is a sample at its own place.

use super::{asked_places, bounding_box, check_size};
use crate::Error;
use crate::calibrate::CalibrateOptions;
use crate::calibrate::column::{Column, extent};
use crate::calibrate::digits::round;
use crate::calibrate::plan::{Job, Plan, Point};
use crate::calibrate::samples::Samples;
use crate::table::{listed, quoted};
use crate::text::counted;

/// With no option to say otherwise, a log is a run if it is this short,
const SHORT: usize = 30;
/// or at most this long with uneven steps.
const LONGEST_UNEVEN: usize = 200;
const FEWEST_SAMPLES: usize = 4;
/// How many evenly spaced places are estimated when the user names none.
const CURVE_PLACES: usize = 11;

/// Whether the log is to be taken as a run. If so, `samples.axes` holds its places.
pub(super) fn choose_axes(
    samples: &mut Samples,
    options: &CalibrateOptions,
) -> Result<bool, Error> {
    if !samples.axes.is_empty() {
        return Ok(true);
    }
    let rows = samples.lines.len();
    let is_uneven =
        rows <= LONGEST_UNEVEN && samples.continuity().1.break_count() as usize * 8 > rows;
    if let Some(times) = &samples.times {
        if options.at.is_empty() && rows > SHORT && !is_uneven {
            return Ok(false);
        }
        let start = extent(times.column.present())[0];
        let hours = times.column.values.iter().map(|it| (it - start) / 3600.0);
        samples.axes.push(match times.scale.is_calendar {
            true => Column::new("hours since the first sample", hours.collect()),
            false => times.column.clone(),
        });
        return Ok(true);
    }
    let Column { name, values, .. } = &samples.columns[0];
    let falls = values.windows(2).filter(|pair| pair[1] <= pair[0]).count();
    if rows <= LONGEST_UNEVEN && samples.columns.len() > 1 && 10 * falls < rows {
        samples.warn(format!(
            "{} rises, so it is taken as each sample's place; option `along` or option `past` \
             says otherwise",
            quoted(name)
        ));
        samples.axes.push(samples.columns.remove(0));
        return Ok(true);
    }
    match options.at.is_empty() {
        true => Ok(false),
        false => Err(Error::usage(
            "option `at` needs to know where the samples are",
            "pass option `along` COLUMN, or option `sites` CSV",
        )),
    }
}

pub(super) fn plan(samples: &mut Samples, options: &CalibrateOptions) -> Result<Plan, Error> {
    let (rows, axes) = (samples.lines.len(), samples.axes.len());
    if axes > 3 || (axes > 1 && options.at.is_empty()) {
        return Err(Error::usage(
            "a survey has at most three axes, and needs a place to estimate at",
            "pass option `at` X,Y",
        ));
    }
    let (mut places, mut sensors, mut repeats) = (Vec::new(), Vec::new(), Vec::new());
    for position in 0..rows {
        let place: Vec<_> = samples.axes.iter().map(|it| it.values[position]).collect();
        let is_read = |&column: &usize| !samples.columns[column].values[position].is_nan();
        let columns: Vec<_> = (0..samples.columns.len()).filter(is_read).collect();
        if columns.is_empty() || place.iter().any(|coordinate| coordinate.is_nan()) {
            continue;
        }
        if places.contains(&place) {
            repeats.push(samples.lines[position].to_string());
            continue;
        }
        let row = position as i32 + 1 - rows as i32;
        sensors.extend(Point::in_row(places.len(), row, &columns));
        places.push(place);
        check_size(samples, sensors.len())?;
    }
    if !repeats.is_empty() {
        samples.warn(format!(
            "lines {} repeat an earlier sample's place and are not used; give their scatter with \
             option `noise`",
            listed(&repeats)
        ));
    }
    if let Some(times) = &samples.times
        && !times.column.values.is_sorted_by(|a, b| a < b)
    {
        samples.warn("the times do not always rise, so `predict` will need option `ignore_time`");
    }
    for (index, column) in samples.columns.iter().enumerate() {
        let count = sensors.iter().filter(|point| point.column == index).count();
        if count < FEWEST_SAMPLES {
            let (name, count) = (quoted(&column.name), counted(count, "sample"));
            let message = format!("{name} has {count} with a place; it takes {FEWEST_SAMPLES}");
            return Err(samples.error(message));
        }
    }
    // Rows count from the newest one that a sensor uses.
    let newest = sensors.last().map_or(0, |point| point.row);
    sensors.iter_mut().for_each(|point| point.row -= newest);

    let mut unlogged = asked_places(options, axes)?;
    let domain = bounding_box(places.iter().chain(&unlogged));
    if unlogged.is_empty() {
        let [low, high] = domain[0];
        let steps = CURVE_PLACES - 1;
        let inner =
            (1..steps).map(|step| round(low + (high - low) * step as f64 / steps as f64, 12));
        let curve = [low].into_iter().chain(inner).chain([high]);
        unlogged = curve.map(|place| vec![place.clamp(low, high)]).collect();
    }
    let chosen = match options.at.is_empty() {
        true => " (option `at` chooses them)",
        false => "",
    };
    Ok(Plan {
        job: Job::Run,
        purpose: format!(
            "Estimates {} at {}{chosen} from one run of {} samples.",
            listed(samples.names()),
            counted(unlogged.len(), "place"),
            places.len()
        ),
        components: samples.names(),
        axes: listed(samples.axes.iter().map(|axis| &axis.name)),
        domain,
        places,
        sensors,
        targets: Vec::new(),
        unlogged,
        row_seconds: None,
        cases: [(rows - 1).wrapping_add_signed(newest as isize)].into(),
    })
}
