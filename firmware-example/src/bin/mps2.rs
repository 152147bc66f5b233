//! For QEMU's mps2-an386, with room for large maps. This is what `mixbound emulate` runs.
#![no_std]
#![no_main]

use firmware_example::boards::mps2::Serial;
use firmware_example::{Numbers, run};
use mixbound_runtime::Aligned;

const LONGEST_UPLOAD: usize = 6 * 1024 * 1024;
const INPUTS: usize = 100_000;
const OUTPUTS: usize = 50_000;

#[cortex_m_rt::entry]
fn main() -> ! {
    // `entry` turns these into references that only this function has.
    static mut UPLOADS: Aligned<[u8; 2 * LONGEST_UPLOAD]> = Aligned([0; 2 * LONGEST_UPLOAD]);
    static mut FLOAT: Numbers<f32, INPUTS, OUTPUTS> = Numbers::filled_with(0.0);
    static mut FIXED: Numbers<i32, INPUTS, OUTPUTS> = Numbers::filled_with(0);

    let evaluator = (FLOAT.buffers(), FIXED.buffers());
    run(Serial::start(), &mut UPLOADS.0, evaluator)
}
