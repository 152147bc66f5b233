//! The main rows, the envelope and the checks, from readings to results.
//!
//! [`by_rows`] and [`envelope`](crate::envelope) are plain safe Rust that works at any address, and
//! define the bits. The other two kernels are faster ways to the same bits for a map on a 4-byte
//! boundary, and hand over whenever anything is amiss.

#[allow(unsafe_code)]
pub(crate) mod aligned;
pub(crate) mod by_rows;
#[cfg(cortex_m_fpu)]
#[allow(unsafe_code)]
pub(crate) mod cortex_m;

use crate::format::{Contents, TaggedRows};
use crate::{Estimate, EvalError, Map, Number, envelope};

/// A fast way to do a [`Task`], and what it has worked out about a map in advance.
pub trait Kernel<N>: Copy + core::fmt::Debug {
    /// The result must be kept beside `contents`, since it may hold addresses within them.
    fn prepare(contents: &Contents<'_>) -> Self;

    /// The main rows alone. Fails if a length is wrong.
    fn run_rows(
        map: &Map<'_, N>,
        readings: &[N],
        task: &mut Task<'_, N>,
    ) -> Result<Outcome, EvalError>
    where
        N: Number;

    /// The envelope, once these readings have passed their ranges. Returns whether any ends cross.
    #[inline(always)]
    fn narrow(map: &Map<'_, N>, readings: &[N], estimates: &mut [Estimate<N>], _: Checked) -> bool
    where
        N: Number,
    {
        envelope::apply(&map.contents, readings, estimates)
    }

    /// The checks, less some at the front that cannot raise the alarm. Usually that is all of them.
    ///
    /// No range is tested: a check that passes with a lost reading would have been skipped anyway.
    fn skip_passing_checks<'a>(map: &Map<'a, N>, readings: &[N]) -> TaggedRows<'a>
    where
        N: Number;

    /// The main rows, and then the envelope unless they have contradicted the model.
    #[inline(always)]
    fn run(map: &Map<'_, N>, readings: &[N], mut task: Task<'_, N>) -> Result<Outcome, EvalError>
    where
        N: Number,
    {
        Ok(match (Self::run_rows(map, readings, &mut task)?, task) {
            (Outcome::DONE, Task::Estimates(estimates, checked)) => {
                Outcome::contradicted_if(Self::narrow(map, readings, estimates, checked))
            }
            (outcome, _) => outcome,
        })
    }
}

/// What to compute, with one place per output.
#[derive(Debug)]
pub enum Task<'a, N> {
    /// The bare product.
    Sums(&'a mut [N]),
    /// Clipped intervals.
    Estimates(&'a mut [Estimate<N>], Checked),
}

/// Which readings must be in their ranges.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Checked {
    All,
    Used,
}

impl<N> Task<'_, N> {
    #[inline(always)]
    pub(crate) fn places(&self) -> usize {
        match self {
            Self::Sums(sums) => sums.len(),
            Self::Estimates(estimates, _) => estimates.len(),
        }
    }
}

/// How a task ended, packed so that it is returned in a register.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(transparent)]
pub struct Outcome(usize);

impl Outcome {
    pub(crate) const DONE: Self = Self(0);
    /// Done, and some interval lay wholly outside its output's limits, or its envelope's ends crossed.
    pub(crate) const CONTRADICTED: Self = Self(1);

    #[inline(always)]
    pub(crate) fn contradicted_if(is_contradicted: bool) -> Self {
        Self(is_contradicted.into())
    }

    /// A range takes eight bytes of the map, so twice an input's index cannot overflow.
    #[inline]
    pub(crate) fn lost<N: Number>(readings: &[N], input: usize) -> Self {
        let is_missing = readings
            .get(input)
            .is_some_and(|reading| reading.is_missing());
        Self(2 + 2 * input + usize::from(is_missing))
    }

    #[inline(always)]
    pub(crate) fn fault(self) -> Option<EvalError> {
        let input = self.0.checked_sub(2)? / 2;
        Some(match self.0 % 2 {
            1 => EvalError::NotANumber { input },
            _ => EvalError::OutOfRange { input },
        })
    }
}
