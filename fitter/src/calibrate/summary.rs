//! What `calibrate` tells the user, on the terminal and at the top of the problem file.

use super::digits::{round, round_up, shown};
use super::plan::{Job, Plan};
use super::ranking::{LEAD, TriedModel};
use super::trial::Trial;
use crate::text::{table, with_flags, wrapped};
use crate::{Problem, Score};
use itertools::Itertools;

const TERMINAL_WIDTH: usize = 100;
/// The summary warns if a trial missed more than this many times as often as expected.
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

/// What [`calibrate`](crate::calibrate()) found.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Calibration {
    /// The chosen model, learned from the whole log, with its sensors and targets.
    pub problem: Problem,
    /// The same as the text of a problem file, with comments that explain it.
    pub problem_file: String,
    /// What the problem estimates and how the models were tested, in two sentences.
    pub method: String,
    /// The models that were tried.
    pub tried: Vec<TriedModel>,
    /// The position in `tried` of the one that was chosen.
    pub chosen: usize,
    /// Paragraphs on how far to trust it, on outlying rows, and on what else the log suggests.
    pub findings: Vec<String>,
    /// What was understood of the log, a line each: its times, its series, and what is left out.
    pub notes: Vec<String>,
    /// What the user should know about the log.
    pub warnings: Vec<String>,
}

impl Calibration {
    /// The comparison of the models and the findings, as the command prints them.
    pub fn summary(&self) -> String {
        let paragraph =
            |text: &String| wrapped(&with_flags(text), TERMINAL_WIDTH).join("\n") + "\n";
        let opening = [
            paragraph(&self.method),
            self.comparison(),
            paragraph(&self.verdict()),
        ];
        let findings = self.findings.iter().map(paragraph);
        opening.into_iter().chain(findings).collect_vec().join("\n")
    }

    fn comparison(&self) -> String {
        let row = |(index, model): (usize, &TriedModel)| {
            let mut cells: [String; 7] = std::array::from_fn(|_| "-".to_owned());
            let star = if index == self.chosen { '*' } else { ' ' };
            cells[0] = format!("{star} {}", model.name);
            match &model.errors {
                Ok(it) => {
                    cells[1..4].clone_from_slice(&[it.rmse, it.max_error, it.bound].map(shown));
                    cells[4] = format!("{} of {}", it.misses, it.count);
                    cells[5] = format!("{:.2}", model.score);
                    cells[6].clear();
                }
                Err(reason) => cells[6] = format!("not fitted: {reason}"),
            }
            cells
        };
        let heading = ["  model", "RMSE", "largest", "bound", "misses", "score", ""];
        table(heading, self.tried.iter().enumerate().map(row))
    }

    /// How to read the comparison.
    fn verdict(&self) -> String {
        let mut text = String::from(
            "The starred model is chosen. A score weighs each output's RMSE and bound, and less is \
             better.",
        );
        let chosen = self.tried.get(self.chosen).map_or(0.0, |model| model.score);
        if self.tried.iter().any(|model| model.score < chosen) {
            let lead = 100.0 * (LEAD - 1.0);
            text += &format!(" The regression is kept unless a rival scores {lead:.0}% better.");
        }
        text
    }
}

/// What backs the tolerances, and how often to expect them to fail.
pub(super) fn backing(plan: &Plan, trial: &Trial, margin: f64) -> String {
    let backers = match plan.job {
        Job::Run => plan.sensor_places().len(),
        _ => plan.cases.len(),
    };
    let one_in = backers + 1;
    let percent = |share: f64| shown(round(100.0 * share, 2));
    let evidence = match (plan.job, plan.targets.is_empty()) {
        (Job::Run, _) => format!(
            "{backers} samples back the tolerances, which are {}% wider than those need, since \
             they chose the model too. Expect a new sample to miss its bound 1 time in {one_in}, \
             or somewhat more often.",
            percent(plan.akaike_factor() - 1.0)
        ),
        (_, true) => format!(
            "{backers} rows back the tolerances, which are the least that hold them at the sites. \
             At a place like the sites, expect a miss in about 1 row of {one_in}. A place nearer \
             to a source than they are can be missed far more often."
        ),
        (_, false) => format!(
            "{backers} rows back the tolerances, which are the least that hold them. While the \
             process behaves as it did in the log, expect each output to miss its bound in about \
             1 row of {one_in} ({}%). If it does what the log never saw, misses can be far more \
             frequent and far larger.",
            percent(1.0 / one_in as f64)
        ),
    };
    let mut sentences = vec![evidence];
    let Score { misses, count, .. } = trial.overall();
    let rate = misses as f64 / count as f64;
    if misses > 1 && rate * one_in as f64 > SURPRISING {
        sentences.push(format!(
            "In its test this model had {misses} misses in {count} ({}%), with errors of up to \
             {} times the bound. That is more than chance explains, so plan for that rate.",
            percent(rate),
            shown(round_up(trial.excess(), 2))
        ));
    }
    sentences.push(match margin {
        0.0 => "option `margin` widens the tolerances.".to_owned(),
        _ => format!(
            "On top of that, the tolerances were widened by {}%.",
            shown(100.0 * margin)
        ),
    });
    sentences.join(" ")
}
