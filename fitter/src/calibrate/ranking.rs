//! Which candidate to keep, from their trials.

use super::family::{Candidate, Regressors, Settings, Training, scores};
use super::trial::Trial;
use crate::Score;
use itertools::Itertools;

/// The full regression holds the other families' maps among its own choices, and improves most from
/// the rows that the trial held back. So a rival has to score better by this factor.
pub(super) const LEAD: f64 = 1.05;

/// How one model fared on rows or places that it had not learned from.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct TriedModel {
    /// Its family and its settings, in words.
    pub name: String,
    /// Its errors and its bound as means over the outputs, or why it could not be fitted.
    pub errors: Result<Score, String>,
    /// The geometric mean of its outputs' costs, each over the best model's. Less is better, and a
    /// model that was not fitted has infinity.
    pub score: f64,
}

/// Each candidate's result, and the position of the one to keep. None if none was fitted.
pub(super) fn rank(
    training: &Training<'_>,
    candidates: &[Candidate],
    trials: &[Result<Trial, String>],
) -> Option<(Vec<TriedModel>, usize)> {
    let costs: Vec<_> = trials.iter().flatten().map(Trial::costs).collect();
    let mut fitted = scores(&costs).into_iter();
    let tried = candidates.iter().zip(trials).map(|(candidate, trial)| {
        let score = trial.as_ref().ok().and_then(|_| fitted.next());
        TriedModel {
            name: candidate.describe(),
            errors: trial.as_ref().map(Trial::overall).map_err(String::clone),
            score: score.unwrap_or(f64::INFINITY),
        }
    });
    let tried: Vec<_> = tried.collect();
    let with_lead = |(candidate, tried): (&Candidate, &TriedModel)| match candidate.settings {
        Settings::Regression(Regressors::All) => tried.score / LEAD,
        _ => tried.score,
    };
    let scores = candidates.iter().zip(&tried).map(with_lead).zip(0..);
    let mut best_first = scores.sorted_by(|a, b| a.0.total_cmp(&b.0)).map(|it| it.1);
    let chosen = best_first.find(|&it| trials[it].is_ok() && training.confirms(&candidates[it]))?;
    Some((tried, chosen))
}
