//! For a Cortex-M0, with fixed-point maps and no float code. It has run only under emulation.
#![no_std]
#![no_main]

use firmware_example::boards::microbit::Serial;
use firmware_example::{Numbers, run};
use mixbound_runtime::Aligned;

const LONGEST_UPLOAD: usize = 4 * 1024;
const INPUTS: usize = 256;
const OUTPUTS: usize = 64;

#[cortex_m_rt::entry]
fn main() -> ! {
    static mut UPLOADS: Aligned<[u8; 2 * LONGEST_UPLOAD]> = Aligned([0; 2 * LONGEST_UPLOAD]);
    static mut FIXED: Numbers<i32, INPUTS, OUTPUTS> = Numbers::filled_with(0);

    run(Serial::start(), &mut UPLOADS.0, FIXED.buffers())
}
