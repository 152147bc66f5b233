//! The largest problem that is accepted. docs/limits.md lists these for users.

use super::fault::{Checked, Fault};
use crate::ErrorKind;
use mixbound_runtime::format::MOST_DERIVED;

/// How many of something a problem may have.
#[derive(Clone, Copy)]
pub(super) struct Limit {
    pub most: usize,
    what: &'static str,
}

const fn limit(most: usize, what: &'static str) -> Limit {
    Limit { most, what }
}

pub(super) const FILE_BYTES: Limit = limit(32_000_000, "bytes in a problem file");
pub(super) const FILE_TOKENS: Limit = limit(3_000_000, "words, marks and spaces in a problem file");
pub(super) const NAME_BYTES: Limit = limit(200, "bytes in a name");
pub(super) const COMPONENTS: Limit = limit(300, "components");
pub(super) const RELATIONS: Limit = limit(32, "relations");
pub(super) const DEGREE: Limit = limit(60, "as a degree");
pub(super) const BASIS_FUNCTIONS: Limit = limit(500, "basis functions");
pub(super) const TREND_COEFFICIENTS: Limit = limit(5_000, "basis functions times components");
pub(super) const TABLE_POINTS: Limit = limit(10_000, "points in a table");
pub(super) const OPERATOR_VALUES: Limit = limit(5_000, "operator places times components");
pub(super) const OPERATOR_ENTRIES: Limit = limit(1_000_000, "entries in the operators' matrices");
pub(super) const INPUTS: Limit = limit(50_000, "inputs");
pub(super) const OUTPUTS: Limit = limit(20_000, "outputs");
pub(super) const MAP_WEIGHTS: Limit = limit(25_000_000, "inputs times outputs");
pub(super) const TERMS: Limit = limit(1_000, "terms in a sum");
pub(super) const TERM_WEIGHTS: Limit =
    limit(5_000_000, "terms of inputs or outputs times components");
pub(super) const DERIVED: Limit = limit(MOST_DERIVED, "derived inputs");
pub(super) const FORMULAS: Limit = limit(5_000, "formulas");
pub(super) const HELD_OUT: Limit = limit(1_000_000_000, "held-out rows");
pub(super) const LOG_ROWS: Limit = limit(100_000, "rows from the newest reading");

/// Products of two such numbers still fit the device's floats or the fitter's.
pub(super) const LARGEST_NUMBER: f64 = 1e30;
pub(crate) const SMALLEST_SIZE: f64 = 1e-30;

impl Limit {
    pub fn check(self, count: usize) -> Checked<()> {
        if count <= self.most {
            return Ok(());
        }
        let message = format!("too large: the limit is {} {}", self.most, self.what);
        Err(Fault::of_kind(ErrorKind::TooLarge, message)
            .cure("look for a slip in the number, or split the problem into smaller ones"))
    }
}
