//! From a solver's numbers to proofs: dual certificates for the checker, and witnesses.
//!
//! No upper bound is worked out here. Each comes from the checker, as a `Proved`.

mod certified;
mod constants;
mod dual;
mod expansion;
mod formulation;
mod identities;
mod limits;
mod lower;
mod prover;
mod repair;
mod sites;

pub(crate) use certified::*;
pub(crate) use dual::DualSolution;
pub(crate) use expansion::expand;
pub(crate) use formulation::{ErrorTerms, Formulation, Goal, Reading, reading_ends};
pub(crate) use identities::{Identity, identity_checks, output_identities};
pub(crate) use limits::prove_limits;
pub(crate) use lower::Witness;
pub(crate) use prover::{Draft, Prover, device_rounding};
#[cfg(feature = "sdp")]
pub(crate) use repair::cancel_residual;
pub(crate) use repair::{project, sparsest_end, sparsest_row};
pub(crate) use sites::Sites;
