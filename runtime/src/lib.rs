//! Evaluates mixbound maps on a microcontroller: estimates with guaranteed intervals.
//!
//! `mixbound fit` writes a map on a workstation. This crate checks it once and then uses it in
//! place, from flash. It needs no heap and no static RAM, and it cannot panic.
//!
//! ```
//! use mixbound_runtime::{Aligned, Estimate, FloatMap};
//!
//! // Two probes, at the ends of a pipe, give the salt in its middle.
//! static MAP: &Aligned = &Aligned(*include_bytes!("../tests/frozen/pipe.mxb"));
//!
//! let map = FloatMap::new(&MAP.0)?;
//! let mut estimates = [Estimate::default()];
//! map.evaluate(&[2.0, 3.0], &mut estimates)?;
//!
//! let [salt] = estimates;
//! assert_eq!(salt.value, 2.5);
//! assert!(salt.low < 2.25 && 2.75 < salt.high && salt.bound < 0.2501);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! If the process obeys the problem's model, and each reading is within its noise of the truth, then
//! the truth is in `low..=high`. The device's own rounding is included. A map that was learned from a
//! log promises less: see [`Map::coverage`].
//!
//! | To | Use |
//! | --- | --- |
//! | Get intervals in the least time and flash | [`Map::evaluate`] |
//! | Survive lost sensors, and hear when the readings contradict the model | [`Map::assess`] |
//! | Feed one frame of readings at a time | [`Window`] |
//! | Do without an FPU | [`FixedMap`] |
//! | Correct a learned map with a laboratory's results | [`Drift`] |
//! | Get values that obey the relations | [`Map::consistent_point`] |
//!
//! | Feature | Adds |
//! | --- | --- |
//! | `derived`, on by default | Maps with derived inputs. Without it the code is smaller, and refuses them |
//! | `defmt` | `defmt::Format` for estimates, statuses and errors |
//! | `nalgebra` | `Map::evaluate_vector`, for nalgebra's fixed-size vectors |
//! | `protocol` | The device's side of the serial protocol of `mixbound emulate` and `predict --port` |
#![no_std]
#![deny(unsafe_code, missing_docs)]

mod alarm;
#[cfg(feature = "derived")]
mod derived;
mod drift;
mod envelope;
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
mod readings;
mod relations;
#[cfg(feature = "nalgebra")]
mod vector;
mod window;

pub use drift::{Drift, Reference, SAVED_DRIFT_BYTES};
pub use error::{EvalError, LoadError};
pub use estimate::{Alarm, Estimate, Source, Status};
pub use format::VERSION as FORMAT_VERSION;
pub use map::{Aligned, FixedMap, FloatMap, Map};
pub use number::Number;
#[cfg(feature = "nalgebra")]
pub use vector::Vectors;
pub use window::Window;

// Runs the manual's examples.
#[cfg(doctest)]
#[doc = include_str!("../../docs/runtime.md")]
struct Manual;
