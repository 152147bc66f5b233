//! A board on a serial port.

use std::io;
use std::path::Path;
use std::time::Duration;

use serial2::SerialPort;

use super::exchange::Line;
use crate::Error;

/// Opens the port raw, 8N1, with no flow control.
pub(super) fn open_serial_port(path: &Path, baud: u32) -> Result<SerialPort, Error> {
    let opened = SerialPort::open(path, baud).and_then(|port| {
        port.discard_input_buffer()?;
        Ok(port)
    });
    opened.map_err(|cause| {
        Error::io("open", path, &cause).with_cure(match cause.kind() {
            io::ErrorKind::PermissionDenied => "join the group that owns the port, often dialout",
            _ => "name a serial port, such as /dev/ttyUSB0 or COM3, that no other program has open",
        })
    })
}

impl Line for SerialPort {
    fn send(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.write_all(bytes)
    }

    fn receive(&mut self, patience: Duration) -> io::Result<Vec<u8>> {
        self.set_read_timeout(patience)?;
        let mut bytes = [0; 1024];
        match self.read(&mut bytes) {
            Ok(0) => Err(io::Error::other("the port has closed")),
            Ok(count) => Ok(bytes[..count].to_vec()),
            Err(cause) if cause.kind() == io::ErrorKind::TimedOut => Ok(Vec::new()),
            Err(cause) => Err(cause),
        }
    }
}
