//! The committed header is the one that cbindgen generates. `make header` rewrites it.

use std::path::Path;
use std::{env, fs};

#[test]
fn the_header_is_current() {
    let package = Path::new(env!("CARGO_MANIFEST_DIR"));
    let mut generated = Vec::new();
    cbindgen::Builder::new()
        .with_config(cbindgen::Config::from_file(package.join("cbindgen.toml")).unwrap())
        .with_src(package.join("src/lib.rs"))
        .generate()
        .unwrap()
        .write(&mut generated);

    let header = package.join("include/mixbound.h");
    if env::var_os("MIXBOUND_WRITE_HEADER").is_some() {
        fs::write(&header, &generated).unwrap();
    }
    assert!(fs::read(header).unwrap() == generated, "run `make header`");
}
