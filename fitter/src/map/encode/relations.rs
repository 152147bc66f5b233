//! Relations between outputs, as the rows with which a device narrows their intervals.

use crate::certificate::{Identity, Prover};
use crate::map::rounding::{RoundedOutput, RoundedRow, Rounding};
use mixbound_checker::Functional;
use mixbound_checker::proof::RowProof;
use mixbound_checker::rounding::Operand;
use mixbound_runtime::format::WHOLE_SHARE;

/// A relation solved for one of its outputs.
pub(super) struct Solved {
    pub subject: usize,
    /// The part of what is still amiss that the subject takes up in a consistent point.
    pub share: u16,
    pub row: RoundedRow,
    pub proof: RowProof,
}

/// The identity solved for each of its outputs, whose intervals' `ends` are its operands.
///
/// A row that the checker refuses, or that would overflow, is left out: the intervals hold without it.
pub(super) fn solved<R: Rounding>(
    identity: &Identity,
    prover: &Prover,
    outputs: &[RoundedOutput],
    ends: &[Operand],
) -> Vec<Solved> {
    let solve_for = |&(subject, pivot): &(usize, f64)| {
        let others = identity.weights.iter().filter(|term| term.0 != subject);
        let weights: Vec<(usize, f64)> = others
            .map(|&(other, weight)| (other, -weight / pivot))
            .collect();
        let functional = Functional::relation(subject, &weights, ends).ok()?;
        let certified = identity.certify(prover, functional, weights, 1.0 / pivot)?;
        let main = &outputs[subject].rows[0];
        let row = R::row(
            &certified,
            main.stored.unit,
            ends[subject].values(),
            ends,
            false,
        )?;
        let uncertainty = pivot.abs() * (main.errors.model + main.errors.rounding);
        Some((
            Solved {
                subject,
                share: WHOLE_SHARE,
                row,
                proof: certified.proof,
            },
            uncertainty,
        ))
    };
    let mut rows: Vec<(Solved, f64)> = identity.weights.iter().filter_map(solve_for).collect();
    // The rows are applied in turn, so each takes its part of what the earlier ones left.
    // A whole share also marks the relation's end, so the last row has one and no other does.
    let mut from_here_on = rows.last().map_or(0.0, |last| last.1);
    for (solved, uncertainty) in rows.iter_mut().rev().skip(1) {
        from_here_on += *uncertainty;
        solved.share = (*uncertainty / from_here_on * f64::from(WHOLE_SHARE - 1)).round() as u16;
    }
    rows.into_iter().map(|row| row.0).collect()
}
