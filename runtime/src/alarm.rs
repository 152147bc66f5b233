//! Tests of each reading against what the others predict for it.

use crate::kernel::by_rows;
use crate::{Alarm, Map, Number};

impl<N: Number> Map<'_, N> {
    /// The check that fails by the largest factor, preferring those that blame one input.
    ///
    /// Checks that need a lost reading are skipped.
    pub(crate) fn failed_check(&self, readings: &[N], some_lost: bool) -> Option<Alarm> {
        let mut worst: Option<(Alarm, [N; 2])> = None;
        for check in self.contents.checks() {
            let residual = check.sum(|input, _| match some_lost {
                true => by_rows::usable(&self.contents, readings, input),
                false => readings.get(input).copied(),
            });
            let Ok(residual) = residual else {
                continue;
            };
            let ratio = [residual.magnitude(), N::from_word(check.bound)];
            let shared_blame = check.share != 0;
            let outranks = |(other, other_ratio): (Alarm, [N; 2])| match other.shared_blame {
                theirs if theirs == shared_blame => N::ratio_exceeds(ratio, other_ratio),
                theirs => theirs,
            };
            if ratio[0] > ratio[1] && worst.is_none_or(outranks) {
                let alarm = Alarm {
                    suspect: Some(check.subject),
                    shared_blame,
                };
                worst = Some((alarm, ratio));
            }
        }
        worst.map(|(alarm, _)| alarm)
    }
}
