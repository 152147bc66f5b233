//! The device's loop: one reply to each request.

use super::buffers::{Evaluator, OpenMap};
use super::wire::{
    Deframer, Description, ESTIMATE_BYTES, MOST_DATA_BYTES, MOST_FRAME_BYTES, MapId, MapSummary,
    NUMBER_BYTES, Refusal, Reply, Request, VERSION, encode,
};
use crate::{EvalError, Status};

/// A serial port, or anything else that carries bytes. It may lose or damage them.
pub trait Port {
    /// Waits for the next byte. `None` ends [`serve`].
    fn read(&mut self) -> Option<u8>;
    /// Sends a byte.
    fn write(&mut self, byte: u8);
}

/// Greets the host, then answers its requests until the port ends.
///
/// `built_in` is the map to start with, and may be empty. Each half of `uploads` holds one map that
/// the host sends, so that the one in use is untouched until the next has passed its checks. Put
/// `uploads` in an [`Aligned`](crate::Aligned) for the fastest kernel.
pub fn serve(
    port: &mut impl Port,
    built_in: &[u8],
    uploads: &mut [u8],
    mut evaluator: impl Evaluator,
) {
    // A multiple of four, so that both halves are aligned alike.
    let room = uploads.len() / 8 * 4;
    let (mut spare, rest) = uploads.split_at_mut(room);
    let mut in_use = rest.split_at_mut(room).0;
    let mut uploaded_length = None;
    let mut link = Link {
        port,
        deframer: Deframer::default(),
        owed: None,
    };
    loop {
        let file = uploaded_length.map_or(built_in, |length| &in_use[..length]);
        let mut commit = None;
        let mut work = |map: &mut dyn OpenMap| commit = link.answer(State::new(Some(map), spare));
        if evaluator.open(file, &mut work).is_err() {
            commit = link.answer(State::new(None, spare));
        }
        let Some(commit) = commit else { return };

        let mut found = None;
        let mut identify = |map: &mut dyn OpenMap| found = Some(map.summary().id);
        let reply = match evaluator.open(&spare[..commit.length], &mut identify) {
            Err(refusal) => Reply::Refused(refusal),
            Ok(()) if found != Some(commit.map) => Reply::Refused(Refusal::WrongMap),
            Ok(()) => {
                core::mem::swap(&mut in_use, &mut spare);
                uploaded_length = Some(commit.length);
                Reply::Done
            }
        };
        link.owed = Some((commit.sequence, reply));
    }
}

/// A request to change maps. It is answered once the old map has been put down.
struct Commit {
    sequence: u8,
    map: MapId,
    length: usize,
}

struct Link<'a, P> {
    port: &'a mut P,
    deframer: Deframer,
    /// The answer to a commit. It waits until the map is open again, which takes time in which a
    /// port with no buffer would lose the next request.
    owed: Option<(u8, Reply<'static>)>,
}

impl<P: Port> Link<'_, P> {
    /// Sends what is owed, or else the greeting. Then answers requests until one asks to change
    /// maps, or the port ends.
    fn answer(&mut self, mut state: State<'_>) -> Option<Commit> {
        let (sequence, opening) = self.owed.unwrap_or((0, state.description()));
        self.send(sequence, &opening);
        let mut estimates = [[0; ESTIMATE_BYTES]; MOST_DATA_BYTES / ESTIMATE_BYTES];
        loop {
            let frame = self.deframer.push(self.port.read()?);
            let Some(frame) = frame.filter(|frame| !frame.header.is_reply) else {
                continue;
            };
            let sequence = frame.header.sequence;
            let outcome = match frame.message() {
                _ if frame.header.version != VERSION => Err(Refusal::UnknownVersion),
                None => Err(Refusal::UnknownRequest),
                Some(Request::Commit { map }) if state.written > 0 => {
                    return Some(Commit {
                        sequence,
                        map,
                        length: state.written,
                    });
                }
                Some(request) => state.handle(request, &mut estimates),
            };
            self.send(sequence, &outcome.unwrap_or_else(Reply::Refused));
        }
    }

    fn send(&mut self, sequence: u8, reply: &Reply<'_>) {
        let mut frame = [0; MOST_FRAME_BYTES];
        for &byte in encode(true, sequence, reply, &mut frame).unwrap_or_default() {
            self.port.write(byte);
        }
    }
}

/// What the device remembers between requests, for as long as one map is in use.
struct State<'a> {
    map: Option<&'a mut dyn OpenMap>,
    spare: &'a mut [u8],
    /// Bytes of a new map in `spare`.
    written: usize,
    /// Readings received for the next evaluation.
    staged: usize,
    /// Present while the estimates belong to the staged readings.
    status: Option<Status>,
}

impl<'a> State<'a> {
    fn new(map: Option<&'a mut dyn OpenMap>, spare: &'a mut [u8]) -> Self {
        Self {
            map,
            spare,
            written: 0,
            staged: 0,
            status: None,
        }
    }

    fn handle<'reply>(
        &mut self,
        request: Request<'_>,
        places: &'reply mut [[u8; ESTIMATE_BYTES]],
    ) -> Result<Reply<'reply>, Refusal> {
        match request {
            Request::Describe => return Ok(self.description()),
            Request::Write { offset, bytes } => self.write(offset, bytes)?,
            // With nothing written, this repeats a commit whose reply was lost.
            Request::Commit { map } => _ = self.check_in_use(map)?,
            Request::Stage { first, readings } => self.stage(first, readings)?,
            Request::Evaluate {
                map,
                first,
                readings,
            } => {
                self.evaluate(map, first, readings)?;
                return self.fetch(0, places);
            }
            Request::Fetch { first } => return self.fetch(first, places),
        }
        Ok(Reply::Done)
    }

    fn summary(&self) -> Option<MapSummary> {
        self.map.as_ref().map(|map| map.summary())
    }

    fn description(&self) -> Reply<'static> {
        Reply::Description(Description {
            room: self.spare.len(),
            map: self.summary(),
        })
    }

    fn check_in_use(&self, id: MapId) -> Result<MapSummary, Refusal> {
        let named = self.summary().filter(|summary| summary.id == id);
        named.ok_or(Refusal::WrongMap)
    }

    fn write(&mut self, offset: usize, bytes: &[u8]) -> Result<(), Refusal> {
        if offset > self.written {
            return Err(Refusal::OutOfOrder);
        }
        let (room, end) = (self.spare.len(), offset + bytes.len());
        let place = self.spare.get_mut(offset..end);
        place
            .ok_or(Refusal::MapTooLong { room })?
            .copy_from_slice(bytes);
        self.written = end;
        Ok(())
    }

    fn stage(&mut self, first: usize, readings: &[u8]) -> Result<(), Refusal> {
        self.status = None;
        let (words, []) = readings.as_chunks::<NUMBER_BYTES>() else {
            return Err(Refusal::UnknownRequest);
        };
        if first > self.staged {
            return Err(Refusal::OutOfOrder);
        }
        let map = self.map.as_mut().ok_or(Refusal::WrongMap)?;
        map.set_readings(first, words);
        self.staged = first.saturating_add(words.len());
        Ok(())
    }

    fn evaluate(&mut self, id: MapId, first: usize, readings: &[u8]) -> Result<(), Refusal> {
        self.status = None;
        let expected = self.check_in_use(id)?.inputs;
        self.stage(first, readings)?;
        let found = self.staged;
        let outcome = match &mut self.map {
            Some(map) if found == expected => map.assess(),
            _ => Err(EvalError::WrongReadingCount { expected, found }),
        };
        self.status = Some(outcome.map_err(Refusal::Readings)?);
        Ok(())
    }

    fn fetch<'reply>(
        &self,
        first: usize,
        places: &'reply mut [[u8; ESTIMATE_BYTES]],
    ) -> Result<Reply<'reply>, Refusal> {
        let (Some(map), Some(status)) = (&self.map, self.status) else {
            return Err(Refusal::OutOfOrder);
        };
        let count = map.get_estimates(first, places);
        Ok(Reply::Estimates {
            estimates: places[..count].as_flattened(),
            status,
        })
    }
}
