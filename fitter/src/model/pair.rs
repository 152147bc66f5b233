//! Two points of a program, and the two functions that they stand for.

use super::Flaws;
use super::geometry::Place;
use crate::conic::Expression;

/// Two points of a program.
#[derive(Clone, Debug)]
pub(crate) struct Pair {
    pub points: [Vec<f64>; 2],
    /// The second is minus the first, and both take every constant of the program as zero.
    pub mirrored: bool,
    /// For a mirrored pair, further places and the first member's components there.
    pub pinned: Vec<(Place, Vec<f64>)>,
}

impl Pair {
    pub fn value(&self, side: usize, expression: &Expression) -> f64 {
        expression.change_at(&self.points[side]) + self.constants() * expression.constant.value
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
        f64::from(!self.mirrored)
    }

    /// The sides that need checking.
    pub fn sides(&self) -> std::ops::Range<usize> {
        0..2 - usize::from(self.mirrored)
    }
}

pub(crate) struct Realised<'a> {
    pub members: Box<dyn Members + 'a>,
    /// Each member's quantities, where they are not exactly the program's.
    pub values: Option<[Vec<f64>; 2]>,
    pub flaws: Flaws,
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
