//! The sections that the runtime reads, checked against each other.

use super::rows::{TAG_WORDS, take_sparse};
use super::{
    BLOCK, Factors, MOST_DERIVED, Output, PANEL, Range, Row, TaggedRows, Word, dense_row_words,
    envelope, index, kind, read_sections, shape,
};
use crate::LoadError;
use core::hint::black_box;

/// The payloads that the runtime reads, by [`slot`]. That of an absent section is empty.
type Sections<'a> = [&'a [Word]; slot(LAST_KIND) + 1];

const LAST_KIND: u8 = match cfg!(feature = "derived") {
    true => kind::DERIVED,
    false => kind::ENVELOPE,
};

/// Numbers the runtime's sections without a gap, which saves stack. The host's come out too large.
#[inline(always)]
const fn slot(kind: u8) -> usize {
    match kind {
        ..kind::FIRST_OF_HOST => kind as usize,
        kind::ENVELOPE.. => (kind - (kind::ENVELOPE - kind::FIRST_OF_HOST)) as usize,
        _ => usize::MAX,
    }
}

/// A checked view of a map of either number type.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Contents<'a> {
    /// The file, without whatever followed it.
    pub file: &'a [u8],
    pub shape: &'a [Word; shape::WORDS],
    pub ranges: &'a [Range],
    pub outputs: &'a [Output],
    pub is_dense: bool,
    pub weights: &'a [Word],
    fallbacks: &'a [Word],
    checks: &'a [Word],
    relations: &'a [Word],
    envelope: &'a [Word],
    #[cfg(feature = "derived")]
    derived: &'a [Word],
}

impl<'a> Contents<'a> {
    // Inlined around two calls, so that the result is built in place and the stack stays shallow.
    #[inline(always)]
    pub fn read(bytes: &'a [u8]) -> Result<Self, LoadError> {
        let mut sections = Sections::default();
        let file = find_sections(bytes, &mut sections)?;
        let shape = checked_shape(&sections).ok_or(LoadError::Malformed)?;
        let section = |kind: u8| sections[slot(kind)];
        let is_dense = section(kind::SPARSE).is_empty();
        Ok(Self {
            file,
            shape,
            ranges: section(kind::RANGES).as_chunks().0,
            outputs: section(kind::OUTPUTS).as_chunks().0,
            is_dense,
            weights: section(if is_dense { kind::DENSE } else { kind::SPARSE }),
            fallbacks: section(kind::FALLBACKS),
            checks: section(kind::CHECKS),
            relations: section(kind::RELATIONS),
            envelope: section(kind::ENVELOPE),
            #[cfg(feature = "derived")]
            derived: section(kind::DERIVED),
        })
    }

    /// Each output's own row.
    #[inline]
    pub fn rows(&self) -> MainRows<'a, '_> {
        MainRows {
            contents: self,
            output: 0,
            words: self.weights,
        }
    }

    /// Each output's are in the order in which to try them.
    #[inline]
    pub fn fallbacks(&self) -> TaggedRows<'a> {
        TaggedRows(self.fallbacks)
    }

    #[inline]
    pub fn checks(&self) -> TaggedRows<'a> {
        TaggedRows(self.checks)
    }

    #[inline]
    pub fn relations(&self) -> TaggedRows<'a> {
        TaggedRows(self.relations)
    }

    /// By rising output, and each output's by rising [role](envelope).
    #[inline]
    pub fn envelope(&self) -> TaggedRows<'a> {
        TaggedRows(self.envelope)
    }

    /// What the derived inputs are made of. Only the envelope's rows have weights on those.
    #[inline]
    pub fn factors(&self) -> Factors<'a> {
        #[cfg(feature = "derived")]
        return Factors(self.derived);
        #[cfg(not(feature = "derived"))]
        Factors(&[])
    }
}

/// See [`Contents::rows`].
#[derive(Clone, Debug)]
pub struct MainRows<'a, 'b> {
    contents: &'b Contents<'a>,
    output: usize,
    /// Every dense panel, or the sparse rows that are left.
    words: &'a [Word],
}

impl<'a> Iterator for MainRows<'a, '_> {
    type Item = Row<'a>;

    #[inline(never)]
    fn next(&mut self) -> Option<Row<'a>> {
        let (contents, subject) = (self.contents, self.output);
        let [bound, _, _, scaling] = contents.outputs.get(subject)?;
        self.output += 1;
        if !contents.is_dense {
            return Row::take_sparse(&mut self.words, subject, [bound, scaling]);
        }
        let (first, row) = (subject - subject % PANEL, subject % PANEL);
        let rows = PANEL.min(contents.outputs.len() - first);
        let panel = first * dense_row_words(contents.ranges.len());
        Some(Row {
            subject,
            bound,
            scaling,
            offset: self.words.get(panel + row)?,
            words: self.words.get(panel + rows + row * BLOCK..)?,
            terms: contents.ranges.len(),
            stride: rows * BLOCK,
        })
    }
}

/// Returns the file, without whatever follows it.
#[inline(never)]
fn find_sections<'a>(bytes: &'a [u8], sections: &mut Sections<'a>) -> Result<&'a [u8], LoadError> {
    let mut lowest_kind = 0;
    read_sections(bytes, |section| {
        let kind = usize::from(section.kind);
        let (words, rest) = section.payload.as_chunks();
        match sections.get_mut(slot(section.kind)) {
            _ if kind < lowest_kind => return Err(LoadError::Malformed),
            Some(place) if rest.is_empty() => *place = words,
            Some(_) => return Err(LoadError::Malformed),
            None if section.required => {
                return Err(LoadError::UnknownSection { kind: section.kind });
            }
            None => {}
        }
        lowest_kind = kind + 1;
        Ok(())
    })
}

/// The shape, if every section agrees with it.
#[inline(never)]
fn checked_shape<'a>(sections: &Sections<'a>) -> Option<&'a [Word; shape::WORDS]> {
    let section = |kind: u8| sections[slot(kind)];
    let shape: &[Word; shape::WORDS] = section(kind::SHAPE).first_chunk()?;
    let ((ranges, []), (records, [])): ((&[Range], _), (&[Output], _)) = (
        section(kind::RANGES).as_chunks(),
        section(kind::OUTPUTS).as_chunks(),
    ) else {
        return None;
    };
    let (inputs, outputs) = (ranges.len(), records.len());
    let sparse = section(kind::SPARSE);
    let dense_rows = if sparse.is_empty() { outputs } else { 0 };
    let windowed = index(shape[shape::FRAMES]).checked_mul(index(shape[shape::CHANNELS]))?;
    let derives = (sections.get(slot(kind::DERIVED))).is_some_and(|words| !words.is_empty());
    let with_derived = inputs + usize::from(derives) * MOST_DERIVED;
    let is_sound = inputs == index(shape[shape::INPUTS])
        && outputs == index(shape[shape::OUTPUTS])
        && inputs > 0
        && outputs > 0
        && (windowed == 0 || windowed == inputs)
        && section(kind::DENSE).len() == dense_rows.checked_mul(dense_row_words(inputs))?
        && count_rows(sparse, 0, inputs) == outputs - dense_rows
        && count_rows(section(kind::FALLBACKS), outputs, inputs) != UNSOUND
        && count_rows(section(kind::CHECKS), inputs, inputs) != UNSOUND
        && count_rows(section(kind::RELATIONS), outputs, outputs) != UNSOUND
        && count_rows(section(kind::ENVELOPE), outputs, with_derived) != UNSOUND
        && is_in_order(TaggedRows(section(kind::ENVELOPE)));
    is_sound.then_some(shape)
}

/// Whether an envelope's rows rise by output and then by role, with one nominal row at most.
#[inline(always)]
fn is_in_order(mut rows: TaggedRows<'_>) -> bool {
    let mut least_rank = 0;
    rows.all(|row| {
        // An output takes 16 bytes of the map, so this cannot overflow.
        let rank = 4 * row.subject + usize::from(row.share());
        let follows = rank >= least_rank && row.share() <= envelope::NOMINAL;
        least_rank = rank + usize::from(row.share() / envelope::NOMINAL);
        follows
    })
}

const UNSOUND: usize = usize::MAX;

/// How many sparse rows fill `words`, if they do so exactly and every index is in range.
///
/// With any `subjects`, the rows are tagged.
#[inline(never)]
fn count_rows(mut words: &[Word], subjects: usize, indices: usize) -> usize {
    let mut count = 0;
    while let Some(&subject) = words.first() {
        // Here and below, `black_box` keeps the compiler from making copies of a loop.
        if black_box(subjects) > 0 {
            let rest = words.get(TAG_WORDS..).filter(|_| index(subject) < subjects);
            words = rest.unwrap_or_default();
        }
        match take_sparse(&mut words) {
            Some((_, terms)) if terms.iter().all(|term| black_box(index(term[0])) < indices) => {}
            _ => return UNSOUND,
        }
        count += 1;
    }
    count
}
