//! The map file: rounding a certified map for the device, writing it, and reading it on the host.

mod description;
mod encode;
mod evaluator;
mod host_sections;
mod json;
mod load;
mod rounding;
mod summary;

pub use description::{Map, MapCounts, MapInput, MapOutput, MapRow};
pub(crate) use encode::{EncodeOptions, encode};
pub use evaluator::Evaluator;

#[cfg(test)]
mod tests;
