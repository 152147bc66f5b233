//! Lists the firmware's sources, so that an installed `mixbound emulate` can build it anywhere.

use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::{env, fs, io};

/// Paths in the workspace. A packaged crate has no workspace around it, so `bundled/` has a link to
/// each, which `cargo package` turns into a copy. Their names have `-` for `/`, because it leaves
/// out any folder with a `Cargo.toml`.
const FIRMWARE_SOURCES: [&str; 11] = [
    "Cargo.toml",
    "runtime/Cargo.toml",
    "runtime/build.rs",
    "runtime/src",
    "firmware-example/Cargo.toml",
    "firmware-example/Cargo.lock",
    "firmware-example/build.rs",
    "firmware-example/maps",
    "firmware-example/memory",
    "firmware-example/src",
    "firmware-example/examples",
];

fn main() -> io::Result<()> {
    let package = PathBuf::from(env::var_os("CARGO_MANIFEST_DIR").expect("cargo sets it"));
    let is_packaged = !package.join("../firmware-example/build.rs").exists();
    let mut entries = String::new();
    for name in FIRMWARE_SOURCES {
        let path = if is_packaged {
            let link = format!("workspace-{}", name.replace('/', "-"));
            package.join("bundled").join(link)
        } else {
            package.join("..").join(name)
        };
        println!("cargo::rerun-if-changed={}", path.display());
        list(name, &path, &mut entries)?;
    }
    let out = PathBuf::from(env::var_os("OUT_DIR").expect("cargo sets it"));
    fs::write(out.join("firmware_sources.rs"), format!("&[{entries}]"))
}

fn list(name: &str, path: &Path, entries: &mut String) -> io::Result<()> {
    if !path.is_dir() {
        return writeln!(entries, "({name:?}, include_bytes!({path:?})),")
            .map_err(io::Error::other);
    }
    let mut children = fs::read_dir(path)?
        .map(|child| Ok(child?.file_name()))
        .collect::<io::Result<Vec<_>>>()?;
    children.sort();
    children.iter().try_for_each(|child| {
        let child_name = format!("{name}/{}", child.to_string_lossy());
        list(&child_name, &path.join(child), entries)
    })
}
