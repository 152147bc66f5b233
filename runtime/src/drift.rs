//! Following a sensor's drift with reference measurements, such as a laboratory's.
//!
//! The offset is an exponential average of the errors. The width follows adaptive conformal
//! inference: it grows at each miss and shrinks a little at each hit, until the misses come at the
//! rate that the map was learned for.

use crate::format::{self, Learned, WIDTH_BITS, Word};
use crate::number::Arithmetic;
use crate::{Estimate, Map, Number};

const ONE: i32 = 1 << WIDTH_BITS;
/// The share of each error that the offset takes up.
const GAIN: i32 = ONE / 4;
/// In RMSEs: the most of one error that counts, and the largest offset.
const LARGEST_ERROR: i32 = 3 * ONE;
const LARGEST_OFFSET: i32 = 16 * ONE;
const NARROWEST: i32 = ONE / 4;
const WIDEST: i32 = 8 * ONE;
/// A reference is wild if its error is this many times both the bound and the largest that counts.
const WILD: i32 = 4 * ONE;
/// This many wild references in a row, on one side, are a real change.
const WILD_IN_A_ROW: i32 = 3;

/// The size of what [`Drift::save`] gives.
pub const SAVED_DRIFT_BYTES: usize = 16;

/// What references have taught about one output of a learned map.
///
/// Its intervals are learned, as the map's are. Nothing about them is proved.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Drift<N = f32> {
    offset: N,
    width: i32,
    /// How many wild references have come in a row. Negative if they were low.
    wild: i32,
    rmse: N,
    limits: [N; 2],
    width_factors: [i32; 2],
    /// The map's checksum plus the output's index, which ties a saved state to both.
    owner: u32,
}

/// What [`Drift::update`] made of a reference.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Reference {
    /// It lay in the corrected interval, and was used.
    Inside,
    /// It lay outside, and was used.
    Outside,
    /// It is missing, impossible or wild, or the estimate is missing. No estimate will change.
    Ignored,
}

impl<N: Number> Drift<N> {
    /// No correction yet. `None` if there is no such output, or the map was not learned from a log.
    ///
    /// This reads the whole map, so do it once.
    pub fn new(map: &Map<'_, N>, output: usize) -> Option<Self> {
        let learned = Learned::find(map.bytes())?;
        let (record, &[rmse, ..]) = (
            map.contents.outputs.get(output)?,
            learned.outputs.get(output)?,
        );
        let rmse = match N::from_word(rmse) {
            known if known > N::default() => known,
            // The largest error in a log is seldom under three times the usual one.
            _ => map.bound(output)?.scaled(ONE / 3),
        };
        Some(Self {
            offset: N::default(),
            width: ONE,
            wild: 0,
            rmse,
            limits: format::limits(record),
            width_factors: learned.width_factors.map(i32::from_le_bytes),
            owner: u32::from_le_bytes(*map.bytes().last_chunk()?).wrapping_add(output as u32),
        })
    }

    /// The map's estimate, moved by the offset and with its width scaled.
    pub fn correct(&self, estimate: Estimate<N>) -> Estimate<N> {
        let [least, most] = self.limits;
        let value = estimate.value.plus(self.offset);
        let value = value.at_least(least).at_most(most);
        let bound = estimate.bound.scaled(self.width);
        Estimate {
            value,
            low: value.minus(bound).at_least(least),
            high: value.plus(bound).at_most(most),
            bound,
        }
    }

    /// Learns from a reference, however late it comes.
    ///
    /// `estimate` is what the map gave when the sample was taken, before [`correct`](Self::correct).
    pub fn update(&mut self, estimate: Estimate<N>, reference: N) -> Reference {
        let [least, most] = self.limits;
        let shown = self.correct(estimate);
        let error = reference.minus(shown.value);
        let is_number = |number: N| !number.is_missing() && !number.is_unlimited();
        let numbers = [reference, estimate.value, estimate.bound, error];
        if !numbers.into_iter().all(is_number) || reference < least || reference > most {
            return Reference::Ignored;
        }
        let largest = self.rmse.scaled(LARGEST_ERROR);
        if error.magnitude() > shown.bound.at_least(largest).scaled(WILD) {
            self.wild = match error > N::default() {
                true => (self.wild.max(0) + 1).min(WILD_IN_A_ROW),
                false => (self.wild.min(0) - 1).max(-WILD_IN_A_ROW),
            };
            if self.wild.abs() < WILD_IN_A_ROW {
                return Reference::Ignored;
            }
        } else {
            self.wild = 0;
        }
        let moved = self.offset.plus(within(error, largest).scaled(GAIN));
        self.offset = within(moved, self.rmse.scaled(LARGEST_OFFSET));
        let is_outside = reference < shown.low || reference > shown.high;
        let width = (self.width).scaled(self.width_factors[usize::from(is_outside)]);
        self.width = width.clamp(NARROWEST, WIDEST);
        match is_outside {
            true => Reference::Outside,
            false => Reference::Inside,
        }
    }

    /// What [`correct`](Self::correct) adds to a value.
    pub fn offset(&self) -> N {
        self.offset
    }

    /// The state, with a checksum, to keep over a reset.
    pub fn save(&self) -> [u8; SAVED_DRIFT_BYTES] {
        let [width, wild] = [self.width, self.wild].map(i32::to_le_bytes);
        let mut saved = [0; SAVED_DRIFT_BYTES];
        let state = [self.offset.to_word(), width, wild];
        let words = state.into_iter().chain([self.seal(state)]);
        for (place, word) in saved.as_chunks_mut().0.iter_mut().zip(words) {
            *place = word;
        }
        saved
    }

    /// Takes up a saved state, and returns true.
    ///
    /// If the bytes are damaged, erased, or from another map or output, nothing changes.
    #[must_use]
    pub fn restore(&mut self, saved: &[u8; SAVED_DRIFT_BYTES]) -> bool {
        let &[offset, width, wild, seal] = saved.as_chunks().0 else {
            return false;
        };
        let is_sealed = seal == self.seal([offset, width, wild]);
        let (offset, [width, wild]) = (N::from_word(offset), [width, wild].map(i32::from_le_bytes));
        let is_sound = is_sealed
            && offset.magnitude() <= self.rmse.scaled(LARGEST_OFFSET)
            && (NARROWEST..=WIDEST).contains(&width)
            && (-WILD_IN_A_ROW..=WILD_IN_A_ROW).contains(&wild);
        if is_sound {
            (self.offset, self.width, self.wild) = (offset, width, wild);
        }
        is_sound
    }

    fn seal(&self, [offset, width, wild]: [Word; 3]) -> Word {
        let covered = [offset, width, wild, self.owner.to_le_bytes()];
        format::checksum(covered.as_flattened()).to_le_bytes()
    }
}

fn within<N: Number>(number: N, size: N) -> N {
    number.at_least(N::default().minus(size)).at_most(size)
}
