//! A map in exact arithmetic, with the checker's bounds: what the map file is made from.

use crate::numeric::linear::sparse_dot;
use mixbound_checker::proof::{Constraint, RowProof};
use mixbound_checker::{End, Proved};

/// The sign that makes an end larger as it gets poorer.
pub(crate) fn outwards(end: End) -> f64 {
    if end == End::High { 1.0 } else { -1.0 }
}

/// An affine function of the readings, and how far the checker finds that it can be from its target.
#[derive(Clone, Debug)]
pub(crate) struct CertifiedRow {
    pub proof: RowProof,
    pub proved: Proved,
    /// In an envelope, the only side on which the error is bounded.
    pub end: Option<End>,
}

impl CertifiedRow {
    /// Input indices, rising, each with a weight that is not zero.
    pub fn weights(&self) -> &[(usize, f64)] {
        &self.proof.weights
    }

    /// Its value at some readings, moved outwards to an end of its interval.
    pub fn end_at(&self, end: End, readings: &[f64]) -> f64 {
        self.proof.offset + sparse_dot(self.weights(), readings) + outwards(end) * self.error()
    }

    pub fn model_error(&self) -> f64 {
        self.proved.model_error(self.proof.offset)
    }

    /// With the dual residual, which a map's figures count as rounding.
    pub fn error(&self) -> f64 {
        self.proved.error(self.proof.offset)
    }

    /// The components whose true size the bound assumes something of.
    pub fn assumed_components(&self) -> impl Iterator<Item = usize> {
        self.proof
            .certificate
            .constraints
            .iter()
            .filter_map(|named| match named.0 {
                Constraint::Assumed(component, _) => Some(component),
                _ => None,
            })
    }

    /// The row with the least error, and the first of those.
    pub fn best(rows: impl IntoIterator<Item = Self>) -> Option<Self> {
        rows.into_iter()
            .min_by(|a, b| a.error().total_cmp(&b.error()))
    }
}

#[derive(Clone, Debug)]
pub(crate) struct CertifiedOutput {
    pub row: CertifiedRow,
    /// NaN if none is claimed.
    pub lower_bound: f64,
    /// To be tried in this order: the first that needs no lost input is the best for that loss.
    pub fallbacks: Vec<CertifiedRow>,
    /// The rows for the low end, then those for the high end.
    pub envelope: Vec<CertifiedRow>,
    /// The everyday estimate that goes with an envelope.
    pub nominal: Option<CertifiedRow>,
    /// On typical readings, the mean half-width of the intervals, and of the exact ones.
    pub typical: Option<[f64; 2]>,
}

impl CertifiedOutput {
    pub fn new(row: CertifiedRow, lower_bound: f64) -> Self {
        Self {
            row,
            lower_bound,
            fallbacks: Vec::new(),
            envelope: Vec::new(),
            nominal: None,
            typical: None,
        }
    }

    /// The rows that make a claim: the main one, the fallbacks, then the envelope.
    pub fn rows(&self) -> impl Iterator<Item = &CertifiedRow> {
        [&self.row]
            .into_iter()
            .chain(&self.fallbacks)
            .chain(&self.envelope)
    }
}

/// While the model holds, the row's value is within its error of zero.
#[derive(Clone, Debug)]
pub(crate) struct CertifiedCheck {
    /// The reading that the rest of the row predicts.
    pub input: usize,
    /// The check only says that readings at one place break a relation, and `input` is any of them.
    pub shared_blame: bool,
    pub row: CertifiedRow,
}

/// No method's error for all outputs together is smaller than this.
#[derive(Clone, Copy, Debug)]
pub(crate) struct JointLowerBounds {
    pub sum: f64,
    pub euclidean: f64,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct CertifiedMap {
    /// One per output of the problem.
    pub outputs: Vec<CertifiedOutput>,
    /// The fallbacks are optimal for the loss of up to this many inputs.
    pub survives: usize,
    pub checks: Vec<CertifiedCheck>,
    pub joint_lower_bounds: Option<JointLowerBounds>,
    /// Whether the typical readings were the user's own, and not drawn from the model.
    pub typical_were_given: bool,
}
