//! The public API, as a program outside the crate uses it.

mod problem_files;
mod tables;
