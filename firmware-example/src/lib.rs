//! What the boards' binaries share: the map in flash, the memory's layout and the serial ports.
#![no_std]
#![deny(missing_docs)]

pub mod boards;

use cortex_m::peripheral::SCB;
use mixbound_runtime::protocol::{Buffers, Evaluator, Port, serve};
use mixbound_runtime::{Aligned, Estimate, Number};

/// The map that `build.rs` picked. It is used where it lies, in flash.
pub static BUILT_IN_MAP: &Aligned = &Aligned(*include_bytes!(concat!(env!("OUT_DIR"), "/map.mxb")));

/// Room for the readings and estimates of one number type.
pub struct Numbers<N, const INPUTS: usize, const OUTPUTS: usize> {
    readings: [N; INPUTS],
    estimates: [Estimate<N>; OUTPUTS],
}

impl<N: Number, const INPUTS: usize, const OUTPUTS: usize> Numbers<N, INPUTS, OUTPUTS> {
    /// Filled with zeros, it takes no flash.
    pub const fn filled_with(value: N) -> Self {
        let estimate = Estimate {
            value,
            low: value,
            high: value,
            bound: value,
        };
        Self {
            readings: [value; INPUTS],
            estimates: [estimate; OUTPUTS],
        }
    }

    /// As the protocol takes them.
    pub fn buffers(&mut self) -> Buffers<'_, N> {
        Buffers::new(&mut self.readings, &mut self.estimates)
    }
}

/// Answers the host for ever.
pub fn run(mut port: impl Port, uploads: &mut [u8], evaluator: impl Evaluator) -> ! {
    serve(&mut port, &BUILT_IN_MAP.0, uploads, evaluator);
    SCB::sys_reset()
}

/// After a reset the built-in map answers again, and the host can tell.
#[panic_handler]
fn reset(_: &core::panic::PanicInfo<'_>) -> ! {
    SCB::sys_reset()
}
