//! `mixbound completions`

use clap::CommandFactory;
use mixbound::Error;

use super::{CommandLine, terminal};

/// Print a script that completes commands and flags in a shell
#[derive(clap::Args)]
#[command(after_help = "Example:
  mixbound completions bash > ~/.local/share/bash-completion/completions/mixbound")]
pub struct Arguments {
    /// The shell to write it for
    shell: clap_complete::Shell,
}

pub fn run(arguments: Arguments) -> Result<(), Error> {
    // `generate` panics when a write fails, so it gets a buffer.
    let mut script = Vec::new();
    let mut command = CommandLine::command();
    clap_complete::generate(arguments.shell, &mut command, "mixbound", &mut script);
    terminal::print(String::from_utf8_lossy(&script))
}
