//! The flash that `everything` takes in i32.
#![no_std]
#![no_main]

bench_device::footprint!(bench_device::everything::<i32>());
