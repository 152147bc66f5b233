//! The flash that `assess` takes in f32.
#![no_std]
#![no_main]

bench_device::footprint!(bench_device::assess::<f32>());
