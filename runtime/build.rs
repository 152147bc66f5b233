//! Tells the kernels what the core can do, which stable Rust has no `cfg` for.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::rustc-check-cfg=cfg(cortex_m_fpu, short_multiplier)");
    let target = std::env::var("TARGET").unwrap_or_default();
    let is_any_of = |cores: [&str; 2]| cores.iter().any(|core| target.starts_with(core));
    if is_any_of(["thumbv7em-", "thumbv8m.main-"]) && target.ends_with("eabihf") {
        println!("cargo::rustc-cfg=cortex_m_fpu");
    }
    if is_any_of(["thumbv6m-", "thumbv8m.base-"]) {
        println!("cargo::rustc-cfg=short_multiplier");
    }
}
