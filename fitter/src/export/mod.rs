//! A map as source for a firmware's build: its bytes, aligned, and an index for each name.
//!
//! The bytes are the file's, so no compiler rounds a weight. Users' names reach the source only as
//! identifiers made of ASCII letters and digits, or as escaped strings.

mod c;
mod identifiers;
mod rust;

use crate::text::only_probable;

const BYTES_PER_LINE: usize = 16;

/// The lines of an array's contents, alike in C and Rust.
fn byte_lines(bytes: &[u8], indent: &str) -> String {
    let line = |bytes: &[u8]| {
        let numbers: Vec<String> = bytes.iter().map(|byte| format!("0x{byte:02x},")).collect();
        format!("{indent}{}\n", numbers.join(" "))
    };
    bytes.chunks(BYTES_PER_LINE).map(line).collect()
}

/// A line of comment, alike in C and Rust, if the bounds are not certain.
fn caveat(map: &crate::Map) -> String {
    map.confidence().map_or(String::new(), |confidence| {
        format!("/* {} */\n", only_probable("Its bounds", "", confidence))
    })
}

/// The inputs' names after the word `input`, then the outputs' after `output`.
fn name_lists(map: &crate::Map) -> [(&'static str, Vec<&str>); 2] {
    [
        ("input", map.inputs().iter().map(|it| &*it.name).collect()),
        ("output", map.outputs().iter().map(|it| &*it.name).collect()),
    ]
}
