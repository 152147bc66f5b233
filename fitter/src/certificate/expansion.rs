//! A problem as the checker takes it. The guarantee trusts this to copy faithfully.

use crate::error::Error;
use crate::model::custom_set;
use crate::problem::{Input, Model, Problem};
use mixbound_checker::problem as expanded;

pub(crate) fn expand(problem: &Problem) -> Result<expanded::Problem, Error> {
    let model = match problem.model.clone() {
        Model::Continuous { trend, tolerance, tolerance_factors } => expanded::Model::Continuous { trend, tolerance, tolerance_factors },
        Model::Hilbert { trend, tolerance, kernel } => expanded::Model::Hilbert { trend, tolerance, kernel },
        Model::Lipschitz { rate } => expanded::Model::Lipschitz { rate },
        Model::Operator { places, operators } => {
            expanded::Model::Finite(expanded::Finite::of_operators(&places, problem.components.len(), &operators))
        }
        Model::Custom(set) => expanded::Model::Finite(custom_set(problem, set.as_ref()).ok_or_else(|| {
            Error::invalid("the convex set did not give one expression of its own for each component at each place")
        })?),
    };
    let input = |input: &Input| expanded::Input {
        name: input.name.clone(),
        quantity: input.quantity.clone(),
        sensitivities: input.sensitivities.clone(),
        error: input.error.clone(),
        range: input.range,
        counts: input.counts,
    };
    let outputs = problem
        .outputs
        .iter()
        .map(|output| (output.name.clone(), output.quantity.clone()));
    Ok(expanded::Problem {
        components: problem.components.clone(),
        domain: problem.domain.clone(),
        model,
        stated_limits: problem.stated_limits.clone(),
        relations: problem.relations.clone(),
        inputs: problem.inputs.iter().map(input).collect(),
        outputs: outputs.collect(),
        confidence: problem.confidence,
        derived: problem.derived.clone(),
        formulas: problem.formulas.clone(),
        coverage: problem.learned.as_ref().map(|learned| learned.coverage),
        window: problem
            .window
            .map(|window| (window.frames, window.channels)),
    })
}
