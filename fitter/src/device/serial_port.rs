//! A board on a serial port.

use std::io;
use std::path::Path;
use std::time::Duration;

use serial2::SerialPort;

use super::exchange::Line;
use crate::Error;

/// A start bit, eight of data and a stop bit.
const BITS_PER_BYTE: u32 = 10;

pub(super) struct SerialLine {
    port: SerialPort,
    byte_time: Duration,
}

/// Opens the port raw, 8N1, with no flow control.
pub(super) fn open_serial_port(path: &Path, baud: u32) -> Result<SerialLine, Error> {
    let opened = SerialPort::open(path, baud).and_then(|port| {
        // Some USB boards send nothing until DTR is raised. A port without that line refuses this.
        port.set_dtr(true).ok();
        port.discard_input_buffer()?;
        let byte_time = Duration::from_secs(1) * BITS_PER_BYTE / baud.max(1);
        Ok(SerialLine { port, byte_time })
    });
    opened.map_err(|cause| {
        Error::io("open", path, &cause).with_cure(match cause.kind() {
            io::ErrorKind::PermissionDenied => "join the group that owns the port, often dialout",
            _ => "name a serial port, such as /dev/ttyUSB0 or COM3, that no other program has open",
        })
    })
}

impl Line for SerialLine {
    fn send(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.port.write_all(bytes)
    }

    fn receive(&mut self, patience: Duration) -> io::Result<Vec<u8>> {
        self.port.set_read_timeout(patience)?;
        let mut bytes = [0; 1024];
        match self.port.read(&mut bytes) {
            Ok(0) => Err(io::Error::other("the port has closed")),
            Ok(count) => Ok(bytes[..count].to_vec()),
            Err(cause) if cause.kind() == io::ErrorKind::TimedOut => Ok(Vec::new()),
            Err(cause) => Err(cause),
        }
    }

    fn byte_time(&self) -> Duration {
        self.byte_time
    }
}
