//! Builds `calls.c` for a target, runs it there, and holds what it prints to the runtime's words.

use super::expected::Case;
use super::{WARNINGS, shell};
use crate::support::{Sandbox, repository};

const M4F: &str = "-mthumb -mcpu=cortex-m4 -mfloat-abi=hard -mfpu=fpv4-sp-d16";
const ARM_LINK: &str = "-nostartfiles -T \"$TESTS\"/chips/c/runner.ld";
const QEMU_ARM: &str = "qemu-system-arm -display none -monitor none -serial none \
    -semihosting-config enable=on,target=native -kernel program -M";
const RISCV: &str = "riscv64-unknown-elf-gcc -ffreestanding -nostdlib -Wl,--no-relax";

pub struct Build {
    pub compile: String,
    /// Ends the compiler's command line.
    finish: String,
    /// Runs the `program` that it makes.
    run: String,
}

impl Build {
    pub fn new(compile: &str, finish: &str, run: &str) -> Self {
        let [compile, finish, run] = [compile, finish, run].map(str::to_owned);
        Self {
            compile,
            finish,
            run,
        }
    }

    /// Linking with `-Ofast` would set the FPU to flush to zero, where the runtime too gives other
    /// bits.
    pub fn host(compile: &str) -> Self {
        Self::new(compile, "-c -o calls.o && gcc calls.o", "./program")
    }

    pub fn cortex_m4f(level: &str) -> Self {
        let compile = format!("arm-none-eabi-gcc {M4F} {level}");
        Self::new(&compile, ARM_LINK, &format!("{QEMU_ARM} mps2-an386"))
    }

    pub fn cortex_m4f_by_clang(level: &str) -> Self {
        Self {
            compile: format!("clang --target=arm-none-eabihf -ffreestanding {M4F} {level}"),
            finish: format!("-c -o calls.o && arm-none-eabi-gcc {M4F} {ARM_LINK} calls.o"),
            ..Self::cortex_m4f(level)
        }
    }

    pub fn cortex_m0() -> Self {
        let compile = "arm-none-eabi-gcc -mthumb -mcpu=cortex-m0 -Os";
        Self::new(compile, ARM_LINK, &format!("{QEMU_ARM} microbit"))
    }

    pub fn risc_v(flags: &str) -> Self {
        Self::new(&format!("{RISCV} {flags}"), "-lgcc", "qemu-riscv32 program")
    }

    pub fn atmega328p() -> Self {
        let run = "simavr -m atmega328p -f 16000000 program";
        Self::new("avr-gcc -mmcu=atmega328p -Os", "", run)
    }

    /// `title` names the case in a failure.
    pub fn compare(&self, case: &Case, title: &str) {
        let Self {
            compile,
            finish,
            run,
        } = self;
        let (sandbox, calls) = (furnished(case), repository("tests/device/plain_c/calls.c"));
        let build = format!("{compile} {WARNINGS} -I. {calls:?} {finish} -o program");
        let output = shell(&sandbox, &format!("{build} && timeout 100 {run} 2>&1"));
        // simavr puts colours around each line.
        let words = output.replace("\x1b[32m", " ");
        let words = words.split(|letter: char| !letter.is_ascii_hexdigit());
        let words = words.filter(|word| word.len() == 8);
        let found = Vec::from_iter(words.map(|word| u32::from_str_radix(word, 16).unwrap()));
        for (place, (found, (what, expected))) in found.iter().zip(&case.printed.0).enumerate() {
            assert!(
                found == expected,
                "{compile}, {title}, word {place}: {what} is {found:#x}, not {expected:#x}"
            );
        }
        assert_eq!(found.len(), case.printed.0.len(), "{compile}, {title}");
    }
}

/// A folder with the two headers that `calls.c` includes.
pub fn furnished(case: &Case) -> Sandbox {
    let sandbox = Sandbox::new();
    let map = mixbound::Map::from_bytes(&case.file).unwrap();
    sandbox.write("probe.h", map.to_c99_source("probe").unwrap());
    let line = |bits: &Vec<u32>| {
        let words = bits.iter().map(|bits| format!("{bits:#x}u, "));
        format!("{{{}}},\n", String::from_iter(words))
    };
    let trials = format!(
        "typedef {} number;\n#define TRIALS {}\n\
         static const uint32_t trials[][PROBE_INPUTS + 1] PROBE_IN_FLASH = {{\n{}}};\n",
        if map.is_fixed_point() {
            "int32_t"
        } else {
            "float"
        },
        case.trials.len(),
        String::from_iter(case.trials.iter().map(line))
    );
    sandbox.write("trials.h", trials);
    sandbox
}
