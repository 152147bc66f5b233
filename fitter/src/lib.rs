//! Fits estimators of concentrations with proved, optimal error bounds.

mod certificate;
mod numeric;
mod problem;

pub use problem::Problem;
