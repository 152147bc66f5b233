//! The full evaluation, which carries on when readings are lost.

use crate::kernel::by_rows::write_clipped;
use crate::kernel::{Checked, Kernel, Outcome, Task};
use crate::readings::Readings;
use crate::{Alarm, Estimate, EvalError, Map, Number, Source, Status, format};

#[derive(Default)]
struct Findings {
    source: Source,
    lost: usize,
    /// Some interval lay wholly outside its output's limits.
    contradicted: bool,
}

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
        let task = &mut Task::Estimates(estimates, Checked::All);
        let outcome = N::Kernel::run_rows(self, readings, task)?;
        let mut findings = Findings::default();
        let mut contradicted = outcome == Outcome::CONTRADICTED;
        if outcome.fault().is_some() {
            let again = self.try_own_rows(readings, estimates);
            if let Err(input) = again {
                Outcome::lost(readings, input).fault().map_or(Ok(()), Err)?;
            }
            let fallen_back = self.fall_back(readings, estimates);
            findings = fallen_back.map_err(|output| EvalError::TooManyLost { output })?;
            contradicted = again == Ok(true) || findings.contradicted;
        }
        let checked = outcome.fault().map_or(Checked::All, |_| Checked::Used);
        contradicted = contradicted || N::Kernel::narrow(self, readings, estimates, checked);
        let mut alarm = self.alarm(readings, outcome.fault().is_some());
        // Once the model has failed, its relations could only make wrong intervals look precise.
        if alarm.is_none() && (contradicted || self.tighten(estimates)) {
            alarm = Some(Alarm::default());
        }
        Ok(Status {
            source: findings.source,
            lost: findings.lost,
            first_lost: outcome.fault(),
            alarm,
            probable: self.confidence().is_some(),
        })
    }

    /// Where an output's own row needs a lost reading, marks its bound as missing. Returns whether
    /// an interval missed its limits, or fails with such a reading if the map survives no loss.
    // The steps of `assess` are not inlined, so that they use the same stack in turn.
    #[inline(never)]
    fn try_own_rows(&self, values: &[N], estimates: &mut [Estimate<N>]) -> Result<bool, usize> {
        let readings = &Readings::new(&self.contents, values, true);
        let (mut rows, mut contradicted) = (self.contents.rows(), false);
        while let Some(row) = &rows.next()
            && let Some(place) = estimates.get_mut(row.subject)
        {
            match readings.sum(row) {
                Ok(sum) => contradicted |= write_clipped(&self.contents, row, sum, place),
                Err(input) if self.survives() == 0 => return Err(input),
                Err(_) => place.bound = N::MISSING,
            }
        }
        Ok(contradicted)
    }

    /// Fills in the estimates whose bounds are missing. Fails with an output that nothing bounds.
    #[inline(never)]
    fn fall_back(&self, values: &[N], estimates: &mut [Estimate<N>]) -> Result<Findings, usize> {
        let readings = &Readings::new(&self.contents, values, true);
        let mut findings = Findings {
            lost: readings.lost().count(),
            ..Findings::default()
        };
        for row in self.contents.fallbacks() {
            if let Some(place) = estimates.get_mut(row.subject)
                && place.bound.is_missing()
                && let Some(sum) = readings.sparse_sum(&row)
            {
                findings.contradicted |= write_clipped(&self.contents, &row, sum, place);
                findings.source = Source::Fallback;
            }
        }
        let records = self.contents.outputs;
        for (output, (place, record)) in estimates.iter_mut().zip(records).enumerate() {
            if place.bound.is_missing() {
                *place = model_alone(record).ok_or(output)?;
                findings.source = Source::Limits;
            }
        }
        Ok(findings)
    }
}

#[inline(never)]
fn model_alone<N: Number>(output: &format::Output) -> Option<Estimate<N>> {
    let [low, high] = format::limits::<N>(output);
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
