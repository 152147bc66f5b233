//! Whether one or two relations can be met at a place, without a solver.

use crate::guarantee::case::Relation;
use crate::guarantee::functions::dot;

/// Above 0 if no values within the spans obey the one or two relations.
///
/// The sums that the spans can give form a polygon, whose sides run along the components' weights.
pub fn gap_to_relations(spans: &[[f64; 2]], relations: &[Relation], basis: &[f64]) -> f64 {
    let mut normals = vec![vec![1.0, 0.0], vec![0.0, 1.0]];
    normals.truncate(relations.len());
    if let [first, second] = relations {
        let across = first
            .weights
            .iter()
            .zip(&second.weights)
            .map(|(a, b)| vec![-b, *a]);
        normals.extend(across.filter(|normal| *normal != [0.0, 0.0]));
    }
    let gap = |normal: &[f64], sign: f64| {
        let along = |of: &dyn Fn(&Relation) -> f64| {
            sign * relations
                .iter()
                .zip(normal)
                .map(|(relation, share)| share * of(relation))
                .sum::<f64>()
        };
        let reach = spans.iter().enumerate().map(|(index, [low, high])| {
            let weight = along(&|relation| relation.weights[index]);
            (weight * low).max(weight * high)
        });
        let leeway: f64 = relations
            .iter()
            .zip(normal)
            .map(|(relation, share)| share.abs() * relation.within)
            .sum();
        along(&|relation| dot(&relation.equals, basis)) - reach.sum::<f64>() - leeway
    };
    let gaps = normals
        .iter()
        .flat_map(|normal| [gap(normal, 1.0), gap(normal, -1.0)]);
    gaps.chain(spans.iter().map(|[low, high]| low - high))
        .fold(f64::NEG_INFINITY, f64::max)
}
