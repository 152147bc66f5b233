//! The flash that `assess` takes in i32.
#![no_std]
#![no_main]

chip_tests::footprint!(chip_tests::assess::<i32>());
