//! The flash that `evaluate` takes in i32.
#![no_std]
#![no_main]

chip_tests::footprint!(chip_tests::evaluate::<i32>());
