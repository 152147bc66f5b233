//! What `calibrate` tells the user, on the terminal and at the top of the problem file.

use super::digits::shown;
use super::plan::{Job, Plan};
use super::ranking::{LEAD, TriedModel};
use crate::Problem;
use crate::text::{percent, table, with_flags, wrapped};
use itertools::Itertools;

const TERMINAL_WIDTH: usize = 100;

/// How the candidates were tested, as a sentence.
pub(super) fn method(plan: &Plan, models: usize, learned: usize, tested: usize) -> String {
    let places = plan.trial_places().len();
    let each = if models == 1 { "The" } else { "Each" };
    match (plan.job, plan.targets.is_empty()) {
        (Job::Run, _) => format!(
            "{each} model was fitted without a sample and tested on it, for {places} samples in turn."
        ),
        (_, true) => format!(
            "{each} model was learned from the first {learned} whole rows without a site, and tested \
             on that site in the last {tested}, for {places} sites in turn."
        ),
        (_, false) => format!(
            "{each} model was learned from the first {learned} usable rows, fitted, and tested on \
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
        let mut opening = vec![paragraph(&self.method)];
        match self.problem.formulas.is_empty() {
            true => opening.extend([self.comparison(), paragraph(&self.verdict())]),
            false => opening.extend(self.outputs()),
        }
        let findings = self.findings.iter().map(paragraph);
        opening.into_iter().chain(findings).collect_vec().join("\n")
    }

    /// How each output did in the test.
    fn outputs(&self) -> Option<String> {
        let figure = |number: Option<f64>| number.map(shown).unwrap_or_default();
        let outputs = self
            .problem
            .output_names()
            .zip(&self.problem.learned.as_ref()?.outputs);
        let rows = outputs.map(|(name, it)| {
            [
                name.to_owned(),
                figure(it.rmse),
                figure(it.half_width),
                percent(it.missed, 2),
            ]
        });
        Some(table(["output", "RMSE", "mean half-width", "missed"], rows))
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
            text += &format!(
                " The regression is kept unless a rival scores {lead:.0}% better. One that drops \
                 inputs must also err less over all the log's stretches, each held out in turn."
            );
        }
        text
    }
}
