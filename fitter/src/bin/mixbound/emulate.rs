//! `mixbound emulate`

use std::path::PathBuf;
use std::time::Duration;

use mixbound::{Board, Device, Error};

use super::choice::{one_of, word};
use super::predict::Files;
use super::terminal;

/// Print the table of `predict`, computed by the firmware under QEMU
#[derive(clap::Args)]
#[command(after_help = "Example:
  mixbound emulate map.mxb log.csv > estimates.csv

It needs qemu-system-arm and the Rust target thumbv7em-none-eabihf. The first run builds the
firmware in ~/.cache/mixbound, or in MIXBOUND_CACHE_DIR.")]
pub struct Arguments {
    /// The board to emulate
    #[arg(long, default_value = "mps2-an386", value_parser = one_of([
        (Board::Mps2, word("mps2-an386", "A Cortex-M4F with room for maps of 6 MiB")),
        (Board::Stm32f405, word("netduinoplus2", "An STM32F405").alias("stm32f405")),
        (Board::Microbit, word("microbit", "A Cortex-M0, for fixed-point maps only")),
    ]))]
    board: Board,
    /// Run this firmware, which speaks the serial protocol, in place of the example
    #[arg(long, value_name = "ELF")]
    firmware: Option<PathBuf>,
    /// Give up if the firmware takes longer to answer one request
    #[arg(long, value_name = "SECONDS", default_value_t = 30, value_parser = clap::value_parser!(u64).range(1..))]
    timeout: u64,
    #[command(flatten)]
    files: Files,
}

pub fn run(arguments: Arguments) -> Result<(), Error> {
    let (board, firmware) = (arguments.board, arguments.firmware.as_deref());
    let timeout = Duration::from_secs(arguments.timeout);
    let start = || Device::emulated(board, firmware, timeout, &|text| terminal::note(text));
    arguments.files.print(|| start().map(Some))
}
