//! Text as editors and loggers save it, and users' text on its way into a CSV file.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use std::borrow::Cow;

/// Decodes a whole file: UTF-8 or UTF-16 with or without a byte-order mark, else Windows-1252,
/// which covers Latin-1.
pub(crate) fn decode_text(bytes: &[u8]) -> String {
    let text = match sniff_encoding(bytes) {
        (encoding, mark) if encoding == UTF_8 => decode_narrow(&bytes[mark..]),
        (encoding, mark) => encoding.decode_without_bom_handling(&bytes[mark..]).0,
    };
    text.into_owned()
}

/// The encoding that a file's first bytes show, and the length of its byte-order mark.
pub(super) fn sniff_encoding(start: &[u8]) -> (&'static Encoding, usize) {
    Encoding::for_bom(start).unwrap_or(match start {
        [1..=255, 0, 1..=255, 0, ..] => (UTF_16LE, 0),
        [0, 1..=255, 0, 1..=255, ..] => (UTF_16BE, 0),
        _ => (UTF_8, 0),
    })
}

pub(super) fn decode_narrow(bytes: &[u8]) -> Cow<'_, str> {
    match str::from_utf8(bytes) {
        Ok(text) => Cow::Borrowed(text),
        Err(_) => WINDOWS_1252.decode_without_bom_handling(bytes).0,
    }
}

/// A user's text as one finished cell of a comma-separated file.
///
/// It is quoted where needed. Text that a spreadsheet would run as a formula gets an apostrophe
/// before it, which the reader takes off again. A plain number is no formula.
pub(crate) fn csv_text(text: &str) -> Cow<'_, str> {
    let mut text = Cow::Borrowed(text);
    if is_formula(&text) {
        text.to_mut().insert(0, '\'');
    }
    match text.contains([',', ';', '\t', '"', '\n', '\r']) {
        true => Cow::Owned(format!("\"{}\"", text.replace('"', "\"\""))),
        false => text,
    }
}

/// Undoes the apostrophe of [`csv_text`].
pub(super) fn without_formula_guard(text: &str) -> &str {
    text.strip_prefix('\'')
        .filter(|rest| is_formula(rest))
        .unwrap_or(text)
}

fn is_formula(text: &str) -> bool {
    text.trim_start().starts_with(['=', '+', '-', '@'])
        && !text.parse::<f64>().is_ok_and(f64::is_finite)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_encoding_gives_the_same_text() {
        let text = "µg = 1 °C";
        let little: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
        let big: Vec<u8> = text.encode_utf16().flat_map(u16::to_be_bytes).collect();
        for bytes in [
            text.as_bytes().to_vec(),
            [b"\xef\xbb\xbf", text.as_bytes()].concat(),
            [b"\xff\xfe", &little[..]].concat(),
            [b"\xfe\xff", &big[..]].concat(),
            little,
            big,
            b"\xb5g = 1 \xb0C".to_vec(),
        ] {
            assert_eq!(decode_text(&bytes), text);
        }
    }

    #[test]
    fn users_text_stays_text() {
        assert_eq!(csv_text("plain"), "plain");
        assert_eq!(csv_text("-1.5"), "-1.5");
        assert_eq!(csv_text("=1+1"), "'=1+1");
        assert_eq!(csv_text("@a,\"b\""), "\"'@a,\"\"b\"\"\"");
        assert_eq!(without_formula_guard("'=1+1"), "=1+1");
        assert_eq!(without_formula_guard("'tis"), "'tis");
    }
}
