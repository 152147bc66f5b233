//! From a file's bytes to parsed TOML.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use crate::problem::fault::{Annotate, Checked, Fault, refuse};
use crate::problem::limits;
use crate::table::decode_text;
use crate::{Error, ErrorKind};

pub fn read(path: &Path) -> Checked<String> {
    let mut bytes = Vec::new();
    let most = limits::FILE_BYTES.most as u64;
    File::open(path)
        .and_then(|file| file.take(most + 1).read_to_end(&mut bytes))
        .map_err(|cause| Error::io("read", path, &cause))?;
    limits::FILE_BYTES.check(bytes.len())?;
    let text = decode_text(&bytes);
    if text.trim_end_matches('\0').contains('\0') {
        return refuse("this is not a text file")
            .cure("name a problem file: `mixbound init` writes one");
    }
    // A file without a zero byte is not UTF-16, so it was taken for Windows-1252 if it is not UTF-8.
    let is_legacy = str::from_utf8(&bytes).is_err() && !bytes.contains(&0);
    let mut lines = bytes.split(|&byte| byte == b'\n');
    if let Some(index) = lines.position(|line| is_legacy && is_not_western(line)) {
        let fault = Fault::new("this line's letters are in an unknown or a mixed encoding");
        let fault = fault.cure("save the file as UTF-8");
        return Err(fault.in_other_file(path, index as u64 + 1));
    }
    Ok(text)
}

/// Whether a line holds, before any comment, UTF-8 or more special letters in a row than the
/// languages of Windows-1252 have.
fn is_not_western(line: &[u8]) -> bool {
    let code = line.split(|&byte| byte == b'#').next().unwrap_or(line);
    code.utf8_chunks().any(|chunk| !chunk.valid().is_ascii())
        || code.split(u8::is_ascii).any(|run| run.len() > 3)
}

/// Without what editors add and TOML forbids: a byte-order mark, bare carriage returns, an end mark.
pub fn tidy(text: &str) -> Checked<String> {
    limits::FILE_BYTES.check(text.len())?;
    let text = text.trim_start_matches('\u{feff}');
    let text = text.trim_end_matches(['\u{1a}', '\0']);
    let text = text.replace("\r\r\n", "\n").replace("\r\n", "\n");
    Ok(text.replace('\r', "\n"))
}

/// The parser holds all tokens at once, so they are counted first.
pub fn check_size(text: &str) -> Checked<()> {
    limits::FILE_BYTES.check(text.len())?;
    let most = limits::FILE_TOKENS.most;
    // A token takes at least a byte.
    if text.len() <= most {
        return Ok(());
    }
    limits::FILE_TOKENS.check(toml_parser::Source::new(text).lex().take(most + 1).count())
}

pub fn parse(text: &str) -> Checked<Spanned<DeValue<'_>>> {
    check_size(text)?;
    match DeTable::parse(text) {
        Ok(table) => Ok(Spanned::new(0..0, DeValue::Table(table.into_inner()))),
        Err(error) if error.message().contains("recurs") => {
            let message = "too deeply nested: the limit is 80 lists, tables or dotted keys";
            let fault = Fault::of_kind(ErrorKind::TooLarge, message);
            Err(fault.at_offset(error.span().map_or(0, |span| span.start)))
        }
        Err(error) => {
            let mut fault = Fault::new(format!("this is not valid TOML: {}", error.message()));
            let Some(span) = error.span() else {
                return Err(fault);
            };
            if let Some(cure) = likely_cure(line_at(text, span.start)) {
                fault = fault.cure(cure);
            }
            Err(fault.at_offset(span.start))
        }
    }
}

fn line_at(text: &str, offset: usize) -> &str {
    let breaks = text.bytes().take(offset).filter(|&byte| byte == b'\n');
    text.lines().nth(breaks.count()).unwrap_or("")
}

fn likely_cure(line: &str) -> Option<&'static str> {
    let value = line.split_once('=').map_or("", |(_, value)| value.trim());
    let digits_around_comma =
        |three: &[u8]| three[1] == b',' && three[0].is_ascii_digit() && three[2].is_ascii_digit();
    Some(if line.starts_with("```") {
        "remove this line and the closing one: they are Markdown's, not the problem's"
    } else if line.contains(['“', '”', '„', '‘', '’']) {
        "replace the curly quotes with straight ones: \""
    } else if line.contains(['\u{a0}', '\u{202f}', '\u{200b}', '\u{feff}']) {
        "the line holds a no-break space or an invisible character: type it again"
    } else if line.contains(['−', '–']) {
        "replace the dash with a plain minus: -"
    } else if value.contains('\\') {
        "write a path with / or in 'single quotes'"
    } else if !value.starts_with('[') && value.as_bytes().windows(3).any(digits_around_comma) {
        "write decimals with a point, as in 0.5"
    } else if value.starts_with(char::is_alphabetic) {
        "put text in quotes, and write true and false in lower case"
    } else if value.starts_with('.') {
        "start a decimal with a digit, as in 0.5"
    } else {
        return None;
    })
}
