//! Bytes that can be read again from the start, even when they come through a pipe.

use crate::Error;
use std::fs::File;
use std::io::{self, Read, Seek, Write};
use std::path::Path;
use tempfile::SpooledTempFile;

/// How much of a pipe is remembered in memory. The rest goes to a temporary file.
const REMEMBERED_IN_MEMORY: usize = 4 << 20;

pub(super) struct Source {
    pub(super) name: String,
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
}

impl Source {
    /// Opens a file, or standard input for `-`.
    pub fn open(path: &Path) -> Result<Self, Error> {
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
            Ok(Self { name, bytes })
        } else {
            Ok(Self::from_reader(&name, file))
        }
    }

    pub(super) fn from_reader(name: &str, reader: impl Read + 'static) -> Self {
        let bytes = Bytes::Pipe(Pipe {
            seen: SpooledTempFile::new(REMEMBERED_IN_MEMORY),
            rest: Box::new(reader),
            remembering: true,
        });
        let name = name.to_owned();
        Self { name, bytes }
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
            pipe.seen.write_all(&buffer[..count])?;
        }
        Ok(count)
    }
}
