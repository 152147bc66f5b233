//! `mixbound export`

use std::process::Command;

use super::fixtures::{dense, dense_map, shares};
use super::tools::output_of;
use crate::support::Sandbox;

/// Each would end a string or a comment, form a trigraph, or meet another's identifier.
const HOSTILE_NAMES: [&str; 13] = [
    "a.b",
    "a b",
    "A_B_AT_0",
    "*/ #error /*",
    "\"; compile_error!(); \"",
    "back\\",
    "??/",
    "é1",
    "温度",
    "2nd",
    "self",
    "names",
    "probe_$number",
];

pub(super) fn hostile_map() -> Sandbox {
    let sandbox = Sandbox::new();
    let mut problem = "format = 1\ncomponents = ['x']\ndomain = [0, 20]\n".to_owned();
    problem += "unit = \"µg/m³ */ \\u202e ??/\"\n";
    problem += "[model]\nspace = 'lipschitz'\nrate = 1\n";
    problem += "[[target]]\nname = 'CO₂ now'\nat = 20\nestimates = 'x'\n";
    for (place, name) in HOSTILE_NAMES.iter().enumerate() {
        problem += &format!("[[sensor]]\nname = '{name}'\nat = {place}\n");
        problem += "measures = 'x'\nrange = [0, 1]\n";
    }
    sandbox.write("problem.toml", problem);
    sandbox.succeed(&["fit", "problem.toml", "-o", "map.mxb"]);
    sandbox
}

/// Compiles, with warnings as errors, a program that writes out what the export holds.
fn compile_and_run(sandbox: &Sandbox, compiler: &[&str], source: &str) -> Vec<u8> {
    let (language, included, main) = match compiler[0] {
        "rustc" => ("rust", "map.rs", "main.rs"),
        _ => ("c", "map.h", "main.c"),
    };
    sandbox.succeed(&["export", "map.mxb", "--to", language, "-o", included]);
    sandbox.write(main, source);
    let mut build = Command::new(compiler[0]);
    build.args(&compiler[1..]).args([main, "-o", "program"]);
    output_of(build.current_dir(sandbox.path("")));
    let output = Command::new(sandbox.path("program")).output().unwrap();
    assert!(output.status.success());
    output.stdout
}

const RUSTC: &[&str] = &["rustc", "--edition=2024", "-Dwarnings"];
const C_COMPILERS: [&[&str]; 2] = [
    &[
        "cc",
        "-std=c11",
        "-Wall",
        "-Wextra",
        "-Wpedantic",
        "-Werror",
    ],
    &["c++", "-xc++", "-std=c++11", "-Wall", "-Wextra", "-Werror"],
];

#[test]
fn hostile_names_stay_text_and_get_their_own_indices() {
    let sandbox = hostile_map();
    let expected = HOSTILE_NAMES.join("\n") + "\n0 1 9 10 11 0\n";
    let rust = r#"
        mod map;
        fn main() {
            assert!(!map::BYTES.is_empty());
            map::INPUT_NAMES.iter().for_each(|name| println!("{name}"));
            use map::input::*;
            println!("{A_B_AT_0_AT_0} {A_B_AT_1} {_2ND} {SELF} {NAMES} {}", map::output::CO2_NOW);
        }"#;
    assert_eq!(compile_and_run(&sandbox, RUSTC, rust), expected.as_bytes());
    let c = r#"
        #include <stdio.h>
        #include "map.h"
        int main(void) {
            for (int i = 0; i < MIXBOUND_MAP_INPUTS; i++) puts(mixbound_map_input_names[i]);
            printf("%d %d %d %d %d %d\n", MIXBOUND_MAP_INPUT_A_B_AT_0_AT_0,
                   MIXBOUND_MAP_INPUT_A_B_AT_1, MIXBOUND_MAP_INPUT_2ND, MIXBOUND_MAP_INPUT_SELF,
                   MIXBOUND_MAP_INPUT_NAMES, MIXBOUND_MAP_OUTPUT_CO2_NOW);
        }"#;
    for compiler in C_COMPILERS {
        assert_eq!(compile_and_run(&sandbox, compiler, c), expected.as_bytes());
    }
}

#[test]
fn a_tiny_weight_keeps_its_bits_and_the_map_is_aligned() {
    let sandbox = Sandbox::new();
    let file = dense_map(3, 1, || 1e-8);
    sandbox.write("map.mxb", &file);
    let rust = r#"
        use std::io::Write;
        include!("map.rs");
        fn main() {
            assert_eq!(BYTES.as_ptr() as usize % 4, 0);
            std::io::stdout().write_all(BYTES).unwrap();
        }"#;
    assert_eq!(compile_and_run(&sandbox, RUSTC, rust), file);
    let c = r#"
        #include <stdio.h>
        #include "map.h"
        int main(void) {
            fwrite(mixbound_map_bytes, 1, sizeof mixbound_map_bytes, stdout);
            return __alignof__(mixbound_map_bytes) < 4;
        }"#;
    for compiler in C_COMPILERS {
        assert_eq!(compile_and_run(&sandbox, compiler, c), file);
    }

    let json = sandbox.succeed(&["export", "map.mxb", "--to", "json"]);
    assert_eq!(json, sandbox.succeed(&["inspect", "map.mxb", "--json"]));
    let json: serde_json::Value = serde_json::from_str(&json).unwrap();
    let weight = json["outputs"][0]["weights"][2].as_f64().unwrap();
    assert_eq!((weight as f32).to_bits(), 1e-8_f32.to_bits());
}

#[test]
fn a_fixed_point_map_says_what_its_integers_stand_for() {
    let sandbox = shares(true, 0);
    let bytes = sandbox.read("map.mxb");
    let exponent = mixbound::runtime::FixedMap::new(&bytes)
        .unwrap()
        .exponent(2)
        .unwrap();
    let expected = format!("0.00025 -0.01 {exponent}");
    let rust = r#"
        include!("map.rs");
        fn main() {
            assert!(!BYTES.is_empty());
            print!("{} {} {}", INPUT_SCALES[11], INPUT_OFFSETS[11], OUTPUT_EXPONENTS[2]);
        }"#;
    assert_eq!(compile_and_run(&sandbox, RUSTC, rust), expected.as_bytes());
    let c = r#"
        #include <stdio.h>
        #include "map.h"
        int main(void) {
            printf("%.15g %.15g %d", mixbound_map_input_scales[11], mixbound_map_input_offsets[11],
                   mixbound_map_output_exponents[2]);
        }"#;
    for compiler in C_COMPILERS {
        assert_eq!(compile_and_run(&sandbox, compiler, c), expected.as_bytes());
    }
}

#[test]
fn wrong_usage_writes_nothing() {
    let sandbox = dense(2, 1, 0);
    let before = sandbox.read("map.mxb");
    for flags in [["-o", "./map.mxb"], ["--name", "x;y"], ["--name", "1x"]] {
        let outcome = sandbox.run(&[&["export", "map.mxb", "--to", "c"], &flags[..]].concat());
        assert_eq!((outcome.code, &*outcome.stdout), (Some(2), ""));
    }
    assert_eq!(sandbox.read("map.mxb"), before);
}
