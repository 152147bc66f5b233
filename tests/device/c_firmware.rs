//! The C library: in a firmware under QEMU, and call by call on the host.

use std::path::PathBuf;
use std::process::Command;

use mixbound::Map;

use super::fixtures::{dense, shares};
use super::tools::{Running, build_folder, float_routines, output_of, qemu, symbols};
use crate::support::{Sandbox, repository};

fn make_in(folder: &str, core: &str) -> Command {
    let mut make = Command::new("make");
    make.current_dir(repository(folder))
        .env_remove("MAKEFLAGS")
        .env("CARGO_TARGET_DIR", build_folder())
        .arg(format!("CORE={core}"));
    make
}

fn build(sandbox: &Sandbox, core: &str) -> PathBuf {
    let setting = |name, path: PathBuf| format!("{name}={}", path.display());
    output_of(
        make_in("c/firmware", core)
            .arg(setting("MAP", sandbox.path("map.mxb")))
            .arg(setting("OUT", sandbox.path("out")))
            .arg(setting("MIXBOUND", env!("CARGO_BIN_EXE_mixbound").into())),
    );
    sandbox.path("out/firmware.elf")
}

/// Returns the firmware, and the first words of its answers.
fn compare_with_the_host(sandbox: &Sandbox, core: &str) -> (PathBuf, Vec<String>) {
    let firmware = build(sandbox, core);
    let mut board = Running::start(&mut qemu("mps2-an386", &firmware, "stdio"));
    assert_eq!(board.line(), "ok");
    let map = Map::from_path(sandbox.path("map.mxb")).unwrap();
    let mut host = map.evaluator();
    let mut verdicts = Vec::new();
    for row in String::from_utf8(sandbox.read("rows.csv"))
        .unwrap()
        .lines()
        .skip(1)
    {
        let readings: Vec<f64> = row
            .split(',')
            .map(|it| it.parse().unwrap_or(f64::NAN))
            .collect();
        let words = (map.inputs().iter().zip(&readings))
            .map(|(input, &reading)| format!("{:08x} ", input.device_bits(reading)));
        board.send(&words.collect::<String>());

        let answer = board.line();
        let words: Vec<&str> = answer.split(' ').collect();
        let (estimates, status) = host.evaluate(&readings).unwrap();
        let verdict = match (status.alarm, status.lost) {
            (Some(_), _) => "alarm",
            (None, 0) => "sound",
            (None, _) => "degraded",
        };
        assert_eq!(words[..2], ["ok", verdict]);
        assert_eq!(words.len(), 2 + 3 * estimates.len());
        for (output, (words, expected)) in words[2..].chunks(3).zip(estimates).enumerate() {
            let bits = |index: usize| u32::from_str_radix(words[index], 16).unwrap();
            let found = map.real_estimate(output, [bits(0), bits(1), bits(2), 0]);
            assert_eq!(
                [found.value, found.low, found.high],
                [expected.value, expected.low, expected.high]
            );
        }
        verdicts.push(verdict.to_owned());
    }
    board.send("00000000");
    assert_eq!(board.line(), "wrong number of readings");
    verdicts.sort();
    verdicts.dedup();
    (firmware, verdicts)
}

#[test]
fn the_c_firmware_gives_the_hosts_numbers_and_cannot_panic() {
    compare_with_the_host(&dense(43, 13, 3), "m4f");
    let sandbox = shares(false, 20);
    let (firmware, verdicts) = compare_with_the_host(&sandbox, "m4f");
    assert_eq!(verdicts, ["alarm", "degraded", "sound"]);
    let symbols = symbols(&firmware);
    assert!(symbols.iter().any(|name| name == "mixbound_assess"));
    assert!(
        !symbols.iter().any(|name| name.contains("panic")),
        "{symbols:?}"
    );
}

#[test]
fn the_c_firmware_in_fixed_point_links_no_float_code() {
    let sandbox = shares(true, 20);
    let (firmware, verdicts) = compare_with_the_host(&sandbox, "m0");
    assert_eq!(verdicts, ["alarm", "degraded", "sound"]);
    assert_eq!(float_routines(&firmware), [""; 0]);
}

#[test]
fn every_call_does_what_the_header_says() {
    let (float, fixed) = (shares(false, 0), shares(true, 0));
    let fixed_header = float.path("fixed.h");
    for file in ["formula", "formula-fixed"] {
        let map = repository("tests/checker/frozen").join(format!("{file}.mxb"));
        let name = file.replace('-', "_");
        let header = float.succeed(&[
            "export",
            map.to_str().unwrap(),
            "--to",
            "c",
            "--name",
            &name,
        ]);
        float.write(&format!("{name}.h"), header);
    }
    float.succeed(&[
        "export", "map.mxb", "--to", "c", "--name", "shares", "-o", "shares.h",
    ]);
    fixed.succeed(&[
        "export",
        "map.mxb",
        "--to",
        "c",
        "--name",
        "fixed",
        "-o",
        fixed_header.to_str().unwrap(),
    ]);
    output_of(
        Command::new("cargo")
            .args([
                "build",
                "--locked",
                "-p",
                "mixbound-c",
                "--profile",
                "device",
            ])
            .env("CARGO_TARGET_DIR", build_folder())
            .current_dir(repository("")),
    );
    output_of(
        Command::new("cc")
            .args(["-std=c11", "-Wall", "-Wextra", "-Werror", "-I.", "-I"])
            .args([repository("c/include"), repository("c/tests/calls.c")])
            .arg(build_folder().join("device/libmixbound_c.a"))
            .args(["-lm", "-lpthread", "-ldl", "-o", "calls"])
            .current_dir(float.path("")),
    );
    assert_eq!(output_of(&mut Command::new(float.path("calls"))), "done\n");
}

/// Even when it comes before the C library on the linker's line.
#[test]
fn the_library_leaves_an_application_its_own_functions() {
    let application = "#include <math.h>\n#include <string.h>\n#include \"mixbound.h\"\n\
        MixboundMap map; MixboundEstimate estimate; float x[9]; unsigned length;\n\
        int main(void) {\n\
            memcpy(x, x + 4, length); x[0] = sinf(x[0]) + expf(x[1]) * powf(x[2], x[3]);\n\
            return mixbound_evaluate(&map, x, 9, &estimate, 1);\n}";
    for (core, flags) in [
        ("m4f", "-mcpu=cortex-m4 -mfloat-abi=hard -mfpu=fpv4-sp-d16"),
        (
            "m4f",
            "-mcpu=cortex-m4 -mfloat-abi=softfp -mfpu=fpv4-sp-d16",
        ),
        ("m0", "-mcpu=cortex-m0 -mfloat-abi=soft"),
    ] {
        let sandbox = Sandbox::new();
        let run = |tool: &str, words: &str| {
            output_of(
                Command::new(tool)
                    .args(words.split(' '))
                    .current_dir(sandbox.path("")),
            )
        };
        output_of(make_in("c", core).arg(format!("OUT={}", sandbox.path("").display())));
        let names = run(
            "arm-none-eabi-nm",
            "--extern-only --just-symbols libmixbound.a",
        );
        let is_own = |name: &str| name.starts_with("mixbound_");
        assert!(
            names.contains("mixbound_load") && names.lines().all(is_own),
            "{names}"
        );

        sandbox.write("main.c", application);
        sandbox.write("mixbound.h", include_str!("../../c/include/mixbound.h"));
        let link =
            "main.c libmixbound.a -lm -nostartfiles -Wl,-e,main,--gc-sections,--fatal-warnings";
        run("arm-none-eabi-gcc", &format!("-mthumb {flags} {link}"));
        assert!(
            symbols(&sandbox.path("a.out"))
                .iter()
                .any(|name| name == "__kernel_sinf")
        );
    }
}

/// With the page's flags for a Cortex-M4F.
#[test]
fn the_manuals_example_compiles() {
    let page = include_str!("../../docs/c.md");
    let (_, page) = page.split_once("## The static library").unwrap();
    let example = page.split("```").find_map(|it| it.strip_prefix("c\n"));
    let flags = page.split('`').find(|it| it.starts_with("-mcpu=cortex-m4"));
    let sandbox = shares(false, 0);
    let header = sandbox.succeed(&["export", "map.mxb", "--to", "c", "--name", "reactor"]);
    sandbox.write("reactor.h", header);
    output_of(
        Command::new("arm-none-eabi-gcc")
            .args(flags.unwrap().split(' '))
            .args(["-c", "-Wall", "-Wextra", "-Werror", "-I"])
            .arg(repository("c/include"))
            .arg(sandbox.write("example.c", example.unwrap()))
            .current_dir(sandbox.path("")),
    );
}
