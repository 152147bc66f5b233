//! End-to-end tests: the library and the command line, then the firmware under QEMU.

mod checker;
mod command_line;
mod datasheets;
mod device;
mod docs;
mod fit_command;
mod guarantee;
mod hard_problems;
mod layers;
mod library;
mod limits;
mod logs;
mod optimum;
mod reference;
mod report;
mod runtime;
mod support;
