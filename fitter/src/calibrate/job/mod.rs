//! Turns the options and the log into a plan, for each of the jobs.

mod rows;
mod run;
mod site_list;
mod sites;
mod twins;

use super::CalibrateOptions;
use super::column::extent;
use super::plan::Plan;
use super::samples::Samples;
use crate::table::quoted;
use crate::text::counted;
use crate::{Error, ErrorKind};

/// The most inputs that a model is learned for. The work grows with their cube.
const MOST_INPUTS: usize = 1000;
/// With fewer cases than this, too few are left to test a model on.
const FEWEST_CASES: usize = 10;

pub(super) fn plan(samples: &mut Samples, options: &CalibrateOptions) -> Result<Plan, Error> {
    let asks_for_rows = options.counts_rows() || !options.estimate.is_empty();
    if let Some(list) = &options.sites {
        sites::plan(samples, list, options)
    } else if !asks_for_rows && run::choose_axes(samples, options)? {
        run::plan(samples, options)
    } else {
        rows::plan(samples, options)
    }
}

fn check_size(samples: &Samples, inputs: usize) -> Result<(), Error> {
    if inputs <= MOST_INPUTS {
        return Ok(());
    }
    let message =
        format!("the map would have {inputs} inputs, and calibrate learns at most {MOST_INPUTS}");
    let error = Error::new(ErrorKind::TooLarge, message).in_file(&samples.file);
    Err(error.with_cure("use fewer rows, or choose columns with option `columns`"))
}

/// Refuses a plan with too few cases, naming the likeliest cause.
fn check_cases(samples: &Samples, plan: &Plan, breaks: Option<String>) -> Result<(), Error> {
    if plan.cases.len() >= FEWEST_CASES {
        return Ok(());
    }
    let rows = samples.lines.len();
    let columns = samples.columns.iter();
    let emptiest = columns.map(|it| (it.present().count(), &it.name)).min();
    let cure = match (breaks, emptiest) {
        (Some(breaks), _) => format!(
            "{breaks}. Sort the rows by time, or pass option `ignore_time`; for one run at uneven \
             times, pass option `at` and not option `past`"
        ),
        (_, Some((filled, name))) if filled < rows => format!(
            "{} has a value in {filled} rows; option `skip` leaves a column out",
            quoted(name)
        ),
        _ => "log for longer or lower option `past`; for one short run, pass option `at` \
              and not option `past`"
            .to_owned(),
    };
    let message = format!(
        "only {} of the {rows} rows have all the values around them that the job needs; it \
         takes {FEWEST_CASES}",
        plan.cases.len()
    );
    Err(samples.error(message).with_cure(cure))
}

/// The places in `options.at`, which must have this many axes.
fn asked_places(options: &CalibrateOptions, axes: usize) -> Result<Vec<Vec<f64>>, Error> {
    if options.at.iter().any(|place| place.len() != axes) {
        let message = format!("a place here has {}", counted(axes, "coordinate"));
        let cure = "give option `at` once for each place, with commas between its coordinates";
        return Err(Error::usage(message, cure));
    }
    Ok(options.at.clone())
}

/// The smallest box around the places. An axis on which they agree gets a width of 1.
fn bounding_box<'a>(places: impl Iterator<Item = &'a Vec<f64>> + Clone) -> Vec<[f64; 2]> {
    let axes = places.clone().next().map_or(0, Vec::len);
    let along = |axis: usize| match extent(places.clone().map(|place| place[axis])) {
        [low, high] if low == high => [low, high + 1.0],
        ends => ends,
    };
    (0..axes).map(along).collect()
}
