//! A map file's numbers, read through the runtime's own view of it.

use crate::arithmetic::{Interval, Number};
use crate::derived::StoredFactor;
use crate::problem::Counts;
use crate::proof::Assumption;
use crate::rounding::{StoredRow, Unit};
use crate::{Refusal, require};
use mixbound_runtime::format::{self, Contents, Row, Word, kind, shape};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

/// The kind of the section that says how wide intervals usually are. It makes no claim.
pub const TYPICAL_WIDTHS: u8 = 15;
/// The kind of the section that names the derived inputs, and the last that this release knows.
pub const DERIVED_NAMES: u8 = 16;

/// The section of figures, which only a host reads. A field added here would break every stored map.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Figures {
    /// `model_error`, `rounding_error` and `lower_bound`.
    pub outputs: Vec<[f64; 3]>,
    /// `model_error` and `rounding_error`, in the order of the fallbacks' section.
    pub fallbacks: Vec<[f64; 2]>,
    /// In the l1 norm, then the l2 norm.
    pub joint_lower_bounds: Option<[f64; 2]>,
}

/// A section for the host, if the map has it.
pub fn host_section<T: DeserializeOwned>(
    bytes: &[u8],
    kind: u8,
) -> Result<Option<T>, mixbound_runtime::LoadError> {
    let mut found = None;
    format::read_sections(bytes, |section| {
        if section.kind == kind {
            let read = postcard::from_bytes(section.payload);
            found = Some(read.map_err(|_| mixbound_runtime::LoadError::Malformed)?);
        }
        Ok(())
    })?;
    Ok(found)
}

/// Whether a dense map's padding is zero. The assembly multiplies by it, and other kernels do not.
pub fn is_padded_with_zeros(contents: &Contents<'_>) -> bool {
    let in_section = contents.weights.iter().filter(|&&word| word != [0; 4]);
    let in_row = |row: Row<'_>| row.terms().count() + usize::from(row.offset() != [0; 4]);
    !contents.is_dense || in_section.count() == contents.rows().map(in_row).sum::<usize>()
}

pub(crate) struct StoredMap<'a> {
    pub contents: Contents<'a>,
    /// Each input's scale and offset, exactly if the map is in fixed point.
    counts: Option<Vec<[f64; 2]>>,
    pub figures: Option<Figures>,
    pub assumptions: Vec<Assumption>,
}

impl<'a> StoredMap<'a> {
    pub fn read(bytes: &'a [u8]) -> Result<Self, Refusal> {
        let text = |cause: mixbound_runtime::LoadError| cause.to_string();
        let contents = Contents::read(bytes).map_err(text)?;
        let mut is_known = true;
        let visit = format::read_sections(bytes, |section| {
            is_known &= section.kind <= DERIVED_NAMES
                && (section.kind != kind::DERIVED || section.required);
            Ok(())
        });
        require(
            visit.is_ok() && is_known,
            "it has a section that this release cannot check",
        )?;
        require(
            is_padded_with_zeros(&contents),
            "the padding of its weights is not zero",
        )?;
        let counts: Option<Vec<_>> = host_section(bytes, kind::COUNTS).map_err(text)?;
        let number_type = counts.as_ref().map_or(format::FLOAT, |_| format::FIXED);
        let agrees = contents.shape[shape::NUMBER_TYPE] == number_type.to_le_bytes()
            && counts
                .iter()
                .all(|counts| counts.len() == contents.ranges.len());
        require(agrees, "its number type and its counts disagree")?;
        let figures = host_section(bytes, kind::FIGURES).map_err(text)?;
        let assumptions = host_section(bytes, kind::ASSUMPTIONS)
            .map_err(text)?
            .unwrap_or_default();
        Ok(Self {
            contents,
            counts,
            figures,
            assumptions,
        })
    }

    pub fn number(&self, word: Word) -> f64 {
        match self.counts {
            None => f32::from_le_bytes(word).into(),
            Some(_) => i32::from_le_bytes(word).into(),
        }
    }

    pub fn counts(&self, input: usize) -> Option<Counts> {
        let [scale, offset] = self.counts.as_ref()?[input];
        Some(Counts { scale, offset })
    }

    /// The numbers that the device accepts for an input, or the whole line if they are no range.
    pub fn accepted(&self, input: usize) -> Interval {
        let [low, span] = self.contents.ranges[input];
        let low = i32::from_le_bytes(low);
        let number = |key: i32| match self.counts {
            None => self.number(format::flip_negative(key).to_le_bytes()),
            Some(_) if key == i32::MIN => f64::NAN,
            Some(_) => key.into(),
        };
        let high = low.checked_add_unsigned(u32::from_le_bytes(span));
        Interval::new(number(low), high.map_or(f64::NAN, number))
    }

    pub fn unit(&self, output: usize) -> Unit {
        let [.., [_, _, low, high]] = self.contents.outputs[output];
        self.unit_with(i16::from_le_bytes([low, high]))
    }

    pub fn unit_with(&self, exponent: i16) -> Unit {
        match self.counts {
            None => Unit::Float,
            Some(_) => Unit::Fixed(exponent),
        }
    }

    /// The factors of each derived input, paired as the device pairs them.
    pub fn derived(&self) -> Result<Vec<Vec<StoredFactor>>, Refusal> {
        let (mut factors, mut derived) = (self.contents.factors(), Vec::new());
        while let Some(first) = factors.next() {
            let mut own = vec![first];
            if first.has_partner {
                own.push(factors.next().ok_or("a product has only one factor")?);
            }
            let stored = own.iter().map(|factor| {
                let unit = self.unit_with(factor.row.share().cast_signed());
                let limits = self.ends(*factor.limits, unit)?;
                let row = self.row(&factor.row, unit);
                Ok(StoredFactor { row, limits })
            });
            derived.push(stored.collect::<Result<_, Refusal>>()?);
        }
        Ok(derived)
    }

    /// An output's `least` and `most`, in its unit.
    pub fn limits(&self, output: usize) -> Result<Interval, Refusal> {
        let [_, least, most, _] = self.contents.outputs[output];
        self.ends([least, most], self.unit(output))
    }

    fn ends(&self, [least, most]: [Word; 2], unit: Unit) -> Result<Interval, Refusal> {
        let end = |word: Word, no_limit: f64| {
            let none = if unit == Unit::Float {
                no_limit
            } else {
                f64::from(no_limit as i32)
            };
            match self.number(word) {
                end if end == none => Some(no_limit),
                end => unit.holds(end).then_some(end),
            }
        };
        let ends = end(least, f64::NEG_INFINITY).zip(end(most, f64::INFINITY));
        let (low, high) = ends
            .filter(|ends| ends.0 <= ends.1)
            .ok_or("they are no interval")?;
        require(
            Interval::from(unit.step()).enclosure() != Interval::WHOLE,
            "their exponent is absurd",
        )?;
        Ok(Interval::new(low, high))
    }

    pub fn row(&self, row: &Row<'_>, unit: Unit) -> StoredRow {
        StoredRow {
            weights: row
                .terms()
                .map(|(index, word)| (index, self.number(word)))
                .collect(),
            offset: self.number(row.offset()),
            shift: row.shift() as u16,
            unit,
        }
    }
}
