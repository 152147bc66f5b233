//! Models of the values at finitely many places.

mod custom;
mod operator;
mod table;

pub(super) use custom::Custom;
pub(crate) use custom::custom_set;
pub(super) use operator::Operators;
