//! Writing results so that a failure or an interruption loses nothing.

use std::fs;
use std::io::{self, Write};
use std::path::Path;

use crate::{Error, ErrorKind};

/// Replaces the file at `path` with `contents`, whole or not at all.
pub fn write_atomically(path: &Path, contents: &[u8]) -> Result<(), Error> {
    replace(path, contents).map_err(|cause| Error::io("write", path, &cause))
}

fn replace(path: &Path, contents: &[u8]) -> io::Result<()> {
    let existing = fs::metadata(path).ok();
    if existing.as_ref().is_some_and(|found| !found.is_file()) {
        // Renaming over a pipe or a device such as /dev/stdout would destroy it.
        return fs::write(path, contents);
    }
    // A symbolic link stays, and the file it points at changes.
    let path = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
    let mut draft = tempfile::Builder::new()
        .prefix(".mixbound-")
        .make_in(folder_of(&path), |name| fs::File::create_new(name))?;
    draft.write_all(contents)?;
    if let Some(existing) = existing {
        draft.as_file().set_permissions(existing.permissions())?;
    }
    draft.as_file().sync_data()?;
    draft.persist(&path)?;
    Ok(())
}

/// Refuses, before any long work, an output that cannot be written or is one of the inputs.
pub fn check_output_path(output: &Path, inputs: &[&Path]) -> Result<(), Error> {
    let refuse = |kind, message: &str, cure: &str| {
        Err(Error::new(kind, message).in_file(output).with_cure(cure))
    };
    if output.is_dir() {
        return refuse(ErrorKind::Io, "this is a folder", "name a file in it");
    }
    let Ok(folder) = fs::canonicalize(folder_of(output)) else {
        let cure = "create the folder, or choose another";
        return refuse(ErrorKind::Io, "its folder does not exist", cure);
    };
    let resolved = fs::canonicalize(output)
        .unwrap_or_else(|_| folder.join(output.file_name().unwrap_or_default()));
    let is_output =
        |input: &&Path| *input == output || fs::canonicalize(input).is_ok_and(|it| it == resolved);
    if inputs.iter().any(is_output) {
        let message = "the output would overwrite another file of this command";
        return refuse(ErrorKind::Usage, message, "give the output another name");
    }
    Ok(())
}

fn folder_of(path: &Path) -> &Path {
    match path.parent() {
        Some(folder) if !folder.as_os_str().is_empty() => folder,
        _ => Path::new("."),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn replaces_a_file_and_leaves_no_draft() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("map");
        write_atomically(&path, b"old").unwrap();
        write_atomically(&path, b"new").unwrap();
        assert_eq!(fs::read(&path).unwrap(), b"new");
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    }

    #[test]
    fn refuses_an_input_under_another_spelling() {
        let folder = tempfile::tempdir().unwrap();
        let input = folder.path().join("log.csv");
        fs::write(&input, "").unwrap();
        fs::create_dir(folder.path().join("sub")).unwrap();
        let error = check_output_path(&folder.path().join("sub/../log.csv"), &[&input]);
        assert_eq!(error.unwrap_err().kind(), ErrorKind::Usage);
        assert!(check_output_path(&folder.path().join("map"), &[&input]).is_ok());
    }
}
