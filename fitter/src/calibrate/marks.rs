//! Numbers such as -200 that a logger writes where it has no value.

use super::samples::{Column, Samples, extent};
use crate::log::{is_common_mark, listed};

/// Whether `mark` lies well outside values that reach from `low` to `high`.
fn stands_apart(mark: f64, [low, high]: [f64; 2]) -> bool {
    let reach = (high - low) / 4.0;
    mark < low - reach || mark > high + reach || (mark < 0.0 && low > mark / 2.0)
}

/// Takes a common mark as missing in every column if it stands apart from any, and warns either
/// way.
pub(super) fn blank(samples: &mut Samples) {
    let mut marks = Vec::new();
    for value in samples.columns.iter().flat_map(Column::present) {
        if is_common_mark(value) && !marks.contains(&value) {
            marks.push(value);
        }
    }
    for mark in marks {
        let mut columns: Vec<_> = samples
            .columns
            .iter_mut()
            .filter(|column| column.values.contains(&mark))
            .collect();
        let names: Vec<_> = columns.iter().map(|column| &column.name).collect();
        let rows = columns
            .iter()
            .filter_map(|column| column.values.iter().position(|&value| value == mark));
        let line = samples.lines[rows.min().unwrap_or(0)];
        let found = format!(
            "{}, line {line}: {mark} comes here first, in {}",
            samples.file,
            listed(&names)
        );
        let others =
            |column: &Column| extent(column.present().filter(|&value| !is_common_mark(value)));
        if !columns
            .iter()
            .any(|column| stands_apart(mark, others(column)))
        {
            samples.warnings.push(format!(
                "{found}. It lies among the other values and counts as a measurement. If it means \
                 \"no value\", pass --missing {mark}"
            ));
            continue;
        }
        let cells = columns.iter_mut().flat_map(|column| &mut column.values);
        cells
            .filter(|value| **value == mark)
            .for_each(|value| *value = f64::NAN);
        samples.marks.push(mark);
        samples.warnings.push(format!(
            "{found}. It looks like a mark for \"no value\" and counts as missing. Pass --missing \
             {mark} to every command, or --keep-marks if it is a measurement"
        ));
    }
}
