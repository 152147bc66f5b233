//! Finds a model in a log, and writes it as a problem file.
//!
//! The log's `samples` and the flags give a `job`, and that a `plan` with its `facts`. Each
//! `family` of models learns from the earlier rows; its `draft` is fitted for a `trial` on the
//! later ones; and the first in their `ranking` learns again from all of them.

mod digits;
mod draft;
mod facts;
mod family;
mod job;
mod marks;
mod options;
mod outliers;
mod plan;
mod ranking;
mod samples;
mod summary;
mod trial;

pub use options::CalibrateOptions;

use crate::log::{Log, LogOptions, Source, quoted};
use crate::{Error, ErrorKind, Problem};
use clap::ValueEnum;
use facts::Facts;
use family::{Candidate, Study};
use options::Family;
use plan::{Job, Plan};
use ranking::Ranking;
use samples::Samples;
use std::path::Path;
use trial::Trial;

/// The share of the cases, from the start of the log, that models learn from before their trial.
const LEARNING_SHARE: f64 = 0.7;
const TERMINAL_WIDTH: usize = 100;

/// What `calibrate` found.
pub struct Calibration {
    /// The problem file.
    pub problem: String,
    /// The comparison of the models, and what to expect of the chosen one.
    pub summary: String,
}

/// What `calibrate` has to say while it works.
pub enum Remark<'a> {
    /// Something about the log that the user should know.
    Warning(&'a str),
    /// The name of the model that is about to be tried.
    Trying(&'a str),
}

/// Learns a problem from the log at `path`, which is `-` for standard input.
pub fn calibrate(
    path: &Path,
    reading: &LogOptions,
    options: &CalibrateOptions,
    remark: &mut dyn FnMut(Remark<'_>),
) -> Result<Calibration, Error> {
    let mut samples = Samples::read(Log::open(Source::open(path)?, reading, &[])?, options)?;
    let prepared = job::plan(&mut samples, options)
        .and_then(|plan| Ok((Facts::gather(&mut samples, &plan, options)?, plan)));
    samples
        .warnings
        .iter()
        .for_each(|warning| remark(Remark::Warning(warning)));
    let (facts, plan) = prepared?;
    let study = Study {
        samples: &samples,
        facts: &facts,
        widening: (1.0 + options.margin) * plan.allowance(),
    };

    let [learning, testing] = split(&plan);
    let families = options
        .model
        .as_ref()
        .map_or(Family::value_variants(), std::slice::from_ref);
    let candidates: Vec<_> = families
        .iter()
        .flat_map(|&family| study.candidates(family, &plan, learning))
        .collect();
    let names: Vec<_> = candidates.iter().map(Candidate::describe).collect();
    let trials: Vec<_> = (candidates.iter().zip(&names))
        .inspect(|(_, name)| remark(Remark::Trying(name)))
        .map(|(candidate, _)| trial::run(&study, candidate, learning, testing))
        .collect();
    let ranking = Ranking::new(&candidates, &trials).ok_or_else(|| unfitted(&samples, &trials))?;
    let best = ranking.chosen;

    let chosen = &candidates[best];
    let learned = study.learn(&chosen.settings, &chosen.plan, &plan.cases);
    let (model, demands) = learned
        .ok_or_else(|| samples.error("the chosen model cannot be learned from the whole log"))?;
    let mut findings: Vec<_> = trials[best]
        .iter()
        .map(|trial| summary::backing(&plan, trial, options.margin))
        .collect();
    findings.extend(outliers::describe(&study, chosen, &demands));
    findings.extend(facts.suggestions.iter().cloned());

    let file = path
        .file_name()
        .filter(|&name| name != "-")
        .map(|name| quoted(&name.to_string_lossy()));
    let origin = format!(
        "Written by `mixbound calibrate` from {}.",
        file.as_ref().unwrap_or(&samples.file)
    );
    let mut preface = vec![format!(
        "{origin} {} The model is {}.",
        plan.purpose, names[best]
    )];
    preface.extend(findings.iter().cloned());
    let problem = draft::write(&study, &chosen.plan, &model, &preface);
    Problem::from_toml(&problem).map_err(|error| {
        samples.error(format!(
            "the log gives no valid problem: {}",
            error.message()
        ))
    })?;

    let paragraph = |text: &String| draft::wrapped(text, TERMINAL_WIDTH).join("\n") + "\n";
    let opening = format!(
        "{} {}",
        plan.purpose,
        summary::method(&plan, learning.len(), testing.len())
    );
    let mut parts = vec![
        paragraph(&opening),
        summary::comparison(&names, &trials, &ranking),
        paragraph(&summary::verdict(&ranking)),
    ];
    parts.extend(findings.iter().map(paragraph));
    Ok(Calibration {
        problem,
        summary: parts.join("\n"),
    })
}

/// The cases to learn from, and the later ones to test on. A run has but one.
fn split(plan: &Plan) -> [&[usize]; 2] {
    match plan.job {
        Job::Run => [&plan.cases; 2],
        _ => plan
            .cases
            .split_at((LEARNING_SHARE * plan.cases.len() as f64) as usize)
            .into(),
    }
}

fn unfitted(samples: &Samples, trials: &[Result<Trial, String>]) -> Error {
    match trials.first() {
        Some(Err(reason)) => samples.error(format!("no model could be fitted: {reason}")),
        _ => Error::new(
            ErrorKind::Usage,
            "that family of models does not suit this job",
        )
        .with_cure("leave out --model. Only an operator estimates one column from others"),
    }
}
