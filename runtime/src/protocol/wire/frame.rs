//! Frames: a header, a postcard message and a CRC-32, in COBS between two zero bytes.

use serde::{Deserialize, Serialize};

use crate::format::{CHECKSUM_BYTES, checksum};

pub const VERSION: u8 = 1;
/// Marks a reply, so that neither side takes an echo of its own frame for the other's.
const REPLY_BIT: u8 = 0x80;

/// The most bytes of a map, readings or estimates in one message.
pub const MOST_DATA_BYTES: usize = 480;
/// The longest frame, zero bytes included.
pub const MOST_FRAME_BYTES: usize = 560;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Header {
    pub is_reply: bool,
    pub version: u8,
    /// Chosen by the host and repeated in the reply. 0 in the device's greeting.
    pub sequence: u8,
}

/// Writes a frame of this version. `None` if the message is too long.
pub fn encode<'a>(
    is_reply: bool,
    sequence: u8,
    message: &impl Serialize,
    frame: &'a mut [u8; MOST_FRAME_BYTES],
) -> Option<&'a [u8]> {
    let mut plain = [0; MOST_FRAME_BYTES];
    let tag = if is_reply {
        REPLY_BIT | VERSION
    } else {
        VERSION
    };
    let length = postcard::to_slice(&(tag, sequence, message), &mut plain)
        .ok()?
        .len();
    let plain = plain.get_mut(..length + CHECKSUM_BYTES)?;
    let (covered, stored) = plain.split_last_chunk_mut()?;
    *stored = checksum(covered).to_le_bytes();

    // The first zero ends whatever noise came before.
    let [first, rest @ ..] = frame;
    *first = 0;
    let length = cobs::try_encode(plain, rest).ok()?;
    *rest.get_mut(length)? = 0;
    frame.get(..length + 2)
}

/// A frame whose checksum holds.
#[derive(Clone, Copy, Debug)]
pub struct Frame<'a> {
    pub header: Header,
    body: &'a [u8],
}

impl<'a> Frame<'a> {
    /// Bytes after the message are ignored, so a later release can append fields.
    pub fn message<Message: Deserialize<'a>>(&self) -> Option<Message> {
        postcard::from_bytes(self.body).ok()
    }
}

/// Finds the frames in a stream of bytes, and drops all else.
#[derive(Debug)]
pub struct Deframer {
    bytes: [u8; MOST_FRAME_BYTES],
    /// Since the last zero. Beyond the buffer's length if they are too many for a frame.
    count: usize,
}

impl Default for Deframer {
    fn default() -> Self {
        Self {
            bytes: [0; MOST_FRAME_BYTES],
            count: 0,
        }
    }
}

impl Deframer {
    /// The frame that this byte completes, if any.
    pub fn push(&mut self, byte: u8) -> Option<Frame<'_>> {
        if byte != 0 {
            if let Some(place) = self.bytes.get_mut(self.count) {
                *place = byte;
            }
            self.count = self.count.saturating_add(1);
            return None;
        }
        let encoded = self.bytes.get_mut(..core::mem::take(&mut self.count))?;
        let length = cobs::decode_in_place(encoded).ok()?;
        let (covered, &stored) = encoded.get(..length)?.split_last_chunk()?;
        let (&[tag, sequence], body) = covered.split_first_chunk()?;
        let header = Header {
            is_reply: tag & REPLY_BIT != 0,
            version: tag & !REPLY_BIT,
            sequence,
        };
        (checksum(covered) == u32::from_le_bytes(stored)).then_some(Frame { header, body })
    }
}
