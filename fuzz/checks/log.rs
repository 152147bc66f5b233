//! The log reader, as `predict` and `backtest` use it: any files give a well-formed table or a message.
//!
//! A form feed in the input starts another file. A file may begin with `!` and a letter, which sets
//! an option. If it then begins with `<`, it is the rows of a workbook's sheet.

use std::io::{Cursor, Write};
use std::sync::LazyLock;

use mixbound::{LogOptions, Map, Stamp, Table, backtest, predict};

static MAP: LazyLock<Map> = LazyLock::new(|| Map::from_bytes(super::FLOAT_MAP).unwrap());

/// Returns whether some row got estimates.
pub fn check(input: &[u8]) -> bool {
    let folder = tempfile::tempdir().unwrap();
    let table = |(number, bytes): (usize, &[u8])| {
        let (options, bytes) = match bytes {
            [b'!', letter, rest @ ..] => (options(*letter), rest),
            _ => (LogOptions::default(), bytes),
        };
        let path = folder.path().join(format!("{number}.csv"));
        match bytes.starts_with(b"<") {
            true => std::fs::write(&path, workbook(&[bytes])).unwrap(),
            false => std::fs::write(&path, bytes).unwrap(),
        }
        Table::from_path(path).with_options(options)
    };
    // An archive's own bytes may hold a form feed.
    let most = if input.starts_with(b"PK") { 1 } else { 3 };
    let log = Table::joined(
        input
            .splitn(most, |&byte| byte == 0x0c)
            .enumerate()
            .map(table),
    );
    let mut table = Vec::new();
    let said = predict(&MAP, &log).and_then(|mut predictions| {
        predictions.write_csv(&mut table)?;
        Ok([predictions.notes(), &predictions.warnings()]
            .concat()
            .concat())
    });
    assert!(
        !said
            .unwrap_or_else(|error| error.to_string())
            .contains('\u{1b}')
    );
    // The reader refuses text that is not UTF-8, and rows that differ in length.
    let mut reader = csv::Reader::from_reader(&table[..]);
    let rows: Vec<_> = reader.records().map(Result::unwrap).collect();
    let has_estimates = rows.iter().any(|row| row.iter().next_back() == Some("ok"));
    if let Some(Ok(scores)) = has_estimates.then(|| backtest(&MAP, &log)) {
        assert_eq!(scores.rows, rows.len() as u64);
    }
    has_estimates
}

fn options(letter: u8) -> LogOptions {
    let mut options = LogOptions::default();
    match letter {
        b'a' => options.average = Some(3600.0),
        b'e' => options.stamp = Some(Stamp::End),
        b'h' => options.header = ["time", "a", "b"].map(String::from).into(),
        b'i' => options.ignore_time = true,
        b'k' => options.station = Some("tag".to_owned()),
        b'l' => options.label = Some(String::new()),
        b'q' => options.quality = vec![("qc".to_owned(), "0".to_owned())],
        b's' => options.shift = -1800.0,
        b't' => options.time = Some("time".to_owned()),
        b'v' => options.value = Some("value".to_owned()),
        b'z' => options.start = Some("2024-03-01".to_owned()),
        _ => {}
    }
    options
}

/// An .xlsx file from each sheet's `<row>` elements. Style 1 is a date, and 2 a time of day.
pub fn workbook(sheets: &[&[u8]]) -> Vec<u8> {
    const KINDS: &str = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    let stored =
        zip::write::SimpleFileOptions::default().compression_method(zip::CompressionMethod::Stored);
    let mut add = |name: &str, contents: &[u8]| {
        archive.start_file(name, stored).unwrap();
        archive.write_all(contents).unwrap();
    };
    let link = |id: usize, kind: &str, target: &str| {
        format!(r#"<Relationship Id="rId{id}" Type="{KINDS}/{kind}" Target="{target}"/>"#)
    };
    let (mut names, mut links) = (String::new(), String::new());
    for (rows, id) in sheets.iter().zip(1..) {
        let path = format!("worksheets/sheet{id}.xml");
        add(
            &format!("xl/{path}"),
            &[
                b"<worksheet><sheetData>",
                *rows,
                b"</sheetData></worksheet>",
            ]
            .concat(),
        );
        names += &format!(r#"<sheet name="Sheet{id}" sheetId="{id}" r:id="rId{id}"/>"#);
        links += &link(id, "worksheet", &path);
    }
    let main = link(1, "officeDocument", "xl/workbook.xml");
    let formats = r#"<xf numFmtId="0"/><xf numFmtId="22"/><xf numFmtId="21"/>"#;
    for (name, contents) in [
        (
            "_rels/.rels",
            format!("<Relationships>{main}</Relationships>"),
        ),
        (
            "xl/_rels/workbook.xml.rels",
            format!("<Relationships>{links}</Relationships>"),
        ),
        (
            "xl/workbook.xml",
            format!(r#"<workbook xmlns:r="{KINDS}"><sheets>{names}</sheets></workbook>"#),
        ),
        (
            "xl/styles.xml",
            format!("<styleSheet><cellXfs>{formats}</cellXfs></styleSheet>"),
        ),
    ] {
        add(name, contents.as_bytes());
    }
    archive.finish().unwrap().into_inner()
}
