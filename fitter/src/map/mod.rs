//! The map file: rounding a certified map for the device, writing it, and reading it on the host.

mod description;
mod encode;
mod evaluator;
mod host_sections;
mod load;
mod rounding;

pub use description::{Map, MapCounts, MapInput, MapOutput, MapRow};
pub(crate) use encode::{EncodeOptions, encode};
pub use evaluator::Evaluator;
