//! The device's numbers for derived inputs.

use super::{Accepted, Fixed, Float, Rounding, overflow};
use crate::Error;
use mixbound_checker::derived::StoredFactor;
use mixbound_checker::problem::Problem;
use mixbound_checker::rounding::Operand;

/// All that a row can multiply.
pub(crate) struct Operands {
    /// The readings, and then the derived inputs.
    pub all: Vec<Operand>,
    /// Per derived input.
    pub(in crate::map) factors: Vec<Vec<StoredFactor>>,
}

pub(crate) fn operands(
    problem: &Problem,
    accepted: &[Accepted],
    fixed_point: bool,
) -> Result<Operands, Error> {
    match fixed_point {
        true => Operands::of::<Fixed>(problem, accepted),
        false => Operands::of::<Float>(problem, accepted),
    }
}

impl Operands {
    pub(in crate::map) fn of<R: Rounding>(
        problem: &Problem,
        accepted: &[Accepted],
    ) -> Result<Self, Error> {
        let mut all: Vec<Operand> = accepted.iter().map(Accepted::operand).collect();
        let mut factors = Vec::new();
        for derived in &problem.derived {
            let (exact, is_product) = (derived.factors.iter(), derived.factors.len() > 1);
            let stored: Vec<_> = exact.map(|it| R::factor(it, is_product, &all)).collect();
            let operand = derived.operand(&stored, &all);
            all.push(operand.map_err(|_| overflow::<R>("the derived input", &derived.name))?);
            factors.push(stored);
        }
        Ok(Self { all, factors })
    }
}
