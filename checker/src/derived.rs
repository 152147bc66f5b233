//! How far the device's number for a derived input can be from the exact one.
//!
//! A factor's row errs as any other row does. Clamping and taking a magnitude move no two numbers
//! further apart, and for a product of x′ near x and y′ near y,
//!
//! ```text
//! |x′y′ − xy| ≤ |x′| · |y′ − y| + |y| · |x′ − x|
//! ```

use crate::arithmetic::{Interval, Number};
use crate::problem::{Counts, Derived, Factor};
use crate::rounding::{OVERFLOW, Operand, StoredRow, UNDERFLOW, Unit, half_ulp, interval_ends};
use crate::{Refusal, require};
use mixbound_runtime::format::PRODUCT_SHIFT;

/// A factor as the file holds it.
#[derive(Clone, Debug)]
pub struct StoredFactor {
    pub row: StoredRow,
    /// In the row's unit.
    pub limits: Interval,
}

impl Derived {
    /// What the device computes for it, from the readings and the derived inputs before it.
    pub fn operand(
        &self,
        stored: &[StoredFactor],
        earlier: &[Operand],
    ) -> Result<Operand, Refusal> {
        match (&self.factors[..], stored) {
            ([exact], [stored]) => {
                let factor = stored.operand(exact, earlier)?;
                let numbers = Interval::new(0.0, factor.numbers.magnitude());
                Ok(Operand { numbers, ..factor })
            }
            ([first, second], [one, other]) => product(
                [
                    one.operand(first, earlier)?,
                    other.operand(second, earlier)?,
                ],
                one.row.unit,
            ),
            _ => Err("it has other factors than the problem".to_owned()),
        }
    }
}

impl StoredFactor {
    fn operand(&self, exact: &Factor, earlier: &[Operand]) -> Result<Operand, Refusal> {
        let (sum, unit) = (&exact.sum, self.row.unit);
        let (sums, error) = self.row.against(&sum.weights, sum.offset, earlier)?;
        interval_ends([(sums, 0.0)], Interval::WHOLE, unit)?;
        let mut resolution = error.magnitude();
        let Interval { low, high } = self.limits;
        for (stored, exact) in [low, high].into_iter().zip(exact.limits) {
            if stored.is_finite() || stored != exact {
                let apart = Interval::from(stored).times(unit.step()) - exact.into();
                resolution = resolution.max(apart.magnitude());
            }
        }
        require(resolution.is_finite(), "its limits are not the problem's")?;
        let numbers = Interval::new(sums.low.clamp(low, high), sums.high.clamp(low, high));
        let operand = Operand::end(numbers, unit);
        Ok(Operand {
            resolution: (Interval::from(resolution) + operand.resolution.into()).high,
            ..operand
        })
    }
}

fn product([one, other]: [Operand; 2], unit: Unit) -> Result<Operand, Refusal> {
    let size = |values: Interval| Interval::from(values.magnitude());
    let inherited =
        size(one.values()).times(other.resolution) + size(other.values()).times(one.resolution);
    let exact = one.numbers * other.numbers;
    let (numbers, scale, lost) = match unit {
        Unit::Float => {
            let lost = (Interval::from(half_ulp(exact.magnitude())) + UNDERFLOW.into()).high;
            (exact.widened(lost), 1.0, lost)
        }
        Unit::Fixed(_) => {
            let shift = f64::from(1_u32 << PRODUCT_SHIFT);
            let scale = Interval::from(one.counts.scale).times(other.counts.scale);
            let scale = scale.times(shift);
            require(scale.low == scale.high && scale.low.is_normal(), OVERFLOW)?;
            let numbers = exact / shift.into() + Interval::new(-1.0, 0.0);
            (numbers, scale.low, scale.low)
        }
    };
    interval_ends([(numbers, 0.0)], Interval::WHOLE, unit)?;
    Ok(Operand {
        numbers,
        counts: Counts { scale, offset: 0.0 },
        resolution: (inherited + lost.into()).high,
    })
}
