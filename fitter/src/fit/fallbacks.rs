//! Optimal rows for when sensors are lost.

use super::context::Context;
use super::search::{WorkingSet, search_from};
use super::{FitOptions, in_parallel, thinning};
use crate::certificate::{CertifiedOutput, CertifiedRow, Goal};
use crate::error::{Error, ErrorKind};
use crate::problem::Problem;
use mixbound_checker::Functional;
use std::collections::BTreeSet;

/// How many losses are solved for, per output.
const MOST_FALLBACKS: usize = 2000;
/// The main row's share of the chance of a miss. It answers nearly always, so it gets the most.
pub(super) const MAIN_SHARE: f64 = 0.9;

pub(super) fn add_all(
    context: &Context,
    outputs: &mut [CertifiedOutput],
    options: &FitOptions,
    advance: &(dyn Fn() + Sync),
) -> Result<(), Error> {
    for (index, output) in outputs.iter_mut().enumerate() {
        if !context.problem.has_formula(index) {
            output.fallbacks = of_output(context, index, &output.row, options)?;
            share_confidence(context, index, output);
        }
        advance();
    }
    Ok(())
}

/// Gaussian noise can decide which row answers, in an envelope or by pushing a reading out of range.
/// An output then holds its confidence only if its rows' chances of a miss add up to no more than is allowed.
pub(super) fn share_confidence(context: &Context, index: usize, output: &mut CertifiedOutput) {
    let is_probable = |row: &CertifiedRow| context.prover.has_gaussian_noise(row.weights());
    let count = output.rows().skip(1).filter(|row| is_probable(row)).count();
    let main_share = if is_probable(&output.row) {
        MAIN_SHARE
    } else {
        0.0
    };
    let shares = [main_share]
        .into_iter()
        .chain(std::iter::repeat((1.0 - main_share) / count as f64));
    let rows = [&mut output.row]
        .into_iter()
        .chain(&mut output.fallbacks)
        .chain(&mut output.envelope);
    for (row, share) in rows
        .zip(shares)
        .filter(|row| count > 0 && is_probable(row.0))
    {
        let mut certificate = row.proof.certificate.clone();
        certificate.deviations = context.deviations(share);
        let functional = Functional::of_row(index, row.weights(), row.end);
        if let Some(wider) = context
            .prover
            .row(&functional, row.weights().to_vec(), certificate)
        {
            *row = wider;
        }
    }
}

/// Only the loss of an input that a row uses calls for another row, so they form a tree.
fn of_output(
    context: &Context,
    output: usize,
    main: &CertifiedRow,
    options: &FitOptions,
) -> Result<Vec<CertifiedRow>, Error> {
    let whole = context.task(Goal::output(output));
    let mut seen = BTreeSet::new();
    let mut rows: Vec<CertifiedRow> = Vec::new();
    let mut level = vec![(BTreeSet::new(), main.clone())];
    for _ in 0..options.survive {
        let mut losses = Vec::new();
        for (lost, row) in &level {
            for failure in row
                .weights()
                .iter()
                .flat_map(|weight| failures(context.problem, weight.0))
            {
                let lost: BTreeSet<usize> = lost.iter().copied().chain(failure).collect();
                losses.extend(seen.insert(lost.clone()).then_some((lost, row)));
            }
            if seen.len() > MOST_FALLBACKS {
                let name = &context.problem.outputs[output].name;
                let message = format!(
                    "surviving {} lost sensors takes over {MOST_FALLBACKS} fallback maps for `{name}`",
                    options.survive
                );
                return Err(Error::new(ErrorKind::TooLarge, message)
                    .with_cure("lower option `survive`, or use option `max_inputs`"));
            }
        }
        let next = in_parallel(&losses, |(lost, parent)| {
            let task = whole.without(lost.iter().copied());
            let mut working_set = WorkingSet::new(context, &task);
            working_set.add_sites_of(context, &task, parent.weights());
            let mut row = search_from(context, &task, working_set)?
                .ok()
                .map(|found| found.row);
            if let (Some(found), Some(most)) = (&row, options.max_inputs) {
                row = thinning::thin(context, &task, found, most)?;
            }
            let rows = context.prover.constant_row(output).into_iter().chain(row);
            Ok(CertifiedRow::best(rows).map(|row| (lost.clone(), row)))
        })?;
        level = next.into_iter().flatten().collect();
        rows.extend(level.iter().map(|(_, row)| row.clone()));
        if level.is_empty() {
            break;
        }
    }
    Ok(reachable(main, rows))
}

/// The rows that the device can come to, in the order in which to try them.
pub(super) fn reachable(main: &CertifiedRow, mut rows: Vec<CertifiedRow>) -> Vec<CertifiedRow> {
    rows.sort_by(|a, b| a.error().total_cmp(&b.error()));
    let mut kept: Vec<CertifiedRow> = Vec::new();
    for row in rows {
        // A row is never reached if an earlier one needs no more than it does.
        let uses = |input: usize| {
            row.weights()
                .binary_search_by_key(&input, |weight| weight.0)
                .is_ok()
        };
        if !kept
            .iter()
            .chain([main])
            .any(|earlier| earlier.weights().iter().all(|weight| uses(weight.0)))
        {
            kept.push(row);
        }
    }
    kept
}

/// The ways in which one failure takes out an input: alone, with the rest of its place or frame,
/// or with its channel in every frame of a window.
fn failures(problem: &Problem, input: usize) -> Vec<Vec<usize>> {
    let with = |same: &dyn Fn(usize) -> bool| {
        (0..problem.inputs.len())
            .filter(|&other| same(other))
            .collect::<Vec<_>>()
    };
    let mut failures = vec![
        vec![input],
        with(&|other| problem.inputs[other].site == problem.inputs[input].site),
    ];
    if let Some(window) = problem.window {
        failures.push(with(&|other| {
            other / window.channels == input / window.channels
        }));
        failures.push(with(&|other| {
            other % window.channels == input % window.channels
        }));
    }
    failures
}
