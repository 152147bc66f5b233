//! What the user knows and wants: the model, the sensors and the targets.
//!
//! `file` reads TOML into the description that `builder` also makes. `check` turns a description
//! into a `Problem`, whose parts are in `definition` and `assumptions`.

mod assumptions;
pub mod builder;
mod check;
mod definition;
mod digest;
mod fault;
mod file;
mod limits;

pub(crate) use assumptions::*;
pub use definition::Problem;
pub(crate) use definition::*;
pub(crate) use fault::Origin;
pub use fault::source_files;
pub use file::{problem_text_with_sites, site_labels};

#[cfg(test)]
mod tests;
