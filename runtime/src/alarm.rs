//! Tests of each reading against what the others predict for it.

use crate::{Map, Number};

impl<N: Number> Map<'_, N> {
    /// The input whose check fails by the largest factor. Checks that need a lost one are skipped.
    pub(crate) fn most_at_odds(&self, readings: &[N]) -> Option<usize> {
        let mut worst: Option<(usize, [N; 2])> = None;
        for check in self.contents.checks() {
            let Some(residual) = check.sum(|input, _| self.usable(readings, input)) else {
                continue;
            };
            let ratio = [residual.magnitude(), N::from_word(check.bound)];
            if ratio[0] > ratio[1] && worst.is_none_or(|(_, most)| N::ratio_exceeds(ratio, most)) {
                worst = Some((check.subject, ratio));
            }
        }
        worst.map(|(input, _)| input)
    }
}
