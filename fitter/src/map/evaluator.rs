//! Evaluates rows of real readings through the runtime, so that they get the device's numbers.

use super::load::real;
use super::rounding::nearest_count;
use super::{Map, MapInput};
use mixbound_runtime::format::Word;
use mixbound_runtime::{Estimate, EvalError, Number, Source, Status};
use std::fmt;

/// Evaluates one map on many rows, f32 and fixed point alike, without allocating.
#[derive(Debug)]
pub struct Evaluator<'a> {
    map: &'a Map,
    arithmetic: Arithmetic<'a>,
    estimates: Vec<Estimate<f64>>,
}

#[derive(Debug)]
enum Arithmetic<'a> {
    Float(Buffers<'a, f32>),
    Fixed(Buffers<'a, i32>),
}

#[derive(Debug)]
struct Buffers<'a, N: Number> {
    map: mixbound_runtime::Map<'a, N>,
    readings: Vec<N>,
    estimates: Vec<Estimate<N>>,
}

impl<'a, N: Number> Buffers<'a, N> {
    fn new(map: &'a Map) -> Self {
        Self {
            map: mixbound_runtime::Map::new(&map.bytes).expect("a `Map` has passed these checks"),
            readings: vec![N::MISSING; map.inputs.len()],
            estimates: vec![Estimate::default(); map.outputs.len()],
        }
    }

    fn assess(
        &mut self,
        host: &Map,
        readings: &[f64],
        estimates: &mut [Estimate<f64>],
        word: impl Fn(N) -> Word,
    ) -> Result<Status, EvalError> {
        for ((place, input), &reading) in self.readings.iter_mut().zip(&host.inputs).zip(readings) {
            *place = N::from_word(input.device_bits(reading).to_le_bytes());
        }
        let status = self.map.assess(&self.readings, &mut self.estimates)?;
        for (output, (place, found)) in estimates.iter_mut().zip(&self.estimates).enumerate() {
            let bits = [found.value, found.low, found.high, found.bound];
            *place = host.real_estimate(output, bits.map(&word).map(u32::from_le_bytes));
        }
        Ok(status)
    }
}

impl Evaluator<'_> {
    /// Evaluates one row as [`mixbound_runtime::Map::assess`] does. NaN is a missing reading.
    ///
    /// # Errors
    /// If the count of readings is wrong, or the readings that are lost cannot be done without.
    pub fn evaluate(&mut self, readings: &[f64]) -> Result<(&[Estimate<f64>], Status), EvalError> {
        let (map, estimates) = (self.map, &mut self.estimates);
        let (expected, found) = (map.inputs.len(), readings.len());
        if found != expected {
            return Err(EvalError::WrongReadingCount { expected, found });
        }
        let status = match &mut self.arithmetic {
            Arithmetic::Float(float) => float.assess(map, readings, estimates, f32::to_le_bytes),
            Arithmetic::Fixed(fixed) => fixed.assess(map, readings, estimates, i32::to_le_bytes),
        }?;
        Ok((estimates, status))
    }
}

impl MapInput {
    /// The bits of the f32 or the count that the device takes for a real reading.
    pub fn device_bits(&self, reading: f64) -> u32 {
        let Some(counts) = self.counts else {
            return (reading as f32).to_bits();
        };
        let count = match reading.is_nan() {
            true => i32::MISSING,
            // The cast saturates, at counts that no range includes.
            false => (nearest_count(reading, counts.scale, counts.offset) as i32).max(i32::MIN + 1),
        };
        count.cast_unsigned()
    }
}

impl Map {
    /// Prepares to evaluate rows of readings.
    pub fn evaluator(&self) -> Evaluator<'_> {
        Evaluator {
            map: self,
            arithmetic: match self.is_fixed_point {
                true => Arithmetic::Fixed(Buffers::new(self)),
                false => Arithmetic::Float(Buffers::new(self)),
            },
            estimates: vec![Estimate::default(); self.outputs.len()],
        }
    }

    /// The exact meaning of the bits of a device's value, low end, high end and bound.
    pub fn real_estimate(&self, output: usize, bits: [u32; 4]) -> Estimate<f64> {
        let exponent = self.outputs.get(output).and_then(|output| output.exponent);
        let [value, low, high, bound] = bits.map(|bits| real(bits.to_le_bytes(), exponent));
        Estimate {
            value,
            low,
            high,
            bound,
        }
    }

    /// An estimate or an end in the fewest digits that give the device's number back.
    pub fn digits(&self, number: f64) -> impl fmt::Display + use<> {
        let is_fixed_point = self.is_fixed_point;
        let is_plain = number == 0.0 || (1e-5..1e16).contains(&number.abs());
        fmt::from_fn(move |out| match (is_fixed_point, is_plain) {
            (true, true) => write!(out, "{number}"),
            (true, false) => write!(out, "{number:e}"),
            (false, true) => write!(out, "{}", number as f32),
            (false, false) => write!(out, "{:e}", number as f32),
        })
    }

    /// A row's outcome in words, with the inputs' names. It is `ok` only if nothing was amiss.
    pub fn describe(&self, outcome: Result<Status, EvalError>) -> String {
        let status = match outcome {
            Ok(status) => status,
            Err(error) => return format!("error: {}", self.describe_error(error)),
        };
        let mut parts = Vec::new();
        if let Some(alarm) = status.alarm {
            parts.push(match alarm.suspect.map(|input| self.input_name(input)) {
                Some(name) if alarm.shared_blame => format!(
                    "alarm: {name} is most at odds but other readings could be the wrong ones"
                ),
                Some(name) => format!("alarm: {name} is most at odds"),
                None => "alarm: the readings contradict the model".to_owned(),
            });
        }
        if let Some(fault) = status.first_lost {
            let source = match status.source {
                Source::Main => "unused reading lost",
                Source::Fallback => "fallback",
                _ => "model limits only",
            };
            let first = format!("{source}: {}", self.describe_error(fault));
            parts.push(match status.lost {
                ..=1 => first,
                lost => format!("{first} and {} more lost", lost - 1),
            });
        }
        if parts.is_empty() {
            parts.push("ok".to_owned());
        }
        if let Some(confidence) = self.confidence {
            parts.push(format!("probable (confidence {confidence})"));
        }
        parts.join("; ")
    }

    fn describe_error(&self, error: EvalError) -> String {
        match error {
            EvalError::NotANumber { input } => {
                format!("{} is missing or not a number", self.input_name(input))
            }
            EvalError::OutOfRange { input } => {
                format!("{} is out of range", self.input_name(input))
            }
            EvalError::TooManyLost { output } => {
                let output = self.outputs.get(output);
                let name = output.map_or("an output", |output| &output.name);
                format!("too many readings are missing or out of range to bound {name}")
            }
            other => other.to_string(),
        }
    }

    fn input_name(&self, input: usize) -> &str {
        let input = self.inputs.get(input);
        input.map_or("an input", |input| &input.name)
    }
}
