//! Rounds rows for the device, and proves what that and the device's arithmetic can add.

mod fixed;
mod float;

pub(super) use fixed::{Fixed, nearest_count};
pub(super) use float::Float;

use crate::certificate::CertifiedRow;
use crate::problem::Input;
use mixbound_runtime::format::Word;

/// Covers the f64 arithmetic of a bound that is a sum of up to millions of positive terms, and a
/// reading that is rounded to f64 on its way to f32.
const SAFETY: f64 = 1.0 + 1e-8;

/// A number that a row multiplies: a reading, or in a relation another output.
#[derive(Clone, Copy, Debug)]
pub(super) struct Operand {
    /// The least and the greatest number that the device will use.
    pub span: [f64; 2],
    /// A number on the device stands for `scale * number + offset`.
    pub scale: f64,
    pub offset: f64,
    /// How far what it stands for can be from the real reading.
    pub slack: f64,
}

impl Operand {
    fn largest(&self) -> f64 {
        largest(self.span)
    }
}

/// A row as the file holds it.
#[derive(Clone, Debug)]
pub(super) struct StoredRow {
    pub offset: Word,
    /// No weight is rounded to zero: the row would then pass for one that can lose that reading,
    /// while its bound still relied on the reading's range.
    pub terms: Vec<(usize, Word)>,
    pub shift: u16,
    pub bound: Word,
    pub rounding_error: f64,
    /// In the device's numbers: the ends of the row's intervals lie in here.
    pub reach: [f64; 2],
}

/// An output's rows, its main one first.
#[derive(Clone, Debug)]
pub(super) struct StoredOutput {
    pub rows: Vec<StoredRow>,
    pub limits: [Word; 2],
    pub exponent: i16,
    /// What its intervals' ends can be, as relations use them.
    pub operand: Operand,
}

/// One of the device's arithmetics. `None` always means that something would overflow.
pub(super) trait Rounding {
    /// The number type's code in the file.
    const CODE: u32;
    const NAME: &str;

    /// The readings that the device accepts. The span is backwards if there is none.
    fn reading(input: &Input) -> Option<Operand>;

    /// The order key of a number in an operand's span.
    fn order_key(number: f64, is_low_end: bool) -> i32;

    /// Stores rows that share a unit and are clipped to `limits`.
    fn output(rows: &[&CertifiedRow], limits: [f64; 2], inputs: &[Operand])
    -> Option<StoredOutput>;

    /// Stores a row whose result is compared with `subject`, an output that is stored already.
    fn relation(row: &CertifiedRow, subject: &Operand, outputs: &[Operand]) -> Option<StoredRow>;
}

/// Whether a reading at the low or the high end of the range could stand for a truth beyond it.
fn saturates(input: &Input) -> [bool; 2] {
    [
        input.error.clamped && input.limits[0] < input.range[0],
        input.error.clamped && input.limits[1] > input.range[1],
    ]
}

fn largest([low, high]: [f64; 2]) -> f64 {
    low.abs().max(high.abs())
}

/// Where the ends of an output's intervals can be, in the device's numbers.
fn span_of_ends(rows: &[StoredRow], limits: [f64; 2]) -> [f64; 2] {
    // With both limits, the runtime may answer with them alone.
    if limits.iter().all(|end| end.is_finite()) {
        return limits;
    }
    let ends = rows.iter().flat_map(|row| row.reach);
    ends.map(|end| end.max(limits[0]).min(limits[1]))
        .fold([f64::INFINITY, f64::NEG_INFINITY], |[low, high], end| {
            [low.min(end), high.max(end)]
        })
}

/// `left + right`, never below the exact sum.
fn sum_up(left: f64, right: f64) -> f64 {
    (left + right).next_up()
}
