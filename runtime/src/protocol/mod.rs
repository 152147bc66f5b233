//! The device's side of the serial protocol that `mixbound emulate` and `predict --port` speak.
//!
//! Give [`serve`] a [`Port`], a map and some memory. `docs/protocol.md` specifies the bytes.
//!
//! ```
//! use mixbound_runtime::Estimate;
//! use mixbound_runtime::protocol::{Buffers, Port, serve};
//!
//! fn answer_for_ever(uart: &mut impl Port, map_in_flash: &[u8], uploads: &mut [u8]) {
//!     let (mut readings, mut estimates) = ([0.0_f32; 64], [Estimate::default(); 8]);
//!     let buffers = Buffers::new(&mut readings, &mut estimates);
//!     serve(uart, map_in_flash, uploads, buffers);
//! }
//! ```

mod buffers;
mod server;
#[doc(hidden)]
pub mod wire;

pub use buffers::{Buffers, Evaluator};
pub use server::{Port, serve};
