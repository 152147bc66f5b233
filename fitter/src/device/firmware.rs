//! Builds the example firmware from the sources that this program carries, once per board.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::{env, fs, io};

use sha2::{Digest, Sha256};

use super::Board;
use crate::files::write_atomically;
use crate::{Error, ErrorKind};

/// Each file's path in the workspace, and its contents.
const SOURCES: &[(&str, &[u8])] = include!(concat!(env!("OUT_DIR"), "/firmware_sources.rs"));

/// Settings meant for the user's own builds. They would break this one, or change what is cached.
const FOREIGN_SETTINGS: [&str; 2] = ["MIXBOUND_MAP", "RUSTC_WORKSPACE_WRAPPER"];

/// The firmware's ELF file. `note` is told if it has to be built first.
pub(super) fn firmware_for(board: Board, note: &dyn Fn(&str)) -> Result<PathBuf, Error> {
    let cache = cache_folder()?;
    let sources = cache.join(format!("firmware-{}", sources_digest()));
    let firmware = sources.join(board.binary()).with_extension("elf");
    if firmware.exists() {
        return Ok(firmware);
    }
    let _lock = lock(&cache).map_err(|cause| {
        Error::io("write", &cache, &cause)
            .with_cure("set MIXBOUND_CACHE_DIR to a folder where the firmware can be built")
    })?;
    // Another process may have built it while this one waited.
    if !firmware.exists() {
        unpack(&sources).map_err(|cause| Error::io("write", &sources, &cause))?;
        check_target(board.rust_target(), &sources)?;
        let (machine, folder) = (board.machine(), cache.display());
        note(&format!(
            "Building the firmware for {machine}, once, in {folder}"
        ));
        write_atomically(&firmware, &build(board, &sources, &cache.join("target"))?)?;
    }
    Ok(firmware)
}

fn cache_folder() -> Result<PathBuf, Error> {
    let variable = |name| env::var_os(name).filter(|value| !value.is_empty());
    let users_cache = || {
        (variable("XDG_CACHE_HOME").or_else(|| variable("LOCALAPPDATA")))
            .map(PathBuf::from)
            .or_else(|| Some(env::home_dir()?.join(".cache")))
    };
    (variable("MIXBOUND_CACHE_DIR").map(PathBuf::from))
        .or_else(|| Some(users_cache()?.join("mixbound")))
        .and_then(|folder| std::path::absolute(folder).ok())
        .ok_or_else(|| {
            Error::new(
                ErrorKind::Io,
                "there is no home folder to build the firmware in",
            )
            .with_cure("set MIXBOUND_CACHE_DIR to a folder for it")
        })
}

fn sources_digest() -> String {
    let mut digest = Sha256::new();
    for (name, contents) in SOURCES {
        digest.update(name);
        digest.update(contents.len().to_le_bytes());
        digest.update(contents);
    }
    format!("{:.16x}", digest.finalize())
}

fn lock(cache: &Path) -> io::Result<fs::File> {
    fs::create_dir_all(cache)?;
    let file = fs::File::create(cache.join("lock"))?;
    file.lock()?;
    Ok(file)
}

fn unpack(folder: &Path) -> io::Result<()> {
    for (name, contents) in SOURCES {
        let path = folder.join(name);
        fs::create_dir_all(path.parent().unwrap_or(folder))?;
        fs::write(path, contents)?;
    }
    Ok(())
}

fn no_rust(tool: &str, cause: &io::Error) -> Error {
    let message = format!("building the firmware needs {tool}, which cannot be run: {cause}");
    Error::new(ErrorKind::Unavailable, message).with_cure(
        "install Rust from https://rustup.rs, or name a built firmware with option `firmware`",
    )
}

/// Asks in the folder of the build, because rustup picks the toolchain by folder.
fn check_target(target: &str, folder: &Path) -> Result<(), Error> {
    let answer = Command::new("rustc")
        .args(["--print", "target-libdir", "--target", target])
        .current_dir(folder)
        .output()
        .map_err(|cause| no_rust("rustc", &cause))?;
    if Path::new(String::from_utf8_lossy(&answer.stdout).trim()).is_dir() {
        return Ok(());
    }
    let message = format!("the Rust target {target} is not installed");
    Err(Error::new(ErrorKind::Unavailable, message)
        .with_cure(format!("run `rustup target add {target}`")))
}

fn build(board: Board, sources: &Path, target_folder: &Path) -> Result<Vec<u8>, Error> {
    let mut cargo = Command::new("cargo");
    cargo
        .args(["build", "--release", "--quiet", "--bin", board.binary()])
        .args(["--features", board.features()])
        .args(["--target", board.rust_target(), "--target-dir"])
        .arg(target_folder)
        .current_dir(sources.join("firmware-example"))
        // This overrides every other source of flags, such as a `-Tlink.x` in a `config.toml`.
        .env("CARGO_ENCODED_RUSTFLAGS", "")
        .stdin(Stdio::null());
    for setting in FOREIGN_SETTINGS {
        cargo.env_remove(setting);
    }
    let outcome = cargo.output().map_err(|cause| no_rust("cargo", &cause))?;
    if !outcome.status.success() {
        let log = String::from_utf8_lossy(&outcome.stderr);
        let message = format!("the firmware did not build:\n{}", log.trim());
        return Err(Error::new(ErrorKind::Unavailable, message)
            .with_cure("the first build downloads a few crates, so it needs the network"));
    }
    let built: PathBuf = [board.rust_target(), "release", board.binary()]
        .iter()
        .collect();
    let built = target_folder.join(built);
    fs::read(&built).map_err(|cause| Error::io("read", &built, &cause))
}
