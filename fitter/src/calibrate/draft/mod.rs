//! A plan and its model as a problem, and as a problem file that a person can read and edit.

mod comments;
mod formulas;
mod model;
mod sensors;

pub(super) use comments::problem_file;
pub(super) use formulas::product;

use super::digits::round;
use super::family::{LearnedModel, Training};
use super::plan::Plan;
use super::samples::Times;
use crate::builder::{ByComponent, Model, ProblemBuilder, Relation};
use crate::{Error, Problem};
use formulas::Tables;

/// The problem, with its sensors and targets in the plan's order.
pub(super) fn describe(
    training: &Training,
    plan: &Plan,
    model: &LearnedModel,
) -> Result<ProblemBuilder, Error> {
    let narrow = matches!(model, LearnedModel::Formulas(it) if it.has_narrow_ranges);
    let problem = around(
        training,
        plan,
        model::describe(training, plan, model),
        narrow,
    );
    Ok(formulas(training, plan, model)?.add_to(problem))
}

fn formulas(training: &Training, plan: &Plan, model: &LearnedModel) -> Result<Tables, Error> {
    let LearnedModel::Formulas(learned) = model else {
        return Ok(Tables::default());
    };
    // Formulas name the inputs and outputs, which a problem with any model gives.
    let named = around(training, plan, Model::lipschitz(1.0), false).build()?;
    Ok(Tables::new(training, plan, learned, &named))
}

/// All but the formulas.
fn around(training: &Training, plan: &Plan, model: Model, narrow_ranges: bool) -> ProblemBuilder {
    let is_nonnegative = |component: usize| {
        let mut own = plan.points().filter(|it| it.component == component);
        own.all(|it| training.facts.instruments[it.column].is_nonnegative)
    };
    let names = plan.components.iter().zip(0..);
    let nonnegative: Vec<_> = names
        .filter(|it| is_nonnegative(it.1))
        .map(|it| it.0)
        .collect();
    let problem = Problem::builder(&plan.components, &plan.domain[..], model);
    let mut problem = match nonnegative.len() == plan.components.len() {
        true => problem.nonnegative(true),
        false => problem.nonnegative_components(nonnegative),
    };
    if let Some(seconds) = plan.row_seconds {
        problem = problem.row_seconds(round(seconds, 6));
    }
    let samples = training.samples;
    if plan
        .sensors
        .iter()
        .any(|point| samples.columns[point.column].is_averaged)
        && let Some(seconds) = samples.times.as_ref().and_then(Times::step_seconds)
    {
        problem = problem.average_seconds(round(seconds, 6));
    }
    if let Some(sum) = training.facts.sum {
        let ones = plan.components.iter().map(|name| (name, 1.0));
        problem = problem.relation(Relation::new(ones, sum.total).within(sum.within));
    }
    let sensors = sensors::sensors(training, plan, narrow_ranges).into_iter();
    let targets = sensors::targets(training, plan).into_iter();
    let problem = sensors.fold(problem, ProblemBuilder::sensor);
    targets.fold(problem, ProblemBuilder::target)
}

/// One value if the components agree, or else one for each.
fn by_component<'a, T: Copy + PartialEq>(
    entries: impl IntoIterator<Item = (&'a String, T)>,
) -> ByComponent<T> {
    let entries: Vec<_> = entries.into_iter().collect();
    match entries.iter().all(|(_, value)| *value == entries[0].1) {
        true => entries[0].1.into(),
        false => entries.into_iter().collect(),
    }
}
