//! The header, the checksum and the list of sections.

use crate::LoadError;
use serde::Serialize;

pub const MAGIC: [u8; 4] = *b"\x89MXB";
/// The latest version of the map file that this runtime reads.
pub const VERSION: u32 = 1;
pub const HEADER_BYTES: usize = 12;
pub const CHECKSUM_BYTES: usize = 4;

/// The sections' numbers.
pub mod kind {
    pub const SHAPE: u8 = 0;
    pub const RANGES: u8 = 1;
    pub const OUTPUTS: u8 = 2;
    pub const DENSE: u8 = 3;
    pub const SPARSE: u8 = 4;
    pub const FALLBACKS: u8 = 5;
    pub const CHECKS: u8 = 6;
    pub const RELATIONS: u8 = 7;
    /// The sections from this number up to `ENVELOPE`, and those after `LEARNED`, are for the host.
    pub const FIRST_OF_HOST: u8 = 8;
    pub const COUNTS: u8 = 8;
    pub const FIGURES: u8 = 9;
    pub const NAMES: u8 = 10;
    pub const ASSUMPTIONS: u8 = 11;
    pub const ENVELOPE: u8 = 12;
    pub const DERIVED: u8 = 13;
    pub const LEARNED: u8 = 14;
}

/// One element of the postcard sequence that is the file's body.
#[derive(Clone, Copy, Debug, Serialize)]
pub struct Section<'a> {
    pub kind: u8,
    /// A reader that does not know `kind` must refuse the file.
    pub required: bool,
    /// Zeros that bring `payload` to a multiple of four bytes from the start of the file.
    pub padding: &'a [u8],
    pub payload: &'a [u8],
}

/// The CRC-32 of zlib and Ethernet, four bits at a time: the usual table would take 1 KiB of flash.
#[inline(never)]
pub fn checksum(bytes: &[u8]) -> u32 {
    const TABLE: [u32; 16] = {
        let bytewise = crc::Crc::<u32>::new(&crc::CRC_32_ISO_HDLC);
        let mut table = [0; 16];
        let mut nibble = 0;
        while nibble < table.len() {
            table[nibble] = bytewise.table()[0][nibble << 4];
            nibble += 1;
        }
        table
    };
    let step = |state: u32| state >> 4 ^ TABLE[state as usize % TABLE.len()];
    let (mut state, mut rest) = (u32::MAX, bytes);
    while let Some((&byte, after)) = rest.split_first() {
        state = step(step(state ^ u32::from(byte)));
        // Keeps the loop from being unrolled.
        rest = core::hint::black_box(after);
    }
    !state
}

/// Checks the header and the checksum, then hands over each section. Returns the file alone.
#[inline]
pub fn read_sections<'a>(
    bytes: &'a [u8],
    mut visit: impl FnMut(Section<'a>) -> Result<(), LoadError>,
) -> Result<&'a [u8], LoadError> {
    let (file, mut rest) = checked_body(bytes)?;
    for _ in 0..take_length(&mut rest).ok_or(LoadError::Malformed)? {
        visit(take_section(&mut rest).ok_or(LoadError::Malformed)?)?;
    }
    match rest {
        [] => Ok(file),
        _ => Err(LoadError::Malformed),
    }
}

/// What deriving `Deserialize` would do, in a third of the flash.
#[inline]
fn take_section<'a>(rest: &mut &'a [u8]) -> Option<Section<'a>> {
    let &[kind, required @ (0 | 1), ref after @ ..] = *rest else {
        return None;
    };
    *rest = after;
    Some(Section {
        kind,
        required: required == 1,
        padding: take_bytes(rest)?,
        payload: take_bytes(rest)?,
    })
}

#[inline(always)]
fn take_bytes<'a>(rest: &mut &'a [u8]) -> Option<&'a [u8]> {
    let length = take_length(rest)?;
    rest.split_off(..length)
}

/// A varint below 2³².
#[inline(never)]
fn take_length(rest: &mut &[u8]) -> Option<usize> {
    let (mut length, mut place) = (0, 0);
    loop {
        let (byte, shift) = (u32::from(*rest.get(place)?), 7 * place % 32);
        // The fifth byte holds the last four bits.
        if place == 4 && byte > 0xf {
            return None;
        }
        length |= (byte & 0x7f) << shift;
        // `black_box` keeps the loop from being unrolled.
        place = core::hint::black_box(place + 1);
        if byte < 0x80 {
            *rest = rest.get(place..)?;
            return length.try_into().ok();
        }
    }
}

/// The file, and the body within it.
#[inline]
fn checked_body(bytes: &[u8]) -> Result<(&[u8], &[u8]), LoadError> {
    let words = bytes.as_chunks::<4>().0;
    if words.first() != Some(&MAGIC) {
        return Err(LoadError::NotAMap);
    }
    let &[_, version, length, ..] = words else {
        return Err(LoadError::Truncated);
    };
    let found = u32::from_le_bytes(version);
    if found != VERSION {
        return Err(LoadError::UnsupportedVersion {
            found,
            supported: VERSION,
        });
    }
    let file = bytes.get(..super::index(length));
    let file = file.ok_or(LoadError::Truncated)?;
    match file.split_last_chunk::<CHECKSUM_BYTES>() {
        Some((covered, &stored)) if checksum(covered) == u32::from_le_bytes(stored) => {
            Ok((file, covered.get(HEADER_BYTES..).ok_or(LoadError::Damaged)?))
        }
        _ => Err(LoadError::Damaged),
    }
}
