//! For an STM32F405. It has run only under emulation, on QEMU's netduinoplus2.
#![no_std]
#![no_main]

use firmware_example::boards::stm32f405::Serial;
use firmware_example::{Numbers, run};
use mixbound_runtime::Aligned;

const LONGEST_UPLOAD: usize = 48 * 1024;
const INPUTS: usize = 1024;
const OUTPUTS: usize = 256;

#[cortex_m_rt::entry]
fn main() -> ! {
    static mut UPLOADS: Aligned<[u8; 2 * LONGEST_UPLOAD]> = Aligned([0; 2 * LONGEST_UPLOAD]);
    static mut FLOAT: Numbers<f32, INPUTS, OUTPUTS> = Numbers::filled_with(0.0);
    static mut FIXED: Numbers<i32, INPUTS, OUTPUTS> = Numbers::filled_with(0);

    let evaluator = (FLOAT.buffers(), FIXED.buffers());
    run(Serial::start(), &mut UPLOADS.0, evaluator)
}
