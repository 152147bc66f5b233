//! Which candidate to keep, from their trials.

use super::family::{Candidate, Inputs, Settings, least, scores};
use super::trial::Trial;

/// The full regression holds the other families' maps among its own choices, and improves most from
/// the rows that the trial held back. So a rival has to score better by this factor.
pub(super) const LEAD: f64 = 1.05;

pub(super) struct Ranking {
    /// By candidate. Less is better, and one that was not fitted has infinity.
    pub scores: Vec<f64>,
    pub chosen: usize,
}

impl Ranking {
    /// None if no candidate was fitted.
    pub fn new(candidates: &[Candidate], trials: &[Result<Trial, String>]) -> Option<Self> {
        let costs: Vec<_> = trials.iter().flatten().map(Trial::costs).collect();
        let mut fitted = scores(&costs).into_iter();
        let score = |trial: &Result<_, _>| {
            trial
                .as_ref()
                .ok()
                .and_then(|_| fitted.next())
                .unwrap_or(f64::INFINITY)
        };
        let scores: Vec<_> = trials.iter().map(score).collect();
        let weighed =
            candidates
                .iter()
                .zip(&scores)
                .map(|(candidate, &score)| match candidate.settings {
                    Settings::Regression(Inputs::All) => score / LEAD,
                    _ => score,
                });
        let chosen = least(weighed).filter(|&chosen| trials[chosen].is_ok())?;
        Some(Self { scores, chosen })
    }
}
