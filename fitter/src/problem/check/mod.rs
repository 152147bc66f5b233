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

use super::builder::{Model, ProblemBuilder};
use super::fault::{Annotate, Checked, Fault, refuse};
use super::{Origin, Problem, digest, limits};
use crate::Error;
use allowed::AllowedValues;
use log_cells::RowGrid;
pub(crate) use model::function_count;
use places::Domain;
use values::Components;

/// What sensors and targets are checked against, and the record of where each came from.
struct Setting<'a> {
    components: &'a Components<'a>,
    domain: Domain<'a>,
    units: Vec<Option<String>>,
    allowed: AllowedValues,
    grid: Option<RowGrid>,
    origin: &'a mut Origin,
}

impl Problem {
    /// Starts a problem from its components' names, one `[from, to]` per axis, and its model.
    pub fn builder(
        components: impl IntoIterator<Item = impl Into<String>>,
        domain: impl Into<Vec<[f64; 2]>>,
        model: Model,
    ) -> ProblemBuilder {
        ProblemBuilder {
            components: components.into_iter().map(Into::into).collect(),
            domain: domain.into(),
            model,
            nonnegative: false,
            relations: Vec::new(),
            sensors: Vec::new(),
            targets: Vec::new(),
            unit: None,
            confidence: None,
            row_seconds: None,
        }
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
    domain.model = Some(&model);
    let (relations, allowed) =
        relations::check(description, &components, &model, domain.axes()).under("relation")?;
    let mut setting = Setting {
        units: units(description, &components).under("unit")?,
        grid: RowGrid::of(&description.sensors, &domain).under("sensor")?,
        components: &components,
        domain,
        allowed,
        origin,
    };
    let (inputs, window) = inputs::check(&description.sensors, &mut setting).under("sensor")?;
    let outputs = outputs::check(&description.targets, &inputs, &mut setting).under("target")?;
    let limits_of = |index| setting.allowed.of_mix(&components.only(index));
    let component_limits = (0..components.count()).map(limits_of).collect();
    let gaussian = inputs.iter().any(|input| input.error.sigma > 0.0);
    let row_seconds = description.row_seconds.map(values::positive).transpose();
    Ok(Problem {
        components: description.components.clone(),
        domain: description.domain.clone(),
        model,
        nonnegative: description.nonnegative,
        relations,
        component_limits,
        inputs,
        outputs,
        confidence: confidence(description)?.filter(|_| gaussian),
        window,
        row_seconds: row_seconds.under("row_seconds")?,
        digest: [0; 32],
        origin: Arc::default(),
    })
}

fn units(description: &ProblemBuilder, components: &Components) -> Checked<Vec<Option<String>>> {
    let Some(unit) = &description.unit else {
        return Ok(vec![None; components.count()]);
    };
    components.check_entries(unit, |unit| values::name(unit))?;
    let of = |index| components.entry(unit, index).cloned();
    Ok((0..components.count()).map(of).collect())
}

fn confidence(description: &ProblemBuilder) -> Checked<Option<f64>> {
    let mut sensors = description.sensors.iter();
    let gaussian = sensors.position(|sensor| sensor.sigma.is_some());
    match (description.confidence, gaussian) {
        (None, None) => Ok(None),
        (Some(chance), Some(_)) if (0.5..1.0).contains(&chance) => Ok(Some(chance)),
        (Some(_), Some(_)) => refuse("the confidence must be at least 0.5 and below 1")
            .cure("write 99.9% as 0.999")
            .under("confidence"),
        (Some(_), None) => refuse("a confidence is given, but no sensor has a `sigma`")
            .cure("remove it: without Gaussian noise the bounds are certain")
            .under("confidence"),
        (None, Some(sensor)) => {
            let message = "Gaussian noise has no largest value, so a bound can only be probable";
            let cure = "add `confidence = 0.999` at the top of the file, or give `noise` instead";
            let refused = refuse(message).cure(cure);
            refused.under("sigma").under(sensor).under("sensor")
        }
    }
}
