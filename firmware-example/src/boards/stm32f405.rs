//! An STM32F405, a Cortex-M4F: USART1, sending on PA9 and receiving on PA10.

use mixbound_runtime::protocol::Port;

use super::{BAUD, Register, Wakeup};

/// The internal oscillator, undivided. It works on any board, whatever its crystal.
const CLOCK_HERTZ: u32 = 16_000_000;
const USART1_INTERRUPT: Wakeup = Wakeup(37);

const RCC_CR: Register = Register(0x4002_3800);
const RCC_CFGR: Register = Register(0x4002_3808);
const RCC_AHB1ENR: Register = Register(0x4002_3830);
const RCC_APB2ENR: Register = Register(0x4002_3844);
const INTERNAL_OSCILLATOR_ON: u32 = 1 << 0;
const CLOCK_SOURCE_IN_USE: u32 = 0b11 << 2;
const GPIOA_CLOCK: u32 = 1 << 0;
const USART1_CLOCK: u32 = 1 << 4;

const DBGMCU_CR: Register = Register(0xe004_2004);
const DEBUG_IN_SLEEP: u32 = 1 << 0;

const GPIOA_MODER: Register = Register(0x4002_0000);
const GPIOA_PUPDR: Register = Register(0x4002_000c);
const GPIOA_AFRH: Register = Register(0x4002_0024);
const TRANSMIT_PIN: u32 = 9;
const RECEIVE_PIN: u32 = 10;
const ALTERNATE_MODE: u32 = 0b10;
const PULL_UP: u32 = 0b01;
const USART1_FUNCTION: u32 = 7;

const USART1_SR: Register = Register(0x4001_1000);
const USART1_DR: Register = Register(0x4001_1004);
const USART1_BRR: Register = Register(0x4001_1008);
const USART1_CR1: Register = Register(0x4001_100c);
const OVERRUN: u32 = 1 << 3;
const RECEIVED: u32 = 1 << 5;
const READY_TO_TRANSMIT: u32 = 1 << 7;
const RECEIVER_ENABLE: u32 = 1 << 2;
const TRANSMITTER_ENABLE: u32 = 1 << 3;
const RECEIVE_INTERRUPT_ENABLE: u32 = 1 << 5;
const USART_ENABLE: u32 = 1 << 13;

/// The port, switched on.
pub struct Serial(());

impl Serial {
    /// Sets up the clocks, the pins and the port.
    pub fn start() -> Self {
        start_clocks();
        // Sleep would stop the bus clock, and a probe could then attach only under reset.
        DBGMCU_CR.update(DEBUG_IN_SLEEP, DEBUG_IN_SLEEP);
        for pin in [TRANSMIT_PIN, RECEIVE_PIN] {
            connect_to_usart(pin);
        }
        // With 16 samples a bit, the register holds the divider in sixteenths: 139, or 0.08% slow.
        USART1_BRR.write((CLOCK_HERTZ + BAUD / 2) / BAUD);
        USART1_CR1
            .write(USART_ENABLE | TRANSMITTER_ENABLE | RECEIVER_ENABLE | RECEIVE_INTERRUPT_ENABLE);
        USART1_INTERRUPT.enable();
        Self(())
    }
}

fn start_clocks() {
    // This is the state after reset, but a boot loader may have left another.
    RCC_CR.update(INTERNAL_OSCILLATOR_ON, INTERNAL_OSCILLATOR_ON);
    RCC_CFGR.write(0);
    while RCC_CFGR.has(CLOCK_SOURCE_IN_USE) {}
    RCC_AHB1ENR.update(GPIOA_CLOCK, GPIOA_CLOCK);
    RCC_APB2ENR.update(USART1_CLOCK, USART1_CLOCK);
    // A peripheral ignores writes for a few cycles after its clock starts.
    RCC_APB2ENR.read();
}

/// For pins 8 to 15. The others' bits are kept: the debug probe is on PA13 and PA14.
fn connect_to_usart(pin: u32) {
    let (two_bits, four_bits) = (2 * pin, 4 * (pin - 8));
    GPIOA_AFRH.update(0b1111 << four_bits, USART1_FUNCTION << four_bits);
    GPIOA_PUPDR.update(0b11 << two_bits, PULL_UP << two_bits);
    GPIOA_MODER.update(0b11 << two_bits, ALTERNATE_MODE << two_bits);
}

impl Port for Serial {
    fn read(&mut self) -> Option<u8> {
        // Reading the status and then the data clears an overrun. The frame's checksum sees the loss.
        USART1_INTERRUPT.sleep_until(|| USART1_SR.has(RECEIVED | OVERRUN));
        Some(USART1_DR.read() as u8)
    }

    fn write(&mut self, byte: u8) {
        while !USART1_SR.has(READY_TO_TRANSMIT) {}
        USART1_DR.write(byte.into());
    }
}
