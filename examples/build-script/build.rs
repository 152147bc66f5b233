//! Fits `problem.toml` whenever it changes, and writes the map as Rust source.

use std::error::Error;
use std::path::Path;
use std::{env, fs};

use mixbound::{FitOptions, Problem};

fn main() {
    println!("cargo::rerun-if-changed=problem.toml");
    if let Err(error) = write_map() {
        // Unlike a panic, this shows the message as `mixbound fit` would.
        for line in error.to_string().lines() {
            println!("cargo::error={line}");
        }
    }
}

fn write_map() -> Result<(), Box<dyn Error>> {
    let problem = Problem::from_path("problem.toml")?;
    let fit = mixbound::fit(&problem, &FitOptions::default())?;
    let source = fit.map().to_rust_source();
    fs::write(Path::new(&env::var("OUT_DIR")?).join("map.rs"), source)?;
    Ok(())
}
