//! The constants that lift a mirrored pair into the model.

use crate::model::Pointwise;
use crate::numeric::linear::{dot, largest_magnitude};
use crate::numeric::simplex::{Outcome, SmallProgram};

/// Constants at or above the floors that obey every relation exactly.
pub(super) fn constants_above(floors: &[f64], pointwise: &Pointwise) -> Option<Vec<f64>> {
    let (problem, sizes) = (pointwise.problem, &pointwise.magnitudes);
    if floors.len() != sizes.len()
        || floors
            .iter()
            .any(|floor| floor.is_nan() || *floor == f64::INFINITY)
    {
        return None;
    }
    let middle = |component: usize| {
        let alone = problem.inputs.iter().find_map(|input| {
            let [term] = &input.quantity.terms[..] else {
                return None;
            };
            let alone = term
                .weights
                .iter()
                .enumerate()
                .all(|(other, &weight)| (weight != 0.0) == (other == component));
            alone.then(|| 0.5 * (input.range[0] + input.range[1]) / term.weights[component])
        });
        alone.unwrap_or(0.0).max(floors[component])
    };
    let start: Vec<f64> = (0..sizes.len()).map(middle).collect();
    // Each component moves up by one unknown and down by another, in units of its size.
    let bounds = (0..sizes.len()).flat_map(|component| {
        let room = (start[component] - floors[component]) / sizes[component];
        [
            [Some(0.0), None],
            [Some(0.0), room.is_finite().then_some(room)],
        ]
    });
    let equalities = problem.relations.iter().map(|relation| {
        let row: Vec<f64> = relation
            .weights
            .iter()
            .zip(sizes)
            .flat_map(|(weight, size)| [weight * size, -weight * size])
            .collect();
        let scale = largest_magnitude(row.iter().copied());
        (
            row.iter().map(|entry| entry / scale).collect(),
            (relation.equals[0] - dot(&relation.weights, &start)) / scale,
        )
    });
    let program = SmallProgram {
        bounds: bounds.collect(),
        equalities: equalities.collect(),
    };
    let Outcome::Optimal { point, .. } = program.minimise(&vec![1.0; 2 * sizes.len()]) else {
        return None;
    };
    let moved = |component: usize| {
        start[component] + sizes[component] * (point[2 * component] - point[2 * component + 1])
    };
    Some(
        (0..sizes.len())
            .map(|component| moved(component).max(floors[component]))
            .collect(),
    )
}
