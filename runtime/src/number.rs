//! The two arithmetics: f32, and 32-bit integers with 64-bit sums.

use crate::format::{self, Word};
use crate::kernel::Kernel;
use crate::kernel::aligned::Portable;

/// `f32`, or `i32` for a fixed-point map.
pub trait Number: Arithmetic {
    /// Stands for a reading that was not taken: NaN, or `i32::MIN`.
    const MISSING: Self;
}

impl Number for f32 {
    const MISSING: Self = f32::NAN;
}

impl Number for i32 {
    const MISSING: Self = i32::MIN;
}

/// `above * 2^shift / below`, where `below` is not negative. It may be zero.
#[derive(Clone, Copy)]
pub struct Ratio<N> {
    pub above: N,
    pub below: N,
    pub shift: u32,
}

/// The operations whose rounding the fitter accounts for. Not exported, which seals [`Number`].
pub trait Arithmetic: Copy + Default + PartialOrd + core::fmt::Debug + 'static {
    /// What a row is summed in.
    type Sum: Copy;
    /// The fastest that the target has for this number.
    type Kernel: Kernel<Self>;
    /// The number type's code in a map's shape.
    const CODE: u32;

    fn from_word(word: Word) -> Self;
    fn to_word(self) -> Word;
    /// An integer that sorts as the number does, with NaN beyond the infinities.
    fn order_key(self) -> i32;
    fn is_missing(self) -> bool;
    /// Whether this end of an output's limits stands for "no limit".
    fn is_unlimited(self) -> bool;

    fn start(offset: Self, shift: u32) -> Self::Sum;
    fn accumulate(sum: Self::Sum, weight: Self, value: Self) -> Self::Sum;
    fn finish(sum: Self::Sum, shift: u32) -> Self;

    fn plus(self, other: Self) -> Self;
    fn minus(self, other: Self) -> Self;
    /// A number that is not below the exact result of the one addition that gave `self`.
    fn rounded_up(self) -> Self;
    fn rounded_down(self) -> Self;
    /// The middle of an interval, and a distance from it that reaches both ends.
    fn middle_and_radius(low: Self, high: Self) -> (Self, Self);
    /// `self * share / 32768`.
    fn part(self, share: u16) -> Self;
    /// `self * factor / 2^WIDTH_BITS`.
    fn scaled(self, factor: i32) -> Self;
    fn ratio_exceeds(left: Ratio<Self>, right: Ratio<Self>) -> bool;

    /// Whether a main row with this shift can be summed in the number itself, not in `Sum`.
    fn fits_one_word(shift: u32) -> bool;
    fn accumulate_in_one_word(sum: Self, weight: Self, value: Self) -> Self;

    fn at_least(self, least: Self) -> Self {
        if self < least { least } else { self }
    }
    fn at_most(self, most: Self) -> Self {
        if self > most { most } else { self }
    }
    fn magnitude(self) -> Self {
        self.at_least(Self::default().minus(self))
    }
}

impl Arithmetic for f32 {
    type Sum = f32;
    #[cfg(cortex_m_fpu)]
    type Kernel = crate::kernel::cortex_m::Plan;
    #[cfg(not(cortex_m_fpu))]
    type Kernel = Portable;
    const CODE: u32 = format::FLOAT;

    #[inline]
    fn from_word(word: Word) -> Self {
        Self::from_le_bytes(word)
    }
    #[inline]
    fn to_word(self) -> Word {
        self.to_le_bytes()
    }
    #[inline]
    fn order_key(self) -> i32 {
        format::flip_negative(self.to_bits().cast_signed())
    }
    #[inline]
    fn is_missing(self) -> bool {
        self.is_nan()
    }
    #[inline]
    fn is_unlimited(self) -> bool {
        self.is_infinite()
    }
    #[inline]
    fn start(offset: Self, _: u32) -> Self {
        offset
    }
    #[inline]
    fn accumulate(sum: Self, weight: Self, value: Self) -> Self {
        sum + weight * value
    }
    #[inline]
    fn finish(sum: Self, _: u32) -> Self {
        sum
    }
    #[inline]
    fn plus(self, other: Self) -> Self {
        self + other
    }
    #[inline]
    fn minus(self, other: Self) -> Self {
        self - other
    }
    // Unlike `next_up`, this also holds where the FPU flushes small results to zero.
    #[inline]
    fn rounded_up(self) -> Self {
        self + (self.abs() * Self::EPSILON + Self::MIN_POSITIVE)
    }
    #[inline]
    fn rounded_down(self) -> Self {
        -(-self).rounded_up()
    }
    #[inline]
    fn middle_and_radius(low: Self, high: Self) -> (Self, Self) {
        let middle = 0.5 * low + 0.5 * high;
        (middle, (high - middle).at_least(middle - low).next_up())
    }
    #[inline]
    fn part(self, share: u16) -> Self {
        self * (f32::from(share) / f32::from(format::WHOLE_SHARE))
    }
    #[inline]
    fn scaled(self, factor: i32) -> Self {
        self * (factor as f32 * (1.0 / (1 << format::WIDTH_BITS) as f32))
    }
    #[inline]
    fn ratio_exceeds(left: Ratio<Self>, right: Ratio<Self>) -> bool {
        left.above / left.below > right.above / right.below
    }
    #[inline]
    fn fits_one_word(_: u32) -> bool {
        true
    }
    #[inline]
    fn accumulate_in_one_word(sum: Self, weight: Self, value: Self) -> Self {
        Self::accumulate(sum, weight, value)
    }
}

// The fitter proves that no sum overflows. Wrapping only keeps a forged map from panicking.
impl Arithmetic for i32 {
    type Sum = i64;
    type Kernel = Portable;
    const CODE: u32 = format::FIXED;

    #[inline]
    fn from_word(word: Word) -> Self {
        Self::from_le_bytes(word)
    }
    #[inline]
    fn to_word(self) -> Word {
        self.to_le_bytes()
    }
    #[inline]
    fn order_key(self) -> i32 {
        self
    }
    #[inline]
    fn is_missing(self) -> bool {
        self == Self::MISSING
    }
    #[inline]
    fn is_unlimited(self) -> bool {
        self == Self::MIN || self == Self::MAX
    }
    #[inline]
    fn start(offset: Self, shift: u32) -> i64 {
        i64::from(offset) << (shift % 32)
    }
    #[inline]
    fn accumulate(sum: i64, weight: Self, value: Self) -> i64 {
        sum.wrapping_add(long_product(weight, value))
    }
    #[inline]
    fn finish(sum: i64, shift: u32) -> Self {
        let whole = sum >> (shift % 32);
        Self::try_from(whole).unwrap_or(if whole < 0 { Self::MIN } else { Self::MAX })
    }
    #[inline]
    fn plus(self, other: Self) -> Self {
        self.saturating_add(other)
    }
    #[inline]
    fn minus(self, other: Self) -> Self {
        self.saturating_sub(other)
    }
    #[inline]
    fn rounded_up(self) -> Self {
        self
    }
    #[inline]
    fn rounded_down(self) -> Self {
        self
    }
    #[inline]
    fn middle_and_radius(low: Self, high: Self) -> (Self, Self) {
        let middle = low.midpoint(high);
        (middle, high.minus(middle).max(middle.minus(low)))
    }
    #[inline]
    fn part(self, share: u16) -> Self {
        Self::finish(
            Self::accumulate(0, self, share.into()),
            format::WHOLE_SHARE.ilog2(),
        )
    }
    #[inline(never)]
    fn scaled(self, factor: i32) -> Self {
        Self::finish(Self::accumulate(0, self, factor), format::WIDTH_BITS)
    }
    #[inline(never)]
    fn ratio_exceeds(left: Ratio<Self>, right: Ratio<Self>) -> bool {
        let first = long_product(left.above, right.below);
        let second = long_product(right.above, left.below);
        // Shifting the other side down cannot overflow, and between integers it loses nothing.
        match left.shift.checked_sub(right.shift) {
            Some(places) => first > second >> (places % 32),
            None => (first - 1) >> ((right.shift - left.shift) % 32) >= second,
        }
    }
    #[inline]
    fn fits_one_word(shift: u32) -> bool {
        shift == 0
    }
    #[inline]
    fn accumulate_in_one_word(sum: Self, weight: Self, value: Self) -> Self {
        sum.wrapping_add(weight.wrapping_mul(value))
    }
}

/// A Cortex-M0 multiplies only into 32 bits, and the compiler's routine for 64 is slow.
#[inline(always)]
fn long_product(left: i32, right: i32) -> i64 {
    if !cfg!(short_multiplier) {
        return i64::from(left) * i64::from(right);
    }
    let halves = |number: i32| (number >> 16, number & 0xffff);
    let ((left_high, left_low), (right_high, right_low)) = (halves(left), halves(right));
    let lowest = left_low.wrapping_mul(right_low).cast_unsigned();
    let first = (left_high * right_low).wrapping_add((lowest >> 16).cast_signed());
    let second = (left_low * right_high).wrapping_add(first & 0xffff);
    let high = (left_high * right_high).wrapping_add((first >> 16) + (second >> 16));
    i64::from(high) << 32 | i64::from(left.wrapping_mul(right).cast_unsigned())
}
