//! The flash that `assess` takes in f32.
#![no_std]
#![no_main]

chip_tests::footprint!(chip_tests::assess::<f32>());
