//! One request and its reply, repeated until both get through.

use std::io;
use std::time::{Duration, Instant};

use mixbound_runtime::protocol::wire::{
    Deframer, MOST_FRAME_BYTES, Reply, Request, VERSION, encode,
};

/// How long the first try waits, beyond the time that the bytes take on the line. Each further one
/// waits twice as long, for slow devices.
const FIRST_PATIENCE: Duration = Duration::from_millis(500);
const LONGEST_PATIENCE: Duration = Duration::from_secs(2);
/// However slow the line, the timeout leaves room for so many tries.
const LEAST_TRIES: u32 = 3;
const GREETING_SEQUENCE: u8 = 0;

/// A two-way stream that may lose or damage bytes.
pub(super) trait Line {
    fn send(&mut self, bytes: &[u8]) -> io::Result<()>;

    /// The next bytes to arrive, or none once `patience` has run out.
    fn receive(&mut self, patience: Duration) -> io::Result<Vec<u8>>;

    /// How long one byte takes to pass.
    fn byte_time(&self) -> Duration {
        Duration::ZERO
    }
}

pub(super) struct Exchange {
    line: Box<dyn Line>,
    deframer: Deframer,
    sequence: u8,
    /// How long to keep trying one request.
    timeout: Duration,
}

impl Exchange {
    pub fn new(line: Box<dyn Line>, timeout: Duration) -> Self {
        Self {
            line,
            deframer: Deframer::default(),
            sequence: GREETING_SEQUENCE,
            timeout,
        }
    }

    /// For a device that has just been started: it may drop what arrives before its port is on.
    pub fn await_greeting(&mut self) -> io::Result<()> {
        let greeting = self.await_reply(self.timeout, &mut |_| ())?;
        greeting.ok_or_else(|| self.silence())
    }

    /// The reply borrows from the frame, so `read` takes from it what is wanted.
    pub fn ask<T>(
        &mut self,
        request: &Request<'_>,
        mut read: impl FnMut(Reply<'_>) -> T,
    ) -> io::Result<T> {
        self.sequence = self.sequence % u8::MAX + 1;
        let mut frame = [0; MOST_FRAME_BYTES];
        let frame = encode(false, self.sequence, request, &mut frame)
            .ok_or_else(|| io::Error::other("a request is too long for its frame"))?;
        let start = Instant::now();
        let mut patience = FIRST_PATIENCE;
        // A request that is repeated while it is still on its way only lengthens the queue.
        let on_line = self.line.byte_time() * (frame.len() + MOST_FRAME_BYTES) as u32;
        let timeout = self.timeout.saturating_add(LEAST_TRIES * on_line);
        while let Some(left) = timeout.checked_sub(start.elapsed()) {
            self.line.send(frame)?;
            if let Some(answer) = self.await_reply(left.min(patience + on_line), &mut read)? {
                return Ok(answer);
            }
            patience = LONGEST_PATIENCE.min(2 * patience);
        }
        Err(self.silence())
    }

    fn await_reply<T>(
        &mut self,
        patience: Duration,
        read: &mut impl FnMut(Reply<'_>) -> T,
    ) -> io::Result<Option<T>> {
        let start = Instant::now();
        while let Some(left) = patience.checked_sub(start.elapsed()) {
            let mut answer = None;
            for byte in self.line.receive(left)? {
                let Some(frame) = self.deframer.push(byte) else {
                    continue;
                };
                // Any other is an echo, or answers an earlier try of an earlier request.
                if !frame.header.is_reply || frame.header.sequence != self.sequence {
                    continue;
                }
                let found = frame.header.version;
                if found != VERSION {
                    return Err(io::Error::other(format!(
                        "it speaks version {found} of the protocol, and this release version {VERSION}"
                    )));
                }
                let unknown = || io::Error::other("its reply needs a later release of mixbound");
                answer = Some(read(frame.message().ok_or_else(unknown)?));
            }
            if answer.is_some() {
                return Ok(answer);
            }
        }
        Ok(None)
    }

    fn silence(&self) -> io::Error {
        let seconds = self.timeout.as_secs_f64();
        io::Error::new(io::ErrorKind::TimedOut, format!("no answer in {seconds} s"))
    }
}
