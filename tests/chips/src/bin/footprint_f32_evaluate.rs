//! The flash that `evaluate` takes in f32.
#![no_std]
#![no_main]

chip_tests::footprint!(chip_tests::evaluate::<f32>());
