//! Bounds a linear form in unknowns that nothing limits one by one: a verified solve.
//!
//! Given rows aⱼ with aⱼ·u in the interval Iⱼ, Gaussian elimination writes the form as Σ zⱼ aⱼ, so
//! that its value is in Σ zⱼ Iⱼ. A pivot must exclude zero, and an entry is dropped only if it is
//! exactly zero. So a rank is never guessed: where it cannot be told, there is no bound.

use crate::arithmetic::{Interval, Number};
use std::collections::BTreeMap;

/// Σ coefficient · unknown. An absent coefficient is exactly zero.
pub(crate) type Form<K, N> = BTreeMap<K, N>;

pub(crate) fn add_term<K: Ord, N: Number>(form: &mut Form<K, N>, unknown: K, amount: N) {
    let sum = match form.remove(&unknown) {
        Some(earlier) => earlier + amount,
        None => amount,
    };
    if !sum.is_zero() {
        form.insert(unknown, sum);
    }
}

/// The values that `form` can take, or the whole line if it cannot be made of the rows.
pub(crate) fn values_of<K: Ord + Copy, N: Number>(
    form: Form<K, N>,
    mut rows: Vec<(Form<K, N>, Interval)>,
) -> Interval {
    // Throughout, what is left of the form, less the form, has its value in the interval.
    let mut left = (form, Interval::ZERO);
    while let Some(&first) = left.0.keys().next() {
        rows.retain(|row| !row.0.is_empty() && row.1.magnitude().is_finite());
        // Any order is right. Rows of one unknown cause no fill, and narrow rows cost the least.
        let single = rows.iter().find(|row| row.0.len() == 1);
        let unknown = single
            .and_then(|row| row.0.keys().next())
            .map_or(first, |key| *key);
        let merit = |(form, values): &(Form<K, N>, Interval)| {
            let size = form.get(&unknown)?.enclosure().mignitude();
            (size > 0.0).then(|| (form.len() == 1, size / values.magnitude()))
        };
        let merits = rows
            .iter()
            .enumerate()
            .filter_map(|(at, row)| Some((merit(row)?, at)));
        let Some((_, best)) = merits.reduce(|one, other| if other.0 > one.0 { other } else { one })
        else {
            if left.0.contains_key(&unknown) {
                return Interval::WHOLE;
            }
            rows.retain(|row| !row.0.contains_key(&unknown));
            continue;
        };
        let (mut pivot_row, pivot_values) = rows.swap_remove(best);
        let pivot = pivot_row.remove(&unknown).unwrap_or(0.0.into());
        for (form, values) in rows.iter_mut().chain([&mut left]) {
            let Some(entry) = form.remove(&unknown) else {
                continue;
            };
            let factor = -entry / pivot.clone();
            for (&other, coefficient) in &pivot_row {
                add_term(form, other, factor.clone() * coefficient.clone());
            }
            *values = *values + factor.enclosure() * pivot_values;
        }
    }
    -left.1
}
