//! The places and the `[[model.operator]]` tables of a learned operator.

use super::{Draft, list, numbers, place, string};
use crate::calibrate::digits::written;
use crate::calibrate::family::{LearnedOperator, Limit, Shape, Study, kriged_rows, neighbours};
use crate::calibrate::plan::Plan;
use crate::log::quoted;

pub(super) fn write_kriging(draft: &mut Draft, plan: &Plan, shapes: &[(Shape, f64)]) {
    let places = plan.used_places();
    draft.key("places", list(places.iter().map(|at| place(at))));
    for (component, (name, shape)) in plan.components.iter().zip(shapes).enumerate() {
        let rows = kriged_rows(plan, &places, component, shape);
        if rows.is_empty() {
            continue;
        }
        let comment = format!(
            "{} stays near its kriging estimate from the sensors. A row at a sensor's own place \
             is for the alarm and fallback maps.",
            quoted(name)
        );
        draft.table("[[model.operator]]", comment);
        draft.key("components", list([string(name)]));
        draft.key(
            "tolerance",
            list(rows.iter().map(|row| written(row.tolerance))),
        );
        draft.line("matrix = [");
        for row in rows {
            draft.line(format!(
                "  {}, # at {}",
                numbers(&row.weights),
                place(places[row.place])
            ));
        }
        draft.line("]");
    }
}

pub(super) fn write_regression(
    draft: &mut Draft,
    study: &Study<'_>,
    plan: &Plan,
    operator: &LearnedOperator,
) {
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
