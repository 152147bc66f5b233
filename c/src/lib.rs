//! The runtime behind a C interface. `include/mixbound.h` is generated from this crate.
#![cfg_attr(target_os = "none", no_std)]
#![deny(missing_docs)]

mod drift;
mod fixed;
mod float;
mod generic;
mod results;

pub use drift::*;
pub use fixed::*;
pub use float::*;
pub use generic::MIXBOUND_MAP_WORDS;
pub use results::*;

/// Nothing here can panic, as a test of the linked firmware shows, but a library must name one.
#[cfg(target_os = "none")]
#[panic_handler]
fn halt(_: &core::panic::PanicInfo<'_>) -> ! {
    loop {
        core::hint::spin_loop();
    }
}
