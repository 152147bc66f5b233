//! The next value, a gap, or a virtual sensor: the places are rows of the log.

use super::{bounding_box, check_cases, check_size};
use crate::Error;
use crate::calibrate::plan::{Job, Plan, Point};
use crate::calibrate::samples::{Samples, Times};
use crate::calibrate::{CalibrateOptions, references};
use crate::table::listed;
use crate::text::counted;
use std::collections::BTreeSet;

const USUAL_PAST: u16 = 6;

pub(super) fn plan(samples: &mut Samples, options: &CalibrateOptions) -> Result<Plan, Error> {
    let is_virtual = !options.estimate.is_empty();
    let usual_past = if is_virtual { 1 } else { USUAL_PAST };
    let usual_ahead = u16::from(!is_virtual || options.after.is_some());
    let past = i32::from(options.past.unwrap_or(usual_past));
    let ahead = i32::from(options.ahead.unwrap_or(usual_ahead));
    let after = i32::from(options.after.unwrap_or(0));
    if ahead == 0 && (!is_virtual || after > 0) {
        let cure = "pass option `ahead` 1 or more, or name a column with option `estimate` and \
            leave out option `after`";
        let message = "with option `ahead` 0 the estimated row is one that the map is given";
        return Err(Error::usage(message, cure));
    }
    samples.drop_counters(options);
    let (estimated, read) = split_columns(samples, options)?;
    if is_virtual {
        references::warn(samples);
    }
    check_size(samples, (past + after) as usize * read.len())?;

    let target_row = if after > 0 { -after } else { ahead };
    let given: Vec<_> = (1 - past..=0)
        .map(|row| row + target_row - ahead)
        .chain(1 - after..=0)
        .collect();
    let rows: BTreeSet<_> = given.iter().copied().chain([target_row]).collect();
    let points = |row: i32, columns: &[usize]| {
        let place = rows.range(..row).count();
        Point::in_row(place, row, columns)
    };
    let places: Vec<_> = rows.iter().map(|&row| vec![f64::from(row)]).collect();
    let is_windowed = rows.len() > 1;
    let step = samples.times.as_ref().and_then(Times::step_seconds);
    let names = listed(estimated.iter().map(|&column| samples.name(column)));
    let other_columns = is_virtual.then(|| counted(read.len(), "other column"));
    let mut plan = Plan {
        job: match is_virtual {
            true => Job::VirtualSensor,
            false => Job::Forecast,
        },
        purpose: purpose(&names, other_columns, [past, ahead, after]),
        components: samples.names(),
        axes: "rows of the log; 0 is the newest that the map is given".to_owned(),
        domain: bounding_box(places.iter()),
        places,
        sensors: given.iter().flat_map(|&row| points(row, &read)).collect(),
        targets: points(target_row, &estimated),
        unlogged: Vec::new(),
        row_seconds: step.filter(|_| is_windowed),
        cases: [].into(),
    };
    let (follows, pace) = samples.continuity();
    let breaks = pace.warning(&samples.file).filter(|_| is_windowed);
    plan.find_cases(samples, &follows);
    check_cases(samples, &plan, breaks.clone())?;
    samples.warnings.extend(breaks);
    Ok(plan)
}

/// The columns to estimate, and those to read.
fn split_columns(
    samples: &Samples,
    options: &CalibrateOptions,
) -> Result<(Vec<usize>, Vec<usize>), Error> {
    let all = 0..samples.columns.len();
    if options.estimate.is_empty() {
        return Ok((all.clone().collect(), all.collect()));
    }
    let (estimated, read): (Vec<_>, Vec<_>) = all.partition(|&it| samples.columns[it].is_estimated);
    if read.is_empty() {
        let error = samples.error("no other column is left to estimate from");
        let cure = "to estimate a column from its own past, leave out option `estimate`";
        return Err(error.with_cure(cure));
    }
    Ok((estimated, read))
}

fn purpose(names: &str, other_columns: Option<String>, [past, ahead, after]: [i32; 3]) -> String {
    let rows = |count: i32| counted(count as usize, "row");
    let when = match ahead {
        0 => String::new(),
        _ => format!(" {} ahead,", rows(ahead)),
    };
    let mut source = match other_columns {
        Some(columns) if past == 1 && ahead == 0 => format!("{columns} of the same row"),
        Some(columns) => format!("the last {} of {columns}", rows(past)),
        None => format!("the last {}", rows(past)),
    };
    if after > 0 {
        source += &format!(" and the {} after the gap", rows(after));
    }
    format!("Estimates {names}{when} from {source}.")
}
