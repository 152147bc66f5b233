//! Evaluates mixbound maps: estimates with guaranteed intervals, with no heap and no panic.
#![no_std]
#![deny(unsafe_code, missing_docs)]

mod alarm;
mod error;
mod estimate;
mod evaluate;
mod fallback;
#[doc(hidden)]
pub mod format;
mod kernel;
mod map;
mod number;
#[cfg(feature = "protocol")]
pub mod protocol;
mod relations;
#[cfg(feature = "nalgebra")]
mod vector;
mod window;

pub use error::{EvalError, LoadError};
pub use estimate::{Alarm, Estimate, Source, Status};
pub use format::VERSION as FORMAT_VERSION;
pub use map::{Aligned, FixedMap, FloatMap, Map};
pub use number::Number;
#[cfg(feature = "nalgebra")]
pub use vector::Vectors;
pub use window::Window;
