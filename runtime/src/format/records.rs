//! The records of fixed size: the shape, an input's range and an output's bound and limits.

use super::Word;
use crate::Number;
use crate::number::Arithmetic;

/// The number type of an f32 map.
pub const FLOAT: u32 = 0;
/// The number type of a fixed-point map.
pub const FIXED: u32 = 1;

/// Where each field of the shape is, in words.
pub mod shape {
    pub const NUMBER_TYPE: usize = 0;
    pub const INPUTS: usize = 1;
    pub const OUTPUTS: usize = 2;
    pub const SURVIVES: usize = 3;
    /// Both 0 in a map with no window.
    pub const FRAMES: usize = 4;
    pub const CHANNELS: usize = 5;
    /// An f32, or 0 where the bounds are certain.
    pub const CONFIDENCE: usize = 6;
    pub const DIGEST: usize = 7;
    pub const WORDS: usize = DIGEST + 8;
}

/// The order key of the lowest accepted reading, and how far above it the highest one's lies.
pub type Range = [Word; 2];

/// Turns an f32's bits into an integer that sorts as the f32 does, and back.
#[inline(always)]
pub fn flip_negative(bits: i32) -> i32 {
    bits ^ ((bits >> 31).cast_unsigned() >> 1).cast_signed()
}

#[inline(always)]
pub(crate) fn accepts<N: Arithmetic>(&[low, span]: &Range, reading: N) -> bool {
    let above_low = reading.order_key().wrapping_sub(i32::from_le_bytes(low));
    above_low.cast_unsigned() <= u32::from_le_bytes(span)
}

/// The bound, the two limits, then the shift (u16) and the exponent (i16) of fixed point.
pub type Output = [Word; 4];

#[inline(always)]
pub fn limits<N: Number>(&[_, least, most, _]: &Output) -> [N; 2] {
    [N::from_word(least), N::from_word(most)]
}

/// The low half of a word, where shifts are kept.
#[inline(always)]
pub(crate) fn shift(word: Word) -> u32 {
    u16::from_le_bytes([word[0], word[1]]).into()
}
