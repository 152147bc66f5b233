//! The flash that `assess` takes in i32.
#![no_std]
#![no_main]

bench_device::footprint!(bench_device::assess::<i32>());
