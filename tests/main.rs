//! End-to-end tests: the library and the command line, then the firmware under QEMU.

mod command_line;
mod device;
mod logs;
mod reference;
mod support;
