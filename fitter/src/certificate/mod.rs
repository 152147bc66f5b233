//! Proved statements about affine maps.

mod certified;

pub(crate) use certified::*;
