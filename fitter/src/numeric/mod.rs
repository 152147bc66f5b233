//! Arithmetic that knows nothing of sensors or models.

pub(crate) mod simplex;
