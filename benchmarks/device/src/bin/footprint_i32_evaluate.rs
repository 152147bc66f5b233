//! The flash that `evaluate` takes in i32.
#![no_std]
#![no_main]

bench_device::footprint!(bench_device::evaluate::<i32>());
