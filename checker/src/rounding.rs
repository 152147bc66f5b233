//! What the device's numbers and arithmetic add to a row's error.
//!
//! With x the number that stands for a reading y, the stored row differs from the exact one by
//!
//! ```text
//! stored offset − offset + Σ (stored weight · x − weight · y)
//! ```
//!
//! In f32 each product and each sum then loses up to half a unit in its last place, in the order of
//! `docs/map-file.md`. In fixed point the sum is exact, and the shift rounds it down.

use crate::arithmetic::{Interval, Number};
use crate::problem::Counts;
use crate::proof::RowProof;
use crate::{Proved, Refusal, require};

/// What an f32 operation can lose to underflow, even on a chip that flushes tiny numbers to zero.
pub(crate) const UNDERFLOW: f64 = f32::MIN_POSITIVE as f64;
/// `i32::MIN` and `i32::MAX` stand for "missing" and "no limit", so other numbers stay inside this.
pub const LARGEST_INTEGER: f64 = (i32::MAX - 1) as f64;
pub(crate) const OVERFLOW: &str = "its arithmetic could overflow";

/// The numbers that a row's result is in.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Unit {
    Float,
    /// Integers, each of which stands for so many times 2 to this power.
    Fixed(i16),
}

impl Unit {
    /// What the number 1 stands for.
    pub fn step(self) -> f64 {
        match self {
            Self::Float => 1.0,
            Self::Fixed(exponent) if exponent.unsigned_abs() < 1000 => {
                libm::ldexp(1.0, exponent.into())
            }
            Self::Fixed(_) => f64::NAN,
        }
    }

    /// Whether a chip reads this as the number that it is, and not as zero or as no number.
    pub fn holds(self, number: f64) -> bool {
        match self {
            Self::Float => number == 0.0 || (number as f32).is_normal(),
            Self::Fixed(_) => number.abs() <= LARGEST_INTEGER,
        }
    }
}

/// A number that a row multiplies: a reading, a derived input, or in a relation the end of another interval.
#[derive(Clone, Copy, Debug)]
pub struct Operand {
    /// The numbers that the device can use for it.
    pub numbers: Interval,
    /// What a number stands for.
    pub counts: Counts,
    /// How far that can be from the real value.
    pub resolution: f64,
}

impl Operand {
    /// A reading that is rounded to the nearest f32, maybe by way of an f64, or to the nearest count.
    pub fn reading(accepted: Interval, counts: Option<Counts>) -> Self {
        let Some(counts) = counts else {
            let nearest = Interval::from(half_ulp(accepted.magnitude().next_up()));
            let resolution = nearest.times(1.0 + f64::from(f32::EPSILON)) + UNDERFLOW.into();
            return Self {
                resolution: resolution.high,
                ..Self::end(accepted, Unit::Float)
            };
        };
        // Working out the count in f64 rounds twice.
        let size = (accepted.times(counts.scale).widened(counts.offset.abs())).magnitude();
        let resolution = Interval::from(size).times(4.0 * f64::EPSILON)
            + Interval::from(counts.scale.abs()).times(0.5);
        Self {
            numbers: accepted,
            counts,
            resolution: resolution.high,
        }
    }

    /// An end of an output's interval.
    pub fn end(numbers: Interval, unit: Unit) -> Self {
        let flushed = if unit == Unit::Float { UNDERFLOW } else { 0.0 };
        let counts = Counts {
            scale: unit.step(),
            offset: 0.0,
        };
        Self {
            numbers: numbers.widened(flushed),
            counts,
            resolution: flushed,
        }
    }

    /// The real values that its numbers can stand for.
    pub fn values(&self) -> Interval {
        (self.numbers.times(self.counts.scale) + self.counts.offset.into()).widened(self.resolution)
    }
}

/// A row's numbers as the file holds them. Both an f32 and an i32 are exact in an f64.
#[derive(Clone, Debug)]
pub struct StoredRow {
    pub weights: Vec<(usize, f64)>,
    pub offset: f64,
    pub shift: u16,
    pub unit: Unit,
}

/// A stored row's proved errors, in the user's units. Only the checker makes one.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Errors {
    pub model: f64,
    /// The dual residual and the device's rounding.
    pub rounding: f64,
    /// In the row's unit: the least bound that is proved.
    pub bound: f64,
    /// In the row's unit: the sums that the device can compute.
    pub sums: Interval,
}

impl StoredRow {
    /// The sums that the device can compute, and what it loses on the way to one.
    pub fn sums(&self, operands: &[Operand]) -> Result<(Interval, Interval), Refusal> {
        let is_rising = self.weights.is_sorted_by(|a, b| a.0 < b.0);
        require(is_rising, "its indices do not rise")?;
        let is_known = self.weights.iter().all(|term| term.0 < operands.len());
        require(is_known, "it has a weight on an unknown derived input")?;
        let is_sound = self
            .weights
            .iter()
            .all(|term| term.1 != 0.0 && self.unit.holds(term.1))
            && self.unit.holds(self.offset)
            && self.shift <= if self.unit == Unit::Float { 0 } else { 31 };
        require(
            is_sound,
            "it has a weight, an offset or a shift that a chip could misread",
        )?;
        match self.unit {
            Unit::Float => self.float_sums(operands),
            Unit::Fixed(_) => self.fixed_sums(operands),
        }
    }

    /// The sums that the device can compute, and in the user's units what they exceed the exact sum by.
    pub(crate) fn against(
        &self,
        weights: &[(usize, f64)],
        offset: f64,
        operands: &[Operand],
    ) -> Result<(Interval, Interval), Refusal> {
        let indices =
            |weights: &[(usize, f64)]| weights.iter().map(|term| term.0).collect::<Vec<_>>();
        require(
            indices(&self.weights) == indices(weights),
            "it has weights on other numbers than its proof or its problem has",
        )?;
        let (sums, lost) = self.sums(operands)?;

        let step = Interval::from(self.unit.step());
        let mut stored_less_exact = step.times(self.offset) - offset.into();
        for (&(index, stored), &(_, weight)) in self.weights.iter().zip(weights) {
            let (
                Operand {
                    numbers,
                    counts,
                    resolution,
                },
                weight,
            ) = (operands[index], Interval::from(weight));
            let change = step.times(stored) / f64::from(1_u32 << self.shift).into()
                - weight.times(counts.scale);
            let at_zero = weight * Interval::from(counts.offset).widened(resolution);
            stored_less_exact = stored_less_exact + change * numbers - at_zero;
        }
        Ok((sums, stored_less_exact + lost * step))
    }

    /// `proved` is of the row's target less the exact weights' sum, and `truths` hold that target.
    pub fn errors(
        &self,
        exact: &RowProof,
        proved: &Proved,
        operands: &[Operand],
        truths: Interval,
    ) -> Result<Errors, Refusal> {
        let (sums, excess) = self.against(&exact.weights, exact.offset, operands)?;
        let step = Interval::from(self.unit.step());
        let model = proved.model_error(exact.offset);
        let mut rounding = excess.widened(proved.residual());
        // Rounding is monotone, so an end matters only next to the truth. In f32 it is rounded once
        // as `sum ± bound`, and once more if it is printed in the fewest digits.
        let reachable = ((sums * step).widened(model) - rounding).magnitude();
        let truth = Interval::from(truths.magnitude().min(reachable));
        rounding = rounding.widened(match self.unit {
            Unit::Float => {
                (Interval::from(
                    2.0 * half_ulp(
                        truth
                            .times(1.0 + 8.0 * f64::from(f32::EPSILON))
                            .widened(4.0 * UNDERFLOW)
                            .high,
                    ),
                ) + UNDERFLOW.into())
                .high
            }
            Unit::Fixed(_) => truth.times(f64::EPSILON).high,
        });
        let bound = ((Interval::from(model) + rounding.magnitude().into()) / step).high;
        Ok(Errors {
            model,
            rounding: rounding.magnitude(),
            bound,
            sums,
        })
    }

    fn float_sums(&self, operands: &[Operand]) -> Result<(Interval, Interval), Refusal> {
        let (mut sums, mut lost) = (Interval::from(self.offset), Interval::ZERO);
        for &(index, weight) in &self.weights {
            let exact = operands[index].numbers.times(weight);
            let is_power_of_two =
                (weight as f32).to_bits().trailing_zeros() >= f32::MANTISSA_DIGITS - 1;
            let multiplying = if is_power_of_two {
                0.0
            } else {
                half_ulp(exact.magnitude())
            };
            let products = exact.widened(multiplying).widened(UNDERFLOW);
            // Rounding a sum never costs more than leaving either of its terms out would.
            let smaller = sums.magnitude().min(products.magnitude());
            let adding = half_ulp((sums + products).magnitude()).min(smaller);
            sums = (sums + products).widened(adding).widened(UNDERFLOW);
            lost = lost
                .widened(multiplying)
                .widened(adding)
                .widened(2.0 * UNDERFLOW);
            require(sums.hull(products).magnitude() < f32::MAX.into(), OVERFLOW)?;
        }
        Ok((sums, lost))
    }

    fn fixed_sums(&self, operands: &[Operand]) -> Result<(Interval, Interval), Refusal> {
        let scale = Interval::from(f64::from(1_u32 << self.shift));
        let mut sums = scale.times(self.offset);
        let mut any_partial_sum = sums.hull(Interval::ZERO);
        for &(index, weight) in &self.weights {
            let products = operands[index].numbers.times(weight);
            sums = sums + products;
            any_partial_sum = any_partial_sum + products.hull(Interval::ZERO);
        }
        require(any_partial_sum.magnitude() < i64::MAX as f64, OVERFLOW)?;
        let lost = Interval::new(-f64::from(self.shift > 0), 0.0);
        Ok((sums / scale + lost, lost))
    }
}

/// Where the ends of an output's intervals can be, given its limits and each row's sums and bound.
pub fn interval_ends(
    rows: impl IntoIterator<Item = (Interval, f64)>,
    limits: Interval,
    unit: Unit,
) -> Result<Interval, Refusal> {
    let ends = rows.into_iter().map(|(sums, bound)| sums.widened(bound));
    let ends = ends.reduce(Interval::hull).unwrap_or(Interval::WHOLE);
    let (ends, largest) = match unit {
        Unit::Float => (
            ends.widened(half_ulp(ends.magnitude())).widened(UNDERFLOW),
            f32::MAX.into(),
        ),
        Unit::Fixed(_) => (ends, LARGEST_INTEGER),
    };
    require(ends.magnitude() <= largest, OVERFLOW)?;
    // With both limits, the device may answer with them alone.
    let clipped = |end: f64| end.max(limits.low).min(limits.high);
    Ok(match limits.magnitude().is_finite() {
        true => limits,
        false => Interval::new(clipped(ends.low), clipped(ends.high)),
    })
}

/// An envelope subtracts an output's numbers from each other. In f32 that must not overflow, and
/// in fixed point it saturates, harmlessly.
pub fn leaves_room_for_envelope(
    rows: impl IntoIterator<Item = (Interval, f64)>,
    limits: Interval,
    unit: Unit,
) -> Result<(), Refusal> {
    let room = if unit == Unit::Float { 4.0 } else { 1.0 };
    let alone = limits.magnitude().is_finite().then_some((limits, 0.0));
    let rows = rows.into_iter().chain(alone);
    let rows = rows.map(|(sums, bound)| (sums.times(room), room * bound));
    interval_ends(rows, limits, unit).map(drop)
}

/// The most that rounding to the nearest f32 moves a number no larger than `magnitude`.
pub(crate) fn half_ulp(magnitude: f64) -> f64 {
    const EXPONENT_BITS: u64 = 0x7ff << 52;
    // A power of two is exact, and everything below it has the finer spacing.
    let below = magnitude.max(UNDERFLOW).next_down();
    f64::from_bits(below.to_bits() & EXPONENT_BITS).max(UNDERFLOW) * f64::from(f32::EPSILON) / 2.0
}
