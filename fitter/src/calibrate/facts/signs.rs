//! Which columns are never below zero. Each is settled by itself, so that one sensor's negative zero
//! costs no other column its sign.

use super::{Instrument, named_points};
use crate::Error;
use crate::calibrate::CalibrateOptions;
use crate::calibrate::plan::Plan;
use crate::calibrate::samples::Samples;
use crate::table::{listed, quoted};
use itertools::Itertools;

/// Sets each `is_nonnegative`, and returns a suggestion if the user has said nothing of signs.
pub(super) fn settle(
    instruments: &mut [Instrument],
    samples: &mut Samples,
    plan: &Plan,
    options: &CalibrateOptions,
) -> Result<Option<String>, Error> {
    let mut is_stated = vec![options.nonnegative || options.total.is_some(); instruments.len()];
    let names =
        (options.nonnegative_columns.iter()).flat_map(|name| match samples.position(name) {
            Some(_) => vec![name.as_str()],
            None => name.split(',').collect(),
        });
    for name in names {
        for point in named_points(samples, plan, "nonnegative", Some(name))? {
            is_stated[point.column] = true;
        }
    }
    let (mut broken, mut unstated) = (Vec::new(), Vec::new());
    for (index, (instrument, column)) in instruments.iter_mut().zip(&samples.columns).enumerate() {
        let row = (column.values.iter()).position(|&value| value < -instrument.noise);
        let found = row.map(|row| {
            let (line, value) = (samples.lines[row], column.values[row]);
            format!("line {line}: {} is {value}", quoted(&column.name))
        });
        match (found, instrument.noise_percent > 0.0, is_stated[index]) {
            (Some(found), true, _) => {
                let message =
                    format!("{found}, and noise in percent needs values that are never negative");
                return Err(samples
                    .error(message)
                    .with_cure("give the noise in the column's own unit"));
            }
            (Some(found), false, true) => broken.push((found, &column.name)),
            (Some(_), false, false) => {}
            (None, false, false) => unstated.push(index),
            (None, ..) => instrument.is_nonnegative = true,
        }
    }
    let warning = broken.first().map(|(found, _)| {
        format!(
            "{}, {found}, so the model does not say that these are nonnegative: {}. If that is the \
             sensor's error, give it with option `noise`",
            samples.file,
            listed(broken.iter().map(|it| it.1))
        )
    });
    samples.warnings.extend(warning);
    Ok(suggestion(samples, &unstated).filter(|_| !is_stated.contains(&true)))
}

/// `unstated` are the columns with no negative value. Only what is estimated needs a sign.
fn suggestion(samples: &Samples, unstated: &[usize]) -> Option<String> {
    let estimated = samples
        .columns
        .iter()
        .positions(|it| it.is_estimated)
        .collect_vec();
    if estimated.is_empty() && unstated.len() == samples.columns.len() {
        let text = "No value is negative. If none can be, pass option `nonnegative`: no estimate will be either.";
        return Some(text.to_owned());
    }
    let wanted = unstated
        .iter()
        .filter(|it| estimated.is_empty() || estimated.contains(it));
    let names = listed(wanted.map(|&column| samples.name(column)));
    (!names.is_empty()).then(|| {
        format!(
            "No value is negative in {names}. Name those that cannot be with option `nonnegative`: \
             no estimate of them will be either."
        )
    })
}
