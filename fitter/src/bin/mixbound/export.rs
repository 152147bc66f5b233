//! `mixbound export`

use std::path::PathBuf;

use mixbound::{Error, ErrorKind, Map, check_output_path, write_atomically};

use super::terminal;

/// Print a map as source for a firmware's build, with an index for each input and output
#[derive(clap::Args)]
#[command(after_help = "Example:
  mixbound export map.mxb --to c99 --name reactor -o reactor.h")]
pub struct Arguments {
    /// The map file
    map: PathBuf,
    /// The language
    #[arg(long)]
    to: Language,
    /// In C, what the names that it defines start with
    #[arg(long, default_value = "mixbound_map")]
    name: String,
    /// Write to this file, not to standard output
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Language {
    /// One header that evaluates the map, and needs no library
    C99,
    /// A module, for mixbound-runtime
    Rust,
    /// A header with the map's bytes, for libmixbound.a
    C,
    /// What `inspect --json` prints
    Json,
}

pub fn run(arguments: Arguments) -> Result<(), Error> {
    if let Some(output) = &arguments.output {
        check_output_path(output, &[&arguments.map])?;
    }
    let map = Map::from_path(&arguments.map)?;
    let source = match arguments.to {
        Language::C99 => {
            map.to_c99_source(&arguments.name)
                .map_err(|error| match error.kind() {
                    ErrorKind::Invalid => error.in_file(&arguments.map),
                    _ => error,
                })?
        }
        Language::Rust => map.to_rust_source(),
        Language::C => map.to_c_source(&arguments.name)?,
        Language::Json => map.to_json(),
    };
    match &arguments.output {
        Some(output) => write_atomically(output, source.as_bytes()),
        None => terminal::print(source),
    }
}
