//! What the `footprint_…` binaries do with a map that the compiler knows nothing about.
//!
//! Their size, less that of `footprint_nothing`, is the runtime's cost in flash. A panic that could
//! be reached would call a function that does not exist, so they link only if there is none.
#![no_std]

use core::hint::black_box;
use mixbound_runtime::{Drift, Estimate, Map, Number, Window};

/// Loads a map and evaluates it.
pub fn evaluate<N: Number>() {
    if let Ok(map) = Map::<N>::new(black_box(&[])) {
        let _ = black_box(map.evaluate(black_box(&[]), black_box(&mut [])));
    }
}

/// Loads a map and evaluates it with fallbacks, the alarm and the relations.
pub fn assess<N: Number>() {
    if let Ok(map) = Map::<N>::new(black_box(&[])) {
        let _ = black_box(map.assess(black_box(&[]), black_box(&mut [])));
    }
}

/// Makes every call that does any work.
pub fn everything<N: Number>() {
    let Ok(map) = black_box(Map::<N>::new(black_box(&[]))) else {
        return;
    };
    let readings: &[N] = black_box(&[]);
    let estimates: &mut [Estimate<N>] = black_box(&mut []);
    let _ = black_box(map.multiply(readings, black_box(&mut [])));
    let _ = black_box(map.evaluate(readings, estimates));
    let _ = black_box(map.evaluate_used(readings, estimates));
    let _ = black_box(map.assess(readings, estimates));
    let _ = black_box(map.consistent_point(estimates, black_box(&mut [])));
    black_box((map.digest(), map.bound(black_box(0))));
    if let Some(mut drift) = black_box(Drift::new(&map, black_box(0))) {
        let estimate = drift.correct(black_box(Estimate::default()));
        black_box(drift.update(estimate, black_box(N::MISSING)));
        black_box((drift.restore(&black_box(drift.save())), drift));
    }
    if let Some(mut window) = Window::<N, 24>::new(map) {
        let _ = black_box(black_box(&mut window).push(readings, estimates));
        let _ = black_box(black_box(&mut window).skip(estimates));
    }
}

/// Makes a binary that evaluates `$work` for ever.
#[macro_export]
macro_rules! footprint {
    ($work:expr) => {
        #[cortex_m_rt::entry]
        fn main() -> ! {
            loop {
                $work;
            }
        }
    };
}

#[panic_handler]
fn panic(_: &core::panic::PanicInfo) -> ! {
    unsafe extern "C" {
        safe fn the_runtime_holds_a_panic_path() -> !;
    }
    the_runtime_holds_a_panic_path()
}
