//! The full evaluation, which carries on when readings are lost.

use crate::format::{self, Row};
use crate::kernel::{Checked, Kernel, Outcome, Task, by_rows};
use crate::{Alarm, Estimate, EvalError, Map, Number, Source, Status};

impl<N: Number> Map<'_, N> {
    /// Like [`evaluate`](Self::evaluate), with the fallbacks, the alarm and the relations.
    ///
    /// A reading that is NaN or out of range is lost. An output with no weight on a lost reading is
    /// unaffected. Any other takes its first fallback that needs none of them, or else the range
    /// that the model alone allows. The status says which. `mixbound predict` gives these numbers.
    ///
    /// # Errors
    /// If either slice has the wrong length; if an output needs a lost reading and the map was
    /// fitted without `--survive`; or if nothing is left that bounds an output.
    pub fn assess(
        &self,
        readings: &[N],
        estimates: &mut [Estimate<N>],
    ) -> Result<Status, EvalError> {
        let outcome = N::Kernel::run(self, readings, Task::Estimates(estimates, Checked::All))?;
        let mut status = Status {
            first_lost: outcome.fault(),
            probable: self.confidence().is_some(),
            ..Status::default()
        };
        let contradicted = match status.first_lost {
            Some(_) => self.work_around_losses(readings, estimates, &mut status)?,
            None => outcome == Outcome::CONTRADICTED,
        };
        status.alarm = self.failed_check(readings, status.lost > 0);
        // Once the model has failed, its relations could only make wrong intervals look precise.
        if status.alarm.is_none() && (contradicted || self.tighten(estimates)) {
            status.alarm = Some(Alarm::default());
        }
        Ok(status)
    }

    /// Returns whether some interval lay wholly outside its output's limits.
    fn work_around_losses(
        &self,
        readings: &[N],
        estimates: &mut [Estimate<N>],
        status: &mut Status,
    ) -> Result<bool, EvalError> {
        let contents = &self.contents;
        status.lost = by_rows::lost_inputs(contents, readings).count();
        let mut contradicted = false;
        let mut fallbacks = contents.fallbacks().peekable();
        let outputs = contents.rows().zip(contents.outputs);
        for ((main, record), place) in outputs.zip(estimates) {
            let (output, limits) = (main.subject, format::limits::<N>(record));
            let mut found = self.estimate(&main, readings);
            while let Some(row) = fallbacks.next_if(|row| row.subject == output) {
                if found.is_none() {
                    found = self.estimate(&row, readings);
                    status.source = status.source.max(Source::Fallback);
                }
            }
            if let Some((estimate, apart)) = found {
                *place = estimate;
                contradicted |= apart;
            } else if let (0, Some(fault)) = (self.survives(), status.first_lost) {
                return Err(fault);
            } else {
                *place = model_alone(limits).ok_or(EvalError::TooManyLost { output })?;
                status.source = Source::Limits;
            }
        }
        Ok(contradicted)
    }

    /// `None` if the row needs a lost reading.
    #[inline(never)]
    fn estimate(&self, row: &Row<'_>, readings: &[N]) -> Option<(Estimate<N>, bool)> {
        let sum = row.sum(|input, _| by_rows::usable(&self.contents, readings, input));
        Some(by_rows::clipped(&self.contents, row, sum.ok()?))
    }
}

fn model_alone<N: Number>([low, high]: [N; 2]) -> Option<Estimate<N>> {
    if low.is_unlimited() || high.is_unlimited() {
        return None;
    }
    let (value, bound) = N::middle_and_radius(low, high);
    Some(Estimate {
        value,
        low,
        high,
        bound,
    })
}
