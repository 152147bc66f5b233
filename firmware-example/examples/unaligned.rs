//! For the tests, on mps2-an386: keeps maps a chosen number of bytes past an 8-byte boundary.
#![no_std]
#![no_main]

use firmware_example::boards::mps2::Serial;
use firmware_example::{Numbers, run};

/// In memory that the firmware does not use. QEMU sets it: `-device loader,addr=0x20000000,...`.
const OFFSET: *const u8 = 0x2000_0000 as *const u8;

#[repr(align(8))]
struct Uploads([u8; 1 << 20]);

#[cortex_m_rt::entry]
fn main() -> ! {
    static mut UPLOADS: Uploads = Uploads([0; 1 << 20]);
    static mut FLOAT: Numbers<f32, 512, 512> = Numbers::filled_with(0.0);
    static mut FIXED: Numbers<i32, 512, 512> = Numbers::filled_with(0);

    // SAFETY: the board has RAM there, and no Rust object lies in it.
    let offset = usize::from(unsafe { OFFSET.read_volatile() });
    let evaluator = (FLOAT.buffers(), FIXED.buffers());
    run(Serial::start(), &mut UPLOADS.0[offset..], evaluator)
}
