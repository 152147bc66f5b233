//! The flash that `evaluate` takes in f32.
#![no_std]
#![no_main]

bench_device::footprint!(bench_device::evaluate::<f32>());
