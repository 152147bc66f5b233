//! Numbers such as -200 that a logger writes where it has no value.

use super::column::{Column, extent};
use crate::table::{is_common_mark, listed, quoted};
use itertools::Itertools;

/// A mark stands apart if it is further from the other values than this share of their spread.
const APART: f64 = 0.25;

/// Any other value is pointed out if it is further from the rest than their spread and comes more
/// than once, or is this many spreads away.
const FAR_ALONE: f64 = 10.0;
pub(super) const MOST_LONE_VALUES: usize = 10;
const MOST_LINES_SHOWN: usize = 10;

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
        let has_it = |&row: &usize| columns.iter().any(|column| column.values[row] == mark);
        let mut marked_lines = (0..lines.len()).filter(has_it).map(|row| lines[row]);
        let line = marked_lines.next().unwrap_or(0);
        let again = Some(shown_lines(marked_lines)).filter(|lines| !lines.is_empty());
        let again = again
            .map(|lines| format!(", and again on {lines}"))
            .unwrap_or_default();
        let mut marked = columns.iter().filter(|it| it.values.contains(&mark));
        let names = listed(marked.clone().map(|column| &column.name));
        let found = format!("{file}, line {line}: {mark} comes here first, in {names}{again}");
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

/// Warnings about a column's least and greatest value, if they look like an instrument's own marks.
pub(super) fn lone_values(column: &Column, lines: &[u64], file: &str) -> Vec<String> {
    let warning = |value: f64| {
        let rows = || column.values.iter().positions(|&it| it == value);
        let (count, all) = (rows().count(), column.present().count());
        let [low, high] = extent(column.present().filter(|&it| it != value));
        let spreads_away = (low - value).max(value - high) / (high - low);
        let is_far = spreads_away > if count > 1 { 1.0 } else { FAR_ALONE };
        (high > low && is_far && 4 * count < all && all > 12).then(|| {
            format!(
                "{file}: {} is {value} on {}, far from all its other values. That counts as a \
                 measurement. If it means \"no value\", pass option `missing` {value}",
                quoted(&column.name),
                shown_lines(rows().map(|row| lines[row]))
            )
        })
    };
    extent(column.present())
        .into_iter()
        .filter_map(warning)
        .collect()
}

/// As `lines 19, 43`, or nothing if there are none.
fn shown_lines(mut lines: impl Iterator<Item = u64>) -> String {
    match (
        &lines.by_ref().take(MOST_LINES_SHOWN).collect_vec()[..],
        lines.count(),
    ) {
        ([], _) => String::new(),
        ([only], _) => format!("line {only}"),
        (first, 0) => format!("lines {}", first.iter().join(", ")),
        (first, more) => format!("lines {} and {more} more", first.iter().join(", ")),
    }
}
