//! From a description to a `Problem`: every check, for the builder and the file alike.

mod allowed;
mod formulas;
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

use super::builder::{Model, ProblemBuilder, Space};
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
    component_limits: Vec<[f64; 2]>,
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
            nonnegative_components: Vec::new(),
            limits: None,
            relations: Vec::new(),
            sensors: Vec::new(),
            targets: Vec::new(),
            derived: Vec::new(),
            formulas: Vec::new(),
            learned: None,
            unit: None,
            confidence: None,
            row_seconds: None,
            average_seconds: None,
        }
    }

    /// Starts a problem about one place and one moment, as a datasheet describes it. Its sensors
    /// and targets are at [`Location::none`](super::builder::Location::none).
    pub fn without_domain(
        components: impl IntoIterator<Item = impl Into<String>>,
    ) -> ProblemBuilder {
        Self::builder(components, Vec::new(), Model::of(Space::None))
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
    let mut domain = Domain::new(&description.domain, &description.model.space).under("domain")?;
    let model = model::check(description, &components, &domain).under("model")?;
    domain.model = Some(&model);
    let stated_limits = stated_limits(description, &components).under("model")?;
    let relations = relations::check(
        description,
        &components,
        &model,
        &stated_limits,
        domain.axes(),
    );
    let (relations, mut allowed) = relations.under("relation")?;
    let limits_of = |index| allowed.of_mix(&components.only(index));
    let component_limits = (0..components.count()).map(limits_of).collect();
    let mut setting = Setting {
        units: units(description, &components).under("unit")?,
        grid: RowGrid::of(&description.sensors, &domain).under("sensor")?,
        components: &components,
        domain,
        allowed,
        component_limits,
        origin,
    };
    let (inputs, window) = inputs::check(&description.sensors, &mut setting).under("sensor")?;
    let outputs = outputs::check(&description.targets, &inputs, &mut setting).under("target")?;
    let component_limits = setting.component_limits;
    let (derived, formulas) = formulas::check(description, &inputs, &outputs)?;
    let learned = (description.learned.as_ref()).map(|it| formulas::learned(it, &outputs));
    let follows_readings = description.domain.is_empty()
        || description.limits.is_some()
        || description
            .sensors
            .iter()
            .any(|sensor| sensor.baseline.is_some())
        || inputs.iter().any(|input| input.sensitivities.is_some());
    let gaussian = inputs.iter().any(|input| input.error.sigma > 0.0);
    let row_seconds = description.row_seconds.map(values::positive).transpose();
    let average_seconds = description.average_seconds.map(values::positive);
    Ok(Problem {
        components: description.components.clone(),
        domain: description.domain.clone(),
        model,
        stated_limits,
        follows_readings,
        relations,
        component_limits,
        inputs,
        outputs,
        derived,
        formulas,
        learned: learned.transpose().under("learned")?,
        confidence: confidence(description)?.filter(|_| gaussian),
        window,
        row_seconds: row_seconds.under("row_seconds")?,
        average_seconds: average_seconds.transpose().under("average_seconds")?,
        digest: [0; 32],
        origin: Arc::default(),
    })
}

/// Each component's `limits` and sign together. One that the table leaves out has no limits.
fn stated_limits(description: &ProblemBuilder, components: &Components) -> Checked<Vec<[f64; 2]>> {
    let mut is_nonnegative = vec![description.nonnegative; components.count()];
    if !description.nonnegative_components.is_empty() {
        let named = components.indices(&description.nonnegative_components);
        for index in named.under("nonnegative")? {
            is_nonnegative[index] = true;
        }
    }
    let stated = description.limits.as_ref();
    let checked = stated.map(|limits| components.check_entries(limits, values::open_range));
    checked.transpose().under("limits")?;
    let of = |index: usize| {
        let own = stated.and_then(|limits| components.entry(limits, index));
        let [low, high] = own.map_or(Ok([f64::NEG_INFINITY, f64::INFINITY]), values::open_range)?;
        match is_nonnegative[index] {
            true if high <= 0.0 => refuse("these limits leave no room beside `nonnegative = true`")
                .cure("correct them, or remove `nonnegative`")
                .under(components.names[index].as_str())
                .under("limits"),
            true => Ok([low.max(0.0), high]),
            false => Ok([low, high]),
        }
    };
    (0..components.count()).map(of).collect()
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
