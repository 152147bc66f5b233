//! The other boards, and maps at any address.

use std::process::Command;
use std::{env, iter};

use super::fixtures::{dense, predicted, shares};
use super::tools::{
    CORTEX_M0, CORTEX_M4F, Running, build_firmware, cargo_for_firmware, float_routines,
    on_pseudo_terminal, output_of, qemu, symbols,
};
use crate::support::Sandbox;

fn emulate_on(board: &str) -> [&str; 5] {
    ["emulate", "map.mxb", "rows.csv", "--board", board]
}

#[test]
fn the_stm32f405_gives_the_hosts_numbers() {
    for sandbox in [shares(false, 50), shares(true, 50), dense(130, 33, 3)] {
        let table = sandbox.succeed(&emulate_on("netduinoplus2"));
        assert_eq!(table, predicted(&sandbox));
    }
}

/// QEMU ignores most of these registers, but it can list the writes. They are from ST's RM0090.
#[test]
fn the_stm32f405_sets_its_clocks_pins_and_debug_port_before_it_speaks() {
    const USART1_DR: &str = " addr 0x40011004 ";
    let firmware = build_firmware(["--bin", "stm32f405"], CORTEX_M4F);
    let tracing = ["-trace", "memory_region_ops_write", "-D", "/dev/stdout"];
    let board = Running::start(qemu("netduinoplus2", &firmware, "null").args(tracing));
    let mut writes = iter::repeat_with(|| board.line()).take_while(|it| !it.contains(USART1_DR));
    for (register, address, value) in [
        ("RCC_AHB1ENR: GPIOAEN", 0x4002_3830_u32, 1_u32),
        ("RCC_APB2ENR: USART1EN", 0x4002_3844, 1 << 4),
        ("DBGMCU_CR: DBG_SLEEP", 0xe004_2004, 1),
        ("GPIOA_AFRH: AF7", 0x4002_0024, 0x77 << 4),
        ("GPIOA_PUPDR: pull-up", 0x4002_000c, 0b0101 << 18),
        ("GPIOA_MODER: alternate", 0x4002_0000, 0b1010 << 18),
        ("USART1_BRR: 8 and 11/16", 0x4001_1008, (8 << 4) | 11),
        ("USART1_CR1: UE, RXNEIE, TE, RE", 0x4001_100c, 0x202c),
    ] {
        let write = format!(" addr {address:#x} value {value:#x} ");
        assert!(writes.any(|line| line.contains(&write)), "{register}");
    }
}

/// QEMU has more RAM than the chip, so running there would not show a stack beyond its end.
#[test]
fn flashing_hands_probe_rs_an_image_that_fits_the_chip() {
    let sandbox = Sandbox::new();
    std::os::unix::fs::symlink("/bin/echo", sandbox.path("probe-rs")).unwrap();
    let usual = env::var_os("PATH").unwrap();
    let folders = iter::once(sandbox.path("")).chain(env::split_paths(&usual));
    let call = output_of(
        cargo_for_firmware()
            .arg("flash-stm32f405")
            .env("PATH", env::join_paths(folders).unwrap()),
    );
    let image = call.trim().strip_prefix("run --chip STM32F405RGTx ");
    let places = output_of(Command::new("arm-none-eabi-nm").arg(image.unwrap()));
    for (name, address) in [("__vector_table", "08000000"), ("_stack_start", "20020000")] {
        let line = places.lines().find(|line| line.ends_with(name));
        assert!(line.unwrap().starts_with(address), "{line:?}");
    }
}

#[test]
fn a_board_says_how_much_room_it_has() {
    let message = dense(200, 200, 1).fail(&emulate_on("netduinoplus2"));
    assert!(
        message.contains("room for a map of 49152 bytes"),
        "{message}"
    );
    let message = dense(1025, 1, 1).fail(&emulate_on("netduinoplus2"));
    assert!(
        message.contains("room for 1024 inputs and 256 outputs"),
        "{message}"
    );
}

#[test]
fn the_cortex_m0_gives_the_hosts_numbers_in_fixed_point() {
    let sandbox = shares(true, 200);
    assert_eq!(
        sandbox.succeed(&emulate_on("microbit")),
        predicted(&sandbox)
    );
    let message = dense(2, 1, 1).fail(&emulate_on("microbit"));
    assert!(message.contains("--fixed-point"), "{message}");
}

#[test]
fn the_fixed_point_firmware_links_no_float_code() {
    let firmware = build_firmware(["--bin", "microbit"], CORTEX_M0);
    assert!(symbols(&firmware).iter().any(|name| name == "__aeabi_lmul"));
    assert_eq!(float_routines(&firmware), [""; 0]);

    // The check can fail: a firmware that serves f32 too has them, when built for this core.
    let with_floats = build_firmware(["--bin", "firmware-example"], CORTEX_M0);
    assert!(
        float_routines(&with_floats)
            .iter()
            .any(|name| name == "__aeabi_fmul")
    );
}

/// The host runs the portable kernel. The chip runs the tuned one at offsets 0 and 4.
#[test]
fn maps_at_every_byte_offset_give_the_portable_kernels_bits() {
    let firmware = build_firmware(["--example", "unaligned"], CORTEX_M4F);
    let cases = [
        dense(24, 3, 5),
        dense(43, 13, 5),
        shares(false, 10),
        shares(true, 10),
    ];
    let tables = cases.each_ref().map(predicted);
    for offset in 0..8 {
        let setting = format!("loader,addr=0x20000000,data={offset},data-len=4");
        let mut command = qemu("mps2-an386", &firmware, "pty");
        let (_board, port) = on_pseudo_terminal(command.args(["-device", &setting]));
        // QEMU notices a new user of the terminal only once a second.
        let _held = serial2::SerialPort::open(&port, 115_200).unwrap();
        for (sandbox, table) in cases.iter().zip(&tables) {
            let found = sandbox.succeed(&["predict", "map.mxb", "rows.csv", "--port", &port]);
            assert_eq!(&found, table, "at offset {offset}");
        }
    }
}
