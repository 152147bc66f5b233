//! The plain evaluation: ranges, the product, clipping.

use crate::format::{self, Output, PANEL};
use crate::{Estimate, EvalError, Map, Number, kernel};

impl<N: Number> Map<'_, N> {
    /// Writes an estimate and an interval for each output. This is the small, fast call.
    ///
    /// [`assess`](Self::assess) adds the fallbacks, the alarm and the relations.
    ///
    /// # Errors
    /// If either slice has the wrong length, or any reading is NaN or out of range.
    pub fn evaluate(&self, readings: &[N], estimates: &mut [Estimate<N>]) -> Result<(), EvalError> {
        self.check_lengths(readings.len(), estimates.len())?;
        if !N::all_in_range(self.contents.ranges, readings) {
            return self.faults(readings).next().map_or(Ok(()), Err);
        }
        self.clip_sums(readings, estimates);
        Ok(())
    }

    /// The bare product: each output's weights times the readings, plus its offset.
    ///
    /// No range is checked and nothing is clipped. The bounds hold if the readings are in range.
    ///
    /// # Errors
    /// If either slice has the wrong length.
    pub fn multiply(&self, readings: &[N], sums: &mut [N]) -> Result<(), EvalError> {
        self.check_lengths(readings.len(), sums.len())?;
        self.for_each_sum(readings, sums, |place, sum, _| *place = sum);
        Ok(())
    }

    #[inline(always)]
    pub(crate) fn check_lengths(&self, readings: usize, outputs: usize) -> Result<(), EvalError> {
        if readings != self.inputs() {
            return Err(EvalError::WrongReadingCount {
                expected: self.inputs(),
                found: readings,
            });
        }
        if outputs != self.outputs() {
            return Err(EvalError::WrongOutputCount {
                expected: self.outputs(),
                found: outputs,
            });
        }
        Ok(())
    }

    /// What is wrong with each reading that cannot be used.
    pub(crate) fn faults(&self, readings: &[N]) -> impl Iterator<Item = EvalError> {
        let pairs = self.contents.ranges.iter().zip(readings).enumerate();
        pairs
            .filter(|&(_, (range, &reading))| !format::accepts(range, reading))
            .map(|(input, (_, reading))| match reading.is_missing() {
                true => EvalError::NotANumber { input },
                false => EvalError::OutOfRange { input },
            })
    }

    /// The reading of `input`, unless it is lost.
    pub(crate) fn usable(&self, readings: &[N], input: usize) -> Option<N> {
        let reading = *readings.get(input)?;
        format::accepts(self.contents.ranges.get(input)?, reading).then_some(reading)
    }

    /// Returns whether some interval lay wholly outside its output's limits.
    #[inline(always)]
    pub(crate) fn clip_sums(&self, readings: &[N], estimates: &mut [Estimate<N>]) -> bool {
        let mut contradicted = false;
        self.for_each_sum(readings, estimates, |place, sum, output| {
            let bound = N::from_word(output[0]);
            let (estimate, apart) = Estimate::clipped(sum, bound, format::limits(output));
            *place = estimate;
            contradicted |= apart;
        });
        contradicted
    }

    #[inline(always)]
    fn for_each_sum<Place>(
        &self,
        readings: &[N],
        places: &mut [Place],
        mut write: impl FnMut(&mut Place, N, &Output),
    ) {
        let contents = &self.contents;
        if !contents.is_dense {
            let mut words = contents.weights;
            for (place, output) in places.iter_mut().zip(contents.outputs) {
                let sum = kernel::portable::sparse_row(&mut words, output, readings);
                write(place, sum, output);
            }
            return;
        }
        let mut sums = [N::default(); PANEL];
        for (number, places) in places.chunks_mut(PANEL).enumerate() {
            let Some(panel) = contents.panel(number * PANEL) else {
                return;
            };
            N::panel(panel, readings, &mut sums);
            let sums = sums.iter().skip(PANEL - panel.outputs.len());
            for ((place, &sum), output) in places.iter_mut().zip(sums).zip(panel.outputs) {
                write(place, sum, output);
            }
        }
    }
}
