//! Saying so when a map is not proved to be optimal.

use crate::{Map, MapOutput};

const NEAR_ENOUGH: f64 = 1.001;
const LISTED: usize = 5;

/// `model_error / lower_bound`, where it passes 1.001 by more than the device could show.
pub(super) fn shortfall(output: &MapOutput) -> Option<f64> {
    let (upper, lower) = (output.row.model_error?, output.lower_bound?);
    let shows = upper - lower > output.row.rounding_error?;
    (shows && upper > NEAR_ENOUGH * lower).then_some(upper / lower)
}

/// One sentence for each output that may be more than 0.1% from optimal, the furthest first.
pub fn optimality_warnings(map: &Map) -> Vec<String> {
    let outputs = map.outputs().iter();
    let mut short: Vec<_> = outputs
        .filter_map(|output| Some((shortfall(output)?, &output.name)))
        .collect();
    short.sort_by(|a, b| b.0.total_cmp(&a.0));
    let warning = |&(ratio, name): &(f64, &String)| {
        let how_far = match ratio {
            f64::INFINITY => {
                "nothing is proved about how much smaller another map's could be".to_owned()
            }
            2.0.. => format!("it may be up to {ratio:.1} times the smallest possible"),
            _ => format!(
                "it may be up to {:.2}% above the smallest possible",
                100.0 * (ratio - 1.0)
            ),
        };
        format!("the bound on `{name}` holds, but {how_far}")
    };
    let rest = (short.len() > LISTED).then(|| {
        format!(
            "{} more outputs are not proved to be within 0.1% of optimal",
            short.len() - LISTED
        )
    });
    short.iter().take(LISTED).map(warning).chain(rest).collect()
}
