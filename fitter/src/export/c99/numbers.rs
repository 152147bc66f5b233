//! The map's numbers as the header's tables hold them, with the bits that the file has.

use mixbound_runtime::Number;
use mixbound_runtime::format::{self, Contents, Word, envelope};

/// Unrolled, a term takes about 14 bytes of flash, so a section takes up to about 7 KiB.
pub(super) const MOST_UNROLLED_TERMS: usize = 512;

/// The terms that `parts/blocks.h` loads at once.
const BLOCK: usize = 8;
/// Rows that share blocks of readings each take a core register, for their weights' address.
const MOST_SHARING_ROWS: usize = 8;

/// What an index stands for. Derived inputs follow the inputs.
#[derive(Clone, Copy)]
pub(super) enum Side {
    Input,
    Output,
}

pub(super) struct Row {
    pub subject: usize,
    /// As C source.
    pub role: String,
    pub shift: u32,
    pub terms: Vec<(usize, Word)>,
    pub offset: Word,
    pub bound: Word,
}

impl Row {
    fn new(row: format::Row<'_>, role: impl ToString) -> Self {
        Self {
            subject: row.subject,
            role: role.to_string(),
            // As the runtime takes it.
            shift: row.shift() % 32,
            terms: row.terms().collect(),
            offset: row.offset(),
            bound: row.bound(),
        }
    }

    /// How many whole blocks of terms on the indices 0, 1, 2 and so on it starts with.
    pub fn blocks(&self) -> usize {
        let in_order = self.terms.iter().zip(0..);
        in_order
            .take_while(|(term, place)| term.0 == *place)
            .count()
            / BLOCK
    }
}

/// Rows of one kind.
pub(super) struct Section {
    /// In the names of its tables, and in the template's blanks and conditions.
    pub name: &'static str,
    pub subjects: Side,
    pub indices: Side,
    pub rows: Vec<Row>,
}

impl Section {
    pub fn longest_row(&self) -> usize {
        let lengths = self.rows.iter().map(|row| row.terms.len());
        lengths.fold(1, usize::max)
    }

    /// The blocks that all rows start with, if they are few and then have less than a block left.
    pub fn shared_blocks(&self) -> Option<usize> {
        let blocks = self.longest_row() / BLOCK;
        let are_alike = self.rows.iter().all(|row| row.blocks() == blocks);
        (blocks > 0 && are_alike && self.rows.len() <= MOST_SHARING_ROWS).then_some(blocks)
    }

    /// The compiler unrolls each row to the length of the longest before it drops what is idle.
    pub fn is_small(&self) -> bool {
        self.rows.len() * self.longest_row() <= MOST_UNROLLED_TERMS
    }
}

/// A table of intervals, each after the index of what it limits.
pub(super) struct Ranges {
    pub name: &'static str,
    pub subjects: Side,
    pub entries: Vec<(usize, [Word; 2])>,
}

/// No table is empty, as C has no such thing.
pub(super) struct Numbers {
    pub ranges: Vec<Ranges>,
    /// The main rows come first.
    pub sections: Vec<Section>,
}

impl Numbers {
    /// `None` if a number is not finite.
    pub fn new<N: Number>(contents: &Contents<'_>, survives: bool) -> Option<Self> {
        let factors = factors(contents);
        let end = |row: format::Row<'_>| match row.share() {
            envelope::LOW => Row::new(row, "PROBE_LOW"),
            envelope::HIGH => Row::new(row, "PROBE_HIGH"),
            _ => Row::new(row, "PROBE_NOMINAL"),
        };
        let ends = Vec::from_iter(contents.envelope().map(end));
        let check = |row: format::Row<'_>| match row.share() {
            0 => Row::new(row, "PROBE_OWN_BLAME"),
            _ => Row::new(row, "PROBE_SHARED_BLAME"),
        };

        let readings = contents.ranges.iter().map(usable::<N>).enumerate();
        let outputs = contents.outputs.iter();
        let outputs = outputs.map(|&[_, least, most, _]| finite::<N>([least, most]));
        let clamps = contents.factors().map(|it| finite::<N>(*it.limits));
        let clamps = factors.iter().map(|row| row.subject).zip(clamps);
        let ranges = [
            ("ranges", Side::Input, readings.collect()),
            ("limits", Side::Output, outputs.enumerate().collect()),
            ("factor_limits", Side::Input, clamps.collect()),
        ];
        let mut ranges = Vec::from(ranges.map(|(name, subjects, entries)| Ranges {
            name,
            subjects,
            entries,
        }));
        ranges.retain(|table| !table.entries.is_empty());

        let main = contents.rows().map(|row| Row::new(row, 0));
        let fallbacks = fallbacks::<N>(contents).filter(|_| survives);
        let checks = contents.checks().map(check);
        let relations = contents.relations().map(|row| Row::new(row, row.share()));
        let sections = [
            ("main", Side::Output, Side::Input, main.collect()),
            ("factor", Side::Input, Side::Input, factors),
            ("envelope", Side::Output, Side::Input, ends),
            ("fallback", Side::Output, Side::Input, fallbacks.collect()),
            ("check", Side::Input, Side::Input, checks.collect()),
            ("relation", Side::Output, Side::Output, relations.collect()),
        ];
        let mut sections = Vec::from(sections.map(|(name, subjects, indices, rows)| Section {
            name,
            subjects,
            indices,
            rows,
        }));
        sections.retain(|section| !section.rows.is_empty());

        let numbers = Self { ranges, sections };
        let is_finite = |word| N::CODE == format::FIXED || f32::from_le_bytes(word).is_finite();
        let are_finite = numbers.words().all(is_finite);
        are_finite.then_some(numbers)
    }

    /// Every number, in the order in which the self-test hashes them.
    pub fn words(&self) -> impl Iterator<Item = Word> {
        let entries = self.ranges.iter().flat_map(|table| &table.entries);
        let rows = self.sections.iter().flat_map(|section| &section.rows);
        let of_rows = rows.flat_map(|row| {
            let weights = row.terms.iter().map(|term| term.1);
            [row.offset, row.bound].into_iter().chain(weights)
        });
        entries.flat_map(|entry| entry.1).chain(of_rows)
    }

    pub fn has_blocks(&self) -> bool {
        let mut rows = self.sections.iter().flat_map(|section| &section.rows);
        rows.any(|row| row.blocks() > 0)
    }

    /// The readings' ranges, which come first, do not count: the header reads only their bits.
    pub fn has_negative_zero(&self) -> bool {
        let mut others = self.words().skip(2 * self.ranges[0].entries.len());
        others.any(|word| word == (-0.0_f32).to_le_bytes())
    }
}

/// The least and the greatest usable reading.
fn usable<N: Number>(range: &format::Range) -> [Word; 2] {
    let [low, span] = range.map(i32::from_le_bytes);
    [low, low.wrapping_add(span)].map(|key| match N::CODE {
        format::FIXED => key.to_le_bytes(),
        _ => format::flip_negative(key).to_le_bytes(),
    })
}

/// Fast-math leaves infinities undefined. No sum passes the largest float, so that limits as little.
fn finite<N: Number>(limits: [Word; 2]) -> [Word; 2] {
    limits.map(|end| match N::CODE {
        format::FIXED => end,
        _ => (f32::from_le_bytes(end).clamp(f32::MIN, f32::MAX)).to_le_bytes(),
    })
}

/// The factors, each with its derived input's index as its subject.
fn factors(contents: &Contents<'_>) -> Vec<Row> {
    let (mut rows, mut count, mut is_second) = (Vec::new(), 0, false);
    for factor in contents.factors() {
        let is_first = factor.has_partner && !is_second;
        let role = match (is_first, is_second) {
            (true, _) => "PROBE_FIRST_FACTOR",
            (_, true) => "PROBE_SECOND_FACTOR",
            _ => "PROBE_MAGNITUDE",
        };
        let row = Row {
            subject: contents.ranges.len() + count,
            ..Row::new(factor.row, role)
        };
        rows.push(row);
        (count, is_second) = (count + usize::from(!is_first), is_first);
    }
    rows
}

/// The file's, and then for each output that has both limits a row with no terms that spans them.
fn fallbacks<N: Number>(contents: &Contents<'_>) -> impl Iterator<Item = Row> {
    let from_limits = |(subject, output)| {
        let [least, most] = format::limits::<N>(output);
        (!least.is_unlimited() && !most.is_unlimited()).then(|| {
            let (middle, radius) = N::middle_and_radius(least, most);
            Row {
                subject,
                role: "PROBE_SOURCE_LIMITS".to_owned(),
                shift: 0,
                terms: Vec::new(),
                offset: middle.to_word(),
                bound: radius.to_word(),
            }
        })
    };
    let stored = contents.fallbacks();
    let stored = stored.map(|row| Row::new(row, "PROBE_SOURCE_FALLBACK"));
    stored.chain(contents.outputs.iter().enumerate().filter_map(from_limits))
}
