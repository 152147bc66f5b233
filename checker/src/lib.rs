//! Decides whether the numbers in a mixbound map are true.

pub mod problem;
