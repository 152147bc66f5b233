//! The log reader, as `predict` uses it: any file gives a well-formed table or a message.

use std::io::Write;
use std::sync::LazyLock;

use mixbound::{Map, Table, predict};

static MAP: LazyLock<Map> = LazyLock::new(|| Map::from_bytes(super::FLOAT_MAP).unwrap());

/// Returns whether some row got estimates.
pub fn check(input: &[u8]) -> bool {
    let mut file = tempfile::NamedTempFile::new().unwrap();
    file.write_all(input).unwrap();
    let mut table = Vec::new();
    let outcome = predict(&MAP, &Table::from_path(file.path()))
        .and_then(|mut predictions| predictions.write_csv(&mut table));
    if let Err(error) = outcome {
        assert!(!error.to_string().contains('\u{1b}'));
    }
    // The reader refuses text that is not UTF-8, and rows that differ in length.
    let mut reader = csv::Reader::from_reader(&table[..]);
    let rows: Vec<_> = reader.records().map(Result::unwrap).collect();
    rows.iter().any(|row| row.iter().next_back() == Some("ok"))
}
