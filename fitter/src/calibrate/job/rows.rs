//! The next value, a gap, or a virtual sensor: the places are rows of the log.

use super::{bounding_box, check_cases, check_size};
use crate::Error;
use crate::calibrate::CalibrateOptions;
use crate::calibrate::plan::{Job, Plan, Point};
use crate::calibrate::samples::Samples;
use crate::table::listed;
use crate::text::counted;

const USUAL_PAST: u16 = 6;

pub(super) fn plan(samples: &mut Samples, options: &CalibrateOptions) -> Result<Plan, Error> {
    let is_virtual = !options.estimate.is_empty();
    let past = i32::from(
        options
            .past
            .unwrap_or(if is_virtual { 1 } else { USUAL_PAST }),
    );
    let ahead = i32::from(
        options
            .ahead
            .unwrap_or(u16::from(!is_virtual || options.after.is_some())),
    );
    let after = i32::from(options.after.unwrap_or(0));
    if ahead == 0 && (!is_virtual || after > 0) {
        let cure = "pass option `ahead` 1 or more, or name a column with option `estimate` and \
            leave out option `after`";
        return Err(Error::usage(
            "with option `ahead` 0 the estimated row is one that the map is given",
            cure,
        ));
    }
    let (estimated, read) = split_columns(samples, options)?;
    check_size(samples, (past + after) as usize * read.len())?;

    let target_row = if after > 0 { -after } else { ahead };
    let given: Vec<_> = (1 - past..=0)
        .map(|row| row + target_row - ahead)
        .chain(1 - after..=0)
        .collect();
    let mut rows = [&given[..], &[target_row]].concat();
    rows.sort_unstable();
    rows.dedup();
    let points = |row: i32, columns: &[usize]| -> Vec<_> {
        let place = rows.partition_point(|&other| other < row);
        columns
            .iter()
            .map(|&column| Point {
                place,
                component: column,
                column,
                row,
            })
            .collect()
    };
    let names = |columns: &[usize]| -> Vec<_> {
        columns
            .iter()
            .map(|&c| samples.columns[c].name.clone())
            .collect()
    };
    let places: Vec<_> = rows.iter().map(|&row| vec![f64::from(row)]).collect();
    let is_windowed = rows.len() > 1;
    let step = samples
        .times
        .as_ref()
        .and_then(|times| Some(times.step()? * times.scale.unit_seconds?));
    let mut plan = Plan {
        job: if is_virtual {
            Job::VirtualSensor
        } else {
            Job::Forecast
        },
        purpose: purpose(
            &names(&estimated),
            is_virtual.then_some(read.len()),
            [past, ahead, after],
        ),
        components: samples
            .columns
            .iter()
            .map(|column| column.name.clone())
            .collect(),
        axes: "rows of the log; 0 is the newest that the map is given".to_owned(),
        domain: bounding_box(places.iter(), 1),
        places,
        sensors: given.iter().flat_map(|&row| points(row, &read)).collect(),
        targets: points(target_row, &estimated),
        unlogged: Vec::new(),
        row_seconds: step.filter(|_| is_windowed),
        cases: Vec::new(),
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
    let names = options
        .estimate
        .iter()
        .flat_map(|name| match samples.position(name) {
            Some(_) => vec![name.as_str()],
            None => name.split(',').collect(),
        });
    let find = |name| {
        let message = || format!("{} has no values to learn from", listed(&[name]));
        samples
            .position(name)
            .ok_or_else(|| samples.error(message()))
    };
    let named = names.map(find).collect::<Result<Vec<_>, _>>()?;
    let (estimated, read): (Vec<_>, Vec<_>) = all.partition(|column| named.contains(column));
    if read.is_empty() {
        let error = samples.error("no other column is left to estimate from");
        return Err(
            error.with_cure("to estimate a column from its own past, leave out option `estimate`")
        );
    }
    Ok((estimated, read))
}

fn purpose(
    estimated: &[String],
    other_columns: Option<usize>,
    [past, ahead, after]: [i32; 3],
) -> String {
    let rows = |count: i32| counted(count as usize, "row");
    let when = if ahead == 0 {
        String::new()
    } else {
        format!(" {} ahead,", rows(ahead))
    };
    let mut source = match other_columns {
        Some(count) if past == 1 && ahead == 0 => {
            format!("{} of the same row", counted(count, "other column"))
        }
        Some(count) => format!(
            "the last {} of {}",
            rows(past),
            counted(count, "other column")
        ),
        None => format!("the last {}", rows(past)),
    };
    if after > 0 {
        source += &format!(" and the {} after the gap", rows(after));
    }
    format!("Estimates {}{when} from {source}.", listed(estimated))
}
