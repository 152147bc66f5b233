//! Numbers such as -200 that a logger writes where it has no value.

use super::column::{Column, extent};
use crate::table::{is_common_mark, listed};

/// A mark stands apart if it is further from the other values than this share of their spread.
const APART: f64 = 0.25;

pub(super) struct Marks {
    /// The numbers that were taken to mean "no value".
    pub blanked: Vec<f64>,
    pub warnings: Vec<String>,
}

/// Whether `mark` lies well outside values that reach from `low` to `high`.
fn stands_apart(mark: f64, [low, high]: [f64; 2]) -> bool {
    let gap = APART * (high - low);
    // A column with a few high peaks has a wide spread, yet stays far above a negative mark.
    mark < low - gap || mark > high + gap || (mark < 0.0 && low > mark / 2.0)
}

/// Takes a common mark as missing in every column if it stands apart from any, and warns either
/// way.
pub(super) fn blank(columns: &mut [Column], lines: &[u64], file: &str) -> Marks {
    let (mut marks, mut blanked, mut warnings) = (Vec::new(), Vec::new(), Vec::new());
    for value in columns.iter().flat_map(Column::present) {
        if is_common_mark(value) && !marks.contains(&value) {
            marks.push(value);
        }
    }
    for mark in marks {
        let mut columns: Vec<_> = columns
            .iter_mut()
            .filter(|column| column.values.contains(&mark))
            .collect();
        let names: Vec<_> = columns.iter().map(|column| &column.name).collect();
        let rows = columns
            .iter()
            .filter_map(|column| column.values.iter().position(|&value| value == mark));
        let line = lines[rows.min().unwrap_or(0)];
        let found = format!(
            "{file}, line {line}: {mark} comes here first, in {}",
            listed(&names)
        );
        let others =
            |column: &Column| extent(column.present().filter(|&value| !is_common_mark(value)));
        if !columns
            .iter()
            .any(|column| stands_apart(mark, others(column)))
        {
            warnings.push(format!(
                "{found}. It lies among the other values and counts as a measurement. If it means \
                 \"no value\", pass option `missing` {mark}"
            ));
            continue;
        }
        let cells = columns.iter_mut().flat_map(|column| &mut column.values);
        cells
            .filter(|value| **value == mark)
            .for_each(|value| *value = f64::NAN);
        blanked.push(mark);
        warnings.push(format!(
            "{found}. It looks like a mark for \"no value\" and counts as missing. Pass \
             option `missing` {mark} to every command, or option `keep_marks` if it is a \
             measurement"
        ));
    }
    Marks { blanked, warnings }
}
