//! The flash that `everything` takes in i32.
#![no_std]
#![no_main]

chip_tests::footprint!(chip_tests::everything::<i32>());
