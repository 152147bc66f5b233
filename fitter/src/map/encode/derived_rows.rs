//! Checks and relations, rewritten as rows so that they are rounded with the same care.

use crate::certificate::{CertifiedCheck, CertifiedMap, CertifiedRow, OutputRelation};
use crate::map::rounding::{Operand, Rounding, StoredOutput, StoredRow};
use mixbound_runtime::format::WHOLE_SHARE;

/// The prediction minus the reading: a row whose truth is zero.
pub(super) fn residual<R: Rounding>(
    check: &CertifiedCheck,
    inputs: &[Operand],
) -> Option<StoredRow> {
    let mut row = check.row.clone();
    match row
        .weights
        .binary_search_by_key(&check.input, |term| term.0)
    {
        Ok(place) => {
            let (weight, input) = (&mut row.weights[place].1, &inputs[check.input]);
            *weight -= 1.0;
            let largest = input
                .span
                .map(|end| (input.scale * end + input.offset).abs());
            row.drift += f64::EPSILON * weight.abs() * (largest[0].max(largest[1]) + input.slack);
        }
        Err(place) => row.weights.insert(place, (check.input, -1.0)),
    }
    R::output(&[&row], [0.0; 2], inputs)?.rows.pop()
}

/// The relation solved for each of its outputs, with that output's share of a correction.
///
/// A row that would overflow is left out: the intervals hold without it.
pub(super) fn solved<R: Rounding>(
    relation: &OutputRelation,
    map: &CertifiedMap,
    outputs: &[StoredOutput],
) -> Vec<(usize, u16, StoredRow)> {
    let mut terms = relation.weights.clone();
    terms.retain(|&(_, weight)| weight != 0.0);
    terms.sort_by_key(|&(output, _)| output);
    // Only the relation's own outputs are rounded against, so a long curve costs no more.
    let operands: Vec<Operand> = terms.iter().map(|term| outputs[term.0].operand).collect();
    let sizes = terms.iter().zip(&operands).map(|(&(_, weight), operand)| {
        (weight * operand.scale).abs() * operand.span[0].abs().max(operand.span[1].abs())
    });
    // The sum cannot pass this, so it stands in for an end that is infinite.
    let size = sizes.sum::<f64>() * (1.0 + 1e-9);
    let [low, high] = relation.limits.map(|end| end.clamp(-size, size));
    let mut rows = Vec::new();
    for (place, &(subject, pivot)) in terms.iter().enumerate() {
        let others = terms
            .iter()
            .enumerate()
            .filter(|&(other, _)| other != place);
        let row = CertifiedRow {
            weights: others
                .map(|(other, term)| (other, -term.1 / pivot))
                .collect(),
            offset: low.midpoint(high) / pivot,
            model_error: (high - low) / 2.0 / pivot.abs(),
            drift: 8.0 * f64::EPSILON * size / pivot.abs(),
        };
        if let Some(mut row) = R::relation(&row, &operands[place], &operands) {
            row.terms
                .iter_mut()
                .for_each(|term| term.0 = terms[term.0].0);
            let main = &outputs[subject].rows[0];
            let doubt = pivot.abs() * (map.outputs[subject].row.model_error + main.rounding_error);
            rows.push((subject, doubt, row));
        }
    }
    // The rows are applied in turn, so each takes its part of what the earlier ones left.
    // A whole share also marks the relation's end, so the last row has one and no other does.
    let mut later_doubt = 0.0;
    let mut with_shares = Vec::with_capacity(rows.len());
    for (subject, doubt, row) in rows.into_iter().rev() {
        later_doubt += doubt;
        let share = match with_shares.is_empty() {
            true => WHOLE_SHARE,
            false => (doubt / later_doubt * f64::from(WHOLE_SHARE - 1)).round() as u16,
        };
        with_shares.push((subject, share, row));
    }
    with_shares.reverse();
    with_shares
}
