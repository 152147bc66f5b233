//! The header, the checksum and the list of sections.

use crate::LoadError;
use serde::{Deserialize, Serialize};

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
    /// The runtime reads the sections below this number. The rest are for the host.
    pub const FIRST_OF_HOST: u8 = 8;
    pub const COUNTS: u8 = 8;
    pub const FIGURES: u8 = 9;
    pub const NAMES: u8 = 10;
}

/// One element of the postcard sequence that is the file's body.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Section<'a> {
    pub kind: u8,
    /// A reader that does not know `kind` must refuse the file.
    pub required: bool,
    /// Zeros that bring `payload` to a multiple of four bytes from the start of the file.
    pub padding: &'a [u8],
    pub payload: &'a [u8],
}

/// The CRC-32 of zlib and Ethernet, without a table: flash is scarcer than time at start-up.
pub fn checksum(bytes: &[u8]) -> u32 {
    const CRC: crc::Crc<u32, crc::NoTable> =
        crc::Crc::<u32, crc::NoTable>::new(&crc::CRC_32_ISO_HDLC);
    CRC.checksum(bytes)
}

/// Checks the header and the checksum, then hands over each section. Returns the file's length.
#[inline]
pub fn read_sections<'a>(
    bytes: &'a [u8],
    mut visit: impl FnMut(Section<'a>) -> Result<(), LoadError>,
) -> Result<usize, LoadError> {
    let body = checked_body(bytes)?;
    let malformed = |_| LoadError::Malformed;
    let mut reader = postcard::Deserializer::from_bytes(body);
    for _ in 0..usize::deserialize(&mut reader).map_err(malformed)? {
        visit(Section::deserialize(&mut reader).map_err(malformed)?)?;
    }
    // postcard would ignore what follows the last section.
    match reader.finalize() {
        Ok([]) => Ok(HEADER_BYTES + body.len() + CHECKSUM_BYTES),
        _ => Err(LoadError::Malformed),
    }
}

#[inline]
fn checked_body(bytes: &[u8]) -> Result<&[u8], LoadError> {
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
            covered.get(HEADER_BYTES..).ok_or(LoadError::Damaged)
        }
        _ => Err(LoadError::Damaged),
    }
}
