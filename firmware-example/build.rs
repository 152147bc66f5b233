//! Gives each binary its board's memory layout, and picks the map that goes into flash.

use std::path::{Path, PathBuf};
use std::{env, fs};

fn main() {
    let package = Path::new(&env::var_os("CARGO_MANIFEST_DIR").expect("cargo sets it")).to_owned();
    let memory = |board| package.join("memory").join(board).display().to_string();
    for (binary, board) in [
        ("firmware-example", "mps2"),
        ("stm32f405", "stm32f405"),
        ("microbit", "microbit"),
    ] {
        println!("cargo::rustc-link-arg-bin={binary}=-L{}", memory(board));
    }
    println!("cargo::rustc-link-arg-examples=-L{}", memory("mps2"));
    println!("cargo::rustc-link-arg=-Tlink.x");
    println!("cargo::rerun-if-changed=memory");

    // The example's map is in f32, so a chip with no FPU starts without one.
    let has_fpu = env::var("TARGET").is_ok_and(|target| target.ends_with("hf"));
    let example = has_fpu.then(|| "maps/fermentation.mxb".into());
    println!("cargo::rerun-if-env-changed=MIXBOUND_MAP");
    let map = env::var_os("MIXBOUND_MAP").or(example).map(|path| {
        let path = package.join(path);
        println!("cargo::rerun-if-changed={}", path.display());
        fs::read(&path).unwrap_or_else(|cause| panic!("cannot read {}: {cause}", path.display()))
    });
    let out = PathBuf::from(env::var_os("OUT_DIR").expect("cargo sets it"));
    fs::write(out.join("map.mxb"), map.unwrap_or_default()).expect("the build folder is writable");
}
