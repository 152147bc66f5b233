//! Evaluating a map on a device: the firmware under QEMU, or a board on a serial port.

mod board;
mod client;
mod exchange;
mod firmware;
mod qemu;
#[cfg(feature = "serial")]
mod serial_port;

pub use board::Board;
pub use client::Device;
