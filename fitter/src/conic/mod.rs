//! Conic programs, built from named variables and constraints, and the solver for them.

mod convex_set;
mod expression;
mod program;
mod solver;

pub use convex_set::{ConvexSet, SetBuilder};
pub use expression::Expression;
pub(crate) use program::{Freedom, Program, Reach};
pub(crate) use solver::{Outcome, maximise};
