//! Two points of a program, and the two functions that they stand for.

use super::Violations;
use super::geometry::Place;
use crate::conic::Expression;

/// A witness meets an equality to this fraction of the values in it: what f64 leaves after some
/// thousands of operations. Tighter, and no pair is proved. It bears on lower bounds alone.
pub(crate) const EQUALITY_TOLERANCE: f64 = 1e-12;

/// How a program holds its two members.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Pairing {
    /// As one function and its negative, with every constant taken as zero and no limits. That
    /// halves the program, and loses nothing if adding constants can bring both within them.
    Mirrored,
    Separate,
}

/// Two points of a program.
#[derive(Clone, Debug)]
pub(crate) struct Pair {
    pub points: [Vec<f64>; 2],
    pub pairing: Pairing,
    /// For a mirrored pair, further places and the first member's components there.
    pub interpolated: Vec<(Place, Vec<f64>)>,
}

impl Pair {
    pub fn value(&self, side: usize, expression: &Expression) -> f64 {
        expression.change_at(&self.points[side]) + self.constants() * expression.constant
    }

    pub fn values(&self, expressions: &[Expression]) -> [Vec<f64>; 2] {
        [0, 1].map(|side| {
            expressions
                .iter()
                .map(|expression| self.value(side, expression))
                .collect()
        })
    }

    pub fn tables(&self, rows: &[Vec<Expression>]) -> [Vec<Vec<f64>>; 2] {
        [0, 1].map(|side| {
            rows.iter()
                .map(|row| row.iter().map(|entry| self.value(side, entry)).collect())
                .collect()
        })
    }

    /// What the relations' right sides are multiplied by.
    pub fn constants(&self) -> f64 {
        f64::from(self.pairing == Pairing::Separate)
    }

    /// The sides that need checking.
    pub fn sides(&self) -> std::ops::Range<usize> {
        0..2 - usize::from(self.pairing == Pairing::Mirrored)
    }
}

/// The functions that two points stand for, and how they break the model.
pub(crate) struct Recovered<'a> {
    pub members: Box<dyn Members + 'a>,
    /// Each member's quantities, where they are not exactly the program's.
    pub values: Option<[Vec<f64>; 2]>,
    /// For the first quantities, how far the members' true ones can be from those.
    pub uncertainties: Vec<f64>,
    pub violations: Violations,
}

impl<'a> Recovered<'a> {
    pub(super) fn new(members: impl Members + 'a, violations: Violations) -> Self {
        Self {
            members: Box::new(members),
            values: None,
            uncertainties: Vec::new(),
            violations,
        }
    }
}

/// A sensor at one place: its weights on the components, and its noise.
pub(crate) type Probe<'a> = (&'a [f64], f64);

/// Two functions.
pub(crate) trait Members {
    /// The components of each. Where there is a choice, one that the probes cannot tell apart.
    fn at(&self, place: Place, probes: &[Probe]) -> [Vec<f64>; 2];

    /// A shortcut: true only if `at` has a choice that the probes cannot tell apart.
    fn surely_alike(&self, _place: Place, _probes: &[Probe]) -> bool {
        false
    }

    /// For a mirrored pair, a proved bound on each component's absolute value.
    fn amplitudes(&self) -> Vec<f64> {
        Vec::new()
    }
}
