//! What the user knows and wants: the model, the sensors and the targets.

mod assumptions;
mod definition;

pub(crate) use assumptions::*;
pub use definition::Problem;
pub(crate) use definition::*;
