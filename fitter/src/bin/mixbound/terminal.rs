//! Printing that cannot panic, as `println!` does when its reader has gone.

use std::fmt::Display;
use std::io::{self, Write};
use std::sync::LazyLock;

use indicatif::MultiProgress;
use mixbound::{Error, with_flags};

/// The progress bars on standard error, which make way for each note.
pub static BARS: LazyLock<MultiProgress> = LazyLock::new(MultiProgress::new);

/// Writes a result to standard output, as it is.
pub fn print(text: impl Display) -> Result<(), Error> {
    let mut out = io::BufWriter::new(io::stdout().lock());
    write!(out, "{text}")?;
    Ok(out.flush()?)
}

/// Writes a line to standard error, with the library's options spelled as flags.
pub fn note(text: impl Display) {
    // If this fails there is nobody left to tell.
    let _ = BARS.suspend(|| writeln!(io::stderr(), "{}", with_flags(&text.to_string())));
}

/// Writes a warning to standard error.
pub fn warn(text: impl Display) {
    note(format_args!("warning: {text}"));
}

/// From now on, writes what the library logs to standard error.
pub fn show_trace() {
    struct Trace;
    impl log::Log for Trace {
        fn enabled(&self, _: &log::Metadata) -> bool {
            true
        }
        fn log(&self, record: &log::Record) {
            note(record.args());
        }
        fn flush(&self) {}
    }
    if log::set_logger(&Trace).is_ok() {
        log::set_max_level(log::LevelFilter::Debug);
    }
}
