//! A plan and its model as a problem, and as a problem file that a person can read and edit.

mod comments;
mod model;
mod sensors;

pub(super) use comments::problem_file;

use super::digits::round;
use super::family::{LearnedModel, Training};
use super::plan::Plan;
use super::samples::Times;
use crate::Problem;
use crate::builder::{ByComponent, ProblemBuilder, Relation};

/// The problem, with its sensors and targets in the plan's order.
pub(super) fn describe(training: &Training, plan: &Plan, model: &LearnedModel) -> ProblemBuilder {
    let model = model::describe(training, plan, model);
    let mut problem = Problem::builder(&plan.components, &plan.domain[..], model)
        .nonnegative(training.facts.nonnegative);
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
    let sensors = sensors::sensors(training, plan).into_iter();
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
