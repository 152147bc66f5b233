//! What the user knows and wants: the model, the sensors and the targets.
//!
//! `builder` makes a description, which `file` reads from TOML and writes back. `check` turns a
//! description into a `Problem`, whose parts are in `definition` and `assumptions`.

mod assumptions;
pub mod builder;
mod check;
mod definition;
mod digest;
mod fault;
mod file;
mod learned;
mod limits;

pub(crate) use assumptions::*;
pub(crate) use check::function_count;
pub use definition::Problem;
pub(crate) use definition::*;
pub(crate) use fault::Origin;
pub(crate) use file::{kernel_name, writer};
pub use learned::{HeldOut, Learned};
pub(crate) use limits::SMALLEST_SIZE;

#[cfg(test)]
mod tests;
