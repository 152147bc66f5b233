//! `mixbound init`

use std::path::PathBuf;

use mixbound::{Error, ErrorKind, check_output_path, write_atomically};

use super::terminal;

/// Write a commented problem file to start from
#[derive(clap::Args)]
#[command(after_help = "Example:
  mixbound init gap -o problem.toml")]
pub struct Arguments {
    /// What the map is for
    #[arg(value_enum, default_value_t = Job::Forecast)]
    job: Job,
    /// The file to write [default: standard output]
    #[arg(short, long, value_name = "PROBLEM")]
    output: Option<PathBuf>,
    /// Replace the file if it exists
    #[arg(long, requires = "output")]
    force: bool,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Job {
    /// Several gases at one place, from sensors whose datasheets give ranges
    Datasheet,
    /// The next value, from a window of readings
    Forecast,
    /// Values between samples at uneven times
    Gap,
    /// A place with no sensor, from the sites around it
    Field,
    /// A component with no sensor, from cross-sensitive ones and a balance
    VirtualSensor,
}

pub fn run(arguments: Arguments) -> Result<(), Error> {
    let starter = match arguments.job {
        Job::Datasheet => include_str!("starters/datasheet.toml"),
        Job::Forecast => include_str!("starters/forecast.toml"),
        Job::Gap => include_str!("starters/gap.toml"),
        Job::Field => include_str!("starters/field.toml"),
        Job::VirtualSensor => include_str!("starters/virtual-sensor.toml"),
    };
    let Some(path) = arguments.output else {
        return terminal::print(starter);
    };
    check_output_path(&path, &[])?;
    if path.is_file() && !arguments.force {
        return Err(Error::new(ErrorKind::Io, "this file exists already")
            .in_file(&path)
            .with_cure("choose another name, or replace it with --force"));
    }
    write_atomically(&path, starter.as_bytes())?;
    let path = path.display();
    terminal::note(format_args!(
        "Wrote {path}. Edit it, then run: mixbound fit {path} -o map.mxb"
    ));
    Ok(())
}
