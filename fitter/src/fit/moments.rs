//! A map from one level of the Moment-SOS hierarchy.

use super::audit::error_of;
use super::context::Context;
use super::outputs::{Fitted, explain};
use super::search::{Attempt, Obstacle, PairProgram};
use super::{in_parallel, witnesses};
use crate::certificate::{
    CertifiedOutput, CertifiedRow, Formulation, Goal, Witness, cancel_residual, sparsest_row,
};
use crate::error::{Error, ErrorKind};
use crate::model::{Discretisation, Mesh, Moments, Pairing, geometry};

const HIGHEST_LEVEL: usize = 100;
const FINEST_GRID: usize = 20_001;

pub(super) fn fit_all(
    context: &Context,
    level: usize,
    grid: usize,
    keep_witnesses: bool,
    advance: &(dyn Fn() + Sync),
) -> Result<Vec<Fitted>, Error> {
    if !(1..=HIGHEST_LEVEL).contains(&level) || !(2..=FINEST_GRID).contains(&grid) {
        let message = format!(
            "the moments method takes a level from 1 to {HIGHEST_LEVEL} and a grid of 2 to {FINEST_GRID} points"
        );
        return Err(Error::new(ErrorKind::Usage, message));
    }
    let moments = Moments::new(context.problem, level).ok_or_else(|| {
        Error::invalid("the moments method needs the continuous space, the cosine basis, one axis, a constant tolerance, and a level above every degree")
            .with_cure("raise option `level`, or use the default method, which takes any problem")
    })?;
    let outputs: Vec<usize> = (0..context.problem.outputs.len()).collect();
    in_parallel(&outputs, |&output| {
        let (weights, witness) = at_level(context, &moments, output)?;
        let row = on_grid(context, output, &weights, grid)?;
        let lower_bound = witness
            .as_ref()
            .map_or(0.0, |witness| witness.lower_bound(row.weights()));
        let task = context.task(Goal::output(output));
        let witnesses = witness
            .filter(|_| keep_witnesses)
            .map(|witness| witnesses::sample(context, &task, &witness));
        advance();
        Ok((CertifiedOutput::new(row, lower_bound), witnesses))
    })
}

/// The level's weights, and its pair if that is proved to be a witness.
fn at_level<'a>(
    context: &Context,
    moments: &'a Moments,
    output: usize,
) -> Result<(Vec<f64>, Option<Witness<'a>>), Error> {
    let mut task = context.task(Goal::output(output));
    let inputs: Vec<usize> = task.usable_inputs().collect();
    let quantities = task.goal.quantities(context.problem, &inputs);
    let mut weights = Err(Obstacle::Numerical);
    // Members that can rise without limit cost the solver its accuracy, until ranges hold them down.
    for (margin, within_ranges) in [
        (1e-7, false),
        (1e-6, false),
        (1e-5, false),
        (1e-5, true),
        (1e-3, true),
    ] {
        task.terms.within_ranges = within_ranges;
        let finite = moments.describe(&quantities);
        let formulation =
            Formulation::new(context.problem, finite, &task.goal, &inputs, task.terms);
        let program = PairProgram {
            pairing: Pairing::Separate,
            margin,
            count_rounding: false,
            seconds: context.seconds_left()?,
        };
        let mut solved = match program.solve(&formulation) {
            Attempt::Solved(solved) => solved,
            Attempt::Unbounded(_) => return Err(explain(context, output, Obstacle::Unbounded)),
            Attempt::Infeasible if weights.is_err() => {
                return Err(explain(context, output, Obstacle::EmptyModel));
            }
            Attempt::Infeasible | Attempt::Failed => continue,
        };
        solved.dual.drop_wrong_signs(&formulation);
        cancel_residual(&formulation, &mut solved.dual);
        let pair = Witness::review(
            &formulation,
            &solved.pair,
            context.model(&task.goal).set.pointwise(),
            &context.sites,
            &task.usable,
        );
        if let Some(witness) = pair.filter(|pair| pair.violations.is_empty()) {
            return Ok((solved.dual.weights, Some(witness)));
        }
        weights = weights.or(Ok(solved.dual.weights));
    }
    Ok((
        weights.map_err(|obstacle| explain(context, output, obstacle))?,
        None,
    ))
}

/// The weights' error, bounded by measures on the grid and the sensors' and target's places.
fn on_grid(
    context: &Context,
    output: usize,
    weights: &[f64],
    grid: usize,
) -> Result<CertifiedRow, Error> {
    let problem = context.problem;
    let mut task = error_of(context, output, weights);
    let places = geometry::grid(&geometry::nodes(1, |_| {
        geometry::evenly(problem.domain[0], grid - 1)
    }));
    let mesh = Mesh {
        places,
        ..Mesh::default()
    };
    let (model, mut row) = (context.model(&task.goal), None);
    // A level's weights can miss the trend by the solver's accuracy. Then only the ranges limit it.
    for within_ranges in [false, true] {
        task.terms.within_ranges = within_ranges;
        let quantities = &task.goal.quantities(problem, &[]);
        let finite = model.set.outer_relaxation(Discretisation {
            quantities,
            targets: 1,
            mesh: &mesh,
            pairing: Pairing::Separate,
        });
        let finite = finite.ok_or_else(|| explain(context, output, Obstacle::TooLarge))?;
        let formulation = Formulation::new(problem, finite, &task.goal, &[], task.terms);
        let program = PairProgram {
            pairing: Pairing::Separate,
            margin: 0.0,
            count_rounding: false,
            seconds: context.seconds_left()?,
        };
        if let Attempt::Solved(solved) = program.solve(&formulation) {
            row = sparsest_row(&context.prover, &formulation, &solved.dual, &model.places);
        }
        if row.is_some() {
            break;
        }
    }
    context.seconds_left()?;
    let mut row = row.ok_or_else(|| {
        let message = format!(
            "a grid of {grid} points gives no bound for `{}`",
            problem.outputs[output].name
        );
        problem.error_at_output(
            output,
            message,
            "raise option `grid` or option `level`, or use the default method",
        )
    })?;
    row.proof.weights = task
        .goal
        .readings
        .iter()
        .map(|&(input, weight)| (input, -weight))
        .collect();
    Ok(row)
}
