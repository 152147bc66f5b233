//! The start-up code alone.
#![no_std]
#![no_main]

bench_device::footprint!(core::hint::black_box(()));
