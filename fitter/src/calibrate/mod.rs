//! Finds a model in a log, and states it as a problem.
//!
//! The log's `samples` and the options give a `job`, and that a `plan` with its `facts`. Each
//! `family` of models learns from the earlier rows; its `draft` is fitted for a `trial` on the
//! later ones; and the first in their `ranking` learns again from all of them.

mod choice;
mod column;
mod counters;
mod digits;
mod draft;
mod facts;
mod family;
mod findings;
mod job;
mod marks;
mod options;
mod outliers;
mod plan;
mod ranking;
mod references;
mod samples;
mod summary;
mod trial;

pub use options::{CalibrateOptions, Family, Noise};
pub use ranking::TriedModel;
pub use summary::Calibration;

use crate::Error;
use crate::table::{Purpose, Table, listed};
use facts::Facts;
use family::{Candidate, Training};
use plan::{Job, Plan, evenly_chosen};
use samples::Samples;
use trial::Trial;

/// The share of the cases, from the start of the log, that models learn from before their trial.
const LEARNING_SHARE: f64 = 0.7;
/// Without a coverage, the user is told what this one would gain.
const USUAL_COVERAGE: f64 = 0.95;
/// That is learned from a sample of a long log, since nobody asked for it.
const MOST_CASES_FOR_GAIN: usize = 20_000;
/// In the order in which they are tried. The first wins a tie.
const FAMILIES: [Family; 4] = [
    Family::Operator,
    Family::Lipschitz,
    Family::Continuous,
    Family::Hilbert,
];

/// What [`calibrate_with`] has to say while it works.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Remark<'a> {
    /// Something about the log that the user should know.
    Warning(&'a str),
    /// The name of the model that is about to be tried.
    Trying(&'a str),
    /// One line of what was understood of the log.
    Note(&'a str),
    /// How far the work has come. The total can change as it goes.
    Progress {
        /// How many steps are done.
        done: usize,
        /// How many there are.
        total: usize,
    },
}

/// Learns a problem from a log: tries each family of models on it, and keeps the best.
///
/// That problem's intervals are learned, not proved: they hold while the process behaves as it did
/// in the log.
///
/// # Errors
/// If the log cannot be read or has too few usable rows, or the options do not suit it.
pub fn calibrate(log: &Table, options: &CalibrateOptions) -> Result<Calibration, Error> {
    calibrate_with(log, options, |_| {})
}

/// Does as [`calibrate`], and tells `remark` of each step. Warnings can explain a later error.
pub fn calibrate_with(
    log: &Table,
    options: &CalibrateOptions,
    mut remark: impl FnMut(Remark<'_>),
) -> Result<Calibration, Error> {
    options.check()?;
    let opened = log.open(&Purpose::default())?;
    let mut samples = Samples::read(opened, options, |note| remark(Remark::Note(note)))?;
    let prepared = job::plan(&mut samples, options)
        .and_then(|plan| Ok((Facts::gather(&mut samples, &plan, options)?, plan)));
    for warning in &samples.warnings {
        remark(Remark::Warning(warning));
    }
    let (facts, plan) = prepared?;
    let training = Training {
        samples: &samples,
        facts: &facts,
        widening: (1.0 + options.margin) * plan.akaike_factor(),
    };

    let [learning, testing] = split(&plan);
    let families = match (options.coverage, &options.model) {
        (Some(_), _) if !plan.holds_every_truth() => return Err(needs_truths()),
        (Some(_), _) => &[],
        (None, Some(family)) => std::slice::from_ref(family),
        (None, None) => &FAMILIES[..],
    };
    // The steps are the reading, each family's screening, each trial and the last learning.
    let formulas = options.coverage.map(|it| Candidate::formulas(it, &plan));
    let (mut candidates, mut trials) = (Vec::from_iter(formulas), Vec::new());
    for (screened, &family) in families.iter().enumerate() {
        let (done, total) = (1 + screened, 2 + 2 * families.len());
        remark(Remark::Progress { done, total });
        crate::stop::check()?;
        candidates.extend(training.candidates(family, &plan, learning));
    }
    let total = 2 + families.len() + candidates.len();
    for candidate in &candidates {
        let done = 1 + families.len() + trials.len();
        remark(Remark::Progress { done, total });
        remark(Remark::Trying(&candidate.describe()));
        trials.push(trial::run(&training, candidate, learning, testing));
        crate::stop::check()?;
    }
    remark(Remark::Progress {
        done: total - 1,
        total,
    });
    let (tried, best) = ranking::rank(&training, &candidates, &trials)
        .ok_or_else(|| unfitted(&samples, &trials))?;

    let chosen = &candidates[best];
    let learned = training.learn(&chosen.settings, &chosen.plan, &plan.cases);
    let (model, needs) = learned
        .ok_or_else(|| samples.error("the chosen model cannot be learned from the whole log"))?;
    let trial = trials[best]
        .as_ref()
        .map_err(|_| unfitted(&samples, &trials))?;
    let mut findings = vec![findings::backing(chosen, trial, options.margin)];
    findings.extend(findings::of_formulas(&training, chosen, &model));
    if options.coverage.is_none() && plan.holds_every_truth() {
        let rival = Candidate::formulas(USUAL_COVERAGE, &plan);
        let sampled = evenly_chosen(learning, MOST_CASES_FOR_GAIN);
        let tried = trial::run(&training, &rival, &sampled, testing);
        findings.extend(tried.map(|it| findings::gain(&rival, &it, trial)));
    }
    findings.extend(outliers::describe(&training, chosen, &needs));
    findings.extend(facts.suggestions.iter().cloned());

    let file = Some(listed(log.file_names())).filter(|names| !names.is_empty());
    let file = file.unwrap_or_else(|| samples.file.clone());
    let (purpose, name) = (&plan.purpose, &tried[best].name);
    let origin =
        format!("Written by `mixbound calibrate` from {file}. {purpose} The model is {name}.");
    let preface = [&[origin], &findings[..]].concat();
    let invalid = |error: Error| {
        let cause = error.message();
        samples.error(format!("the log gives no valid problem: {cause}"))
    };
    let unmarked = draft::describe(&training, &chosen.plan, &model).map_err(invalid)?;
    let record = trial.record(chosen, &unmarked.clone().build().map_err(invalid)?);
    let problem = unmarked.learned(record);
    let problem_file = draft::problem_file(&training, &chosen.plan, &problem, &model, &preface);
    let method = summary::method(&plan, candidates.len(), learning.len(), testing.len());
    Ok(Calibration {
        problem: problem.build().map_err(invalid)?,
        problem_file: problem_file.map_err(invalid)?,
        method: format!("{purpose} {method}"),
        tried,
        chosen: best,
        findings,
        notes: samples.notes,
        warnings: samples.warnings,
    })
}

/// The cases to learn from, and the later ones to test on. A run has but one.
fn split(plan: &Plan) -> [&[usize]; 2] {
    let learned = (LEARNING_SHARE * plan.cases.len() as f64) as usize;
    match plan.job {
        Job::Run => [&plan.cases[..]; 2],
        _ => plan.cases.split_at(learned).into(),
    }
}

fn needs_truths() -> Error {
    Error::usage(
        "option `coverage` learns from the errors in a log, and this log lacks the true values at the places to estimate",
        "leave it out, or estimate a column or site that the log has with option `estimate`",
    )
}

fn unfitted(samples: &Samples, trials: &[Result<Trial, String>]) -> Error {
    match trials.first() {
        Some(Err(reason)) => samples.error(format!("no model could be fitted: {reason}")),
        _ => Error::usage(
            "that family of models does not suit this job",
            "leave out option `model`. Only an operator estimates one column from others",
        ),
    }
}
