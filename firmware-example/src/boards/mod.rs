//! The serial port of each board, at 115,200 baud, 8N1.

pub mod microbit;
pub mod mps2;
#[cfg(feature = "stm32f405")]
pub mod stm32f405;

use cortex_m::interrupt::InterruptNumber;
use cortex_m::peripheral::NVIC;

const BAUD: u32 = 115_200;

/// A peripheral's register. Only this module makes them, from the chips' memory maps.
#[derive(Clone, Copy)]
struct Register(usize);

impl Register {
    fn read(self) -> u32 {
        // SAFETY: the address is that of an aligned register, which no Rust object overlaps.
        unsafe { (self.0 as *const u32).read_volatile() }
    }

    fn write(self, value: u32) {
        // SAFETY: as in `read`.
        unsafe { (self.0 as *mut u32).write_volatile(value) }
    }

    fn has(self, bits: u32) -> bool {
        self.read() & bits != 0
    }
}

/// An interrupt that wakes the core and is never taken, so it needs no handler.
#[derive(Clone, Copy)]
struct Wakeup(u16);

// SAFETY: each value keeps its number.
unsafe impl InterruptNumber for Wakeup {
    fn number(self) -> u16 {
        self.0
    }
}

impl Wakeup {
    fn enable(self) {
        cortex_m::interrupt::disable();
        // SAFETY: interrupts stay off, so no critical section can be broken.
        unsafe { NVIC::unmask(self) }
    }

    fn sleep_until(self, mut ready: impl FnMut() -> bool) {
        while !ready() {
            // An interrupt since the test is still pending, and ends this sleep at once.
            cortex_m::asm::wfi();
            NVIC::unpend(self);
        }
    }
}
