//! The function behind each command. A result that is a struct reaches Python as a dict.

use crate::command_line::backtest::as_text;
use crate::errors::{exception, warn};
use crate::options::Options;
use crate::work::interruptibly;
use crate::{maps::Map, problems::Problem, tables::Table};
use mixbound::{BacktestOptions, CalibrateOptions, FitOptions, ReportOptions};
use mixbound::{ErrorKind, Remark};
use pyo3::prelude::*;
use pyo3::types::PyDict;
use std::ffi::OsString;
use std::path::PathBuf;

#[derive(IntoPyObject)]
pub struct Calibrated {
    problem_file: String,
    summary: String,
    notes: Vec<String>,
}

#[pyfunction]
pub fn calibrate(py: Python<'_>, log: &Table, options: &Bound<'_, PyDict>) -> PyResult<Calibrated> {
    let (log, options) = (log.0.clone(), CalibrateOptions::from_keywords(options)?);
    // Warnings can explain an error, so they are given in either case.
    let (found, warnings) = interruptibly(py, move || {
        let mut warnings = Vec::new();
        let found = mixbound::calibrate_with(&log, &options, |remark| {
            if let Remark::Warning(warning) = remark {
                warnings.push(warning.to_owned());
            }
        });
        Ok((found, warnings))
    })?;
    warn(py, &warnings)?;
    let found = found.map_err(exception)?;
    Ok(Calibrated {
        summary: found.summary(),
        problem_file: found.problem_file,
        notes: found.notes,
    })
}

/// The map and its proof.
#[pyfunction]
pub fn fit(
    py: Python<'_>,
    problem: &Problem,
    options: &Bound<'_, PyDict>,
) -> PyResult<(Map, Vec<u8>)> {
    let (Problem { checked, path }, options) =
        (problem.clone(), FitOptions::from_keywords(options)?);
    let (proof, fit) = interruptibly(py, move || {
        let fit = mixbound::fit(&checked, &options);
        let fit = fit.map_err(|error| path.iter().fold(error, mixbound::Error::in_file))?;
        Ok((fit.proof(), fit))
    })?;
    warn(py, fit.warnings())?;
    warn(py, &mixbound::optimality_warnings(fit.map()))?;
    Ok((Map(fit.map().clone().into()), proof))
}

#[derive(IntoPyObject)]
pub struct Scores {
    json: String,
    summary: String,
    notes: Vec<String>,
}

#[pyfunction]
pub fn backtest(
    py: Python<'_>,
    map: &Map,
    log: &Table,
    options: &Bound<'_, PyDict>,
) -> PyResult<Scores> {
    let (map, log, options) = (
        map.0.clone(),
        log.0.clone(),
        BacktestOptions::from_keywords(options)?,
    );
    let scores = interruptibly(py, move || {
        mixbound::backtest_with_options(&map, &log, &options, |_| {})
    })?;
    warn(py, &scores.warnings)?;
    Ok(Scores {
        json: serde_json::to_string(&scores).map_err(std::io::Error::from)?,
        summary: as_text(&scores, "`to_dict`"),
        notes: scores.notes,
    })
}

#[derive(IntoPyObject)]
pub struct Verified {
    checked: String,
    assumptions: Vec<String>,
    trusted: Vec<String>,
    summary: String,
}

/// `files` are those of the map and the proof, for an error to name.
#[pyfunction]
pub fn verify(
    py: Python<'_>,
    problem: &Problem,
    map: &Map,
    proof: &[u8],
    files: (Option<PathBuf>, Option<PathBuf>),
) -> PyResult<Verified> {
    let (problem, map, proof) = (problem.checked.clone(), map.0.clone(), proof.to_vec());
    let verdict = interruptibly(py, move || {
        mixbound::verify(&problem, &map, &proof).map_err(|error| {
            let file = if error.kind() == ErrorKind::CheckFailed {
                files.0
            } else {
                files.1
            };
            file.iter().fold(error, mixbound::Error::in_file)
        })
    })?;
    Ok(Verified {
        summary: verdict.summary(),
        checked: verdict.checked,
        assumptions: verdict.assumptions,
        trusted: verdict.trusted,
    })
}

#[pyfunction]
pub fn read_proof(py: Python<'_>, path: PathBuf) -> PyResult<Vec<u8>> {
    py.detach(|| mixbound::read_proof(path)).map_err(exception)
}

/// The page, and the notes on its log.
#[pyfunction]
pub fn report(
    py: Python<'_>,
    problem: &Problem,
    options: &Bound<'_, PyDict>,
) -> PyResult<(String, Vec<String>)> {
    let (problem, options) = (
        problem.checked.clone(),
        ReportOptions::from_keywords(options)?,
    );
    let report = interruptibly(py, move || mixbound::report(&problem, &options))?;
    warn(py, &report.warnings)?;
    Ok((report.html, report.notes))
}

/// Writes each file whole or not at all, and none if a path is refused.
#[pyfunction]
pub fn write(py: Python<'_>, files: Vec<(PathBuf, Vec<u8>)>) -> PyResult<()> {
    let written = py.detach(|| {
        let paths = Vec::from_iter(files.iter().map(|(path, _)| path.as_path()));
        for (index, path) in paths.iter().enumerate() {
            mixbound::check_output_path(path, &paths[..index])?;
        }
        (files.iter()).try_for_each(|(path, contents)| mixbound::write_atomically(path, contents))
    });
    written.map_err(exception)
}

#[pyfunction]
pub fn run_command(py: Python<'_>, words: Vec<OsString>) -> u8 {
    py.detach(|| crate::command_line::exit_code(words))
}
