//! nalgebra's vectors in and out.

use crate::{Estimate, EvalError, Map, Number};
use nalgebra::SVector;

/// The estimates and the ends of their intervals, one entry per output.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Vectors<N, const OUTPUTS: usize> {
    /// The estimates.
    pub value: SVector<N, OUTPUTS>,
    /// The intervals' low ends.
    pub low: SVector<N, OUTPUTS>,
    /// The intervals' high ends.
    pub high: SVector<N, OUTPUTS>,
}

impl<N: Number> Map<'_, N> {
    /// [`evaluate`](Self::evaluate) for nalgebra's vectors.
    ///
    /// # Errors
    /// Those of [`evaluate`](Self::evaluate).
    pub fn evaluate_vector<const INPUTS: usize, const OUTPUTS: usize>(
        &self,
        readings: &SVector<N, INPUTS>,
    ) -> Result<Vectors<N, OUTPUTS>, EvalError> {
        let mut estimates = [Estimate::default(); OUTPUTS];
        self.evaluate(readings.as_slice(), &mut estimates)?;
        Ok(Vectors {
            value: estimates.map(|estimate| estimate.value).into(),
            low: estimates.map(|estimate| estimate.low).into(),
            high: estimates.map(|estimate| estimate.high).into(),
        })
    }
}
