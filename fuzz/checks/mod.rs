//! What must hold for any input. The fuzzers call these, and so does a seeded test.

pub mod log;
pub mod map;
pub mod problem;
pub mod proof;
pub mod protocol;

/// Both are fitted to `seeds/problem/window.toml`, with `--survive 1`.
const FLOAT_MAP: &[u8] = include_bytes!("../seeds/map/float.mxb");
const FIXED_MAP: &[u8] = include_bytes!("../seeds/map/fixed.mxb");
