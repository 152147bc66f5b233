//! From a description to a `Problem`: every check, for the builder and the file alike.

mod allowed;
mod inputs;
mod log_cells;
mod model;
mod outputs;
mod places;
mod quantities;
mod relations;
mod sites;
mod values;

use std::sync::Arc;

use super::builder::{ByComponent, Model, ProblemBuilder};
use super::fault::{Checked, Fault, Under};
use super::{Origin, Problem, digest, limits};
use crate::Error;
use allowed::AllowedValues;
use log_cells::RowGrid;
pub(crate) use model::function_count;
use places::Domain;
use values::Components;

/// What sensors and targets are checked against.
struct Setting<'a> {
    components: Components<'a>,
    domain: Domain<'a>,
    units: Vec<Option<String>>,
    allowed: AllowedValues,
    grid: Option<RowGrid>,
}

impl Problem {
    /// Starts a problem from its components' names, one `[from, to]` per axis, and its model.
    pub fn builder(
        components: impl IntoIterator<Item = impl Into<String>>,
        domain: impl Into<Vec<[f64; 2]>>,
        model: Model,
    ) -> ProblemBuilder {
        let components = components.into_iter().map(Into::into).collect();
        ProblemBuilder::new(components, domain.into(), model)
    }
}

impl ProblemBuilder {
    /// Checks the problem as a problem file is checked. An error names the key at fault.
    pub fn build(self) -> Result<Problem, Error> {
        problem(self, Origin::default())
    }
}

pub(super) fn problem(description: ProblemBuilder, mut origin: Origin) -> Result<Problem, Error> {
    let mut problem = check(&description, &mut origin).map_err(|fault| origin.locate(fault))?;
    problem.digest = digest::of(&problem);
    origin.description = origin.text.is_none().then_some(description);
    problem.origin = Arc::new(origin);
    Ok(problem)
}

fn check(description: &ProblemBuilder, origin: &mut Origin) -> Checked<Problem> {
    let components = Components::new(&description.components).under("components")?;
    let mut domain = Domain::new(&description.domain).under("domain")?;
    let model = model::check(&description.model, &components, &domain).under("model")?;
    domain.restrict_to(&model);
    let (relations, allowed) =
        relations::check(description, &components, &model, domain.axes()).under("relation")?;
    let mut setting = Setting {
        units: units(description.unit.as_ref(), &components).under("unit")?,
        grid: RowGrid::of(&description.sensors, &domain).under("sensor")?,
        components,
        domain,
        allowed,
    };
    let (inputs, window) =
        inputs::check(&description.sensors, &mut setting, origin).under("sensor")?;
    let outputs =
        outputs::check(&description.targets, &inputs, &mut setting, origin).under("target")?;
    let gaussian = inputs.iter().any(|input| input.error.sigma > 0.0);
    let row_seconds = description.row_seconds.map(values::positive).transpose();
    Ok(Problem {
        components: description.components.clone(),
        domain: description.domain.clone(),
        model,
        nonnegative: description.nonnegative,
        relations,
        component_limits: setting.allowed.of_components(),
        inputs,
        outputs,
        confidence: confidence(description)?.filter(|_| gaussian),
        window,
        row_seconds: row_seconds.under("row_seconds")?,
        digest: [0; 32],
        origin: Arc::default(),
    })
}

fn units(
    unit: Option<&ByComponent<String>>,
    components: &Components,
) -> Checked<Vec<Option<String>>> {
    let Some(unit) = unit else {
        return Ok(vec![None; components.count()]);
    };
    components.check_entries(unit, |unit| values::name(unit))?;
    let of = |index| components.entry(unit, index).cloned();
    Ok((0..components.count()).map(of).collect())
}

fn confidence(description: &ProblemBuilder) -> Checked<Option<f64>> {
    let gaussian = description
        .sensors
        .iter()
        .position(|sensor| sensor.sigma.is_some());
    match (description.confidence, gaussian) {
        (None, None) => Ok(None),
        (Some(chance), Some(_)) if (0.5..1.0).contains(&chance) => Ok(Some(chance)),
        (Some(_), Some(_)) => Err(
            Fault::new("the confidence must be at least 0.5 and below 1")
                .cure("write 99.9% as 0.999")
                .under("confidence"),
        ),
        (Some(_), None) => Err(
            Fault::new("a confidence is given, but no sensor has a `sigma`")
                .cure("remove it: without Gaussian noise the bounds are certain")
                .under("confidence"),
        ),
        (None, Some(sensor)) => Err(Fault::new(
            "Gaussian noise has no largest value, so a bound can only be probable",
        )
        .cure("add `confidence = 0.999` at the top of the file, or give `noise` instead")
        .under("sigma")
        .under(sensor)
        .under("sensor")),
    }
}
