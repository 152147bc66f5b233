//! The runtime on the host. tests/chips runs it on the emulated chips.

mod alarm;
#[cfg(feature = "derived")]
mod derived;
mod draft;
mod drift;
mod envelope;
mod evaluation;
mod fallbacks;
#[cfg(all(feature = "defmt", feature = "nalgebra"))]
mod features;
mod frozen;
mod map_files;
mod relations;
mod window;

use mixbound_runtime::{Estimate, EvalError, Map, Number, Status};

fn evaluate<N: Number>(file: &[u8], readings: &[N]) -> Result<Vec<Estimate<N>>, EvalError> {
    let map = Map::new(file).unwrap();
    let mut estimates = vec![Estimate::default(); map.outputs()];
    map.evaluate(readings, &mut estimates)?;
    Ok(estimates)
}

fn assess<N: Number>(file: &[u8], readings: &[N]) -> Result<(Vec<Estimate<N>>, Status), EvalError> {
    let map = Map::new(file).unwrap();
    let mut estimates = vec![Estimate::default(); map.outputs()];
    let status = map.assess(readings, &mut estimates)?;
    Ok((estimates, status))
}

/// The value, the low end, the high end and the bound.
fn numbers<N: Copy>(estimate: &Estimate<N>) -> [N; 4] {
    [estimate.value, estimate.low, estimate.high, estimate.bound]
}

#[track_caller]
fn assert_near<const COUNT: usize>(found: [f32; COUNT], expected: [f32; COUNT], within: f32) {
    let is_near = found
        .iter()
        .zip(expected)
        .all(|(found, expected)| (found - expected).abs() <= within);
    assert!(is_near, "{found:?} is not {expected:?}");
}
