//! The map file: rounding a certified map for the device, writing it, and reading it on the host.

mod assumption;
mod description;
mod drift;
mod encode;
mod evaluator;
mod host_sections;
mod json;
mod load;
mod rounding;
mod summary;

pub use assumption::Assumption;
pub use description::{Map, MapCounts, MapEnvelope, MapInput, MapOutput, MapRow};
pub use description::{MapDerived, MapFactor};
pub(crate) use drift::Correction;
pub(crate) use encode::{EncodeOptions, encode};
pub use evaluator::Evaluator;
pub(crate) use rounding::{Accepted, accepted_readings, operands};

#[cfg(test)]
mod tests;
