//! The section that marks a map as learned from a log.

use super::{Word, kind, read_sections};

/// A factor on an interval's width has this many bits after the point.
pub const WIDTH_BITS: u32 = 24;

/// How a learned map fared on rows that it had not learned from.
#[derive(Clone, Copy, Debug)]
pub struct Learned<'a> {
    /// An f32: the share of rows that the intervals were asked to hold.
    pub coverage: Word,
    pub held_out: Word,
    /// What a width is multiplied by after a reference inside its interval, and after one outside.
    pub width_factors: &'a [Word; 2],
    /// Per output: the RMSE as a number, then as f32 the share missed and the mean half-width.
    pub outputs: &'a [[Word; 3]],
}

impl<'a> Learned<'a> {
    /// Looks through the whole file, so that a map in use need not keep a place for this.
    #[inline(never)]
    pub fn find(file: &'a [u8]) -> Option<Self> {
        let mut payload: &[u8] = &[];
        let read = read_sections(file, |section| {
            if section.kind == kind::LEARNED {
                payload = section.payload;
            }
            Ok(())
        });
        let (head, rest) = read
            .ok()
            .and(payload.as_chunks().0.split_first_chunk::<4>())?;
        let [coverage, held_out, width_factors @ ..] = head;
        Some(Self {
            coverage: *coverage,
            held_out: *held_out,
            width_factors,
            outputs: rest.as_chunks().0,
        })
    }
}
