//! The values that the relations and the stated limits allow at one place, in exact arithmetic.
//!
//! For a mix w and any multipliers y of the relations aᵣ·f = bᵣ,
//!
//! ```text
//! w·f = Σ yᵣ aᵣ·f + (w − Σ yᵣ aᵣ)·f
//! ```
//!
//! So w·f is at most Σ yᵣ bᵣ, plus the most that the bracket gives within the stated limits.

use crate::arithmetic::{Interval, Number, RationalInterval};
use crate::problem::{Basis, Input, Problem, Quantity, Relation};
use crate::proof::LimitProof;
use crate::{Refusal, require};
use dashu_ratio::RBig;
use std::collections::HashMap;

/// Longer fractions take long to read, and no problem within the limits needs them.
const MOST_DIGITS: usize = 10_000;

/// The proved largest value of each mix, by the bits of its weights.
#[derive(Clone, Debug)]
pub struct Limits(HashMap<Vec<u64>, f64>);

fn key(mix: &[f64], sign: f64) -> Vec<u64> {
    mix.iter()
        .map(|weight| (sign * weight + 0.0).to_bits())
        .collect()
}

fn exact(number: f64) -> Result<RBig, Refusal> {
    RBig::try_from(number).map_err(|_| "a number is not finite".to_owned())
}

fn fraction(text: &str) -> Option<RBig> {
    let (above, below) = text.split_once('/').unwrap_or((text, "1"));
    (text.len() <= MOST_DIGITS).then_some(())?;
    let below = RBig::from(below.parse::<dashu_int::UBig>().ok()?);
    let above = RBig::from(above.parse::<dashu_int::IBig>().ok()?);
    (!below.is_zero()).then(|| above / below)
}

impl Limits {
    pub fn prove(problem: &Problem, proofs: &[LimitProof]) -> Result<Self, Refusal> {
        let ranges = problem
            .relations
            .iter()
            .map(|one| right_side_range(problem, one));
        let ranges: Vec<Interval> = ranges.collect();
        let mut limits = HashMap::new();
        for LimitProof { mix, multipliers } in proofs {
            let fits = mix.len() == problem.components.len() && multipliers.len() == ranges.len();
            require(fits, "a limit's proof is for other components or relations")?;
            let mut rest = mix
                .iter()
                .copied()
                .map(exact)
                .collect::<Result<Vec<_>, _>>()?;
            let mut most = RBig::ZERO;
            for ((relation, range), text) in problem.relations.iter().zip(&ranges).zip(multipliers)
            {
                let multiplier = fraction(text).ok_or("a limit's multiplier is no fraction")?;
                for (rest, &weight) in rest.iter_mut().zip(&relation.weights) {
                    *rest -= &multiplier * exact(weight)?;
                }
                most += (&multiplier * exact(range.low)?).max(multiplier * exact(range.high)?);
            }
            for (rest, ends) in rest.into_iter().zip(&problem.stated_limits) {
                if !rest.is_zero() {
                    let end = exact(ends[usize::from(rest > RBig::ZERO)]);
                    most += rest * end.map_err(|_| "a limit does not follow from the problem")?;
                }
            }
            limits.insert(
                key(mix, 1.0),
                RationalInterval::<256>::from(most).enclosure().high,
            );
        }
        Ok(Self(limits))
    }

    pub fn of_mix(&self, mix: &[f64]) -> Interval {
        let most = |sign| {
            self.0
                .get(&key(mix, sign))
                .map_or(f64::INFINITY, |most| *most)
        };
        Interval::new(-most(-1.0), most(1.0))
    }

    /// A mean obeys what a value obeys.
    pub fn of(&self, quantity: &Quantity) -> Interval {
        Interval::total(quantity.terms.iter().map(|term| self.of_mix(&term.weights)))
    }

    /// What an input's signal can be.
    pub fn of_signal(&self, input: &Input) -> Interval {
        let [least, most] = input.signal_ends().map(|end| self.of(end));
        Interval::new(least.low, most.high)
    }

    /// What an input can read when it has no error but its baseline's.
    pub fn of_clean_readings(&self, input: &Input) -> Interval {
        self.of_signal(input) + input.error.baselines()
    }
}

/// What a relation's weighted sum can be, anywhere in the domain.
pub fn right_side_range(problem: &Problem, relation: &Relation) -> Interval {
    let values = |function: usize| match problem.model.trend().map(|trend| &trend.basis) {
        _ if function == 0 => 1.0.into(),
        Some(Basis::Decay(_)) => Interval::new(0.0, 1.0),
        Some(Basis::Table(table)) => {
            let values = table[function - 1]
                .values
                .iter()
                .map(|&value| Interval::from(value));
            values.reduce(Interval::hull).unwrap_or(Interval::WHOLE)
        }
        _ => Interval::around_zero(1.0),
    };
    let parts = relation.equals.iter().enumerate();
    Interval::total(parts.map(|(function, &amount)| values(function).times(amount)))
        .widened(relation.within)
}
