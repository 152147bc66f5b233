//! The `[model]` table.

use super::operator::{write_kriging, write_regression};
use super::{Draft, by_component, numbers, string};
use crate::calibrate::digits::written;
use crate::calibrate::family::{Kernel, Model, Shape, Study, Trend};
use crate::calibrate::plan::Plan;

pub(super) fn write(draft: &mut Draft, study: &Study<'_>, plan: &Plan, model: &Model) {
    let shape = match model {
        Model::Regression(_) => None,
        Model::Shaped(shapes) => Some(&shapes[0].0),
    };
    let (space, meaning) = match shape {
        None => (
            "operator",
            "Each operator below says: |matrix · values − centre| ≤ tolerance. A matrix's columns \
             go place by place, and by component within a place.",
        ),
        Some(Shape::Kriging(..)) => (
            "operator",
            "Each row of an operator below says: |weights · values| ≤ its tolerance, with one \
             weight per place. The model knows these places alone: for another, calibrate again, \
             or pass --model hilbert for one that holds everywhere.",
        ),
        Some(Shape::Lipschitz) => (
            "lipschitz",
            "Each component changes by at most `rate` per unit of place.",
        ),
        Some(Shape::Continuous(_)) => (
            "continuous",
            "Each component stays within `tolerance` of some trend.",
        ),
        Some(Shape::Hilbert(..)) => (
            "hilbert",
            "Each component is a trend plus a smooth part of size at most `tolerance`.",
        ),
    };
    draft.table("[model]", meaning);
    draft.key("space", string(space));
    if study.facts.nonnegative {
        draft.key("nonnegative", "true");
    }
    match (model, shape) {
        (Model::Regression(operator), _) => write_regression(draft, study, plan, operator),
        (Model::Shaped(shapes), Some(Shape::Kriging(..))) => write_kriging(draft, plan, shapes),
        (Model::Shaped(shapes), _) => write_shapes(draft, plan, shapes),
    }
}

fn write_shapes(draft: &mut Draft, plan: &Plan, shapes: &[(Shape, f64)]) {
    let named = || plan.components.iter().zip(shapes);
    if let Shape::Hilbert(_, kernel @ Kernel { length, .. }) = shapes[0].0 {
        let kind = string(kernel.kind());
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
