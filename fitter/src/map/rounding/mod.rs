//! Chooses the device's numbers for each range and row. What they cost is the checker's to say.

mod derived;
mod fixed;
mod float;

pub(super) use derived::Operands;
pub(crate) use derived::operands;
pub(super) use fixed::{Fixed, nearest_count};
pub(super) use float::Float;

use crate::Error;
use crate::certificate::CertifiedRow;
use crate::problem::Counts;
use mixbound_checker::Limits;
use mixbound_checker::arithmetic::Interval;
use mixbound_checker::derived::StoredFactor;
use mixbound_checker::problem::{Factor, Input, Problem};
use mixbound_checker::rounding::{
    Errors, Operand, StoredRow, Unit, interval_ends, leaves_room_for_envelope,
};
use mixbound_runtime::format::Word;

/// The numbers that the device accepts for one input.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Accepted {
    pub(super) numbers: [f64; 2],
    /// In fixed point, what they stand for.
    pub(super) counts: Option<Counts>,
}

impl Accepted {
    pub fn operand(&self) -> Operand {
        Operand::reading(Interval::new(self.numbers[0], self.numbers[1]), self.counts)
    }
}

/// A row as the file holds it.
#[derive(Clone, Debug)]
pub(super) struct RoundedRow {
    /// No weight is rounded to zero: the row would then pass for one that can lose that reading,
    /// while its bound still relied on the reading's range.
    pub stored: StoredRow,
    pub errors: Errors,
    /// In the row's unit.
    pub bound: f64,
}

/// An output's rows, in the order in which they were given: its main one first.
#[derive(Clone, Debug)]
pub(super) struct RoundedOutput {
    pub rows: Vec<RoundedRow>,
    /// In its unit.
    pub limits: Interval,
    /// What its intervals' ends can be, as relations use them.
    pub ends: Operand,
}

/// One of the device's arithmetics. `None` always means that something would overflow.
pub(super) trait Rounding {
    /// The number type's code in the file.
    const CODE: u32;
    const NAME: &str;

    /// The numbers for a range, without an end that `saturates`. Backwards if there is none.
    fn accepted(input: &Input, saturates: [bool; 2]) -> Option<Accepted>;

    /// The order key of an accepted number.
    fn order_key(number: f64, is_low_end: bool) -> i32;

    fn word(number: f64) -> Word;

    /// A unit for rows that estimate one truth, and that truth's limits in it.
    fn unit(
        rows: &[&CertifiedRow],
        truths: Interval,
        operands: &[Operand],
    ) -> Option<(Unit, Interval)>;

    /// Only an output's main row has a faster way to be summed, for which it may give up digits.
    fn row(
        row: &CertifiedRow,
        unit: Unit,
        truths: Interval,
        operands: &[Operand],
        is_main: bool,
    ) -> Option<RoundedRow>;

    /// One factor of a derived input, in a unit of its own. The checker finds any overflow.
    fn factor(factor: &Factor, is_of_product: bool, operands: &[Operand]) -> StoredFactor;

    /// Rows that share a unit and are clipped to the same limits. Those after the first
    /// `two_sided` are an envelope.
    fn output(
        rows: &[&CertifiedRow],
        two_sided: usize,
        truths: Interval,
        inputs: &[Operand],
    ) -> Option<RoundedOutput> {
        let (unit, limits) = Self::unit(rows, truths, inputs)?;
        let rounded = rows
            .iter()
            .enumerate()
            .map(|(place, row)| Self::row(row, unit, truths, inputs, place == 0));
        let rows: Vec<RoundedRow> = rounded.collect::<Option<_>>()?;
        let sums = || rows.iter().map(|row| (row.errors.sums, row.bound));
        if two_sided < rows.len() {
            leaves_room_for_envelope(sums(), limits, unit).ok()?;
        }
        let ends = interval_ends(sums().take(two_sided), limits, unit);
        Some(RoundedOutput {
            ends: Operand::end(ends.ok()?, unit),
            rows,
            limits,
        })
    }
}

/// What the device is to accept of each input.
pub(crate) fn accepted_readings(
    problem: &Problem,
    limits: &Limits,
    fixed_point: bool,
) -> Result<Vec<Accepted>, Error> {
    let of_input = |input: &Input| match fixed_point {
        true => accepted::<Fixed>(input, limits),
        false => accepted::<Float>(input, limits),
    };
    problem.inputs.iter().map(of_input).collect()
}

fn accepted<R: Rounding>(input: &Input, limits: &Limits) -> Result<Accepted, Error> {
    // A clamped reading at an end of its range could stand for a truth beyond that end.
    let truths = if input.error.clamped {
        limits.of_clean_readings(input)
    } else {
        Interval::from(input.range[0])
    };
    let saturates = [truths.low < input.range[0], truths.high > input.range[1]];
    let accepted =
        R::accepted(input, saturates).ok_or_else(|| overflow::<R>("the range of", &input.name))?;
    if accepted.numbers[0] > accepted.numbers[1] {
        let message = format!("every reading of `{}` would count as saturated", input.name);
        return Err(Error::invalid(message).with_cure("widen its `range`, or drop `clamped`"));
    }
    Ok(accepted)
}

pub(super) fn overflow<R: Rounding>(what: &str, name: &str) -> Error {
    Error::invalid(format!("{what} `{name}` could overflow {}", R::NAME))
        .with_cure("narrow the sensors' `range`, or use larger units or coarser counts")
}

/// The stored numbers with the checker's errors, and their bound as `round_up` makes it.
fn with_bound(
    stored: StoredRow,
    row: &CertifiedRow,
    truths: Interval,
    operands: &[Operand],
    round_up: fn(f64) -> f64,
) -> Option<RoundedRow> {
    let errors = stored
        .errors(&row.proof, &row.proved, operands, truths)
        .ok()?;
    let bound = round_up(errors.bound);
    stored.unit.holds(bound).then_some(RoundedRow {
        stored,
        errors,
        bound,
    })
}
