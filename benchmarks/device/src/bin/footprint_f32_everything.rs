//! The flash that `everything` takes in f32.
#![no_std]
#![no_main]

bench_device::footprint!(bench_device::everything::<f32>());
