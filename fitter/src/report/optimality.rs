//! Saying so when a map is not proved to be optimal.

use crate::numeric::linear::largest_magnitude;
use crate::{Map, MapOutput};

/// The search promises this ratio of `model_error` to `lower_bound`.
const NEAR_ENOUGH: f64 = 1.001;
/// With rounding, the whole bound may be this many times the lower bound.
const NEAR_ENOUGH_ROUNDED: f64 = 1.01;
/// A bound below this fraction of the numbers in play is in the last digits of an f32.
const LAST_DIGITS: f64 = 1e-5;
/// A model error below this fraction of the rounding is the solver's inaccuracy.
const NO_MODEL_ERROR: f64 = 0.1;
const LISTED: usize = 5;

/// `bound / lower_bound`, where the search or the rounding has left it worth telling.
pub(super) fn shortfall(map: &Map, output: &MapOutput) -> Option<f64> {
    let (row, lower) = (&output.row, output.lower_bound?);
    let (model, rounding) = (row.model_error?, row.rounding_error?);
    let ranges = (row.weights.iter()).flat_map(|&(input, _)| map.inputs()[input].range);
    // Exact readings can leave no error but rounding, and then no ratio means anything. A model
    // error that witnesses bear out is a real one, however small.
    let size = largest_magnitude(ranges.chain([row.offset]));
    if model <= NO_MODEL_ERROR * rounding
        && 2.0 * lower <= model
        && (row.weights.is_empty() || row.bound <= LAST_DIGITS * size)
    {
        return None;
    }
    let is_short = model > NEAR_ENOUGH * lower && model - lower > rounding;
    (is_short || row.bound > NEAR_ENOUGH_ROUNDED * lower).then_some(row.bound / lower)
}

/// One sentence for each output whose whole bound may be far from optimal, the furthest first.
///
/// A learned map gets none, as nothing is claimed of how near to optimal it is.
pub fn optimality_warnings(map: &Map) -> Vec<String> {
    let outputs = map.outputs().iter().filter(|_| map.learned().is_none());
    let mut short: Vec<_> = outputs
        .filter_map(|output| Some((shortfall(map, output)?, output)))
        .collect();
    short.sort_by(|a, b| b.0.total_cmp(&a.0));
    let warning = |&(ratio, output): &(f64, &MapOutput)| {
        let percent = 100.0 * (ratio - 1.0);
        let how_far = match ratio {
            f64::INFINITY => {
                "nothing is proved about how much smaller another map's could be".to_owned()
            }
            2.0.. => format!("it may be up to {ratio:.1} times the smallest possible"),
            _ => format!("it may be up to {percent:.2}% above the smallest possible"),
        };
        let (name, row) = (&output.name, &output.row);
        let gap = row.bound - output.lower_bound.unwrap_or(0.0);
        let mut text = format!("the bound on `{name}` holds, but {how_far}");
        if row.rounding_error.is_some_and(|error| 2.0 * error > gap) {
            text +=
                ". Most of that is rounding: narrow the sensors' `range`, or use finer `counts`";
        }
        text
    };
    let more = short.len().saturating_sub(LISTED);
    let rest = (more > 0).then(|| format!("{more} more outputs are not proved to be near optimal"));
    short.iter().take(LISTED).map(warning).chain(rest).collect()
}
