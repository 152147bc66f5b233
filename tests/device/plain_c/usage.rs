//! The header as people meet it: in their own programs, with their own names, and in bad builds.

use std::fs;

use super::draft::{Draft, row};
use super::{WARNINGS, shell, shell_command};
use crate::device::export::hostile_map;
use crate::support::{Outcome, Sandbox, repository};

const SELF_TEST: &str = "#include \"probe.h\"\nint main(void) { return probe_self_test(); }\n";

/// Writes `probe.h` from `map.mxb`, and returns it.
fn export(sandbox: &Sandbox) -> String {
    let export = ["export", "map.mxb", "--to", "c99", "--name", "probe"];
    sandbox.succeed(&[&export[..], &["-o", "probe.h"]].concat());
    String::from_utf8(sandbox.read("probe.h")).unwrap()
}

pub fn starter(job: &str, flags: &[&str]) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.succeed(&["init", job, "-o", "problem.toml"]);
    sandbox.succeed(&[&["fit", "problem.toml", "-o", "map.mxb"], flags].concat());
    sandbox
}

/// The exit code of `main.c`, which must compile.
fn exit_code(sandbox: &Sandbox, compiler: &str) -> Option<i32> {
    shell(sandbox, &format!("{compiler} main.c -o program -lm"));
    shell_command(sandbox, "./program").status().unwrap().code()
}

#[test]
fn the_self_test_notices_each_way_of_getting_other_bits() {
    let sandbox = starter("datasheet", &[]);
    let header = export(&sandbox);
    sandbox.write("main.c", SELF_TEST);
    assert_eq!(exit_code(&sandbox, "gcc -Ofast"), Some(0));
    let terms = header.find("probe_envelope_0[]").unwrap();
    let first_term = header[terms..].lines().nth(1).unwrap();
    for (original, spoilt, code) in [
        (first_term, &*first_term.replace("f,", "f * 1.0000002f,"), 1),
        (
            "probe_plus(total, probe_times(weight, value))",
            "__builtin_fmaf(weight, value, total)",
            2,
        ),
        ("FLT_EPSILON", "0", 2),
    ] {
        assert!(header.contains(original), "{original}");
        sandbox.write("probe.h", header.replace(original, spoilt));
        assert_eq!(exit_code(&sandbox, "gcc"), Some(code), "{spoilt}");
    }
    sandbox.write("probe.h", header);
    for mode in ["FE_UPWARD", "FE_DOWNWARD", "FE_TOWARDZERO"] {
        let main = SELF_TEST.replace("{ ", &format!("{{ fesetround({mode}); "));
        sandbox.write("main.c", format!("#include <fenv.h>\n{main}"));
        assert_eq!(exit_code(&sandbox, "gcc -O2"), Some(2), "{mode}");
    }
}

#[test]
fn x87_is_refused() {
    let sandbox = starter("datasheet", &[]);
    export(&sandbox);
    sandbox.write("main.c", SELF_TEST);
    let compile = "clang --target=i386-none -ffreestanding -c main.c";
    let outcome = Outcome::from(shell_command(&sandbox, compile).output().unwrap());
    assert_eq!(outcome.code, Some(1));
    assert!(
        outcome.stderr.contains("use -msse2 -mfpmath=sse"),
        "{outcome:?}"
    );
    shell(&sandbox, &format!("{compile} -msse2 -mfpmath=sse"));
}

#[test]
fn two_maps_can_be_in_each_of_two_files() {
    let sandbox = starter("forecast", &["--fixed-point", "--survive", "1"]);
    export(&sandbox);
    sandbox.succeed(&["fit", "problem.toml", "-o", "float.mxb"]);
    sandbox.succeed(&["export", "float.mxb", "--to", "c99", "-o", "float.inc"]);
    let includes = "#include \"probe.h\"\n#include \"float.inc\"\n".repeat(2);
    let both = "probe_self_test() | mixbound_map_self_test()";
    let other = format!("{includes}int other(void) {{ return {both}; }}\n");
    let main =
        format!("{includes}int other(void);\nint main(void) {{ return {both} | other(); }}\n");
    sandbox.write("other.c", other);
    sandbox.write("main.c", main);
    let compiler = format!("gcc -std=c99 -Og {WARNINGS} other.c");
    assert_eq!(exit_code(&sandbox, &compiler), Some(0));
}

#[test]
fn hostile_names_and_units_stay_text() {
    let sandbox = hostile_map();
    let header = export(&sandbox);
    assert!(header.contains(" * 温度 ") && header.contains("µg/m³"));
    let main = "#include <string.h>\n#include \"probe.h\"\nint main(void) {
        return probe_self_test() || PROBE_INPUT_A_B_AT_1 != 1 || PROBE_OUTPUT_CO2_NOW != 0 ||
               strcmp(probe_input_names[PROBE_INPUT_PROBE_NUMBER], \"probe_$number\");
    }\n";
    sandbox.write("main.c", main);
    for compiler in ["gcc -std=c99", "clang++ -xc++ -std=c++11"] {
        assert_eq!(
            exit_code(&sandbox, &format!("{compiler} {WARNINGS}")),
            Some(0)
        );
    }
}

#[test]
fn a_map_too_large_to_unroll_passes_its_self_test() {
    let sandbox = crate::device::fixtures::dense(300, 3, 0);
    assert!(!export(&sandbox).contains("probe_quick_sum(row, readings"));
    sandbox.write("main.c", SELF_TEST);
    assert_eq!(
        exit_code(&sandbox, &format!("gcc -Ofast {WARNINGS}")),
        Some(0)
    );
}

/// For the `datasheet` starter.
pub const LEARNED: &str = r#"
[[derived]]
name = "co × h2"
product = [{ weights = { co_cell = 0.001 } }, { weights = { h2_cell = 0.001 }, limits = [0, 15] }]
[[derived]]
name = "size */"
magnitude = { weights = { co_cell = 0.01, "co × h2" = -0.1 } }
[[formula]]
output = "now.co"
weights = { co_cell = 0.015, h2_cell = -0.01, "co × h2" = 0.02 }
tolerance = 4
tolerance_weights = { "size */" = 0.1 }
[[formula]]
output = "now.co"
weights = { co_cell = 0.012 }
tolerance = 200
fallback = true
[learned]
coverage = 0.95
held_out = 480
missed = 0.0625
rmse = 2
"#;

#[test]
fn a_learned_map_passes_its_self_test_and_is_never_called_proved() {
    let sandbox = starter("datasheet", &[]);
    assert!(export(&sandbox).contains("The bounds are proved"));
    let problem = [&sandbox.read("problem.toml"), LEARNED.as_bytes()].concat();
    sandbox.write("problem.toml", problem);
    sandbox.write("main.c", SELF_TEST);
    for flag in ["--survive=1", "--fixed-point"] {
        sandbox.succeed(&["fit", "problem.toml", "-o", "map.mxb", flag]);
        let header = export(&sandbox).replace("\n *", "");
        for said in [
            "learned from a log, not proved",
            " 95% ",
            " 6.25%",
            " 480 held-out rows",
        ] {
            assert!(header.contains(said), "{said}");
        }
        assert!(
            header.contains("    PROBE_DERIVED_CO_H2,\n") && header.contains("probe_drift_update")
        );
        for claim in ["proved", "optimal", "guarantee"] {
            assert!(!header.replace("not proved", "").contains(claim), "{claim}");
        }
        assert_eq!(
            exit_code(&sandbox, &format!("gcc -Ofast {WARNINGS}")),
            Some(0)
        );
    }
}

#[test]
fn every_starter_passes_its_self_test() {
    for job in ["datasheet", "forecast", "gap", "field", "virtual-sensor"] {
        for flag in ["--survive=1", "--fixed-point"] {
            let sandbox = starter(job, &[flag]);
            export(&sandbox);
            sandbox.write("main.c", SELF_TEST);
            let code = exit_code(&sandbox, &format!("gcc -Os {WARNINGS}"));
            assert_eq!(code, Some(0), "{job} {flag}");
        }
    }
}

#[test]
fn a_number_that_c_cannot_hold_is_an_error() {
    let sandbox = Sandbox::new();
    let mut draft = Draft::new([0.0, 50.0], vec![row(0, &[0.5, 0.5], 0.0, 0.25)]);
    draft.checks = vec![row(0, &[f32::NAN, 1.0], 0.0, 1.0)];
    sandbox.write("map.mxb", draft.file());
    let message = sandbox.fail(&["export", "map.mxb", "--to", "c99", "-o", "probe.h"]);
    assert!(message.contains("map.mxb") && message.contains("not finite"));
    assert!(!sandbox.path("probe.h").exists());
}

/// The page's first example.
#[test]
fn the_manuals_example_tells_clean_air_from_foul() {
    let page = include_str!("../../../docs/c.md");
    let example = page.split("```").find_map(|it| it.strip_prefix("c\n"));
    let sandbox = starter("datasheet", &[]);
    sandbox.succeed(&[
        "export", "map.mxb", "--to", "c99", "--name", "gas", "-o", "gas.h",
    ]);
    let main = "int main(void) {
        return !start() || !surely_below(0, 0, 30) || surely_below(3300, 100, 30) ||
               surely_below(-5000, 0, 30);
    }\n";
    sandbox.write("main.c", format!("{}{main}", example.unwrap()));
    assert_eq!(
        exit_code(&sandbox, &format!("gcc -std=c99 {WARNINGS}")),
        Some(0)
    );
}

#[test]
fn the_arduino_sketch_prints_what_predict_does() {
    let sandbox = starter("datasheet", &[]);
    let sketch = fs::read_to_string(repository("examples/arduino/arduino.ino")).unwrap();
    sandbox.succeed(&[
        "export", "map.mxb", "--to", "c99", "--name", "gas", "-o", "gas.h",
    ]);
    sandbox.write("arduino.ino", &sketch);
    // Debian's core uses DECIMAL_DIG in C++, where its compiler does not define it.
    let build = "mkdir arduino built && mv arduino.ino gas.h arduino && arduino-builder \
        -hardware /usr/share/arduino/hardware -hardware /usr/share/arduino-builder -tools /usr/bin \
        -prefs compiler.cpp.extra_flags=-DDECIMAL_DIG=9 \
        -fqbn arduino:avr:uno -build-path \"$PWD/built\" arduino/arduino.ino";
    shell(&sandbox, build);
    let run = "timeout 100 simavr -m atmega328p -f 16000000 built/arduino.ino.elf 2>&1";
    let printed = shell(&sandbox, run).replace("\x1b[32m", "");
    assert!(printed.contains("self-test passed"), "{printed}");

    let samples = sketch.lines().filter_map(|it| it.strip_prefix("    {"));
    let samples = samples.map(|it| it.split('}').next().unwrap().to_owned() + "\n");
    let table = String::from_iter(samples).replace(' ', "");
    sandbox.write("samples.csv", format!("co_cell,h2_cell\n{table}"));
    let predicted = sandbox.succeed(&["predict", "map.mxb", "samples.csv"]);
    let lines = Vec::from_iter(printed.lines().filter(|line| line.contains("CO")));
    let mut rows = csv::Reader::from_reader(predicted.as_bytes());
    let first = rows.headers().unwrap().iter().position(|it| it == "now.co");
    assert_eq!(lines.len(), 5, "{printed}");
    for (line, row) in lines.iter().zip(rows.records().map(Result::unwrap)) {
        let cell = |index: usize| row[first.unwrap() + index].parse::<f32>().unwrap();
        let expected = match row.iter().next_back().unwrap() {
            "ok" => format!(
                "CO {:.1} ppm, from {:.1} to {:.1}",
                cell(0),
                cell(1),
                cell(2)
            ),
            alarm if alarm.starts_with("alarm") => "contradict".to_owned(),
            _ => "out of range".to_owned(),
        };
        assert!(line.contains(&expected), "{line}, not {expected}");
    }
}
