//! Drawn maps, bit for bit against the runtime, with each compiler and on each core.

use std::collections::BTreeSet;
use std::ops::Range;

use mixbound::runtime::format::Contents;

use super::drawn::drawn;
use super::{WARNINGS, shell};
use crate::support::{Sandbox, repository};

/// For each build. `MIXBOUND_C99_MAPS` sets another number.
const MAPS: u64 = 6;

const M4F: &str = "-mthumb -mcpu=cortex-m4 -mfloat-abi=hard -mfpu=fpv4-sp-d16";
const ARM_LINK: &str = "-nostartfiles -T \"$TESTS\"/chips/c/runner.ld";
const QEMU_ARM: &str = "qemu-system-arm -display none -monitor none -serial none \
    -semihosting-config enable=on,target=native -kernel program -M";
const RISCV: &str = "riscv64-unknown-elf-gcc -ffreestanding -nostdlib -Wl,--no-relax";

/// Each build has its own, so that together they see more.
fn seeds(compile: &str) -> Range<u64> {
    let maps = std::env::var("MIXBOUND_C99_MAPS").map_or(MAPS, |it| it.parse().unwrap());
    let first = 1000 * compile.bytes().map(u64::from).sum::<u64>();
    first..first + maps
}

/// Writes the header and the trials, and returns what `calls.c` must print.
fn furnish(sandbox: &Sandbox, seed: u64) -> Vec<(&'static str, u32)> {
    let drawn = drawn(seed);
    let map = mixbound::Map::from_bytes(&drawn.file).unwrap();
    sandbox.write("probe.h", map.to_c99_source("probe").unwrap());
    let line = |bits: &Vec<u32>| {
        let words = bits.iter().map(|bits| format!("{bits:#x}u, "));
        format!("{{{}}},\n", String::from_iter(words))
    };
    let trials = format!(
        "typedef {} number;\n#define TRIALS {}\n\
         static const uint32_t trials[][PROBE_INPUTS + 1] PROBE_IN_FLASH = {{\n{}}};\n",
        drawn.number,
        drawn.trials.len(),
        String::from_iter(drawn.trials.iter().map(line))
    );
    sandbox.write("trials.h", trials);
    drawn.printed.0
}

/// `finish` ends the compiler's command line, and `run` runs the `program` that it makes.
fn compare(compile: &str, finish: &str, run: &str) {
    let (sandbox, calls) = (Sandbox::new(), repository("tests/device/plain_c/calls.c"));
    for seed in seeds(compile) {
        let expected = furnish(&sandbox, seed);
        let build = format!("{compile} {WARNINGS} -I. {calls:?} {finish} -o program");
        let output = shell(&sandbox, &format!("{build} && timeout 100 {run} 2>&1"));
        // simavr puts colours around each line.
        let words = output.replace("\x1b[32m", " ");
        let words = words.split(|letter: char| !letter.is_ascii_hexdigit());
        let words = words.filter(|word| word.len() == 8);
        let found = Vec::from_iter(words.map(|word| u32::from_str_radix(word, 16).unwrap()));
        for (place, (found, (what, expected))) in found.iter().zip(&expected).enumerate() {
            assert!(
                found == expected,
                "{compile}, seed {seed}, word {place}: {what} is {found:#x}, not {expected:#x}"
            );
        }
        assert_eq!(found.len(), expected.len(), "{compile}, seed {seed}");
    }
}

/// With `-march=native` the compiler has a fused multiply-add, if the host does. Linking with
/// `-Ofast` would set the FPU to flush to zero, where the runtime too gives other bits.
fn on_host(c: &str, cxx: &str) {
    let link = &format!("-c -o calls.o && {c} calls.o");
    for compiler in [c, cxx] {
        for flags in ["", "-O2 -march=native", "-Ofast -march=native"] {
            compare(&format!("{compiler} {flags}"), link, "./program");
        }
    }
}

#[test]
fn gcc_gives_the_runtimes_bits_as_c_and_as_cxx() {
    on_host("gcc", "g++ -xc++");
}

#[test]
fn clang_gives_the_runtimes_bits_as_c_and_as_cxx() {
    on_host("clang", "clang++ -xc++ -std=c++11");
}

#[test]
fn strict_c99_has_no_undefined_behaviour_and_needs_no_extension() {
    let sanitized = "gcc -std=c99 -fsanitize=address,undefined -fno-sanitize-recover";
    compare(sanitized, "", "env ASAN_OPTIONS=detect_leaks=0 ./program");
    let unknown_compiler = "clang -std=c99 -fgnuc-version=0 -Ofast -march=native";
    compare(unknown_compiler, "", "./program");
}

#[test]
fn a_cortex_m4f_gives_the_runtimes_bits() {
    let run = &format!("{QEMU_ARM} mps2-an386");
    for level in ["-O2", "-Ofast", "-Os"] {
        compare(&format!("arm-none-eabi-gcc {M4F} {level}"), ARM_LINK, run);
    }
    let clang = format!("clang --target=arm-none-eabihf -ffreestanding {M4F} -Ofast");
    let link = format!("-c -o calls.o && arm-none-eabi-gcc {M4F} {ARM_LINK} calls.o");
    compare(&clang, &link, run);
}

#[test]
fn a_cortex_m0_gives_the_runtimes_bits() {
    let compile = "arm-none-eabi-gcc -mthumb -mcpu=cortex-m0 -Os";
    compare(compile, ARM_LINK, &format!("{QEMU_ARM} microbit"));
}

#[test]
fn risc_v_gives_the_runtimes_bits_with_no_c_library() {
    for flags in [
        "-march=rv32imac -mabi=ilp32 -Os",
        "-march=rv32imafc -mabi=ilp32f -Ofast",
    ] {
        compare(&format!("{RISCV} {flags}"), "-lgcc", "qemu-riscv32 program");
    }
}

#[test]
fn an_atmega328p_gives_the_runtimes_bits() {
    let compile = "avr-gcc -mmcu=atmega328p -Os";
    compare(compile, "", "simavr -m atmega328p -f 16000000 program");
}

#[test]
fn it_compiles_for_xtensa() {
    let (sandbox, calls) = (Sandbox::new(), repository("tests/device/plain_c/calls.c"));
    for seed in 0..3 {
        furnish(&sandbox, seed);
        let compile = format!("xtensa-lx106-elf-gcc -ffreestanding -Os {WARNINGS} -I. -c");
        let list = "xtensa-lx106-elf-nm calls.o";
        let symbols = shell(&sandbox, &format!("{compile} {calls:?} && {list}"));
        assert!(symbols.contains("probe_assess"), "{symbols}");
    }
}

#[test]
fn the_drawn_maps_meet_every_outcome() {
    let maps = Vec::from_iter((0..4 * MAPS).map(drawn));
    let met = BTreeSet::from_iter(maps.iter().flat_map(|map| map.printed.0.iter().copied()));
    for (what, words) in [
        ("evaluate", &[0, 22, 23][..]),
        ("assess", &[0, 1, 22, 23, 24]),
        ("source", &[0, 1, 2]),
        ("alarm", &[0, 1]),
        ("suspect", &[0, 1, 2]),
        ("shared_blame", &[0, 1]),
        ("assessed", &[0, 1 << 31]),
        ("consistent_point", &[0, 25]),
        ("drift_restore", &[0, 13]),
        ("drift_update", &[0, 31]),
        ("wild", &[0, 1, 2, u32::MAX]),
        ("width", &[1 << 22, 1 << 27]),
    ] {
        for &word in words {
            assert!(met.contains(&(what, word)), "{what} is never {word:#x}");
        }
    }
    let contents = maps.iter().map(|map| Contents::read(&map.file).unwrap());
    assert!(contents.filter(|it| !it.factors().is_empty()).count() > 4);
}
