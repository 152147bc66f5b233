//! A map as source for a firmware's build, with an index for each name: its bytes, aligned, for the
//! runtime, or in [`c99`] its numbers with the code that evaluates them.
//!
//! No compiler rounds a weight. Users' names reach the source only as identifiers made of ASCII
//! letters and digits, or escaped in strings and comments.

mod c;
mod c99;
mod identifiers;
mod rust;

use crate::text::{must_be_means, only_probable};

const BYTES_PER_LINE: usize = 16;

/// The lines of an array's contents, alike in C and Rust.
fn byte_lines(bytes: &[u8], indent: &str) -> String {
    let line = |bytes: &[u8]| {
        let numbers: Vec<String> = bytes.iter().map(|byte| format!("0x{byte:02x},")).collect();
        format!("{indent}{}\n", numbers.join(" "))
    };
    bytes.chunks(BYTES_PER_LINE).map(line).collect()
}

/// Lines of comment, alike in C and Rust, on conditions that the firmware's author could overlook.
fn caveats(map: &crate::Map) -> String {
    let probable = map
        .confidence()
        .map(|confidence| only_probable("Its bounds", "", confidence));
    let means = map.average_seconds().map(must_be_means);
    let learned = map.learned().map(ToString::to_string);
    let sentences = learned.into_iter().chain(probable).chain(means);
    sentences
        .map(|sentence| format!("/* {sentence} */\n"))
        .collect()
}

/// The inputs' names after the word `input`, then the outputs' after `output`.
fn name_lists(map: &crate::Map) -> [(&'static str, Vec<&str>); 2] {
    [
        ("input", map.inputs().iter().map(|it| &*it.name).collect()),
        ("output", map.outputs().iter().map(|it| &*it.name).collect()),
    ]
}

/// A list that says what a fixed-point map's integers stand for.
struct Scaling {
    side: &'static str,
    name: &'static str,
    meaning: &'static str,
    /// The entries' type in C, and in Rust.
    types: [&'static str; 2],
    /// Alike in both, and in the fewest digits that give the same f64.
    entries: Vec<String>,
}

/// None for a map in f32.
fn scalings(map: &crate::Map) -> Vec<Scaling> {
    if !map.is_fixed_point() {
        return Vec::new();
    }
    let of_counts = |name, meaning, entry: fn(&crate::MapCounts) -> f64| {
        let counts = map.inputs().iter().filter_map(|input| input.counts);
        let entries = counts
            .map(|counts| format!("{:e}", entry(&counts)))
            .collect();
        Scaling {
            side: "input",
            name,
            meaning,
            types: ["double", "f64"],
            entries,
        }
    };
    let exponents = map.outputs().iter().filter_map(|output| output.exponent);
    vec![
        of_counts(
            "scales",
            "A count stands for its input's scale * count + offset.",
            |counts| counts.scale,
        ),
        of_counts(
            "offsets",
            "What each input's count of zero stands for.",
            |counts| counts.offset,
        ),
        Scaling {
            side: "output",
            name: "exponents",
            meaning: "An output's integers stand for integer * 2^exponent.",
            types: ["int16_t", "i16"],
            entries: exponents.map(|exponent| exponent.to_string()).collect(),
        },
    ]
}
