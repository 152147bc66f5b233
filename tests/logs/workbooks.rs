//! .xlsx workbooks, written here as the smallest archives that the format allows.

use super::assert_says;
use super::twin::{Minute, Twin, clean, minutes};
use crate::device::fuzzing::checks::log::workbook;
use crate::support::Sandbox;

fn text(reference: &str, text: &str) -> String {
    format!(r#"<c r="{reference}" t="inlineStr"><is><t>{text}</t></is></c>"#)
}

/// A title, an empty row and a table from column B on. Styles 1 and 2 are a date and a time of day.
fn sheet(rows: &[Minute], has_date_column: bool) -> String {
    let names = ["Date", "Time", "co", "rh", "lab"]
        .into_iter()
        .zip("BCDEF".chars());
    let names = names.skip(usize::from(!has_date_column));
    let header: String = names
        .map(|(name, column)| text(&format!("{column}3"), name))
        .collect();
    let row = |it: &Minute| {
        // 14 March 2024 is day 45,365.
        let (line, part_of_day) = (it.index + 4, it.index as f64 / 1440.0);
        let time = match has_date_column {
            true => format!(
                r#"<c r="B{line}" s="1"><v>45365</v></c><c r="C{line}" s="2"><v>{part_of_day}</v></c>"#
            ),
            false => format!(
                r#"<c r="C{line}" s="1"><v>{}</v></c>"#,
                45_365.0 + part_of_day
            ),
        };
        let values = it
            .values
            .iter()
            .zip("DEF".chars())
            .filter(|(value, _)| !value.is_empty());
        let values =
            values.map(|(value, column)| format!(r#"<c r="{column}{line}"><v>{value}</v></c>"#));
        format!(
            r#"<row r="{line}">{time}{}</row>"#,
            values.collect::<String>()
        )
    };
    let title = text("A1", "Shed, north side");
    format!(
        r#"<row r="1">{title}</row><row r="3">{header}</row>{}"#,
        rows.iter().map(row).collect::<String>()
    )
}

#[test]
fn the_largest_sheet_reads_as_its_csv_does() {
    let mut rows = minutes(50);
    rows[20].values[2].clear();
    let twin = Twin::new(&clean(&rows));
    let notes = format!(r#"<row r="1">{}</row>"#, text("A1", "Notes"));
    for has_date_column in [false, true] {
        let said = twin.check(workbook(&[
            notes.as_bytes(),
            sheet(&rows, has_date_column).as_bytes(),
        ]));
        assert_says(
            &said,
            "sheet `Sheet2` (the largest; --sheet chooses `Sheet1`), 50 rows",
        );
        assert_says(
            &said,
            "from 2024-03-14T00:00:00 to 2024-03-14T00:49:00, every 1min",
        );
    }
    twin.check_files(&["log.csv", "--sheet", "sheet2"]);
    let refusal = twin
        .sandbox
        .fail(&["predict", "map.mxb", "log.csv", "--sheet", "Data"]);
    assert_says(&refusal, "log.csv: there is no sheet named `Data`");

    // A message's line is the sheet's row.
    let spoilt = sheet(&rows, false).replacen(r#"<c r="D9">"#, r#"<c r="D9" t="str">"#, 1);
    let spoilt = spoilt.replacen(r#"t="str"><v>"#, r#"t="str"><v>about "#, 1);
    twin.sandbox
        .write("log.xlsx", workbook(&[spoilt.as_bytes()]));
    assert_says(
        &twin.sandbox.run(&["predict", "map.mxb", "log.xlsx"]).stderr,
        "line 9, column 4 (`co`)",
    );
}

#[test]
fn a_workbook_past_a_limit_or_broken_is_refused_under_a_cap() {
    let sandbox = Sandbox::new();
    let far_right =
        (1..20_000).map(|row| format!(r#"<row r="{row}"><c r="XFD{row}"><v>1</v></c></row>"#));
    let long_cell = format!(r#"<row r="1">{}</row>"#, text("A1", &"x".repeat(2 << 20)));
    let backwards =
        r#"<row r="2"><c r="A2"><v>1</v></c></row><row r="1"><c r="A1"><v>1</v></c></row>"#;
    for (bytes, expected) in [
        (
            workbook(&[far_right.collect::<String>().as_bytes()]),
            "256 MiB as text",
        ),
        (workbook(&[long_cell.as_bytes()]), "limit of 1 MiB"),
        (workbook(&["<a>".repeat(100).as_bytes()]), "limit of 64"),
        (workbook(&[backwards.as_bytes()]), "out of order"),
        (workbook(&[b""])[..200].to_vec(), "save the sheet as CSV"),
    ] {
        sandbox.write("log.xlsx", bytes);
        let script = "ulimit -v 400000 && exec \"$0\" calibrate log.xlsx -o problem.toml";
        let mut command = std::process::Command::new("sh");
        command.args(["-c", script, env!("CARGO_BIN_EXE_mixbound")]);
        let output = command.current_dir(sandbox.path("")).output().unwrap();
        assert_eq!(output.status.code(), Some(1));
        assert_says(&String::from_utf8_lossy(&output.stderr), expected);
    }
}
