//! Between a map file and a chip: the protocol, the firmware under QEMU, exported source and C.

mod boards;
mod c_firmware;
mod emulate;
mod example;
mod export;
mod fixtures;
pub mod fuzzing;
mod plain_c;
mod protocol;
mod require;
mod serial_port;
mod tools;
