//! Numbers such as -200 that a logger writes where it has no value.

use super::column::{Column, extent};
use crate::table::{is_common_mark, listed};
use itertools::Itertools;

/// A mark stands apart if it is further from the other values than this share of their spread.
const APART: f64 = 0.25;

/// Whether `mark` lies well outside values that reach from `low` to `high`.
fn stands_apart(mark: f64, [low, high]: [f64; 2]) -> bool {
    let gap = APART * (high - low);
    // A column with a few high peaks has a wide spread, yet stays far above a negative mark.
    mark < low - gap || mark > high + gap || (mark < 0.0 && low > mark / 2.0)
}

/// Takes a common mark as missing in every column if it stands apart from any, and warns either
/// way. Returns the marks that were so taken.
pub(super) fn blank(
    columns: &mut [Column],
    lines: &[u64],
    file: &str,
    warnings: &mut Vec<String>,
) -> Vec<f64> {
    let values = columns.iter().flat_map(Column::present);
    let marks = values.filter(|&value| is_common_mark(value));
    let mut marks = marks.unique_by(|mark| mark.to_bits()).collect_vec();
    let others = |column: &Column| extent(column.present().filter(|&it| !is_common_mark(it)));
    marks.retain(|&mark| {
        let first_row = |column: &Column| column.values.iter().position(|&value| value == mark);
        let line = lines[columns.iter().filter_map(first_row).min().unwrap_or(0)];
        let mut marked = columns.iter().filter(|it| it.values.contains(&mark));
        let names = listed(marked.clone().map(|column| &column.name));
        let found = format!("{file}, line {line}: {mark} comes here first, in {names}");
        let is_apart = marked.any(|column| stands_apart(mark, others(column)));
        warnings.push(match is_apart {
            true => format!(
                "{found}. It looks like a mark for \"no value\" and counts as missing. Pass \
                 option `missing` {mark} to every command, or option `keep_marks` if it is a \
                 measurement"
            ),
            false => format!(
                "{found}. It lies among the other values and counts as a measurement. If it means \
                 \"no value\", pass option `missing` {mark}"
            ),
        });
        is_apart
    });
    let cells = columns.iter_mut().flat_map(|column| &mut column.values);
    for cell in cells.filter(|cell| marks.contains(cell)) {
        *cell = f64::NAN;
    }
    marks
}
