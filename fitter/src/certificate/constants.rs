//! The constants that lift a mirrored pair into the model.

use crate::model::Pointwise;
use crate::numeric::linear::{dot, largest_magnitude};
use crate::numeric::simplex::{Outcome, SmallProgram};

/// Constants that obey every relation exactly, and are so far inside the stated limits.
pub(super) fn constants_inside(amplitudes: &[f64], pointwise: &Pointwise) -> Option<Vec<f64>> {
    let (problem, sizes) = (pointwise.problem, &pointwise.magnitudes);
    let inside = |(component, &[low, high]): (usize, &[f64; 2])| {
        let inwards = |end: f64, sign: f64| match end.is_finite() {
            true => Some(end + sign * amplitudes.get(component)?).filter(|end| end.is_finite()),
            false => Some(end),
        };
        let ends = [inwards(low, 1.0)?, inwards(high, -1.0)?];
        ends.is_sorted().then_some(ends)
    };
    let ends = problem.stated_limits.iter().enumerate().map(inside);
    let ends: Vec<[f64; 2]> = ends.collect::<Option<_>>()?;
    let clipped =
        |component: usize, value: f64| value.clamp(ends[component][0], ends[component][1]);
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
            let signal = input.range[0].midpoint(input.range[1]) - input.error.zero();
            alone.then(|| signal / term.weights[component])
        });
        clipped(component, alone.unwrap_or(0.0))
    };
    let start: Vec<f64> = (0..sizes.len()).map(middle).collect();
    // Each component moves up by one unknown and down by another, in units of its size.
    let bounds = (0..sizes.len()).flat_map(|component| {
        let [low, high] = ends[component];
        [high - start[component], start[component] - low]
            .map(|room| [Some(0.0), room.is_finite().then(|| room / sizes[component])])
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
            .map(|component| clipped(component, moved(component)))
            .collect(),
    )
}
