//! Tests of each reading against what the others predict for it, and who is to blame.
//!
//! A check is a row whose value, the residual, cannot pass its bound while the model holds.

use crate::format::{Row, TaggedRows, Word, index};
use crate::kernel::Kernel;
use crate::number::Ratio;
use crate::readings::Readings;
use crate::{Alarm, Map, Number};

/// A check that has been tried on some readings.
#[derive(Clone, Copy)]
struct Tried<'a, N> {
    subject: usize,
    terms: &'a [[Word; 2]],
    shift: u32,
    /// Without its sign.
    residual: N,
    bound: N,
}

impl<'a, N: Number> Tried<'a, N> {
    /// `None` if the check needs a lost reading.
    #[inline(always)]
    fn new(check: &Row<'a>, readings: &Readings<'_, N>) -> Option<Self> {
        Some(Self {
            subject: check.subject,
            terms: check.pairs(),
            shift: check.shift(),
            residual: readings.sparse_sum(check)?.magnitude(),
            bound: N::from_word(check.bound()),
        })
    }

    /// By what factor the residual passes the bound.
    #[inline(always)]
    fn severity(&self) -> Ratio<N> {
        Ratio {
            above: self.residual,
            below: self.bound,
            shift: 0,
        }
    }

    /// The least and the greatest error of that one reading that would give this residual.
    #[inline(always)]
    fn fault_sizes(&self, input: usize) -> [Ratio<N>; 2] {
        let below = weight_on::<N>(self.terms, input).magnitude();
        let size = |above| Ratio {
            above,
            below,
            shift: self.shift,
        };
        [
            size(self.residual.minus(self.bound)),
            size(self.residual.plus(self.bound)),
        ]
    }
}

impl<'a, N: Number> Map<'a, N> {
    /// If a check fails, names the input of the worst one whose error alone could explain them all.
    #[inline(always)]
    pub(crate) fn alarm(&self, readings: &[N], any_is_lost: bool) -> Option<Alarm> {
        let checks = N::Kernel::skip_passing_checks(self, readings);
        if checks.is_empty() {
            return None;
        }
        self.blame(readings, checks, any_is_lost)
    }

    /// `checks` are all those that may fail.
    // One function with all but the leaves inlined, which takes the least stack.
    #[inline(never)]
    fn blame(&self, readings: &[N], checks: TaggedRows<'a>, any_is_lost: bool) -> Option<Alarm> {
        let readings = &Readings::new(&self.contents, readings, any_is_lost);
        let worst = Self::worst_check(checks, readings)?;
        let (mut suspect, mut suspects) = (worst.subject, 0);
        for input in worst.terms.iter().map(|term| index(term[0])) {
            if !self.is_cleared(readings, input, worst.fault_sizes(input)) {
                if suspects == 0 || input == worst.subject {
                    suspect = input;
                }
                suspects += 1;
            }
        }
        Some(Alarm {
            suspect: Some(suspect),
            shared_blame: suspects != 1,
        })
    }

    /// The check that fails by the largest factor. One about a single input outranks any other.
    #[inline(always)]
    fn worst_check(checks: TaggedRows<'a>, readings: &Readings<'_, N>) -> Option<Tried<'a, N>> {
        let mut worst: Option<(Tried<'a, N>, bool)> = None;
        for check in checks {
            let is_specific = check.share() == 0;
            if let Some(tried) = Tried::new(&check, readings)
                && tried.residual > tried.bound
                && worst.is_none_or(|(other, theirs)| match theirs == is_specific {
                    true => N::ratio_exceeds(tried.severity(), other.severity()),
                    false => is_specific,
                })
            {
                worst = Some((tried, is_specific));
            }
        }
        Some(worst?.0)
    }

    /// Whether some check rules out that `input` alone is wrong by one of these sizes.
    #[inline(always)]
    fn is_cleared(
        &self,
        readings: &Readings<'_, N>,
        input: usize,
        [least, most]: [Ratio<N>; 2],
    ) -> bool {
        for check in self.contents.checks() {
            if let Some(tried) = Tried::new(&check, readings) {
                let [needed, allowed] = tried.fault_sizes(input);
                if N::ratio_exceeds(least, allowed) || N::ratio_exceeds(needed, most) {
                    return true;
                }
            }
        }
        false
    }
}

#[inline(never)]
fn weight_on<N: Number>(terms: &[[Word; 2]], input: usize) -> N {
    let term = terms.iter().find(|term| index(term[0]) == input);
    term.map_or(N::default(), |term| N::from_word(term[1]))
}
