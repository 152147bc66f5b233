//! Evaluates one pair of readings, prints the result through the debugger, and ends.
#![no_std]
#![no_main]

use cortex_m_semihosting::{debug, hprintln};
use mixbound_runtime::{Estimate, FloatMap};

mod map {
    include!(concat!(env!("OUT_DIR"), "/map.rs"));
}

#[cortex_m_rt::entry]
fn main() -> ! {
    let map = FloatMap::new(map::BYTES).expect("the map in flash is intact");

    let mut readings = [0.0; map::INPUTS];
    readings[map::input::INLET_OXYGEN] = 8.0;
    readings[map::input::OUTLET_OXYGEN] = 6.0;
    let mut estimates = [Estimate::default(); map::OUTPUTS];
    match map.evaluate(&readings, &mut estimates) {
        Ok(()) => {
            let Estimate {
                value, low, high, ..
            } = estimates[map::output::MIDDLE_OXYGEN];
            hprintln!("{:.2} mg/L, from {:.2} to {:.2}", value, low, high);
        }
        Err(error) => hprintln!("{}", error),
    }
    end(debug::EXIT_SUCCESS)
}

#[panic_handler]
fn panic(info: &core::panic::PanicInfo<'_>) -> ! {
    hprintln!("{}", info);
    end(debug::EXIT_FAILURE)
}

fn end(status: debug::ExitStatus) -> ! {
    loop {
        debug::exit(status);
    }
}
