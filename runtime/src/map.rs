//! Opening a map, and what it says about itself.

use crate::format::{Contents, Learned, index, shape};
use crate::kernel::Kernel;
use crate::{LoadError, Number};

/// A map that has passed its checks, used in place from its bytes.
#[derive(Clone, Copy, Debug)]
#[repr(C)]
pub struct Map<'a, N: Number = f32> {
    /// First, where the assembly looks for it.
    pub(crate) kernel: N::Kernel,
    pub(crate) contents: Contents<'a>,
}

/// A map that takes and gives `f32`.
pub type FloatMap<'a> = Map<'a, f32>;

/// A map from `mixbound fit --fixed-point`. It takes counts, and links no float code.
pub type FixedMap<'a> = Map<'a, i32>;

/// Puts a map's bytes on a 4-byte boundary, which the fastest kernels need.
///
/// A map at any other address gives the same numbers, more slowly.
#[derive(Debug)]
#[repr(C, align(4))]
pub struct Aligned<Bytes: ?Sized = [u8]>(
    /// The map's bytes.
    pub Bytes,
);

impl<'a, N: Number> Map<'a, N> {
    /// Checks the map at the start of `bytes`. Anything after it, such as erased flash, is ignored.
    ///
    /// This reads the whole map, so do it once and keep the result.
    ///
    /// # Errors
    /// If the bytes are not an intact map of this number type that this release can read.
    pub fn new(bytes: &'a [u8]) -> Result<Self, LoadError> {
        let contents = Contents::read(bytes)?;
        if u32::from_le_bytes(contents.shape[shape::NUMBER_TYPE]) != N::CODE {
            return Err(LoadError::WrongNumberType);
        }
        Ok(Self {
            kernel: N::Kernel::prepare(&contents),
            contents,
        })
    }

    /// The map's bytes, without whatever followed them.
    pub fn bytes(&self) -> &'a [u8] {
        self.contents.file
    }

    /// How many readings the map takes.
    pub fn inputs(&self) -> usize {
        self.contents.ranges.len()
    }

    /// How many estimates the map gives.
    pub fn outputs(&self) -> usize {
        self.contents.outputs.len()
    }

    /// An output's worst-case bound when no reading is lost, or `None` if there is no such output.
    pub fn bound(&self, output: usize) -> Option<N> {
        let &[bound, ..] = self.contents.outputs.get(output)?;
        Some(N::from_word(bound))
    }

    /// The `K` of `mixbound fit --survive K`.
    pub fn survives(&self) -> usize {
        index(self.contents.shape[shape::SURVIVES])
    }

    /// The number of frames, and of readings in each, if the inputs are a window over time.
    pub fn window(&self) -> Option<(usize, usize)> {
        let frames = index(self.contents.shape[shape::FRAMES]);
        let channels = index(self.contents.shape[shape::CHANNELS]);
        (frames > 0 && channels > 0).then_some((frames, channels))
    }

    /// The chance that a bound holds, if the problem has Gaussian noise. Otherwise they are certain.
    pub fn confidence(&self) -> Option<f32> {
        let word = self.contents.shape[shape::CONFIDENCE];
        (word != [0; 4]).then(|| f32::from_le_bytes(word))
    }

    /// If the map was learned from a log, the share of rows that its intervals were asked to hold.
    ///
    /// Such an interval holds about that often while the process behaves as it did in the log, and
    /// only its arithmetic is proved. This reads the whole map.
    pub fn coverage(&self) -> Option<f32> {
        Learned::find(self.bytes()).map(|learned| f32::from_le_bytes(learned.coverage))
    }

    /// The SHA-256 digest of the problem that the map was fitted to.
    pub fn digest(&self) -> [u8; 32] {
        let bytes = self.contents.shape.as_flattened();
        bytes.last_chunk().copied().unwrap_or_default()
    }
}

impl FixedMap<'_> {
    /// An output's numbers stand for `number * 2^exponent`. `None` if there is no such output.
    pub fn exponent(&self, output: usize) -> Option<i16> {
        let &[.., [_, _, low, high]] = self.contents.outputs.get(output)?;
        Some(i16::from_le_bytes([low, high]))
    }
}
