//! The runtime's drift correction on real values, so that a replay gets the device's numbers.

use super::Map;
use super::load::real;
use mixbound_runtime::{Drift, Estimate, FixedMap, FloatMap};

/// The correction of one output.
#[derive(Debug)]
pub(crate) enum Correction {
    Float(Drift<f32>),
    /// With the output's exponent.
    Fixed(Drift<i32>, i16),
}

fn converted<A, B>(estimate: Estimate<A>, convert: impl Fn(A) -> B) -> Estimate<B> {
    Estimate {
        value: convert(estimate.value),
        low: convert(estimate.low),
        high: convert(estimate.high),
        bound: convert(estimate.bound),
    }
}

/// The cast saturates, at integers that a correction ignores.
fn steps(exponent: i16) -> impl Fn(f64) -> i32 {
    move |value| libm::ldexp(value, -i32::from(exponent)).round() as i32
}

impl Correction {
    /// `None` unless the map was learned.
    pub fn new(map: &Map, output: usize) -> Option<Self> {
        Some(match map.outputs[output].exponent {
            None => Self::Float(Drift::new(&FloatMap::new(&map.bytes).ok()?, output)?),
            Some(exponent) => {
                let drift = Drift::new(&FixedMap::new(&map.bytes).ok()?, output)?;
                Self::Fixed(drift, exponent)
            }
        })
    }

    pub fn correct(&self, estimate: Estimate<f64>) -> Estimate<f64> {
        match *self {
            Self::Float(drift) => converted(
                drift.correct(converted(estimate, |it| it as f32)),
                f64::from,
            ),
            Self::Fixed(drift, exponent) => {
                let corrected = drift.correct(converted(estimate, steps(exponent)));
                converted(corrected, |it| real(it.to_le_bytes(), Some(exponent)))
            }
        }
    }

    pub fn update(&mut self, estimate: Estimate<f64>, reference: f64) {
        match self {
            Self::Float(drift) => {
                drift.update(converted(estimate, |it| it as f32), reference as f32)
            }
            Self::Fixed(drift, exponent) => {
                let steps = steps(*exponent);
                drift.update(converted(estimate, &steps), steps(reference))
            }
        };
    }
}
