//! The sets of functions that a problem allows, each kind behind one trait.
//!
//! These programs only steer the search. An upper bound comes from the checker, which builds each
//! constraint again from its name.

pub(crate) mod basis;
mod continuous;
mod finite;
pub(crate) mod geometry;
pub(crate) mod hilbert;
mod lipschitz;
mod mesh;
#[cfg(feature = "sdp")]
mod moments;
mod pair;
mod pointwise;
mod presolve;
mod set;
mod subdivision;

use crate::problem::{Model, Problem};
pub(crate) use basis::Locality;
pub(crate) use finite::custom_set;
pub(crate) use mesh::Mesh;
#[cfg(feature = "sdp")]
pub(crate) use moments::Moments;
pub(crate) use pair::{EQUALITY_TOLERANCE, Members, Pair, Pairing, Probe};
pub(crate) use pointwise::{Pointwise, magnitudes};
pub(crate) use set::{
    Discretisation, FiniteProgram, FirstSites, Postsolve, Recovery, SearchableModel,
};
pub(crate) use subdivision::Violations;

pub(crate) fn model_set<'a>(
    problem: &'a Problem,
    locality: &Locality,
) -> Box<dyn SearchableModel + 'a> {
    match &problem.model {
        Model::Continuous {
            trend,
            tolerance,
            tolerance_factors,
        } => Box::new(continuous::Continuous::new(
            problem,
            trend,
            tolerance,
            tolerance_factors,
            locality,
        )),
        Model::Hilbert {
            trend,
            tolerance,
            kernel,
        } => Box::new(hilbert::Hilbert::new(
            problem, trend, tolerance, kernel, locality,
        )),
        Model::Lipschitz { rate } => Box::new(lipschitz::Lipschitz::new(problem, rate, locality)),
        Model::Operator { places, operators } => {
            Box::new(finite::Operators::new(problem, places, operators, locality))
        }
        Model::Custom(set) => Box::new(finite::Custom::new(problem, set.as_ref(), locality)),
    }
}
