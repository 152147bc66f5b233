//! Drawn maps, bit for bit against the runtime, with each compiler and on each core.

use std::collections::BTreeSet;
use std::ops::Range;

use mixbound::runtime::format::Contents;

use super::drawn::{drawn, drawn_wide};
use super::targets::{Build, furnished};
use super::{WARNINGS, shell};
use crate::support::repository;

/// For each build. `MIXBOUND_C99_MAPS` sets another number.
const MAPS: u64 = 6;

/// Each build has its own, so that together they see more.
fn seeds(build: &Build) -> Range<u64> {
    let maps = std::env::var("MIXBOUND_C99_MAPS").map_or(MAPS, |it| it.parse().unwrap());
    let first = 1000 * build.compile.bytes().map(u64::from).sum::<u64>();
    first..first + maps
}

fn compare(build: Build) {
    for seed in seeds(&build) {
        build.compare(&drawn(seed), &format!("seed {seed}"));
    }
}

/// With `-march=native` the compiler has a fused multiply-add, if the host does.
fn on_host(c: &str, cxx: &str) {
    for compiler in [c, cxx] {
        for flags in ["", "-O2 -march=native", "-Ofast -march=native"] {
            compare(Build::host(&format!("{compiler} {flags}")));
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
    compare(Build::new(
        sanitized,
        "",
        "env ASAN_OPTIONS=detect_leaks=0 ./program",
    ));
    let unknown_compiler = "clang -std=c99 -fgnuc-version=0 -Ofast -march=native";
    compare(Build::new(unknown_compiler, "", "./program"));
}

#[test]
fn a_cortex_m4f_gives_the_runtimes_bits() {
    for level in ["-O2", "-Ofast", "-Os"] {
        compare(Build::cortex_m4f(level));
    }
    compare(Build::cortex_m4f_by_clang("-Ofast"));
}

/// The header has a few lines of assembly for these.
#[test]
fn a_cortex_m4f_gives_the_runtimes_bits_on_long_rows() {
    let mut kinds = BTreeSet::new();
    for build in [
        Build::cortex_m4f("-Ofast"),
        Build::cortex_m4f("-Os"),
        Build::cortex_m4f_by_clang("-O2"),
    ] {
        for seed in seeds(&build).step_by(2) {
            let case = drawn_wide(seed);
            build.compare(&case, &format!("seed {seed}"));
            let header = String::from_utf8(furnished(&case).read("probe.h")).unwrap();
            kinds.insert(["vldmia", "loaded once for all rows"].map(|it| header.contains(it)));
        }
    }
    assert_eq!(kinds, [[true, false], [true, true]].into());
}

#[test]
fn a_cortex_m0_gives_the_runtimes_bits() {
    compare(Build::cortex_m0());
}

#[test]
fn risc_v_gives_the_runtimes_bits_with_no_c_library() {
    compare(Build::risc_v("-march=rv32imac -mabi=ilp32 -Os"));
    compare(Build::risc_v("-march=rv32imafc -mabi=ilp32f -Ofast"));
}

#[test]
fn an_atmega328p_gives_the_runtimes_bits() {
    compare(Build::atmega328p());
}

#[test]
fn it_compiles_for_xtensa() {
    let calls = repository("tests/device/plain_c/calls.c");
    for seed in 0..3 {
        let sandbox = furnished(&drawn(seed));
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
