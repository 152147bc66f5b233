//! The nRF51822 of the BBC micro:bit v1, a Cortex-M0: the UART that leads to its USB port.

use mixbound_runtime::protocol::Port;

use super::{Register, Wakeup};

const UART_INTERRUPT: Wakeup = Wakeup(2);
const TRANSMIT_PIN: u32 = 24;
const RECEIVE_PIN: u32 = 25;

const START_CRYSTAL: Register = Register(0x4000_0000);
const GPIO_OUTSET: Register = Register(0x5000_0508);
const GPIO_DIRSET: Register = Register(0x5000_0518);
const RECEIVE_PIN_CONFIG: Register = Register(0x5000_0700 + 4 * RECEIVE_PIN as usize);
const CONNECTED_INPUT: u32 = 0;

const STARTRX: Register = Register(0x4000_2000);
const STARTTX: Register = Register(0x4000_2008);
const RXDRDY: Register = Register(0x4000_2108);
const TXDRDY: Register = Register(0x4000_211c);
const INTENSET: Register = Register(0x4000_2304);
const ENABLE: Register = Register(0x4000_2500);
const PSELTXD: Register = Register(0x4000_250c);
const PSELRXD: Register = Register(0x4000_2514);
const RXD: Register = Register(0x4000_2518);
const TXD: Register = Register(0x4000_251c);
const BAUDRATE: Register = Register(0x4000_2524);
const ENABLED: u32 = 4;
const RXDRDY_INTERRUPT: u32 = 1 << 2;
const BAUD_115200: u32 = 0x01d7_e000;

/// The port, switched on.
pub struct Serial(());

impl Serial {
    /// Sets up the clock, the pins and the port.
    pub fn start() -> Self {
        START_CRYSTAL.write(1);
        GPIO_OUTSET.write(1 << TRANSMIT_PIN);
        GPIO_DIRSET.write(1 << TRANSMIT_PIN);
        RECEIVE_PIN_CONFIG.write(CONNECTED_INPUT);
        PSELTXD.write(TRANSMIT_PIN);
        PSELRXD.write(RECEIVE_PIN);
        BAUDRATE.write(BAUD_115200);
        // QEMU ignores every other register until this one is set.
        ENABLE.write(ENABLED);
        INTENSET.write(RXDRDY_INTERRUPT);
        STARTRX.write(1);
        STARTTX.write(1);
        UART_INTERRUPT.enable();
        Self(())
    }
}

impl Port for Serial {
    fn read(&mut self) -> Option<u8> {
        UART_INTERRUPT.sleep_until(|| RXDRDY.has(1));
        // Cleared first, because reading sets it again if another byte waits.
        RXDRDY.write(0);
        Some(RXD.read() as u8)
    }

    fn write(&mut self, byte: u8) {
        TXDRDY.write(0);
        TXD.write(byte.into());
        while !TXDRDY.has(1) {}
    }
}
