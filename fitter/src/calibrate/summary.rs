//! What `calibrate` tells the user, on the terminal and at the top of the problem file.

use super::digits::{round, shown};
use super::plan::{Job, Plan};
use super::trial::Trial;

/// How the candidates were tested, as a sentence.
pub(super) fn method(plan: &Plan, learned: usize, tested: usize) -> String {
    let places = plan.test_places().len();
    match (plan.job, plan.targets.is_empty()) {
        (Job::Run, _) => format!(
            "Each model was fitted without a sample and tested on it, for {places} samples in turn."
        ),
        (_, true) => format!(
            "Each model was learned from the first {learned} whole rows without a site, and tested on that site in the last {tested}, for {places} sites in turn."
        ),
        (_, false) => format!(
            "Each model was learned from the first {learned} usable rows, fitted, and tested on the last {tested}."
        ),
    }
}

/// One line per candidate. Errors and bounds are means over the outputs.
pub(super) fn comparison(
    names: &[String],
    trials: &[Result<Trial, String>],
    chosen: usize,
) -> String {
    let width = names.iter().map(String::len).max().unwrap_or(0);
    let mut table = format!(
        "  {:width$}  {:>9}  {:>9}  {:>9}  misses\n",
        "model", "RMSE", "largest", "bound"
    );
    for (index, (name, trial)) in names.iter().zip(trials).enumerate() {
        let mark = if index == chosen { '*' } else { ' ' };
        table += &match trial {
            Ok(trial) => {
                let [rmse, largest, bound] = trial.means().map(shown);
                let (misses, count) = trial.misses();
                format!(
                    "{mark} {name:width$}  {rmse:>9}  {largest:>9}  {bound:>9}  {misses} of {count}\n"
                )
            }
            Err(reason) => format!("{mark} {name:width$}  not fitted: {reason}\n"),
        };
    }
    table
}

/// What backs the tolerances, and how often to expect them to fail.
pub(super) fn backing(plan: &Plan, trial: &Trial, margin: f64) -> String {
    let rows = plan.cases.len();
    let (misses, count) = trial.misses();
    let evidence = match (plan.job, plan.targets.is_empty()) {
        (Job::Run, _) => {
            let samples = plan.sensor_places().len();
            format!(
                "{samples} samples back the tolerances, which are the least that hold them. Left out, {misses} of {count} values were missed; \
                 from so few samples expect up to about 1 miss in {}. Nothing is known of what happens between samples.",
                samples + 1
            )
        }
        (_, true) => format!(
            "{rows} rows back the tolerances, which are the least that hold them at the sites. Left out, a site was missed {misses} times in {count}: \
             expect that rate at a place like the sites, and at least 1 in {}. A place nearer to a source than they are can be missed far more often.",
            rows + 1
        ),
        (_, false) => format!(
            "{rows} rows back the tolerances, which are the least that hold them. While the process behaves as it did in the log, expect each output \
             to miss its bound in about 1 row of {} ({}%) at most. If it does what the log never saw, misses can be far more frequent and far larger.",
            rows + 1,
            shown(round(100.0 / (rows + 1) as f64, 2))
        ),
    };
    match margin {
        0.0 => format!("{evidence} --margin widens the tolerances."),
        _ => format!(
            "{evidence} On top of that, the tolerances were widened by {}%.",
            shown(100.0 * margin)
        ),
    }
}
