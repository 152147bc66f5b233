//! Logs as instruments, historians and dashboards save them, each beside its clean twin.

use super::twin::{Minute, Twin, clean, learned, lines, minutes};
use super::{assert_says, json};
use crate::support::Sandbox;

const NAMES: [&str; 3] = ["co", "rh", "lab"];

/// One line per time and series, with each series in a block or else in turn.
fn tagged(
    header: &str,
    minutes: &[Minute],
    in_blocks: bool,
    line: impl Fn(&Minute, usize) -> String,
) -> String {
    let mut pairs: Vec<_> = (0..3 * minutes.len()).map(|it| (it % 3, it / 3)).collect();
    if in_blocks {
        pairs.sort();
    }
    let lines = pairs
        .iter()
        .map(|&(series, row)| line(&minutes[row], series) + "\n");
    format!("{header}\n{}", lines.collect::<String>())
}

fn with_twin(count: u64) -> (Vec<Minute>, Twin) {
    let minutes = minutes(count);
    let twin = Twin::new(&clean(&minutes));
    (minutes, twin)
}

#[test]
fn tags_in_blocks_are_found_beyond_the_first_lines() {
    let (rows, twin) = with_twin(700);
    let agency = |it: &Minute, series: usize| {
        let (name, code, value) = (NAMES[series], 42_600 + series, &it.values[series]);
        format!(
            "Mill Lane,{name},{code},2024-03-14,{},{value},PPB,0",
            it.clock
        )
    };
    let said = twin.check(tagged(
        "Site,Param,Param code,Date,Time,Value,Unit,QC",
        &rows,
        true,
        agency,
    ));
    assert_says(
        &said,
        "2100 rows, with times in `Date`, `Time` from 2024-03-14T00:00:00 to",
    );
    assert_says(
        &said,
        "read: `co`, `rh`, `lab` (from `Value`, for each `Param`)",
    );
    assert_says(
        &said,
        "`Param code` (constant in each series); `QC` (quality flags); `Site`, `Unit` (text)",
    );
    let unnamed = |it: &Minute, series: usize| {
        format!("{};{};{}", it.iso(), NAMES[series], it.values[series])
    };
    twin.check(tagged("Wann;Was;Wert", &rows, true, unnamed));
    let untagged = |it: &Minute, series: usize| format!("{},{}", it.iso(), it.values[series]);
    twin.sandbox
        .write("log.csv", tagged("time,value", &rows, true, untagged));
    let (_, said) = learned(&twin.sandbox, &["log.csv"]);
    assert_says(&said, "many rows have the time of an earlier one");
}

#[test]
fn series_whose_stamps_differ_a_little_make_one_row() {
    let (rows, twin) = with_twin(50);
    let polled = |it: &Minute, series: usize| {
        format!(
            "{},{},{}",
            NAMES[series],
            it.epoch() + series as u64,
            it.values[series]
        )
    };
    twin.check(tagged("what,time,x", &rows, false, polled));
    let changed = |it: &Minute, series: usize| {
        let late = 100 * series as u64 + it.index * it.index % 97;
        format!(
            "{},{},{}.{late:03}Z",
            NAMES[series],
            it.values[series],
            it.iso()
        )
    };
    twin.check(tagged("entity_id,state,last_changed", &rows, true, changed));
    let own_rows = |it: &Minute| {
        let [co, rh, lab] = &it.values;
        format!("{},{co},{rh},\n{},,,{lab}", it.epoch(), it.epoch() + 2)
    };
    twin.check(lines("time,co,rh,lab", &rows, own_rows));
}

#[test]
fn a_constant_start_is_not_the_time_and_each_table_may_have_its_own_header() {
    let (rows, twin) = with_twin(50);
    let table = |series: usize| {
        let header = "#group,false,true,false,false,true\n#default,mean,,,,\n,table,_start,_time,_value,_field";
        lines(header, &rows, |it| {
            format!(
                ",{series},2024-03-01T00:00:00Z,{}Z,{},{}",
                it.iso(),
                it.values[series],
                NAMES[series]
            )
        })
    };
    assert_says(
        &twin.check([0, 1, 2].map(table).join("\n")),
        "`_start` (another clock)",
    );
}

#[test]
fn a_column_of_states_splits_nothing() {
    let (rows, twin) = with_twin(80);
    twin.check(lines("time,co,rh,lab,inlet,wind,sensor", &rows, |it| {
        let inlet = if it.index % 10 == 0 { "zero" } else { "sample" };
        let wind = ["N", "E", "S", "W"][(it.index * it.index / 3 % 4) as usize];
        format!(
            "{},{},{inlet},{wind},x{}",
            it.iso(),
            it.joined(","),
            it.index / 40
        )
    }));
}

#[test]
fn sites_and_pollutants_together_name_the_series() {
    let (rows, sandbox) = (minutes(40), Sandbox::new());
    let line = |it: &Minute, series: usize| {
        let (site, pollutant) = [("north", "co"), ("south", "co"), ("south", "rh")][series];
        format!("{site},{pollutant},{},{}", it.iso(), it.values[series])
    };
    for in_blocks in [false, true] {
        sandbox.write(
            "log.csv",
            tagged("site,pollutant,time,value", &rows, in_blocks, line),
        );
        let (problem, _) = learned(&sandbox, &["log.csv"]);
        assert_says(
            &problem,
            r#"components = ["north.co", "south.co", "south.rh"]"#,
        );
    }
}

#[test]
fn a_map_of_one_series_is_not_run_quietly_over_several() {
    let (rows, sandbox) = (minutes(40), Sandbox::new());
    sandbox.write(
        "one.csv",
        lines("time,value", &rows, |it| {
            format!("{},{}", it.iso(), it.values[0])
        }),
    );
    learned(&sandbox, &["one.csv"]);
    sandbox.succeed(&["fit", "problem.toml", "-o", "map.mxb"]);
    let line = |it: &Minute, series: usize| {
        format!("{},{},{}", NAMES[series], it.iso(), it.values[series])
    };
    sandbox.write("log.csv", tagged("tag,time,value", &rows, true, line));
    let outcome = sandbox.run(&["backtest", "map.mxb", "log.csv"]);
    assert_says(&outcome.stderr, "`tag` seems to name several series");
    let scores = json(
        &sandbox,
        &["backtest", "map.mxb", "log.csv", "--quality", "tag=co"],
    );
    assert_eq!(
        (&scores["rows"], &scores["misses"]),
        (&40.into(), &0.into())
    );
}

#[test]
fn every_spelling_of_time_keeps_its_gap() {
    let mut rows = minutes(130);
    rows.drain(30..100);
    let twin = Twin::new(&clean(&rows));
    type Spell = fn(&Minute) -> String;
    let spellings: [(&str, Spell); 12] = [
        ("Date,Time", |it| format!("45365,{}", it.clock)),
        ("UTCDateTime", |it| format!("2024/03/14T{}:00z", it.clock)),
        ("Timestamp", |it| format!("Thu Mar 14 {}:00 2024", it.clock)),
        ("Date,Time", |it| format!("2024-03-14,{}:00:000", it.clock)),
        ("Date,Hour,Minute", |it| {
            format!("2024-03-14,{},{}", it.index / 60, it.index % 60)
        }),
        ("Year,DOY,HHMM", |it| {
            format!("2024,74,{}", it.index / 60 * 100 + it.index % 60)
        }),
        ("name,tags,time", |it| {
            format!("air,,{}000000000", it.epoch())
        }),
        ("rx", |it| format!("{}000000", it.epoch())),
        ("Uptime (s)", |it| (7 + 60 * it.index).to_string()),
        ("Elapsed", |it| {
            format!("{}:{:02}:00", 23 + it.index / 60, it.index % 60)
        }),
        // A reset at the gap.
        ("millis", |it| {
            (1503 + 60_000 * (it.index % 100)).to_string()
        }),
        ("millis,stamp,datetime", |it| {
            let (millis, hour, minute) = (60_001 * it.index, it.index / 60, it.index % 60);
            format!("{millis},{},\"2024/3/14 {hour}:{minute}:0\"", it.epoch())
        }),
    ];
    for (heading, spell) in spellings {
        let line = |it: &Minute| format!("{},{}", spell(it), it.joined(","));
        assert_says(
            &twin.check(lines(&format!("{heading},co,rh,lab"), &rows, line)),
            "(line 32)",
        );
    }
    let no_year = |it: &Minute| format!("Mar 14 {}:00,{}", it.clock, it.joined(","));
    let refusal = twin.refusal(lines("when,co,rh,lab", &rows, no_year));
    assert_says(
        &refusal,
        "line 2: `Mar 14 00:00:00` in column `when` cannot be read as a time",
    );
    assert_says(&refusal, "--ignore-time");
    assert_says(
        &learned(&twin.sandbox, &["log.csv", "--ignore-time"]).1,
        "evenly spaced",
    );
}

#[test]
fn counters_are_no_readings() {
    let (rows, twin) = with_twin(60);
    let said = twin.check(lines("seq,time,hours_run,co,rh,lab", &rows, |it| {
        let (sequence, hours) = ((230 + it.index) % 256, 1753.5 + it.index as f64 / 60.0);
        format!("{sequence},{},{hours:.4},{}", it.iso(), it.joined(","))
    }));
    assert_says(
        &said,
        "not used, as only counting upwards: `seq`, `hours_run`",
    );
    let meter = |it: &Minute| format!("{},{},{}.5", it.iso(), it.joined(","), it.index * it.index);
    twin.sandbox
        .write("log.csv", lines("time,co,rh,lab,energy", &rows, meter));
    assert_says(
        &learned(&twin.sandbox, &["log.csv"]).1,
        "though they only rise: `energy`",
    );
}

#[test]
fn the_newest_row_may_be_first() {
    let (mut rows, twin) = with_twin(50);
    rows.reverse();
    assert_says(&twin.check(clean(&rows)), "The newest is first");
    let predict = |file| twin.sandbox.succeed(&["predict", "map.mxb", file]);
    assert_eq!(predict("log.csv"), predict("clean.csv"));
}

#[test]
fn headers_may_be_long_repeated_or_changed() {
    let (rows, twin) = with_twin(60);
    let (early, late) = rows.split_at(35);
    let toa5 = |rows: &[Minute], signature: &str| {
        let header = format!(
            "\"TOA5\",\"Shed\",\"CR6\",\"E46\",\"CR6.Std\",\"CPU:air.CR6\",\"{signature}\",\"Min\"\n\
             \"TIMESTAMP\",\"RECORD\",\"co\",\"rh\",\"lab\"\n\"TS\",\"RN\",\"Deg C\",\"V\",\"meters\"\n\
             \"\",\"\",\"Avg\",\"Smp\",\"Avg\""
        );
        lines(&header, rows, |it| {
            format!("\"{}\",{},{}", it.iso(), it.index, it.joined(","))
        })
    };
    assert_says(
        &twin.check(toa5(&rows, "1")),
        "3 lines from line 1 (titles or units)",
    );
    twin.check(toa5(early, "1") + &toa5(late, "2"));
    let swapped = lines("Time,lab,depth,CO,rh", late, |it| {
        let [co, rh, lab] = &it.values;
        format!("{},{lab},1.5,{co},{rh}", it.iso())
    });
    assert_says(
        &twin.check(clean(early) + &swapped),
        "line 37: the header changes",
    );
    twin.check(lines(
        "time\tco\tUnit\tFit\trh\tUnit\tFit\tlab",
        &rows,
        |it| {
            format!(
                "{}\t{}",
                it.iso(),
                it.joined(&format!("\tppb\t0.00{}\t", it.index % 3))
            )
        },
    ));
    let settings: String = (0..300)
        .map(|it| format!("Setting {it}: {}\n", 3 * it))
        .collect();
    twin.check(settings + &clean(&rows));
}

#[test]
fn a_long_footer_is_named_by_its_first_line() {
    let (rows, twin) = with_twin(40);
    let signature =
        (1..900_u64).map(|it| format!("{:016x}+/\n", it.wrapping_mul(0x9e37_79b9_7f4a_7c15)));
    let said = twin.check(clean(&rows) + "\n--BEGIN--\n" + &signature.collect::<String>());
    assert_says(&said, "line 43: `--BEGIN--` is taken as a footer");
    let time_last = lines("co,rh,lab,time", &rows, |it| {
        format!("{},{}", it.joined(","), it.iso())
    });
    let said = twin.check(time_last + &",,,no warranty\n".repeat(100));
    assert_says(&said, "line 42: `no warranty` is taken as a footer");
}

#[test]
fn a_file_with_no_header_says_so_and_can_be_given_one() {
    let (rows, twin) = with_twin(40);
    for (separator, names) in [
        (",", "time,co,rh,lab"),
        (" ", "time,co,rh,lab"),
        (" -> ", "co,rh,lab"),
    ] {
        let between = if separator == " " { " " } else { "," };
        let line = |it: &Minute| format!("{}{separator}{}", it.iso(), it.joined(between));
        let refusal = twin.refusal(lines("Board ready\nSD ok", &rows, line));
        assert_says(&refusal, "line 3: there is no header");
        assert_says(&refusal, "--header");
        twin.check_files(&["log.csv", "--header", names]);
    }
}

#[test]
fn cells_may_hold_units_or_labels_or_be_aligned() {
    let (rows, twin) = with_twin(40);
    for (header, pattern) in [
        (
            "\"Time\",\"co\",\"rh\",\"lab\"",
            "2024-03-14 T:00,A ppm,B%,C",
        ),
        ("time;co;rh;lab", "2024-03-14 T:00;A µg/m³;B °C;C mV"),
        (
            "DATE        TIME      co      rh      lab  ",
            "2024-03-14  T:00  A   B   C  ",
        ),
        ("time co rh lab", "2024-03-14 T:00 A B C"),
        (
            "  Date Time         co     rh     lab",
            "  2024-03-14 T   A  B  C",
        ),
        (
            "23:59:58.120 -> Booting\n23:59:59.120 -> co,rh,lab",
            "T:00.120 -> A,B,C",
        ),
        ("", "time:E,co:A,rh:B,lab:C"),
        ("ready", "T:00.000 -> co: A ppm  rh: B %  lab: C"),
        ("", "[2024-03-14 T:00] co = A, rh = B, lab = C"),
    ] {
        let fill = |it: &Minute, word: &str| match word {
            "A" | "B" | "C" => it.values[usize::from(word.as_bytes()[0] - b'A')].clone(),
            "T" => it.clock.clone(),
            "E" => it.epoch().to_string(),
            _ => word.to_owned(),
        };
        let line = |it: &Minute| {
            let pieces = pattern.split_inclusive([' ', ',', ';', ':', '%']);
            let filled = pieces.map(|piece| {
                let word = piece.trim_end_matches([' ', ',', ';', ':', '%']);
                fill(it, word) + &piece[word.len()..]
            });
            filled.collect()
        };
        twin.check(lines(header, &rows, line));
    }
}

#[test]
fn fault_values_and_stray_units_count_as_missing() {
    let with = |unit: &str, fault: &str| {
        let mut rows = minutes(60);
        rows.iter_mut().for_each(|row| row.values[0] += unit);
        [17, 41]
            .into_iter()
            .for_each(|row| rows[row].values[0] = fault.to_owned());
        clean(&rows)
    };
    let twin = Twin::new(&with("", ""));
    for fault in ["7999", "-127.00", "6553.5", "3.4028235E+38"] {
        let said = twin.check(with("", fault));
        for expected in [fault.trim_end_matches(".00"), "line 19", "line 43"] {
            assert_says(&said, expected);
        }
    }
    assert_says(
        &twin.check(with(" ppb", "1.2 ppm")),
        "`1.2 ppm` does not have the unit",
    );
    // No list holds every instrument's mark.
    twin.sandbox.write("log.csv", with("", "85"));
    let (_, said) = learned(&twin.sandbox, &["log.csv"]);
    assert_says(&said, "`co` is 85 on lines 19, 43");
    let told = |file| learned(&twin.sandbox, &[file, "--missing", "85"]).0;
    assert_eq!(told("log.csv"), told("clean.csv"));
}
