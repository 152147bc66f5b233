//! Lower bounds on the outputs' errors taken together.
//!
//! Two members that differ by d in a weighted sum s of the outputs differ by at least d / ‖s‖ in
//! the norm dual to ‖·‖. With independent components the first weights tried are the best.

use super::context::Context;
use super::in_parallel;
use super::search::search;
use crate::certificate::{CertifiedOutput, Goal, JointLowerBounds};
use crate::error::Error;
use crate::numeric::linear::{dot, largest_magnitude};

/// With more outputs, trying each one's sign in turn takes too long.
const MOST_FLIPS: usize = 24;

pub(super) fn lower_bounds(
    context: &Context,
    outputs: &[CertifiedOutput],
) -> Result<JointLowerBounds, Error> {
    let errors: Vec<f64> = outputs
        .iter()
        .map(|output| output.row.model_error())
        .collect();
    let length = dot(&errors, &errors).sqrt() * (1.0 + (errors.len() + 2) as f64 * f64::EPSILON);
    let alone = largest_magnitude(outputs.iter().map(|output| output.lower_bound));
    let euclidean = if length > 0.0 {
        best_signs(context, &errors)? / length
    } else {
        0.0
    };
    let euclidean = euclidean.max(alone);
    Ok(JointLowerBounds {
        sum: best_signs(context, &vec![1.0; errors.len()])?.max(euclidean),
        euclidean,
    })
}

/// The largest lower bound found for a sum of the outputs with these weights and any signs.
fn best_signs(context: &Context, sizes: &[f64]) -> Result<f64, Error> {
    let lower_bound = |weights: &Vec<f64>| {
        let goal = Goal {
            outputs: weights.iter().copied().enumerate().collect(),
            ..Goal::default()
        };
        Ok(search(context, &context.task(goal))?.map_or(0.0, |found| found.lower_bound))
    };
    let mut weights = sizes.to_vec();
    let mut best = lower_bound(&weights)?;
    for _ in 0..sizes.len().min(MOST_FLIPS) {
        // A long curve is flipped a component at a time.
        let groups = if sizes.len() > MOST_FLIPS {
            context.problem.components.len().min(MOST_FLIPS)
        } else {
            sizes.len()
        };
        let flipped = |group: usize| {
            weights
                .iter()
                .enumerate()
                .map(|(output, &weight)| {
                    if output % groups == group {
                        -weight
                    } else {
                        weight
                    }
                })
                .collect()
        };
        let flips: Vec<Vec<f64>> = (0..groups).map(flipped).collect();
        let bounds = in_parallel(&flips, lower_bound)?;
        match flips
            .into_iter()
            .zip(bounds)
            .max_by(|a, b| a.1.total_cmp(&b.1))
        {
            Some(better) if better.1 > best * 1.001 => (weights, best) = better,
            _ => break,
        }
    }
    Ok(best)
}
