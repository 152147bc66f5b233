//! Arithmetic that knows nothing of sensors or models.

pub(crate) mod exact;
pub(crate) mod linear;
pub(crate) mod simplex;
pub(crate) mod special;
