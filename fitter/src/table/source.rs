//! Bytes that can be read again from the start, even when they come through a pipe.

use crate::Error;
use std::fs::File;
use std::io::{self, Read, Seek, Write};
use std::path::Path;
use tempfile::SpooledTempFile;

/// How much of a pipe is remembered in memory. The rest goes to a temporary file.
const REMEMBERED_IN_MEMORY: usize = 4 << 20;
/// The most of a pipe that is remembered, so that an endless one fills no disk.
const MOST_REMEMBERED: u64 = 4 << 30;

pub(super) struct Source {
    pub(super) name: String,
    /// Which sheet it is, if it is of a workbook.
    pub(super) sheet: Option<String>,
    bytes: Bytes,
}

enum Bytes {
    File(File),
    Pipe(Pipe),
}

struct Pipe {
    seen: SpooledTempFile,
    rest: Box<dyn Read>,
    remembering: bool,
    length: u64,
}

impl Source {
    /// Opens a file, or standard input for `-`. A workbook gives the text of one sheet.
    pub fn open(path: &Path, sheet: Option<&str>) -> Result<Self, Error> {
        let source = Self::open_bytes(path)?;
        let name = source.name.clone();
        source.unpacked(sheet).map_err(|error| error.in_file(name))
    }

    #[cfg(feature = "xlsx")]
    fn unpacked(mut self, sheet: Option<&str>) -> Result<Self, Error> {
        use super::workbook;
        let mut start = Vec::new();
        self.by_ref().take(4).read_to_end(&mut start)?;
        self.rewind()?;
        if start != b"PK\x03\x04" {
            return Ok(self);
        }
        self.begin_last_pass();
        let mut copy = tempfile::tempfile()?;
        io::copy(&mut self.by_ref().take(workbook::MOST_BYTES + 1), &mut copy)?;
        let (text, sheet) = workbook::to_csv(copy, sheet)?;
        (self.bytes, self.sheet) = (Bytes::File(text), Some(sheet));
        Ok(self)
    }

    #[cfg(not(feature = "xlsx"))]
    fn unpacked(self, _: Option<&str>) -> Result<Self, Error> {
        Ok(self)
    }

    fn open_bytes(path: &Path) -> Result<Self, Error> {
        if path == Path::new("-") {
            return Ok(Self::from_reader("standard input", io::stdin()));
        }
        let name = path.display().to_string();
        let failed = |error| Error::io("open", path, &error);
        let file = File::open(path).map_err(failed)?;
        let kind = file.metadata().map_err(failed)?;
        if kind.is_dir() {
            Err(Error::invalid("is a folder; name a CSV file").in_file(&name))
        } else if kind.is_file() {
            let bytes = Bytes::File(file);
            Ok(Self {
                name,
                sheet: None,
                bytes,
            })
        } else {
            Ok(Self::from_reader(&name, file))
        }
    }

    fn from_reader(name: &str, reader: impl Read + 'static) -> Self {
        let bytes = Bytes::Pipe(Pipe {
            seen: SpooledTempFile::new(REMEMBERED_IN_MEMORY),
            rest: Box::new(reader),
            remembering: true,
            length: 0,
        });
        let name = name.to_owned();
        Self {
            name,
            sheet: None,
            bytes,
        }
    }

    pub(super) fn is_pipe(&self) -> bool {
        matches!(self.bytes, Bytes::Pipe(_))
    }

    pub(super) fn rewind(&mut self) -> io::Result<()> {
        match &mut self.bytes {
            Bytes::File(file) => file.rewind(),
            Bytes::Pipe(pipe) if pipe.remembering => pipe.seen.rewind(),
            Bytes::Pipe(_) => Err(io::Error::other("a pipe cannot be read twice")),
        }
    }

    /// Gives up rewinding, so that an endless pipe fills no disk.
    pub(super) fn begin_last_pass(&mut self) {
        if let Bytes::Pipe(pipe) = &mut self.bytes {
            pipe.remembering = false;
        }
    }
}

impl Read for Source {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let pipe = match &mut self.bytes {
            Bytes::File(file) => return file.read(buffer),
            Bytes::Pipe(pipe) => pipe,
        };
        if let replayed @ 1.. = pipe.seen.read(buffer)? {
            return Ok(replayed);
        }
        let count = pipe.rest.read(buffer)?;
        if pipe.remembering {
            pipe.length += count as u64;
            if pipe.length > MOST_REMEMBERED {
                let cause = "this log needs two passes, and a pipe is remembered only up to the \
                    limit of 4 GiB; save it as a file";
                return Err(io::Error::other(cause));
            }
            pipe.seen.write_all(&buffer[..count])?;
        }
        Ok(count)
    }
}
