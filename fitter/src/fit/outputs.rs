//! The optimal row of every output, or the reason that it has none.

use super::context::Context;
use super::search::{Found, Obstacle, WorkingSet, search_from};
use super::{FitOptions, Witnesses, formulas, in_parallel, witnesses};
use crate::certificate::{CertifiedOutput, CertifiedRow, Goal};
use crate::error::{Error, ErrorKind};
use crate::problem::{Model, Problem};

/// Along a curve each output starts from the one before it. The runs have a fixed length, so that
/// the map is the same on any number of threads.
const RUN: usize = 25;

pub(super) type Fitted = (CertifiedOutput, Option<Witnesses>);

pub(super) fn fit_all(
    context: &Context,
    options: &FitOptions,
    advance: &(dyn Fn() + Sync),
) -> Result<Vec<Fitted>, Error> {
    let runs = in_parallel(&runs(context.problem), |run| {
        let mut previous: Option<Found> = None;
        let mut fitted = Vec::new();
        for &output in run {
            if context.problem.has_formula(output) {
                let certified = formulas::output(context, output, options.survive > 0)?;
                fitted.push((output, (certified, None)));
                advance();
                continue;
            }
            let task = context.task(Goal::output(output));
            let working_set = match &previous {
                Some(previous) => WorkingSet::following(
                    context,
                    &task,
                    &previous.working_set,
                    previous.row.weights(),
                ),
                None => WorkingSet::new(context, &task),
            };
            let constant = context.prover.constant_row(output);
            previous = match search_from(context, &task, working_set)? {
                Ok(found) => Some(found),
                Err(Obstacle::Numerical) if constant.is_some() => None,
                Err(obstacle) => return Err(explain(context, output, obstacle)),
            };
            let rows = constant
                .into_iter()
                .chain(previous.iter().map(|found| found.row.clone()));
            let Some(row) = CertifiedRow::best(rows) else {
                continue;
            };
            let lower_bound = previous.as_ref().map_or(0.0, |found| found.lower_bound);
            let witnesses = match &previous {
                Some(found) if options.witnesses => witnesses::readable(context, &task, found)?,
                _ => None,
            };
            fitted.push((output, (CertifiedOutput::new(row, lower_bound), witnesses)));
            advance();
        }
        Ok(fitted)
    })?;
    let mut fitted: Vec<(usize, Fitted)> = runs.into_iter().flatten().collect();
    fitted.sort_by_key(|fitted| fitted.0);
    Ok(fitted.into_iter().map(|fitted| fitted.1).collect())
}

/// Outputs that ask for the same mix of components, in their order.
fn runs(problem: &Problem) -> Vec<Vec<usize>> {
    let mix = |output: usize| {
        problem.outputs[output]
            .quantity
            .terms
            .iter()
            .map(|term| &term.weights)
    };
    let mut runs: Vec<Vec<usize>> = Vec::new();
    for output in 0..problem.outputs.len() {
        match runs
            .iter_mut()
            .rfind(|run| run.len() < RUN && mix(run[0]).eq(mix(output)))
        {
            Some(run) => run.push(output),
            None => runs.push(vec![output]),
        }
    }
    runs
}

pub(super) fn explain(context: &Context, output: usize, obstacle: Obstacle) -> Error {
    let problem = context.problem;
    let name = &problem.outputs[output].name;
    match obstacle {
        Obstacle::Unbounded => {
            let (cause, cure) = why_unbounded(context, output);
            problem.error_at_output(output, format!("these sensors cannot bound `{name}`: {cause}"), cure)
        }
        Obstacle::EmptyModel => problem.error_at_model(
            "no function obeys the model, the relations and the limits together",
            "widen a tolerance, raise a degree, or loosen a relation with `within`",
        ),
        Obstacle::TooLarge => Error::new(ErrorKind::TooLarge, format!("`{name}` depends on more places or cells than one program can hold"))
            .with_cure("give exact sensors their real `noise`, so that the far ones drop out, or use fewer sensors and means"),
        Obstacle::Numerical => Error::new(ErrorKind::Solver, format!("no bound on `{name}` could be proved: the problem's numbers differ too much in size"))
            .with_cure("give exact sensors their real `noise`, lower the degree, or widen the smallest tolerances"),
    }
}

fn why_unbounded(context: &Context, output: usize) -> (&'static str, &'static str) {
    let problem = context.problem;
    let bearing = context
        .groups
        .bearing_on(problem, &[&problem.outputs[output].quantity]);
    match &problem.model {
        _ if problem.domain.is_empty() => (
            "it can be as large as you like while the readings stay the same",
            "give it `limits` in [model], or add a sensor that tells it from the other components",
        ),
        Model::Operator { .. } | Model::Custom(_) => (
            "the model lets it change without limit while every reading stays the same",
            "add a sensor that it is tied to, or limit the model further",
        ),
        _ if !bearing.contains(&true) => (
            "no sensor measures it, and no relation ties it to something that one does",
            "add a sensor for it, or a relation",
        ),
        Model::Lipschitz { .. } => (
            "they and the relations do not tell its level from that of other components",
            "add a sensor that measures it alone, or a relation",
        ),
        Model::Continuous { .. } | Model::Hilbert { .. } if problem.domain.len() > 1 => (
            "the model allows a trend that changes no reading but is as large as you like there. The sensors are too few for the degree, lie on one line or curve, or mix the components alike",
            "add sensors off that line, move the target onto it, or lower the degree",
        ),
        Model::Continuous { .. } | Model::Hilbert { .. } => (
            "the model allows a trend that changes no reading but is as large as you like there. A trend of degree d needs readings of its component at d + 1 different places",
            "add sensors, lower the degree, or give the component `limits`",
        ),
    }
}
