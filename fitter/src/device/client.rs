//! The host's side of the serial protocol.

use std::fmt::Display;
use std::path::Path;
use std::time::Duration;
use std::{fs, io};

use mixbound_runtime::protocol::wire::{
    ESTIMATE_BYTES, MOST_DATA_BYTES, MapId, NUMBER_BYTES, Refusal, Reply, Request,
};
use mixbound_runtime::{Estimate, EvalError, LoadError, Status};

use super::exchange::Exchange;
use super::qemu::{self, Qemu};
use super::{Board, firmware};
use crate::replay::{Predictions, RowEvaluator};
use crate::{Error, ErrorKind, Map};

/// The bits of each estimate's value, low end, high end and bound; and the status.
type Answer = (Vec<[u32; 4]>, Status);

/// A device that speaks the protocol. Dropping an emulated one ends QEMU.
pub struct Device {
    exchange: Exchange,
    /// How messages refer to it.
    name: String,
    /// What to try if it does not answer.
    silence_cure: &'static str,
    map: MapId,
}

impl Device {
    /// Starts `firmware`, or else the example firmware, under QEMU. `note` is told of a build.
    ///
    /// `timeout` is how long the firmware may take over one request.
    pub fn emulated(
        board: Board,
        firmware: Option<&Path>,
        timeout: Duration,
        note: &dyn Fn(&str),
    ) -> Result<Self, Error> {
        qemu::check_installed()?;
        let firmware = match firmware {
            Some(path) => check_is_elf(path).map(|()| path.to_owned())?,
            None => firmware::firmware_for(board, note)?,
        };
        let mut device = Self {
            exchange: Exchange::new(Box::new(Qemu::start(board, &firmware)?), timeout),
            name: format!("the emulated {}", board.machine()),
            silence_cure: "check that the firmware was built for this option `board`, or \
                raise option `timeout`",
            map: MapId::of(&[]),
        };
        let greeting = device.exchange.await_greeting();
        greeting.map_err(|cause| device.line_error(&cause))?;
        Ok(device)
    }

    /// Opens the serial port of a board that runs the firmware. Needs the cargo feature `serial`.
    #[cfg(feature = "serial")]
    pub fn on_port(path: &Path, baud: u32, timeout: Duration) -> Result<Self, Error> {
        let port = super::serial_port::open_serial_port(path, baud)?;
        Ok(Self {
            exchange: Exchange::new(Box::new(port), timeout),
            name: format!("the device on {}", path.display()),
            silence_cure: "check the wiring, the option `baud` rate, and that the firmware is \
                running",
            map: MapId::of(&[]),
        })
    }

    /// Has this device, in place of the host, evaluate the remaining rows of `predictions`.
    ///
    /// It is sent the map, unless it holds it already. `note` is told which.
    pub fn take_over(
        mut self,
        predictions: &mut Predictions,
        note: &dyn Fn(&str),
    ) -> Result<(), Error> {
        let map = predictions.map;
        self.upload(map.bytes(), note)?;
        predictions.evaluator = Box::new(LoadedDevice { device: self, map });
        Ok(())
    }

    fn upload(&mut self, file: &[u8], note: &dyn Fn(&str)) -> Result<(), Error> {
        self.map = MapId::of(file);
        let description = self.ask(&Request::Describe, |reply| match reply {
            Reply::Description(description) => Some(description),
            _ => None,
        })?;
        let description = description.map_err(|refusal| self.refused("to answer", refusal))?;
        if (description.map).is_some_and(|held| (held.id, held.length) == (self.map, file.len())) {
            note(&format!("Using the map that {} holds", self.name));
            return Ok(());
        }
        let what = format!("the map of {} bytes", file.len());
        let room = description.room;
        if file.len() > room {
            return Err(self.refused(&what, Refusal::MapTooLong { room }));
        }
        note(&format!("Sending {what} to {}", self.name));
        for (number, bytes) in file.chunks(MOST_DATA_BYTES).enumerate() {
            let offset = number * MOST_DATA_BYTES;
            self.order(&Request::Write { offset, bytes }, &what)?;
        }
        self.order(&Request::Commit { map: self.map }, &what)
    }

    /// Sends one row's readings, and returns the bits of its estimates.
    fn evaluate(
        &mut self,
        bytes: &[u8],
        outputs: usize,
    ) -> Result<Result<Answer, EvalError>, Error> {
        let mut pieces = bytes.chunks(MOST_DATA_BYTES);
        let last = pieces.next_back().unwrap_or_default();
        let mut first = 0;
        for readings in pieces {
            self.order(&Request::Stage { first, readings }, "the readings")?;
            first += readings.len() / NUMBER_BYTES;
        }
        let mut request = Request::Evaluate {
            map: self.map,
            first,
            readings: last,
        };
        let mut estimates = Vec::with_capacity(outputs);
        loop {
            let (piece, status) = match self.ask(&request, read_estimates)? {
                Ok(found) => found,
                Err(Refusal::Readings(cause)) => return Ok(Err(cause)),
                Err(refusal) => return Err(self.refused("the readings", refusal)),
            };
            estimates.extend(piece);
            if estimates.len() >= outputs {
                return Ok(Ok((estimates, status)));
            }
            request = Request::Fetch {
                first: estimates.len(),
            };
        }
    }

    /// A request that has nothing to return.
    fn order(&mut self, request: &Request<'_>, what: &str) -> Result<(), Error> {
        self.ask(request, |reply| (reply == Reply::Done).then_some(()))?
            .map_err(|refusal| self.refused(what, refusal))
    }

    /// `read` gives `None` for a reply that does not fit the request.
    fn ask<T>(
        &mut self,
        request: &Request<'_>,
        mut read: impl FnMut(Reply<'_>) -> Option<T>,
    ) -> Result<Result<T, Refusal>, Error> {
        let answer = self.exchange.ask(request, |reply| match reply {
            Reply::Refused(refusal) => Some(Err(refusal)),
            _ => read(reply).map(Ok),
        });
        let answer = answer.map_err(|cause| self.line_error(&cause))?;
        answer.ok_or_else(|| self.error("failed: its reply does not fit the request"))
    }

    fn error(&self, text: impl Display) -> Error {
        Error::new(ErrorKind::Device, format!("{} {text}", self.name))
    }

    fn line_error(&self, cause: &io::Error) -> Error {
        let error = self.error(format_args!("failed: {cause}"));
        match cause.kind() {
            io::ErrorKind::TimedOut => error.with_cure(self.silence_cure),
            _ => error,
        }
    }

    fn refused(&self, what: &str, refusal: Refusal) -> Error {
        self.error(format_args!("refused {what}: {refusal}"))
            .with_cure(match refusal {
                Refusal::MapTooLong { .. } | Refusal::TooManyNumbers { .. } => {
                    "fit a smaller map, or build the firmware with MIXBOUND_MAP or larger buffers"
                }
                Refusal::Map(LoadError::WrongNumberType) => {
                    "a chip with no FPU takes maps from `mixbound fit --fixed-point`"
                }
                Refusal::OutOfOrder | Refusal::WrongMap => "check its power, and try again",
                _ => "build its firmware from this release",
            })
    }
}

/// A device that holds a map.
struct LoadedDevice<'a> {
    device: Device,
    map: &'a Map,
}

impl RowEvaluator for LoadedDevice<'_> {
    fn assess(
        &mut self,
        readings: &[f64],
        estimates: &mut [Estimate<f64>],
    ) -> Result<Result<Status, EvalError>, Error> {
        let bytes: Vec<u8> = (self.map.inputs().iter().zip(readings))
            .flat_map(|(input, &reading)| input.device_bits(reading).to_le_bytes())
            .collect();
        let outcome = self.device.evaluate(&bytes, estimates.len())?;
        Ok(outcome.map(|(found, status)| {
            for (output, (place, bits)) in estimates.iter_mut().zip(found).enumerate() {
                *place = self.map.real_estimate(output, bits);
            }
            status
        }))
    }
}

/// At least one estimate, and the status.
fn read_estimates(reply: Reply<'_>) -> Option<Answer> {
    let Reply::Estimates { estimates, status } = reply else {
        return None;
    };
    let (records @ [_, ..], []) = estimates.as_chunks::<ESTIMATE_BYTES>() else {
        return None;
    };
    let bits = |record: &[u8; ESTIMATE_BYTES]| {
        std::array::from_fn(|index| u32::from_le_bytes(record.as_chunks().0[index]))
    };
    Some((records.iter().map(bits).collect(), status))
}

/// QEMU would run any other file as raw machine code.
fn check_is_elf(path: &Path) -> Result<(), Error> {
    let mut start = [0; 4];
    let mut file = fs::File::open(path).map_err(|cause| Error::io("read", path, &cause))?;
    if io::Read::read_exact(&mut file, &mut start).is_ok() && start == *b"\x7fELF" {
        return Ok(());
    }
    Err(Error::invalid("this is not an ELF file")
        .in_file(path)
        .with_cure("name the file that the linker wrote"))
}
