//! The flash that `everything` takes in f32.
#![no_std]
#![no_main]

chip_tests::footprint!(chip_tests::everything::<f32>());
