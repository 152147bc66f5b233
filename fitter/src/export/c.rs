//! A header for C11 and C++11.

use super::identifiers::identifiers;
use super::{Scaling, byte_lines, caveats, name_lists, scalings};
use crate::{Error, Map};

impl Map {
    /// A header for the C library, with the map's bytes and an index for each input and output.
    ///
    /// # Errors
    /// If `name`, with which all that it defines starts, cannot start a name in C.
    pub fn to_c_source(&self, name: &str) -> Result<String, Error> {
        check_name(name)?;
        let upper = name.to_ascii_uppercase();
        Ok(format!(
            "\
/* A map for mixbound.h, written by `mixbound export`. Do not edit. */
{caveats}#ifndef {upper}_EXPORTED_H
#define {upper}_EXPORTED_H

#include <stdalign.h>
#include <stdint.h>

/* If 1, load it with mixbound_fixed_load, and otherwise with mixbound_load. */
#define {upper}_IS_FIXED_POINT {is_fixed_point}

{lists}\
alignas(4) static const uint8_t {name}_bytes[{length}] = {{
{bytes}}};

#endif
",
            caveats = caveats(self),
            is_fixed_point = u8::from(self.is_fixed_point()),
            lists = indices_and_scalings(self, name),
            length = self.bytes().len(),
            bytes = byte_lines(self.bytes(), "    "),
        ))
    }
}

pub(super) fn check_name(name: &str) -> Result<(), Error> {
    let is_plain = |letter: char| letter.is_ascii_alphanumeric() || letter == '_';
    if name.starts_with(|first: char| first.is_ascii_alphabetic()) && name.chars().all(is_plain) {
        return Ok(());
    }
    let message = format!("option `name` {name:?} cannot start a name in C");
    Err(Error::usage(
        message,
        "use a letter, then letters, digits and underscores",
    ))
}

/// The counts, an index and a string for each name, and what fixed point's integers stand for.
pub(super) fn indices_and_scalings(map: &Map, name: &str) -> String {
    let lists = name_lists(map).map(|(side, names)| list(name, side, &names));
    lists.concat() + &String::from_iter(scalings(map).iter().map(|one| array(name, one)))
}

fn list(prefix: &str, side: &str, names: &[&str]) -> String {
    let upper = format!("{prefix}_{side}").to_ascii_uppercase();
    let indices: String = (identifiers(names).iter().enumerate())
        .map(|(index, identifier)| format!("#define {upper}_{identifier} {index}\n"))
        .collect();
    let strings: String = names
        .iter()
        .map(|name| format!("    \"{}\",\n", escaped(name)))
        .collect();
    format!(
        "\
#define {upper}S {count}
{indices}
static const char *const {prefix}_{side}_names[{upper}S] = {{
{strings}}};

",
        count = names.len()
    )
}

fn array(prefix: &str, scaling: &Scaling) -> String {
    let Scaling {
        side,
        name,
        meaning,
        types: [kind, _],
        entries,
    } = scaling;
    format!(
        "/* {meaning} */\nstatic const {kind} {prefix}_{side}_{name}[{}] = {{\n    {},\n}};\n\n",
        entries.len(),
        entries.join(",\n    ")
    )
}

/// Octal escapes end after three digits, which hexadecimal ones do not. `?` could start a trigraph.
fn escaped(name: &str) -> String {
    let escape = |byte: u8| match byte {
        b' '..=b'~' if !b"\"\\?".contains(&byte) => char::from(byte).to_string(),
        _ => format!("\\{byte:03o}"),
    };
    name.bytes().map(escape).collect()
}
