//! What the host's side shares with the device's. The bytes are stable; these items are no API.

mod frame;
mod message;

pub use frame::*;
pub use message::*;
