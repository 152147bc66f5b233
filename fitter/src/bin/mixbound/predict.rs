//! `mixbound predict`

use std::io;
use std::path::PathBuf;
use std::time::Duration;

use mixbound::{Device, Error, Map, predict};

use super::log_flags::LogFlags;
use super::terminal;

/// A board answers within a second, even while it checks a map.
const PORT_TIMEOUT: Duration = Duration::from_secs(10);

/// Print a map's estimates and intervals for each row of a CSV file
#[derive(clap::Args)]
#[command(after_help = "Examples:
  mixbound predict map.mxb log.csv > estimates.csv
  mixbound predict map.mxb log.csv --port /dev/ttyUSB0")]
pub struct Arguments {
    /// Have the board on this serial port compute them. It is sent the map if it holds another
    #[arg(long, value_name = "DEVICE")]
    port: Option<PathBuf>,
    /// The port's speed
    #[arg(long, requires = "port", default_value_t = 115_200, value_parser = clap::value_parser!(u32).range(1..))]
    baud: u32,
    #[command(flatten)]
    files: Files,
}

/// What `predict` and `emulate` share.
#[derive(clap::Args)]
pub struct Files {
    /// The map file
    map: PathBuf,
    /// A log, or a table with one column per input. Several files are joined by time; `-` is
    /// standard input
    #[arg(required = true)]
    csv: Vec<PathBuf>,
    #[command(flatten)]
    reading: LogFlags,
}

impl Files {
    /// Computes on the device that `connect` gives, or else here. The files are checked first.
    pub fn print(
        self,
        connect: impl FnOnce() -> Result<Option<Device>, Error>,
    ) -> Result<(), Error> {
        let map = Map::from_path(&self.map)?;
        let mut predictions = predict(&map, &self.reading.table(&self.csv)?)?;
        predictions.notes().iter().for_each(terminal::note);
        if let Some(device) = connect()? {
            device.take_over(&mut predictions, &|text| terminal::note(text))?;
        }
        predictions.write_csv(io::stdout().lock())?;
        predictions.warnings().iter().for_each(terminal::warn);
        Ok(())
    }
}

pub fn run(arguments: Arguments) -> Result<(), Error> {
    let open = |port: &PathBuf| Device::on_port(port, arguments.baud, PORT_TIMEOUT);
    (arguments.files).print(|| arguments.port.as_ref().map(open).transpose())
}
