//! An STM32F405, a Cortex-M4F: USART1, sending on PA9 and receiving on PA10.

use mixbound_runtime::protocol::Port;
use stm32f4::stm32f405::{GPIOA, Interrupt, Peripherals, RCC, USART1};

use super::{BAUD, Wakeup};

/// The internal oscillator, undivided. It works on any board, whatever its crystal.
const CLOCK_HERTZ: u32 = 16_000_000;
/// In sixteenths, as there are 16 samples a bit. It is 139, which is 0.08% slow.
const DIVIDER: u16 = ((CLOCK_HERTZ + BAUD / 2) / BAUD) as u16;
const USART1_INTERRUPT: Wakeup = Wakeup(Interrupt::USART1 as u16);

/// The port, switched on.
pub struct Serial(USART1);

impl Serial {
    /// Sets up the clocks, the pins and the port.
    pub fn start() -> Self {
        // SAFETY: no other code in this firmware uses the chip's peripherals.
        let chip = unsafe { Peripherals::steal() };
        start_clocks(&chip.RCC);
        // Sleep would stop the bus clock, and a probe could then attach only under reset.
        chip.DBGMCU.cr().modify(|_, w| w.dbg_sleep().set_bit());
        connect_pins(&chip.GPIOA);

        let usart = chip.USART1;
        usart.brr().write(|w| {
            w.div_mantissa().set(DIVIDER / 16);
            w.div_fraction().set((DIVIDER % 16) as u8)
        });
        usart.cr1().write(|w| {
            w.ue().enabled().te().enabled().re().enabled();
            w.rxneie().enabled()
        });
        USART1_INTERRUPT.enable();
        Self(usart)
    }
}

fn start_clocks(rcc: &RCC) {
    // This is the state after reset, but a boot loader may have left another.
    rcc.cr().modify(|_, w| w.hsion().on());
    rcc.cfgr().reset();
    while !rcc.cfgr().read().sws().is_hsi() {}
    rcc.ahb1enr().modify(|_, w| w.gpioaen().enabled());
    rcc.apb2enr().modify(|_, w| w.usart1en().enabled());
    // A peripheral ignores writes for a few cycles after its clock starts.
    rcc.apb2enr().read();
}

/// The other pins' bits are kept: the debug probe is on PA13 and PA14.
fn connect_pins(port: &GPIOA) {
    port.afrh().modify(|_, w| w.afrh9().af7().afrh10().af7());
    port.pupdr()
        .modify(|_, w| w.pupdr9().pull_up().pupdr10().pull_up());
    port.moder()
        .modify(|_, w| w.moder9().alternate().moder10().alternate());
}

impl Port for Serial {
    fn read(&mut self) -> Option<u8> {
        // Reading the status and then the data clears an overrun. The frame's checksum sees the loss.
        USART1_INTERRUPT.sleep_until(|| {
            let status = self.0.sr().read();
            status.rxne().is_data_ready() || status.ore().is_overrun()
        });
        Some(self.0.dr().read().dr().bits() as u8)
    }

    fn write(&mut self, byte: u8) {
        while self.0.sr().read().txe().is_tx_not_empty() {}
        self.0.dr().write(|w| w.dr().set(byte.into()));
    }
}
