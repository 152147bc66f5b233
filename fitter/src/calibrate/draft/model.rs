//! The `[model]` table.

use super::{Draft, by_component, list, numbers, place, string};
use crate::calibrate::digits::written;
use crate::calibrate::family::{LearnedOperator, Limit, Model, Shape, Study, Trend, neighbours};
use crate::calibrate::plan::Plan;
use crate::log::quoted;

pub(super) fn write(draft: &mut Draft, study: &Study<'_>, plan: &Plan, model: &Model) {
    let (space, meaning) = match model {
        Model::Operator(_) => (
            "operator",
            "Each operator below says: |matrix · values − centre| ≤ tolerance. A matrix's columns go place by place, and by component within a place.",
        ),
        Model::Shaped(shapes) => match shapes[0].0 {
            Shape::Lipschitz => (
                "lipschitz",
                "Each component changes by at most `rate` per unit of place.",
            ),
            Shape::Continuous(_) => (
                "continuous",
                "Each component stays within `tolerance` of some trend.",
            ),
            Shape::Hilbert { .. } => (
                "hilbert",
                "Each component is a trend plus a smooth part of size at most `tolerance`.",
            ),
        },
    };
    draft.table("[model]", meaning);
    draft.key("space", string(space));
    if study.facts.nonnegative {
        draft.key("nonnegative", "true");
    }
    match model {
        Model::Operator(operator) => write_operator(draft, study, plan, operator),
        Model::Shaped(shapes) => write_shapes(draft, plan, shapes),
    }
}

fn write_shapes(draft: &mut Draft, plan: &Plan, shapes: &[(Shape, f64)]) {
    let named = || plan.components.iter().zip(shapes);
    if let Shape::Hilbert {
        derivatives,
        length,
        ..
    } = shapes[0].0
    {
        let kind = string(Shape::KERNELS[derivatives]);
        draft.key(
            "kernel",
            format!("{{ kind = {kind}, length = {} }}", written(length)),
        );
    }
    match shapes[0].0.trend() {
        Some(Trend::Decay(rates)) => {
            draft.key("basis", format!("{{ decay = {} }}", numbers(rates)))
        }
        Some(Trend::Polynomial(_)) => {
            let degrees = named().filter_map(|(name, (shape, _))| match shape.trend()? {
                Trend::Polynomial(degree) => Some((name, degree.to_string())),
                Trend::Decay(_) => None,
            });
            draft.key("degree", by_component(degrees));
        }
        None => {}
    }
    let key = if shapes[0].0 == Shape::Lipschitz {
        "rate"
    } else {
        "tolerance"
    };
    draft.key(
        key,
        by_component(named().map(|(name, (_, tolerance))| (name, written(*tolerance)))),
    );
}

fn write_operator(draft: &mut Draft, study: &Study<'_>, plan: &Plan, operator: &LearnedOperator) {
    let mut places: Vec<_> = plan.points().map(|point| point.place).collect();
    places.sort_unstable();
    places.dedup();
    draft.key(
        "places",
        list(places.iter().map(|&index| place(&plan.places[index]))),
    );
    let name = |limit: &Limit| quoted(&study.samples.columns[limit.subject.column].name);
    for limit in &operator.targets {
        let comment = format!(
            "The estimate of {}. Its bound is this tolerance, plus what noise adds.",
            name(limit)
        );
        write_limit(draft, plan, &places, limit, &comment);
    }
    for limit in &operator.cross_checks {
        let comment = format!(
            "For the alarm and fallback maps: {} goes with the other inputs.",
            name(limit)
        );
        write_limit(draft, plan, &places, limit, &comment);
    }
    for &(component, tolerance) in &operator.steps {
        let name = &plan.components[component];
        let comment = format!(
            "For the alarm and fallback maps: the largest step of {} between rows.",
            quoted(name)
        );
        draft.table("[[model.operator]]", comment);
        draft.key("components", list([string(name)]));
        draft.key("tolerance", written(tolerance));
        draft.line("matrix = [");
        for [from, to] in neighbours(plan, component) {
            let weight =
                |&place: &usize| f64::from(place == to.place) - f64::from(place == from.place);
            draft.line(format!(
                "  {},",
                numbers(&places.iter().map(weight).collect::<Vec<_>>())
            ));
        }
        draft.line("]");
    }
}

fn write_limit(draft: &mut Draft, plan: &Plan, places: &[usize], limit: &Limit, comment: &str) {
    draft.table("[[model.operator]]", comment);
    draft.key("tolerance", written(limit.tolerance));
    draft.key("centre", written(limit.centre));
    draft.line("matrix = [[");
    for &index in places {
        let mut weights = vec![0.0; plan.components.len()];
        for (point, &weight) in plan
            .points()
            .zip(&limit.weights)
            .filter(|(point, _)| point.place == index)
        {
            weights[point.component] = weight;
        }
        let weights: Vec<_> = weights.into_iter().map(written).collect();
        draft.line(format!(
            "  {}, # at {}",
            weights.join(", "),
            place(&plan.places[index])
        ));
    }
    draft.line("]]");
}
