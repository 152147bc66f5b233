//! What `calibrate` tells the user, on the terminal and at the top of the problem file.

use super::digits::{round, round_up, shown};
use super::plan::{Job, Plan};
use super::ranking::{LEAD, Ranking};
use super::trial::Trial;
use crate::text::table;

/// A test's rate of misses is told when it is this many times the rate to expect.
const SURPRISING: f64 = 3.0;

/// How the candidates were tested, as a sentence.
pub(super) fn method(plan: &Plan, learned: usize, tested: usize) -> String {
    let places = plan.trial_places().len();
    match (plan.job, plan.targets.is_empty()) {
        (Job::Run, _) => format!(
            "Each model was fitted without a sample and tested on it, for {places} samples in turn."
        ),
        (_, true) => format!(
            "Each model was learned from the first {learned} whole rows without a site, and tested \
             on that site in the last {tested}, for {places} sites in turn."
        ),
        (_, false) => format!(
            "Each model was learned from the first {learned} usable rows, fitted, and tested on \
             the last {tested}."
        ),
    }
}

/// One line per candidate. Errors and bounds are means over the outputs.
pub(super) fn comparison(
    names: &[String],
    trials: &[Result<Trial, String>],
    ranking: &Ranking,
) -> String {
    let row = |(index, (name, trial)): (usize, (&String, &Result<Trial, String>))| {
        let name = format!("{} {name}", if index == ranking.chosen { '*' } else { ' ' });
        match trial {
            Ok(trial) => {
                let [rmse, largest, bound] = trial.means().map(shown);
                let (misses, count) = trial.misses();
                let score = format!("{:.2}", ranking.scores[index]);
                [
                    name,
                    rmse,
                    largest,
                    bound,
                    format!("{misses} of {count}"),
                    score,
                    String::new(),
                ]
            }
            Err(reason) => std::array::from_fn(|column| match column {
                0 => name.clone(),
                6 => format!("not fitted: {reason}"),
                _ => "-".to_owned(),
            }),
        }
    };
    let heading = ["  model", "RMSE", "largest", "bound", "misses", "score", ""];
    table(heading, names.iter().zip(trials).enumerate().map(row))
}

/// How to read the comparison.
pub(super) fn verdict(ranking: &Ranking) -> String {
    let mut text = String::from(
        "The starred model is chosen. A score weighs each output's RMSE and bound, and less is \
         better.",
    );
    if ranking
        .scores
        .iter()
        .any(|&score| score < ranking.scores[ranking.chosen])
    {
        text += &format!(
            " The regression is kept unless a rival scores {:.0}% better.",
            100.0 * (LEAD - 1.0)
        );
    }
    text
}

/// What backs the tolerances, and how often to expect them to fail.
pub(super) fn backing(plan: &Plan, trial: &Trial, margin: f64) -> String {
    let rows = plan.cases.len();
    let percent = |share: f64| shown(round(100.0 * share, 2));
    let (backers, evidence) = match (plan.job, plan.targets.is_empty()) {
        (Job::Run, _) => {
            let samples = plan.sensor_places().len();
            let evidence = format!(
                "{samples} samples back the tolerances, which are {}% wider than those need, since \
                 they chose the model too. Expect a new sample to miss its bound 1 time in {}, or \
                 somewhat more often.",
                percent(plan.allowance() - 1.0),
                samples + 1
            );
            (samples, evidence)
        }
        (_, true) => (
            rows,
            format!(
                "{rows} rows back the tolerances, which are the least that hold them at the \
                 sites. At \
             a place like the sites, expect a miss in about 1 row of {}. A place nearer to a \
             source than they are can be missed far more often.",
                rows + 1
            ),
        ),
        (_, false) => (
            rows,
            format!(
                "{rows} rows back the tolerances, which are the least that hold them. While the \
             process behaves as it did in the log, expect each output to miss its bound in about \
             1 row of {} ({}%). If it does what the log never saw, misses can be far more \
             frequent and far larger.",
                rows + 1,
                percent(1.0 / (rows + 1) as f64)
            ),
        ),
    };
    let mut sentences = vec![evidence];
    let (misses, count) = trial.misses();
    let rate = misses as f64 / count as f64;
    if misses > 1 && rate * (backers + 1) as f64 > SURPRISING {
        sentences.push(format!(
            "In its test this model had {misses} misses in {count} ({}%), with errors of up to \
             {} times the \
             bound. That is more than chance explains, so plan for that rate.",
            percent(rate),
            shown(round_up(trial.excess(), 2))
        ));
    }
    sentences.push(match margin {
        0.0 => "--margin widens the tolerances.".to_owned(),
        _ => format!(
            "On top of that, the tolerances were widened by {}%.",
            shown(100.0 * margin)
        ),
    });
    sentences.join(" ")
}
