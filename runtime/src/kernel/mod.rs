//! The inner loops.

pub(crate) mod portable;
