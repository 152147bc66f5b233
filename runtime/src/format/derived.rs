//! The section of derived inputs: magnitudes and products of clamped rows.

use super::{Row, Word};

/// The most derived inputs that a map has. An evaluation keeps their values on the stack.
pub const MOST_DERIVED: usize = 64;
/// In fixed point, a product is shifted down by this many bits.
pub const PRODUCT_SHIFT: u32 = 30;

/// A sparse row whose sum is clamped. In fixed point its [`Row::share`] is its exponent.
#[derive(Clone, Copy, Debug)]
pub struct Factor<'a> {
    pub limits: &'a [Word; 2],
    pub row: Row<'a>,
    /// Whether the next factor multiplies it. A factor that stands alone gives its magnitude.
    pub has_partner: bool,
}

/// The factors of all derived inputs, in order. It stops at the first that is not whole.
#[derive(Clone, Debug)]
pub struct Factors<'a>(pub(super) &'a [Word]);

impl Factors<'_> {
    #[inline(always)]
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }
}

impl<'a> Iterator for Factors<'a> {
    type Item = Factor<'a>;

    #[inline(always)]
    fn next(&mut self) -> Option<Factor<'a>> {
        let ([has_partner, limits @ .., scaling], mut rest) = self.0.split_first_chunk::<4>()?;
        let row = Row::take_sparse(&mut rest, 0, [&[0; 4], scaling])?;
        self.0 = rest;
        Some(Factor {
            limits,
            row,
            has_partner: *has_partner != [0; 4],
        })
    }
}
