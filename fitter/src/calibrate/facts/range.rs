//! The readings that the device is to accept.

use super::{Instrument, Sum};
use crate::calibrate::column::{Column, extent};
use crate::calibrate::digits::{round_down, round_up};

/// A range reaches this many times the column's own spread beyond it on each side.
const RANGE_REACH: f64 = 5.0;

/// Far wider than the log, since a new record is no error, but no wider than the model allows.
pub(super) fn generous_range(
    column: &Column,
    instrument: &Instrument,
    nonnegative: bool,
    sum: Option<Sum>,
) -> [f64; 2] {
    let [least, greatest] = extent(column.present());
    let size = least.abs().max(greatest.abs());
    let spread = if size == 0.0 {
        1.0
    } else {
        (greatest - least).max(0.05 * size)
    };
    let reach = RANGE_REACH * spread + instrument.noise;
    let mut range = [least - reach, greatest + reach];
    if nonnegative {
        // A zero reads slightly negative now and then.
        range[0] = -instrument.noise - 0.01 * spread;
        if let Some(Sum { total, within }) = sum {
            range[1] =
                (total + within + instrument.noise) / (1.0 - instrument.noise_percent / 100.0);
        }
    }
    [round_down(range[0], 2), round_up(range[1], 3)]
}

/// Ends a range just short of the log's marks for "no value", so that the device refuses them too.
pub(super) fn without_marks(
    [mut low, mut high]: [f64; 2],
    column: &Column,
    marks: &[f64],
) -> [f64; 2] {
    let [least, greatest] = extent(column.present());
    for &mark in marks
        .iter()
        .filter(|&&mark| mark < least || mark > greatest)
    {
        let short_of = |end: f64| mark + 0.01 * (end - mark);
        if mark < least {
            low = low.max(round_up(short_of(least), 4).min(least));
        } else {
            high = high.min(round_down(short_of(greatest), 4).max(greatest));
        }
    }
    [low, high]
}
