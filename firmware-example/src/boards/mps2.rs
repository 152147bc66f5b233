//! Arm's MPS2 with the AN386 image, a Cortex-M4F: UART 0.

use mixbound_runtime::protocol::Port;

use super::{BAUD, Register, Wakeup};

const CLOCK_HERTZ: u32 = 25_000_000;
const RECEIVED: Wakeup = Wakeup(0);

const DATA: Register = Register(0x4000_4000);
const STATE: Register = Register(0x4000_4004);
const CONTROL: Register = Register(0x4000_4008);
const INTERRUPT_CLEAR: Register = Register(0x4000_400c);
const BAUD_DIVIDER: Register = Register(0x4000_4010);

/// These two bits stand for the directions in `STATE`, `CONTROL` and `INTERRUPT_CLEAR` alike.
const TRANSMIT: u32 = 1 << 0;
const RECEIVE: u32 = 1 << 1;
const RECEIVE_INTERRUPT_ENABLE: u32 = 1 << 3;

/// The port, switched on.
pub struct Serial(());

impl Serial {
    /// Switches the port on.
    pub fn start() -> Self {
        BAUD_DIVIDER.write(CLOCK_HERTZ / BAUD);
        CONTROL.write(TRANSMIT | RECEIVE | RECEIVE_INTERRUPT_ENABLE);
        // QEMU looks for input again only once this has been read.
        DATA.read();
        RECEIVED.enable();
        Self(())
    }
}

impl Port for Serial {
    fn read(&mut self) -> Option<u8> {
        RECEIVED.sleep_until(|| STATE.has(RECEIVE));
        INTERRUPT_CLEAR.write(RECEIVE);
        Some(DATA.read() as u8)
    }

    fn write(&mut self, byte: u8) {
        while STATE.has(TRANSMIT) {}
        DATA.write(byte.into());
    }
}
