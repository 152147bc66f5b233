//! A Rust module that depends on nothing.

use super::identifiers::identifiers;
use super::{Scaling, byte_lines, caveats, name_lists, scalings};
use crate::Map;

impl Map {
    /// Rust source for `mod` or `include!`.
    ///
    /// It defines `BYTES`, which are aligned; `IS_FIXED_POINT`; the counts `INPUTS` and `OUTPUTS`;
    /// `INPUT_NAMES` and `OUTPUT_NAMES`; and the modules `input` and `output`, with an index for
    /// each name. In fixed point it adds `INPUT_SCALES`, `INPUT_OFFSETS` and `OUTPUT_EXPONENTS`.
    pub fn to_rust_source(&self) -> String {
        let lists = name_lists(self).map(|(side, names)| list(side, &names));
        format!(
            "\
// A map for mixbound-runtime, written by `mixbound export`. Do not edit.
{caveats}
/// If true, open it with `FixedMap::new`, and otherwise with `FloatMap::new`.
#[allow(dead_code)]
pub const IS_FIXED_POINT: bool = {is_fixed_point};

{lists}{scalings}\
/// The map file, on a 4-byte boundary.
#[rustfmt::skip]
pub static BYTES: &[u8] = {{
    #[repr(C, align(4))]
    struct Aligned([u8; {length}]);
    static ALIGNED: Aligned = Aligned([
{bytes}    ]);
    &ALIGNED.0
}};
",
            caveats = caveats(self),
            is_fixed_point = self.is_fixed_point(),
            lists = lists.concat(),
            scalings = String::from_iter(scalings(self).iter().map(array)),
            length = self.bytes().len(),
            bytes = byte_lines(self.bytes(), "        "),
        )
    }
}

fn list(side: &str, names: &[&str]) -> String {
    let upper = side.to_ascii_uppercase();
    let constant = |(index, identifier): (usize, &String)| {
        let starts_with_digit = identifier.starts_with(|first: char| first.is_ascii_digit());
        let lead = if starts_with_digit { "_" } else { "" };
        format!("    pub const {lead}{identifier}: usize = {index};\n")
    };
    let indices: String = identifiers(names)
        .iter()
        .enumerate()
        .map(constant)
        .collect();
    let string = |name: &&str| format!("    \"{}\",\n", name.escape_default());
    let strings: String = names.iter().map(string).collect();
    format!(
        "\
/// How many {side}s the map has.
#[allow(dead_code)]
pub const {upper}S: usize = {count};

/// The index of each {side}.
#[allow(dead_code, missing_docs)]
pub mod {side} {{
{indices}}}

/// The name of each {side}.
#[allow(dead_code)]
#[rustfmt::skip]
pub static {upper}_NAMES: [&str; {upper}S] = [
{strings}];

",
        count = names.len()
    )
}

fn array(scaling: &Scaling) -> String {
    let Scaling {
        side,
        name,
        meaning,
        types: [_, kind],
        entries,
    } = scaling;
    format!(
        "/// {meaning}\n#[allow(dead_code)]\n#[rustfmt::skip]\npub const {}: [{kind}; {}] = [\n    {},\n];\n\n",
        format!("{side}_{name}").to_ascii_uppercase(),
        entries.len(),
        entries.join(",\n    ")
    )
}
