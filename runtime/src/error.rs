//! Why a map was refused, and why readings were.

use core::fmt;
use serde::{Deserialize, Serialize};

/// Why some bytes are not a usable map.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum LoadError {
    /// The bytes do not start as a map does. Erased flash gives this.
    NotAMap,
    /// The map is in a format version that this runtime does not read.
    UnsupportedVersion {
        /// The map's version.
        found: u32,
        /// The latest version that this runtime reads.
        supported: u32,
    },
    /// The bytes end before the map does.
    Truncated,
    /// The checksum does not match.
    Damaged,
    /// The map depends on a section that this runtime does not know.
    UnknownSection {
        /// The section's number.
        kind: u8,
    },
    /// The checksum matches, but the contents break the format's rules.
    Malformed,
    /// A fixed-point map was opened as an f32 map, or the other way round.
    WrongNumberType,
}

impl fmt::Display for LoadError {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::NotAMap => out.write_str("not a mixbound map"),
            Self::UnsupportedVersion { found, supported } => write!(
                out,
                "the map has format version {found}, and this release reads version {supported}"
            ),
            Self::Truncated => out.write_str("the map is truncated"),
            Self::Damaged => out.write_str("the map is damaged: its checksum does not match"),
            Self::UnknownSection { kind } => write!(
                out,
                "the map needs section {kind}, which this release does not know"
            ),
            Self::Malformed => out.write_str("the map's contents are malformed"),
            Self::WrongNumberType => {
                out.write_str("the map is for the other number type (f32 or fixed point)")
            }
        }
    }
}

impl core::error::Error for LoadError {}

/// Why readings gave no estimates. After an error the output buffer holds nothing of use.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum EvalError {
    /// There are too few or too many readings.
    WrongReadingCount {
        /// How many the map takes.
        expected: usize,
        /// How many were given.
        found: usize,
    },
    /// The output buffer does not have one place per output.
    WrongOutputCount {
        /// How many outputs the map has.
        expected: usize,
        /// The buffer's length.
        found: usize,
    },
    /// A reading is NaN, or in fixed point [`Number::MISSING`](crate::Number::MISSING).
    NotANumber {
        /// The reading's index.
        input: usize,
    },
    /// A reading is outside its range, infinite, or saturated.
    OutOfRange {
        /// The reading's index.
        input: usize,
    },
    /// No fallback covers the lost readings, and the model alone does not limit this output.
    TooManyLost {
        /// The output's index.
        output: usize,
    },
    /// No point was found that lies in the intervals and obeys the relations.
    NoConsistentPoint,
}

impl fmt::Display for EvalError {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::WrongReadingCount { expected, found } => {
                write!(out, "expected {expected} readings, found {found}")
            }
            Self::WrongOutputCount { expected, found } => {
                write!(out, "expected room for {expected} outputs, found {found}")
            }
            Self::NotANumber { input } => write!(out, "reading {input} is not a number"),
            Self::OutOfRange { input } => write!(out, "reading {input} is out of range"),
            Self::TooManyLost { output } => {
                write!(out, "too many readings are lost to bound output {output}")
            }
            Self::NoConsistentPoint => {
                out.write_str("found no point in the intervals that obeys the relations")
            }
        }
    }
}

impl core::error::Error for EvalError {}
