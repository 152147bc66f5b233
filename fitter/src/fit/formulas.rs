//! The rows of an output that has formulas. They need no solver: each is read off its formula.

use super::context::Context;
use super::fallbacks::reachable;
use super::{FitOptions, Method};
use crate::certificate::{CertifiedOutput, CertifiedRow, outwards};
use crate::error::{Error, ErrorKind};
use crate::map::Map;
use crate::problem::{Formula, Problem};
use crate::text::figure;
use mixbound_checker::proof::Certificate;
use mixbound_checker::{End, Functional};
use std::collections::BTreeMap;

/// A weight that changes no sum, but has the device check its reading's range.
const TOKEN_WEIGHT: f64 = 1e-30;

/// Fails if `what` was asked of a problem with formulas.
pub(super) fn refuse(problem: &Problem, what: &str) -> Result<(), Error> {
    let Some(formula) = problem.formulas.first() else {
        return Ok(());
    };
    let name = &problem.outputs[formula.output].name;
    Err(Error::usage(
        format!("{what} needs a model to search, and `{name}` has a formula"),
        "do without it, or use a problem with no [[formula]], such as `calibrate` writes without option `coverage`",
    ))
}

pub(super) fn check_options(problem: &Problem, options: &FitOptions) -> Result<(), Error> {
    let searching = [
        ("option `max_inputs`", options.max_inputs.is_some()),
        ("option `norms`", options.norms),
        ("option `witnesses`", options.witnesses),
        ("option `method`", options.method != Method::Refined),
    ];
    let mut asked = searching.into_iter().filter(|option| option.1);
    asked.try_for_each(|(option, _)| refuse(problem, option))
}

/// A warning if `survive` was asked for, and some output's formulas give no fallback.
pub(super) fn unprotected(
    problem: &Problem,
    outputs: &[CertifiedOutput],
    options: &FitOptions,
) -> Option<String> {
    let lacks = |&index: &usize| {
        problem.has_formula(index)
            && outputs[index].fallbacks.is_empty()
            && !outputs[index].row.weights().is_empty()
    };
    let name = &problem.outputs[(0..outputs.len()).find(lacks)?].name;
    (options.survive > 0).then(|| {
        format!("`{name}` has no fallback: add a [[formula]] with `fallback = true` for each loss")
    })
}

/// A warning if fixed point widens a learned interval far beyond what was tested, in f32.
pub(super) fn too_coarse(map: &Map) -> Option<String> {
    let mut outputs = map.outputs().iter().zip(&map.learned()?.outputs);
    outputs.find_map(|(output, held_out)| {
        let rounding = output.envelope.high.first()?.bound;
        let is_formula = output.lower_bound.is_none() && output.exponent.is_some();
        (is_formula && rounding > 0.5 * held_out.half_width?).then(|| {
            format!(
                "in fixed point, rounding adds ±{} to `{}`, which the held-out figures leave out: \
                 narrow the sensors' `range`, or leave out option `fixed_point`",
                figure(rounding, 2, f64::ceil),
                output.name
            )
        })
    })
}

/// The main row is the worst case over all that is derived, and the envelope follows the readings.
pub(super) fn output(
    context: &Context,
    output: usize,
    survives: bool,
) -> Result<CertifiedOutput, Error> {
    rows(context, output, survives).ok_or_else(|| {
        let name = &context.problem.outputs[output].name;
        Error::new(
            ErrorKind::Invalid,
            format!("a formula of `{name}` could overflow"),
        )
        .with_cure("narrow the sensors' `range`, or give its factors `limits`")
    })
}

fn rows(context: &Context, output: usize, survives: bool) -> Option<CertifiedOutput> {
    let all = context.problem.formulas.iter().enumerate();
    let own = all.filter(|(_, formula)| formula.output == output);
    let (spare, main): (Vec<_>, Vec<_>) = own.partition(|(_, formula)| formula.is_fallback);
    let worst_cases = |formulas: &[(usize, &Formula)]| {
        let rows = formulas.iter().map(|&formula| row(context, formula, None));
        rows.collect::<Option<Vec<_>>>()
    };
    let mut rows = worst_cases(&main)?;
    // No lower bound is claimed: another method could use what ties derived inputs to readings.
    let mut certified = CertifiedOutput::new(CertifiedRow::best(rows.clone())?, f64::NAN);
    if survives {
        rows.extend(worst_cases(&spare)?);
        certified.fallbacks = reachable(&certified.row, rows);
    }
    let (first, inputs) = (main[0].1, context.problem.inputs.len());
    let mut terms = first
        .estimate
        .weights
        .iter()
        .chain(&first.tolerance.weights);
    if main.len() > 1 || terms.any(|term| term.0 >= inputs) {
        for end in [End::Low, End::High] {
            for &formula in &main {
                certified.envelope.push(row(context, formula, Some(end))?);
            }
        }
        let estimate = first.estimate.clone();
        certified.nominal = context
            .prover
            .nominal_row(estimate.weights, estimate.offset);
    }
    Some(certified)
}

/// One end of a formula's interval, or with no `end` its weights on the readings alone.
fn row(
    context: &Context,
    (index, formula): (usize, &Formula),
    end: Option<End>,
) -> Option<CertifiedRow> {
    let problem = context.prover.checker.problem();
    let mut weights: BTreeMap<usize, f64> = formula.estimate.weights.iter().copied().collect();
    for (end, (operand, weight)) in itertools::iproduct!(end, &formula.tolerance.weights) {
        *weights.entry(*operand).or_default() += outwards(end) * weight;
    }
    weights.retain(|&operand, weight| {
        *weight != 0.0 && (end.is_some() || operand < problem.inputs.len())
    });
    let checked = problem.readings_behind(&Vec::from_iter(weights.clone()));
    let needed = problem.readings_of(formula);
    weights.extend(
        needed
            .difference(&checked)
            .map(|&input| (input, TOKEN_WEIGHT)),
    );
    let weights = Vec::from_iter(weights);
    let certificate = Certificate {
        formula: Some(index),
        ..Certificate::default()
    };
    let functional = Functional::of_row(formula.output, &weights, end);
    let mut row = context.prover.row(&functional, weights, certificate)?;
    if end.is_none() {
        // The bare product is then the formula without its derived inputs.
        row.proof.offset = formula.estimate.offset;
    }
    Some(row)
}
