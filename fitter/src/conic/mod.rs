//! Conic programs, built from named variables and constraints, and the solver for them.

mod convex_set;
mod expression;
mod program;
mod solver;

pub use convex_set::{ConvexSet, SetBuilder};
pub use expression::Expression;
pub(crate) use mixbound_checker::proof::Constraint as ConstraintName;
pub(crate) use program::{Program, VariableDomain};
pub(crate) use solver::{Outcome, maximise};
