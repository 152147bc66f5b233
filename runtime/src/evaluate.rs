//! The plain evaluation: ranges, the product, clipping.

use crate::kernel::{Checked, Kernel, Task};
use crate::{Estimate, EvalError, Map, Number};

impl<N: Number> Map<'_, N> {
    /// Writes an estimate and an interval for each output. This is the small, fast call.
    ///
    /// [`assess`](Self::assess) adds the fallbacks, the alarm and the relations.
    ///
    /// # Errors
    /// If either slice has the wrong length, or any reading is NaN or out of range.
    #[inline]
    pub fn evaluate(&self, readings: &[N], estimates: &mut [Estimate<N>]) -> Result<(), EvalError> {
        self.perform(readings, Task::Estimates(estimates, Checked::All))
    }

    /// [`evaluate`](Self::evaluate), but blind to the readings that no output has a weight on.
    ///
    /// For a sparse map with many inputs, checking those would take most of the time.
    ///
    /// # Errors
    /// If either slice has the wrong length, or a reading that is used is NaN or out of range.
    #[inline]
    pub fn evaluate_used(
        &self,
        readings: &[N],
        estimates: &mut [Estimate<N>],
    ) -> Result<(), EvalError> {
        self.perform(readings, Task::Estimates(estimates, Checked::Used))
    }

    /// The bare product: each output's weights times the readings, plus its offset.
    ///
    /// Nothing is clipped, and no range is checked. Unless every reading is in its range, the sums
    /// mean nothing.
    ///
    /// # Errors
    /// If either slice has the wrong length.
    #[inline]
    pub fn multiply(&self, readings: &[N], sums: &mut [N]) -> Result<(), EvalError> {
        self.perform(readings, Task::Sums(sums))
    }

    #[inline(always)]
    fn perform(&self, readings: &[N], task: Task<'_, N>) -> Result<(), EvalError> {
        N::Kernel::run(self, readings, task)?
            .fault()
            .map_or(Ok(()), Err)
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
}
