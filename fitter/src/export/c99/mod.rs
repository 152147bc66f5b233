//! One header that holds a map and the code that evaluates it, for a firmware with no Rust.
//!
//! The map's numbers become tables. The code is in `parts/`, and follows the runtime operation for
//! operation, so a change to either needs the same change to the other.

mod known_answers;
mod literals;
mod numbers;
mod preamble;
mod tables;
mod template;

use mixbound_runtime::Number;
use mixbound_runtime::format::{Contents, Learned};

use super::c::{check_name, indices_and_scalings};
use crate::{Error, Map};
use numbers::{MOST_UNROLLED_TERMS, Numbers, Section};
use tables::Tables;
use template::{Names, Template};

/// The header, in order.
const PARTS: [&str; 15] = [
    include_str!("parts/interface.h"),
    include_str!("parts/tables.h"),
    include_str!("parts/compiler.h"),
    include_str!("parts/float.h"),
    include_str!("parts/fixed.h"),
    include_str!("parts/blocks.h"),
    include_str!("parts/rows.h"),
    include_str!("parts/derived.h"),
    include_str!("parts/evaluate.h"),
    include_str!("parts/alarm.h"),
    include_str!("parts/relations.h"),
    include_str!("parts/assess.h"),
    include_str!("parts/window.h"),
    include_str!("parts/drift.h"),
    include_str!("parts/self_test.h"),
];

impl Map {
    /// One header for C99 and C++11 that evaluates this map with the runtime's bits, and needs no
    /// library. `docs/c.md` describes it.
    ///
    /// # Errors
    /// If `name`, with which all that it defines starts, cannot start a name in C, or if the map
    /// holds a number that is not finite, as none from `fit` does.
    pub fn to_c99_source(&self, name: &str) -> Result<String, Error> {
        check_name(name)?;
        let source = match self.is_fixed_point() {
            true => header::<i32>(self, Names(name)),
            false => header::<f32>(self, Names(name)),
        };
        let message = "the map holds a number that is not finite, which C cannot be given";
        source.ok_or_else(|| Error::invalid(message).with_cure("fit it again"))
    }
}

fn header<N: Number>(map: &Map, names: Names<'_>) -> Option<String> {
    let device = mixbound_runtime::Map::<N>::new(map.bytes()).ok()?;
    let numbers = Numbers::new::<N>(&Contents::read(map.bytes()).ok()?, map.survives() > 0)?;
    let learned = Learned::find(map.bytes());
    let tables = Tables::new(map, names, &numbers);
    let drift = learned.map_or(Some(String::new()), |it| tables.drift(device, &it))?;
    let known_answers = known_answers::known_answers(map, device, &numbers);
    let indices = indices_and_scalings(map, names.0);
    let (frames, channels) = map.window().unwrap_or((1, map.inputs().len()));
    let blanks = [
        ("preamble", preamble::preamble(map)),
        ("indices", indices.trim_end().to_owned()),
        ("frames", frames.to_string()),
        ("channels", channels.to_string()),
        ("number", number_type(map).to_owned()),
        ("index", index_type(map, &numbers).to_owned()),
        ("is_fixed_point", u8::from(map.is_fixed_point()).to_string()),
        ("operands", operands(map).to_string()),
        ("derived_indices", tables.derived_indices()),
        ("drift", drift),
        ("known_answers", names.renamed(&known_answers)),
        ("hash_tables", names.renamed(&hash_tables(&numbers))),
    ];
    let mut blanks = Vec::from(blanks.map(|(blank, text)| (blank.to_owned(), text)));
    let ranges = numbers.ranges.iter().map(|it| (it.name, tables.ranges(it)));
    let sections = (numbers.sections.iter()).map(|it| (it.name, tables.section(it)));
    blanks.extend((ranges.chain(sections)).map(|(name, table)| (format!("table_{name}"), table)));
    let unrolling = unrolling(map, &numbers.sections).into_iter();
    blanks.extend(unrolling.map(|(blank, text)| (blank, names.renamed(&text))));

    let template = Template {
        names,
        conditions: conditions(map, &numbers),
        blanks: blanks.into_iter().collect(),
    };
    let mut parts = Vec::from(PARTS.map(|part| template.fill(part)));
    parts.retain(|part| !part.is_empty());
    Some(parts.join("\n"))
}

fn number_type(map: &Map) -> &'static str {
    if map.is_fixed_point() {
        "int32_t"
    } else {
        "float"
    }
}

/// How many things a row can have weights on.
fn operands(map: &Map) -> usize {
    map.inputs().len() + map.derived().len()
}

fn index_type(map: &Map, numbers: &Numbers) -> &'static str {
    let counts = [operands(map), map.outputs().len()];
    let lengths = numbers.sections.iter().map(Section::longest_row);
    match lengths.chain(counts).all(|it| u16::try_from(it).is_ok()) {
        true => "uint16_t",
        false => "uint32_t",
    }
}

/// Blocks are for an FPU.
fn has_blocks(map: &Map, numbers: &Numbers) -> bool {
    !map.is_fixed_point() && numbers.has_blocks()
}

fn conditions(map: &Map, numbers: &Numbers) -> Vec<String> {
    let has_blocks = has_blocks(map, numbers);
    let shares_blocks = has_blocks && numbers.sections[0].shared_blocks().is_some();
    let facts = [
        ("HAS_BLOCKS", has_blocks),
        ("SHARES_BLOCKS", shares_blocks),
        ("IS_FIXED", map.is_fixed_point()),
        ("IS_FLOAT", !map.is_fixed_point()),
        ("IS_LEARNED", map.learned().is_some()),
        ("HAS_NEGATIVE_ZERO", numbers.has_negative_zero()),
        ("SURVIVES", map.survives() > 0),
        ("HAS_ONE_OUTPUT", map.outputs().len() == 1),
    ];
    let facts = facts.iter().filter(|it| it.1).map(|it| it.0.to_owned());
    let has_rows = |section: &Section| format!("HAS_{}", section.name.to_ascii_uppercase());
    facts.chain(numbers.sections.iter().map(has_rows)).collect()
}

/// The statements with which the self-test hashes what [`Numbers::words`] gives.
fn hash_tables(numbers: &Numbers) -> String {
    let ranges = numbers.ranges.iter().map(|table| {
        let (name, count) = (table.name, table.entries.len());
        format!("hash = probe_hash_ranges(hash, probe_{name}, {count});")
    });
    let rows = numbers.sections.iter().map(|section| {
        let (name, count) = (section.name, section.rows.len());
        format!("hash = probe_hash_rows(hash, probe_{name}_rows, {count});")
    });
    Vec::from_iter(ranges.chain(rows)).join("\n    ")
}

/// The blanks that say which loops a compiler may unroll, and by exactly how much: at -Og, GCC
/// takes a larger count at its word.
fn unrolling(map: &Map, sections: &[Section]) -> Vec<(String, String)> {
    let is_float = !map.is_fixed_point();
    let pragma = |is_wanted: bool, times: usize| match is_float && is_wanted {
        true => format!("PROBE_UNROLL({times})"),
        false => String::new(),
    };
    let small = sections.iter().filter(|section| section.is_small());
    let longest = small.map(Section::longest_row).fold(1, usize::max);
    let has_large = !sections.iter().all(Section::is_small);
    let inputs = map.inputs().len();
    // Checking a range takes twice the flash of a term.
    let unroll_ranges = pragma(2 * inputs <= MOST_UNROLLED_TERMS, inputs);
    let (main, outputs) = (&sections[0], map.outputs().len());
    let shared_blocks = main.shared_blocks().unwrap_or(0);
    // The loop's own cycles matter only while it holds fewer than four blocks of weights.
    let unroll_shared_blocks = pragma(true, (4 / outputs).min(shared_blocks).max(1));
    let mut blanks = vec![
        ("shared_blocks".to_owned(), shared_blocks.to_string()),
        ("unroll_shared_blocks".to_owned(), unroll_shared_blocks),
        ("longest_unrolled".to_owned(), longest.to_string()),
        ("unroll_ranges".to_owned(), unroll_ranges),
        ("unroll_in_part".to_owned(), pragma(has_large, 4)),
    ];
    for section in sections {
        let (is_small, longest) = (section.is_small(), section.longest_row());
        let (sum, length) = match (is_float, is_small) {
            (true, true) => ("probe_quick_sum", format!(", {longest}")),
            (true, false) => ("probe_sum", String::new()),
            (false, _) => ("probe_quick_sum", String::new()),
        };
        let own = [
            ("sum", sum.to_owned()),
            ("length", length),
            ("longest", longest.to_string()),
            ("unroll", pragma(is_small, section.rows.len())),
            ("unroll_terms_of", pragma(is_small, longest)),
        ];
        blanks.extend(own.map(|(blank, text)| (format!("{blank}_{}", section.name), text)));
    }
    blanks
}
