//! Room for readings and estimates, and with it the choice of number types to link.

use super::wire::{ESTIMATE_BYTES, MapSummary, Refusal};
use crate::format::Word;
use crate::{Estimate, EvalError, LoadError, Map, Number, Status};

/// Room for the readings and estimates of maps of one number type.
#[derive(Debug)]
pub struct Buffers<'a, N> {
    readings: &'a mut [N],
    estimates: &'a mut [Estimate<N>],
}

impl<'a, N: Number> Buffers<'a, N> {
    /// A map with more inputs or outputs than these have places is refused.
    pub fn new(readings: &'a mut [N], estimates: &'a mut [Estimate<N>]) -> Self {
        Self {
            readings,
            estimates,
        }
    }
}

/// [`Buffers`] of one number type, or a pair of them to serve both. With those for `i32` alone, no
/// float code is linked.
pub trait Evaluator: Open {}

impl<N: Number> Evaluator for Buffers<'_, N> {}
impl Evaluator for (Buffers<'_, f32>, Buffers<'_, i32>) {}

/// Not exported, which seals [`Evaluator`].
pub trait Open {
    /// Checks a map and, if it is good and fits, calls `work` with it.
    fn open(&mut self, file: &[u8], work: &mut dyn FnMut(&mut dyn OpenMap)) -> Result<(), Refusal>;
}

/// A map of either number type, with its buffers.
pub trait OpenMap {
    fn summary(&self) -> MapSummary;
    /// Ignores readings beyond the map's inputs.
    fn set_readings(&mut self, first: usize, readings: &[Word]);
    fn assess(&mut self) -> Result<Status, EvalError>;
    /// Fills as many places as there are estimates from `first` on. Returns how many.
    fn get_estimates(&self, first: usize, places: &mut [[u8; ESTIMATE_BYTES]]) -> usize;
}

impl<N: Number> Open for Buffers<'_, N> {
    fn open(&mut self, file: &[u8], work: &mut dyn FnMut(&mut dyn OpenMap)) -> Result<(), Refusal> {
        let map = Map::<N>::new(file).map_err(Refusal::Map)?;
        let too_many = Refusal::TooManyNumbers {
            inputs: self.readings.len(),
            outputs: self.estimates.len(),
        };
        let buffers = Buffers {
            readings: self.readings.get_mut(..map.inputs()).ok_or(too_many)?,
            estimates: self.estimates.get_mut(..map.outputs()).ok_or(too_many)?,
        };
        work(&mut Opened { map, buffers });
        Ok(())
    }
}

impl Open for (Buffers<'_, f32>, Buffers<'_, i32>) {
    fn open(&mut self, file: &[u8], work: &mut dyn FnMut(&mut dyn OpenMap)) -> Result<(), Refusal> {
        match self.0.open(file, work) {
            Err(Refusal::Map(LoadError::WrongNumberType)) => self.1.open(file, work),
            outcome => outcome,
        }
    }
}

struct Opened<'a, N: Number> {
    map: Map<'a, N>,
    buffers: Buffers<'a, N>,
}

impl<N: Number> OpenMap for Opened<'_, N> {
    fn summary(&self) -> MapSummary {
        MapSummary::of(&self.map)
    }

    fn set_readings(&mut self, first: usize, readings: &[Word]) {
        for (place, &word) in self.buffers.readings.iter_mut().skip(first).zip(readings) {
            *place = N::from_word(word);
        }
    }

    fn assess(&mut self) -> Result<Status, EvalError> {
        self.map
            .assess(self.buffers.readings, self.buffers.estimates)
    }

    fn get_estimates(&self, first: usize, places: &mut [[u8; ESTIMATE_BYTES]]) -> usize {
        let estimates = self.buffers.estimates.get(first..).unwrap_or_default();
        for (place, estimate) in places.iter_mut().zip(estimates) {
            let numbers = [estimate.value, estimate.low, estimate.high, estimate.bound];
            for (word, number) in place.as_chunks_mut().0.iter_mut().zip(numbers) {
                *word = number.to_word();
            }
        }
        estimates.len().min(places.len())
    }
}
