//! Logs as people really save them, beside the clean file.

use super::timestamp::DateOrder;
use super::{Cell, LogOptions, Purpose, Row, Rows, Table};
use crate::Error;

const CLEAN: &str =
    "time,a,µ\n2024-01-31T18:00,1.5,20\n2024-01-31T21:00,-2.25,21\n2024-02-01T00:00,3,22.125\n";
/// `date -ud 2024-01-31T18:00 +%s`
const START: f64 = 1_706_724_000.0;

#[derive(Debug)]
struct Read {
    seconds: Vec<Option<f64>>,
    cells: Vec<Vec<Cell>>,
    warnings: String,
}

fn read_with(
    bytes: impl Into<Vec<u8>>,
    names: &[&str],
    options: &LogOptions,
) -> Result<Read, Error> {
    let wanted: Vec<_> = names.iter().map(|&name| name.to_owned()).collect();
    let folder = tempfile::tempdir()?;
    let path = folder.path().join("log.csv");
    std::fs::write(&path, bytes.into())?;
    let purpose = Purpose {
        wanted: vec![wanted],
        ..Purpose::default()
    };
    let log = Table::from_path(&path)
        .with_options(options.clone())
        .open(&purpose)?;
    let columns = names.iter().map(|name| log.header.column(name));
    let columns: Vec<_> = columns.collect::<Result<_, _>>()?;
    let mut log = Rows::open(log, &columns, None, false)?;
    let mut pace = log.pace(None)?;
    let unit = log.time_scale.and_then(|scale| scale.unit_seconds);
    let (mut row, mut seconds, mut cells) = (Row::default(), Vec::new(), Vec::new());
    while log.next(&mut row)? {
        pace.follows(row.time, row.line);
        seconds.push(row.time.map(|time| (time * unit.unwrap_or(1.0)).round()));
        cells.push(row.cells.clone());
    }
    let mut warnings = log.warnings();
    warnings.extend(pace.warning("log.csv"));
    Ok(Read {
        seconds,
        cells,
        warnings: warnings.join("\n"),
    })
}

fn read(bytes: impl Into<Vec<u8>>, names: &[&str]) -> Read {
    read_with(bytes, names, &LogOptions::default()).unwrap()
}

fn refusal(bytes: impl Into<Vec<u8>>, names: &[&str]) -> String {
    read_with(bytes, names, &LogOptions::default())
        .unwrap_err()
        .to_string()
}

#[track_caller]
fn assert_reads_as_clean(bytes: impl Into<Vec<u8>>) {
    let bytes = bytes.into();
    let shown = String::from_utf8_lossy(&bytes).into_owned();
    let found = read(bytes, &["a", "µ"]);
    assert_eq!(
        found.cells,
        [[1.5, 20.0], [-2.25, 21.0], [3.0, 22.125]].map(|row| row.map(Cell::Number)),
        "{shown}"
    );
    assert_eq!(
        found.seconds,
        [0.0, 10_800.0, 21_600.0].map(|later| Some(START + later)),
        "{shown}"
    );
}

fn with_times(heading: &str, times: [&str; 3]) -> String {
    format!(
        "{heading},a,µ\n{},1.5,20\n{},-2.25,21\n{},3,22.125\n",
        times[0], times[1], times[2]
    )
}

#[test]
fn encodings_and_line_ends() {
    assert_reads_as_clean(CLEAN);
    assert_reads_as_clean(format!("\u{feff}{CLEAN}"));
    assert_reads_as_clean(CLEAN.chars().map(|c| c as u8).collect::<Vec<_>>());
    let wide = format!("\u{feff}{}", CLEAN.replace(',', "\t").replace('\n', "\r\n"));
    assert_reads_as_clean(
        wide.encode_utf16()
            .flat_map(u16::to_le_bytes)
            .collect::<Vec<_>>(),
    );
    assert_reads_as_clean(
        wide.encode_utf16()
            .flat_map(u16::to_be_bytes)
            .collect::<Vec<_>>(),
    );
    assert_reads_as_clean(CLEAN.replace('\n', "\r"));
    assert_reads_as_clean(CLEAN.trim_end());
    assert_reads_as_clean(format!("{CLEAN}\0\0\0\x1a"));
}

#[test]
fn separators_and_decimal_commas() {
    for separator in [";", "\t", "|"] {
        assert_reads_as_clean(CLEAN.replace(',', separator));
        assert_reads_as_clean(CLEAN.replace(',', separator).replace('.', ","));
    }
    assert_reads_as_clean(CLEAN.replace(',', ", "));
    assert_reads_as_clean(format!("sep=;\n{}", CLEAN.replace(',', ";")));
    let quoted = CLEAN
        .lines()
        .map(|line| format!("\"{}\"\n", line.replace(',', "\",\"").replace('.', ",")));
    assert_reads_as_clean(quoted.collect::<String>());
}

#[test]
fn a_comma_that_could_group_thousands_is_not_guessed_at() {
    let found = read("a\tb\n1,234\t1\n", &["a"]);
    assert_eq!(found.cells, [[Cell::Unreadable { line: 2, column: 1 }]]);
    assert!(
        found.warnings.contains("option `decimal`"),
        "{}",
        found.warnings
    );
}

#[test]
fn titles_units_footers_and_empty_rows() {
    for title in [
        "Plot 7\n\n",
        "Exported,2024-03-01\nDevice,probe\n",
        "Site 3,,\n,,\n",
        ",gases,gases\n",
        "# a, b\n",
    ] {
        assert_reads_as_clean(format!("{title}{CLEAN}"));
    }
    for footer in [
        "\n\n",
        ",,\n,,\n",
        "End of data, no warranty\n",
        "Total,2.25,63.125\n",
        "Rows,3\nDone\n",
    ] {
        assert_reads_as_clean(format!("{CLEAN}{footer}"));
    }
    assert_reads_as_clean(CLEAN.replace("µ\n", "µ\n,ppm,mg/L\n"));
    assert_reads_as_clean(CLEAN.replace("µ\n", "µ\n,-,-\n"));
    assert_reads_as_clean(CLEAN.replace('\n', ",,\n \n"));
    assert_reads_as_clean(CLEAN.replace("20\n", "20\ntime,a,µ\n"));
    assert_reads_as_clean(CLEAN.replace("time,a", "Time , A "));
}

#[test]
fn spellings_of_time() {
    for (heading, times) in [
        (
            "Date,Time",
            [
                "31/01/2024,18.00.00",
                "31/01/2024,21.00.00",
                "01/02/2024,00.00.00",
            ],
        ),
        (
            "Time,Date",
            ["18:00,2024-01-31", "21:00,2024-01-31", "00:00,2024-02-01"],
        ),
        (
            "when",
            [
                "1/31/24 06:00:00 PM",
                "1/31/24 09:00:00 PM",
                "2/1/24 12:00:00 AM",
            ],
        ),
        ("timestamp", ["1706724000", "1706734800", "1706745600"]),
        ("date", ["202401311800", "202401312100", "202402010000"]),
        (
            "date",
            ["202401311800.0", "202401312100.0", "202402010000.0"],
        ),
        ("epoch", ["1706724000000", "1706734800000", "1706745600000"]),
        (
            "year,month,day,hour",
            ["2024,1,31,18", "2024,1,31,21", "2024,2,1,0"],
        ),
        (
            "time",
            [
                "2024-01-31T19:00+01:00",
                "2024-01-31T23:00+02:00",
                "2024-02-01T00:00Z",
            ],
        ),
    ] {
        assert_reads_as_clean(with_times(heading, times));
    }
}

#[test]
fn times_of_day_run_on_through_midnight() {
    let found = read(with_times("clock", ["22:00", "23:00", "00:00"]), &["a"]);
    assert_eq!(
        found.seconds[2].unwrap() - found.seconds[0].unwrap(),
        7200.0
    );
    assert_eq!(found.warnings, "");
}

#[test]
fn day_and_month_are_settled_by_a_row_far_down_the_column() {
    let rows =
        (0..13 * 24).map(|hour| format!("02/{:02}/2024 {:02}:00,1\n", 1 + hour / 24, hour % 24));
    let found = read(format!("time,a\n{}", rows.collect::<String>()), &["a"]);
    assert_eq!(found.seconds[24], Some(START + 30.0 * 3600.0));
    assert_eq!(found.warnings, "");
}

#[test]
fn day_and_month_are_settled_by_an_unbroken_midnight() {
    let found = read(
        with_times(
            "time",
            ["01.02.2024 22:00", "01.02.2024 23:00", "02.02.2024 00:00"],
        ),
        &["a"],
    );
    assert_eq!(found.seconds[2], Some(START + 30.0 * 3600.0));
    assert!(
        found.warnings.contains("day, month, year")
            && found.warnings.contains("option `date_order`")
    );
}

#[test]
fn day_and_month_that_stay_open_name_the_flag() {
    let log = with_times("date", ["01/02/2024", "01/03/2024", "01/04/2024"]);
    assert!(refusal(log.clone(), &["a"]).contains("option `date_order`"));
    let options = LogOptions {
        date_order: Some(DateOrder::Dmy),
        ..LogOptions::default()
    };
    assert_eq!(
        read_with(log, &["a"], &options).unwrap().seconds[0],
        Some(START + 6.0 * 3600.0)
    );
}

#[test]
fn cells_that_are_no_measurement() {
    let options = LogOptions {
        missing: vec!["-200".into(), "ERR".into()],
        ..LogOptions::default()
    };
    let log = "a,b\n1,ND\n2,NA\n3,\n4,-200.0\n5,ERR\n6,<0.5\n7,oops\n8,8\n";
    let found = read_with(log, &["b"], &options).unwrap();
    let unreadable = |line| Cell::Unreadable { line, column: 2 };
    assert_eq!(
        found.cells.concat(),
        [
            &[Cell::Missing; 5][..],
            &[unreadable(7), unreadable(8), Cell::Number(8.0)]
        ]
        .concat()
    );
    assert!(
        found
            .warnings
            .contains("line 7, column 2 (`b`): `<0.5` is a detection limit"),
        "{}",
        found.warnings
    );
    assert!(
        found
            .warnings
            .contains("line 8, column 2 (`b`): `oops` is not a number")
    );
}

#[test]
fn a_row_with_a_cell_too_few_or_too_many_is_not_shifted() {
    let found = read("a,b,c\n1,2,3\n1,3\n1,2,5,3\n1,2,3\n1,2,3\n", &["b"]);
    assert_eq!(found.cells[1..3].concat(), [Cell::Missing; 2]);
    assert!(
        found
            .warnings
            .contains("line 3: the row has 2 cells where the header has 3")
    );
}

#[test]
fn breaks_in_time_are_counted_by_kind() {
    let rows = [0, 10, 20, 50, 60, 60, 70, 65, 75, 77].map(|second| format!("{second},1\n"));
    assert_eq!(
        read(format!("time_s,a\n{}", rows.concat()), &["a"]).warnings,
        "log.csv: no window was built across 1 gap (line 5), 1 row that comes early (line 11), \
         1 repeated time (line 7), 1 time out of order (line 9)"
    );
}

#[test]
fn one_row_per_time_and_station() {
    let rows: Vec<Vec<_>> = CLEAN
        .lines()
        .skip(1)
        .map(|line| line.split(',').collect())
        .collect();
    let line = |row: usize, station: usize| {
        format!(
            "{},{},{}\n",
            rows[row][0],
            ["a", "µ"][station],
            rows[row][station + 1]
        )
    };
    let by_time = (0..6).map(|index| line(index / 2, index % 2));
    let by_station = (0..6).map(|index| line(index % 3, index / 3));
    assert_reads_as_clean(format!("time,place,level\n{}", by_time.collect::<String>()));
    assert_reads_as_clean(format!(
        "time,station,level\n{}",
        by_station.collect::<String>()
    ));

    let log = "time,site,x,y\n1,7,1,2\n1,9,3,4\n2,9,5,6\n3,7,7,8\n3,9,9,10\n";
    let found = read(log, &["7.y", "9.x"]);
    assert_eq!(found.cells[1], [Cell::Missing, Cell::Number(5.0)]);
    assert_eq!(found.cells[2], [Cell::Number(8.0), Cell::Number(9.0)]);
}

#[test]
fn a_station_is_known_in_any_case_and_a_misspelt_one_is_named() {
    let rows = (1..=6).map(|time| format!("{time},north,1\n{time},south,2\n"));
    let log = format!("time,station,level\n{}", rows.collect::<String>());
    let found = read(
        log.replace("2,north", "2,NORTH")
            .replace("3,north", "3,nroth"),
        &["north"],
    );
    assert_eq!(
        found.cells[1..3].concat(),
        [Cell::Number(1.0), Cell::Missing]
    );
    assert!(
        found
            .warnings
            .contains("only one row is of station `nroth`")
    );
}

#[test]
fn a_heading_may_be_wrapped_or_in_words() {
    let found = read(
        "\"NO2\r\n(ppb)\",Natural Gas\n1,2\n",
        &["NO2 (ppb)", "natural_gas"],
    );
    assert_eq!(found.cells.concat(), [1.0, 2.0].map(Cell::Number));
}

#[test]
fn times_in_an_unknown_spelling_are_refused() {
    for log in [
        "time,a\nnoon,1\ndusk,2\n",
        "Zeit,a\n3 Mär 24 07:00,1\n3 Mär 24 08:00,2\n",
    ] {
        let refusal = refusal(log, &["a"]);
        assert!(
            refusal.contains("line 2") && refusal.contains("cannot be read as a time"),
            "{refusal}"
        );
    }
}

#[test]
fn names_may_be_numbers() {
    assert_eq!(
        read("400,410\n1,2\n3,4\n", &["410"]).cells.concat(),
        [2.0, 4.0].map(Cell::Number)
    );
    assert_eq!(
        read("run 7\nid,400,410,420\nx,1,2,3\ny,3,4,5\n", &["410"])
            .cells
            .concat(),
        [2.0, 4.0].map(Cell::Number)
    );
}

#[test]
fn files_that_are_no_table_say_why() {
    assert!(refusal("", &["a"]).contains("empty"));
    assert!(refusal("1,2\n3,4\n", &["a"]).contains("no row of column names"));
    assert!(refusal("PK\x03\x04 and so on", &["a"]).contains("save the sheet as CSV"));
    assert!(refusal("a,a\n1,2\n", &["a"]).contains("both named"));
    assert!(refusal("level,b\n1,2\n", &["levle"]).contains("nearest is `level`"));
    assert!(refusal("a,b\n1,2\n\"3,4\n5,6\n", &["a"]).contains("line 3: a quote"));
    assert!(
        refusal(format!("a,b\n1,{}", "9".repeat(2 << 20)), &["a"])
            .contains("line 2: the line is longer than the limit")
    );
    assert!(
        refusal(format!("a{}\n", ",".repeat(60_000)), &["a"]).contains("limit of 50000 columns")
    );
}
