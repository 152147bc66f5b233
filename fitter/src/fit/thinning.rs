//! Rows that use at most a given number of inputs.

use super::context::{Context, Task};
use super::search::search;
use super::subset::{Choice, Chooser, by_importance};
use crate::certificate::{CertifiedOutput, CertifiedRow, Goal};
use crate::error::Error;

pub(super) fn thin_all(
    context: &Context,
    outputs: &mut [CertifiedOutput],
    most: usize,
    advance: &(dyn Fn() + Sync),
) -> Result<(), Error> {
    let problem = context.problem;
    for (index, output) in outputs.iter_mut().enumerate() {
        let thinned = thin(
            context,
            &context.task(Goal::output(index)),
            &output.row,
            most,
        )?;
        output.row = thinned
            .or_else(|| context.prover.constant_row(index))
            .ok_or_else(|| {
                let message = format!(
                    "found no way to bound `{}` with at most {most} of the inputs",
                    problem.outputs[index].name
                );
                problem.error_at_output(
                    index,
                    message,
                    "raise option `max_inputs`, or lower the degree",
                )
            })?;
        advance();
    }
    Ok(())
}

/// `row` is the task's optimal row.
pub(super) fn thin(
    context: &Context,
    task: &Task,
    row: &CertifiedRow,
    most: usize,
) -> Result<Option<CertifiedRow>, Error> {
    if row.weights().len() <= most {
        return Ok(Some(row.clone()));
    }
    let bearing = context
        .groups
        .bearing_on(context.problem, &task.goal.quantities(context.problem, &[]));
    let inputs = Inputs {
        context,
        task,
        pool: task
            .usable_inputs()
            .filter(|&input| bearing[input])
            .collect(),
    };
    let choice = match inputs.every_choice(most) {
        Some(choices) => inputs.best_of(&choices, None)?,
        None => inputs
            .shrink(inputs.choice(Vec::new(), row.clone()), most)?
            .map(|choice| inputs.improve(choice, most))
            .transpose()?,
    };
    Ok(choice.map(|choice| choice.result))
}

struct Inputs<'a> {
    context: &'a Context<'a>,
    task: &'a Task,
    pool: Vec<usize>,
}

impl Inputs<'_> {
    fn choice(&self, items: Vec<usize>, row: CertifiedRow) -> Choice<CertifiedRow> {
        Choice {
            items,
            cost: row.error(),
            used: by_importance(self.context.leanings(&row)),
            result: row,
        }
    }
}

impl Chooser for Inputs<'_> {
    type Result = CertifiedRow;

    fn pool(&self) -> &[usize] {
        &self.pool
    }

    fn judge(
        &self,
        items: Vec<usize>,
        _rival: Option<&Choice<CertifiedRow>>,
    ) -> Result<Option<Choice<CertifiedRow>>, Error> {
        let found = search(self.context, &self.task.using_only(items.iter().copied()))?;
        Ok(found.ok().map(|found| self.choice(items, found.row)))
    }

    fn distance(&self, one: usize, other: usize) -> f64 {
        let mix = |input: usize| &self.context.problem.inputs[input].quantity.terms[0].weights;
        self.context.separation(one, other) + f64::from(mix(one) != mix(other))
    }
}
