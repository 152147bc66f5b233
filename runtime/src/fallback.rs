//! The full evaluation, which carries on when readings are lost.

use crate::format::{self, Row};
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
        self.check_lengths(readings.len(), estimates.len())?;
        let mut status = Status {
            probable: self.confidence().is_some(),
            ..Status::default()
        };
        let contradicted = if N::all_in_range(self.contents.ranges, readings) {
            self.clip_sums(readings, estimates)
        } else {
            status.lost = self.faults(readings).count();
            status.first_lost = self.faults(readings).next();
            self.work_around_losses(readings, estimates, &mut status)?
        };
        status.alarm = self.failed_check(readings);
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
        let mut contradicted = false;
        let mut fallbacks = self.contents.fallbacks().peekable();
        let outputs = self.contents.rows().zip(self.contents.outputs);
        for ((main, record), place) in outputs.zip(estimates) {
            let (output, limits) = (main.subject, format::limits::<N>(record));
            let attempt = |row: &Row<'_>| {
                let sum = row.sum(|input, _| self.usable(readings, input))?;
                Some(Estimate::clipped(sum, N::from_word(row.bound), limits))
            };
            let mut found = attempt(&main);
            while let Some(row) = fallbacks.next_if(|row| row.subject == output) {
                if found.is_none() {
                    found = attempt(&row);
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
