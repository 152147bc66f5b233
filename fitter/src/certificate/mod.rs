//! Proved statements about affine maps. Numbers may come from anywhere; none is trusted.

mod certified;
mod constants;
mod identities;
mod lower;
mod reach;
mod repair;
mod sites;
mod statement;
mod upper;

pub(crate) use certified::*;
pub(crate) use identities::{identity_checks, output_relations};
pub(crate) use lower::Witness;
#[cfg(feature = "sdp")]
pub(crate) use repair::cancel_free_variables;
pub(crate) use repair::{settle, tidy_row};
pub(crate) use sites::Sites;
pub(crate) use statement::{ErrorTerms, Goal, Reading, Statement, reading_ends};
pub(crate) use upper::Evidence;
#[cfg(test)]
pub(crate) use upper::certify;
