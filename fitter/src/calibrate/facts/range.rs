//! The readings that the device is to accept.

use super::{Instrument, Sum};
use crate::calibrate::column::{Column, extent};
use crate::calibrate::digits::{round_down, round_up};

/// A range goes this many times the column's spread beyond it on each side. With fewer the device
/// would refuse new records, and with more its rounding would widen the bound.
pub(super) const USUAL_SPREADS: f64 = 5.0;
/// The same where weights are so large that rounding would swamp the bound.
pub(super) const FEW_SPREADS: f64 = 0.5;
/// A column that hardly varies is given a spread of this share of its size.
const LEAST_SPREAD: f64 = 0.05;
/// A true zero reads slightly negative now and then. This share of the spread is accepted.
const BELOW_ZERO: f64 = 0.01;
/// A range stops short of a mark for "no value" by this share of the way to the nearest value.
const SHORT_OF_MARK: f64 = 0.01;

/// Wider than the log by so many `spreads`, since a new record is no error, but no wider than the model allows. It
/// ends just short of the log's `marks` for "no value", so that the device refuses them too.
pub(super) fn generous_range(
    column: &Column,
    instrument: &Instrument,
    spreads: f64,
    sum: Option<Sum>,
    marks: &[f64],
) -> [f64; 2] {
    let [least, greatest] = extent(column.present());
    let size = least.abs().max(greatest.abs());
    let spread = match size {
        0.0 => 1.0,
        _ => (greatest - least).max(LEAST_SPREAD * size),
    };
    let beyond = spreads * spread + instrument.noise;
    let mut range = [least - beyond, greatest + beyond];
    if instrument.is_nonnegative {
        range[0] = -instrument.noise - BELOW_ZERO * spread;
        if let Some(Sum { total, within }) = sum {
            range[1] =
                (total + within + instrument.noise) / (1.0 - instrument.noise_percent / 100.0);
        }
    }
    let [mut low, mut high] = [round_down(range[0], 2), round_up(range[1], 3)];
    for &mark in marks {
        let short_of = |end: f64| mark + SHORT_OF_MARK * (end - mark);
        if mark < least {
            low = low.max(round_up(short_of(least), 4).min(least));
        } else if mark > greatest {
            high = high.min(round_down(short_of(greatest), 4).max(greatest));
        }
    }
    [low, high]
}
