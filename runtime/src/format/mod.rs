//! The one definition of the map file, as `docs/map-file.md` specifies it.
//!
//! The fitter writes and reads maps through this module. It is no API: the format is stable, but
//! these items may change in any release.

mod container;
mod contents;
mod derived;
mod learned;
mod records;
mod rows;

pub use container::*;
pub use contents::{Contents, MainRows};
pub use derived::*;
pub use learned::*;
pub use records::*;
pub use rows::*;

/// Four little-endian bytes, at any alignment.
pub type Word = [u8; 4];

#[inline(always)]
pub(crate) fn index(word: Word) -> usize {
    usize::try_from(u32::from_le_bytes(word)).unwrap_or(usize::MAX)
}
