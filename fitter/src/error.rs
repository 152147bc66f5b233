//! The one error type of the fitter: what went wrong, where, and what to do about it.

use std::fmt;
use std::path::{Path, PathBuf};

use itertools::Itertools;

/// A quoted line shows this many characters on each side of the column.
const QUOTE_WIDTH: usize = 60;
/// A known name is suggested above this Jaro-Winkler similarity. Lower, and unrelated names are.
const LEAST_LIKENESS: f64 = 0.75;

/// What sort of failure an [`Error`] is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A file or port could not be read or written.
    Io,
    /// A problem, log, map or option is malformed.
    Invalid,
    /// The input is larger than a stated limit.
    TooLarge,
    /// No function obeys all the problem's assumptions.
    Contradictory,
    /// The sensors leave a target's error without any bound.
    Unbounded,
    /// The solver found no result that could be certified.
    Solver,
    /// The time limit passed.
    TimeLimit,
    /// The work needs a tool or a build feature that is missing.
    Unavailable,
    /// A device or emulator did not answer as it should.
    Device,
    /// A check that the user asked for did not hold.
    CheckFailed,
    /// Options were combined in a way that has no meaning.
    Usage,
    /// The reader of the output went away, as `head` does.
    ClosedPipe,
    /// The work was ended through a [`Stop`](crate::Stop).
    Stopped,
}

/// A failure, in the user's terms. `Display` gives the place, the cause and the cure.
#[derive(Clone, Debug)]
pub struct Error(Box<Details>);

#[derive(Clone, Debug)]
struct Details {
    kind: ErrorKind,
    message: String,
    file: Option<PathBuf>,
    key: Option<String>,
    line: Option<u64>,
    column: Option<usize>,
    /// The line at fault, and under it a mark at the column.
    quote: Option<String>,
    cure: Option<String>,
}

impl Error {
    /// An error with a message, which starts in lower case and has no full stop.
    pub fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        Self(Box::new(Details {
            kind,
            message: message.into(),
            file: None,
            key: None,
            line: None,
            column: None,
            quote: None,
            cure: None,
        }))
    }

    /// Options that make no sense, and what to give instead.
    pub(crate) fn usage(message: impl Into<String>, cure: impl Into<String>) -> Self {
        Self::new(ErrorKind::Usage, message).with_cure(cure)
    }

    /// Malformed input.
    pub(crate) fn invalid(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Invalid, message)
    }

    /// A failure to `action` ("read", "write") the file at `path`.
    pub fn io(action: &str, path: impl AsRef<Path>, cause: &std::io::Error) -> Self {
        Self::new(io_kind(cause), format!("cannot {action} it: {cause}")).in_file(path)
    }

    /// Names the file, unless one is named already.
    #[must_use]
    pub fn in_file(mut self, path: impl AsRef<Path>) -> Self {
        self.0.file.get_or_insert_with(|| path.as_ref().to_owned());
        self
    }

    /// Says what the user can do about it.
    #[must_use]
    pub fn with_cure(mut self, cure: impl Into<String>) -> Self {
        self.0.cure = Some(cure.into());
        self
    }

    /// Names the key at fault, where there is no text to point into.
    #[must_use]
    pub(crate) fn at_key(mut self, key: String) -> Self {
        self.0.key = Some(key).filter(|key| !key.is_empty());
        self
    }

    /// Names the line, counted from 1.
    #[must_use]
    pub(crate) fn at_line(mut self, line: u64) -> Self {
        self.0.line = Some(line);
        self
    }

    /// Names the line and column of a byte offset in `source`, and quotes that line.
    #[must_use]
    pub(crate) fn at_offset(mut self, source: &str, offset: usize) -> Self {
        let (before, after) = source.split_at(source.floor_char_boundary(offset));
        let line_start = before.rsplit('\n').next().unwrap_or("");
        let line_end = after.lines().next().unwrap_or("");
        let column = line_start.chars().count();
        let hidden = column.saturating_sub(QUOTE_WIDTH);
        let shown = line_start.chars().skip(hidden);
        let line: String = shown.chain(line_end.chars().take(QUOTE_WIDTH)).collect();
        let indent = " ".repeat(column - hidden);
        self.0.quote = Some(format!("  | {line}\n  | {indent}^"));
        self.0.column = Some(column + 1);
        self.at_line(before.matches('\n').count() as u64 + 1)
    }

    /// What sort of failure this is.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// The cause alone, without the place or the cure.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// What to do about it, where the cause does not say.
    pub fn cure(&self) -> Option<&str> {
        self.0.cure.as_deref()
    }

    /// The file at fault. Columns in memory are called `the table`.
    pub fn file(&self) -> Option<&Path> {
        self.0.file.as_deref()
    }

    /// In a problem from the builder, the key at fault, such as `sensor[0].noise`.
    pub fn key(&self) -> Option<&str> {
        self.0.key.as_deref()
    }

    /// The line at fault, counted from 1.
    pub fn line(&self) -> Option<u64> {
        self.0.line
    }

    /// The character at fault in that line, counted from 1.
    pub fn column(&self) -> Option<usize> {
        self.0.column
    }
}

impl fmt::Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let details = &*self.0;
        let place = [
            details.file.as_ref().map(|file| file.display().to_string()),
            details.key.clone(),
            details.line.map(|line| format!("line {line}")),
            details.column.map(|column| format!("column {column}")),
        ];
        let place = place.iter().flatten().join(", ");
        if !place.is_empty() {
            write!(out, "{}: ", printable(&place))?;
        }
        write!(out, "{}", printable(&details.message))?;
        if let Some(quote) = &details.quote {
            write!(out, "\n{}", printable(quote))?;
        }
        if let Some(cure) = &details.cure {
            write!(out, "\nhelp: {}", printable(cure))?;
        }
        Ok(())
    }
}

impl std::error::Error for Error {}

/// For writes to standard output, where there is no file to name.
impl From<std::io::Error> for Error {
    fn from(cause: std::io::Error) -> Self {
        Self::new(io_kind(&cause), cause.to_string())
    }
}

fn io_kind(cause: &std::io::Error) -> ErrorKind {
    match cause.kind() {
        std::io::ErrorKind::BrokenPipe => ErrorKind::ClosedPipe,
        _ => ErrorKind::Io,
    }
}

/// Messages quote the user's files, whose control characters must not reach a terminal.
fn printable(text: &str) -> String {
    text.replace(|it: char| it.is_control() && it != '\n', " ")
}

/// The known name that `unknown` is most likely a slip for.
pub(crate) fn nearest_name<'a>(
    unknown: &str,
    known: impl IntoIterator<Item = &'a str>,
) -> Option<&'a str> {
    let unknown: String = unknown.to_lowercase().chars().take(100).collect();
    known
        .into_iter()
        .map(|name| (strsim::jaro_winkler(&unknown, &name.to_lowercase()), name))
        .filter(|(likeness, _)| *likeness > LEAST_LIKENESS)
        .max_by(|left, right| left.0.total_cmp(&right.0))
        .map(|(_, name)| name)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn shows_place_quote_and_cure() {
        let error = Error::invalid("bad")
            .at_offset("a = 1\r\né = x\r\n", 12)
            .in_file("p.toml")
            .with_cure("mend it");
        assert_eq!(
            error.to_string(),
            "p.toml, line 2, column 5: bad\n  | é = x\n  |     ^\nhelp: mend it"
        );
    }

    #[test]
    fn long_lines_are_cut_and_control_characters_blanked() {
        let source = format!("{}\u{1b}{}", "a".repeat(5000), "b".repeat(5000));
        let shown = Error::invalid("bad").at_offset(&source, 5000).to_string();
        assert!(shown.len() < 300 && !shown.contains('\u{1b}'), "{shown}");
    }
}
