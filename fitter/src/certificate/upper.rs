//! The upper bound, by weak duality. It trusts no number that it is handed.
//!
//! For weights c and any multipliers y, the map's error before its offset is
//!
//! ```text
//! target - Σ c·reading = Σ y·constraint + rest
//! ```
//!
//! Each constraint stays between its ends, and each variable of the rest stays in its box, its
//! ball or its reach. That bounds the error from one side: the paper's objective, evaluated with
//! every rounding carried along.

use super::reach::trend_reach;
use super::{CertifiedRow, Statement};
use crate::conic::{Expression, Freedom, Reach};
use crate::numeric::enclosure::Enclosure;

/// Weights that leave more than this fraction of an unlimited trend uncancelled have no bound.
const UNCANCELLED: f64 = 1e-10;
/// A trace's trend may be this many times its errors. What is left of it is then rounding error.
const FAR: f64 = 1e6;
const LAST_DIGITS: f64 = 1e-14;

#[derive(Clone, Debug)]
pub(crate) struct Evidence {
    /// One per reading.
    pub weights: Vec<f64>,
    /// One per constraint: for the error's highest value, and for its lowest.
    pub multipliers: [Vec<f64>; 2],
}

/// What is left of one side's error once the multipliers' part is taken out.
pub(super) struct Rest {
    pub coefficients: Vec<Enclosure>,
    /// For each variable, the size of the terms that cancel in its coefficient.
    pub gross: Vec<f64>,
    /// The constants, and the most that the constraints can add.
    settled: Enclosure,
}

impl Rest {
    pub fn new(statement: &Statement, evidence: &Evidence, side: usize) -> Self {
        let count = statement.program.variables.len();
        let mut rest = Self {
            coefficients: vec![Enclosure::ZERO; count],
            gross: vec![0.0; count],
            settled: Enclosure::ZERO,
        };
        let sign = [1.0, -1.0][side];
        rest.add(sign, &statement.target);
        for (reading, weight) in statement.readings.iter().zip(&evidence.weights) {
            rest.add(-sign * weight, &reading.value);
        }
        for (constraint, &multiplier) in statement
            .program
            .constraints
            .iter()
            .zip(&evidence.multipliers[side])
        {
            let end = constraint.end_for(multiplier);
            // A multiplier of the wrong sign is taken as zero.
            if end.is_finite() {
                rest.add(-multiplier, &constraint.expression);
                rest.settled += Enclosure::exact(multiplier) * end;
            }
        }
        rest
    }

    fn add(&mut self, factor: f64, expression: &Expression) {
        if factor != 0.0 {
            self.settled += expression.constant * factor;
            for &(variable, coefficient) in &expression.terms {
                self.coefficients[variable] += coefficient * factor;
                self.gross[variable] += (coefficient.value * factor).abs();
            }
        }
    }
}

/// One side of the error.
pub(super) struct Side {
    /// Its largest value, but for the unlimited variables.
    pub most: f64,
    /// What those add at their usual size.
    pub leak: f64,
    /// What the last digits leave of trends that the model limits only far beyond their errors.
    pub dust: f64,
    /// Whether the unlimited ones cancel but for rounding.
    pub cancels: bool,
}

impl Side {
    pub fn new(statement: &Statement, evidence: &Evidence, side: usize) -> Self {
        let rest = Rest::new(statement, evidence, side);
        let (mut most, mut leak, mut dust) = (rest.settled, Enclosure::ZERO, Enclosure::ZERO);
        let (mut left, mut gross) = (0.0, 0.0);
        for (variable, freedom) in statement.program.variables.iter().enumerate() {
            let size = Enclosure::exact(rest.coefficients[variable].magnitude());
            match *freedom {
                Freedom::Boxed => most += size,
                Freedom::Free(Reach::Proved(reach))
                    if reach > FAR && size.value <= LAST_DIGITS * rest.gross[variable] =>
                {
                    dust += size * reach;
                }
                Freedom::Free(Reach::Proved(reach)) => most += size * reach,
                Freedom::Free(Reach::Usual(usual)) => {
                    leak += size * usual;
                    let coefficient = rest.coefficients[variable];
                    left += coefficient.value.abs() * usual;
                    // Terms that cancelled inside the target show only in its rounding error.
                    gross += rest.gross[variable].max(coefficient.error / f64::EPSILON) * usual;
                }
                Freedom::InBall => {}
                #[cfg(feature = "sdp")]
                Freedom::InMatrix => most += f64::NAN,
            }
        }
        for ball in &statement.program.balls {
            let squares = rest.coefficients[ball.clone()]
                .iter()
                .map(|part| Enclosure::exact(part.magnitude()) * part.magnitude());
            most += Enclosure::after(1, squares.sum::<Enclosure>().upper().sqrt());
        }
        Self {
            most: most.upper(),
            leak: leak.upper(),
            dust: dust.upper(),
            cancels: left <= UNCANCELLED * gross,
        }
    }
}

/// The row with these weights, its best offset and its proved error. `None` if nothing is proved.
pub(crate) fn certify(statement: &Statement, evidence: &Evidence) -> Option<CertifiedRow> {
    let sides = [0, 1].map(|side| Side::new(statement, evidence, side));
    let mut row = row_of(statement, evidence, &sides);
    let leak = sides[0].leak.max(sides[1].leak);
    if leak > 0.0 {
        row.drift = Enclosure::after(
            1,
            leak * statement.trend_reach.get_or_init(|| trend_reach(statement)),
        )
        .upper();
    }
    row.drift = (Enclosure::exact(row.drift) + sides[0].dust.max(sides[1].dust)).upper();
    let proved = sides
        .iter()
        .all(|side| side.cancels && side.most.is_finite())
        && (row.model_error + row.drift).is_finite();
    proved.then_some(row)
}

/// The row as if the unlimited variables cancelled exactly.
pub(super) fn row_of(
    statement: &Statement,
    evidence: &Evidence,
    [above, below]: &[Side; 2],
) -> CertifiedRow {
    let offset = 0.5 * (above.most - below.most);
    let spread = (Enclosure::exact(above.most) - offset)
        .upper()
        .max((Enclosure::exact(below.most) + offset).upper());
    let used = || {
        statement
            .readings
            .iter()
            .zip(&evidence.weights)
            .filter(|(_, weight)| **weight != 0.0)
    };
    let noise: Enclosure = used()
        .map(|(reading, weight)| Enclosure::exact(weight.abs()) * reading.noise)
        .sum();
    let mut weights: Vec<(usize, f64)> = used()
        .map(|(reading, &weight)| (reading.input, weight))
        .collect();
    weights.sort_by_key(|weight| weight.0);
    CertifiedRow {
        weights,
        offset,
        model_error: (noise + statement.own_noise() + spread).upper(),
        drift: 0.0,
    }
}
