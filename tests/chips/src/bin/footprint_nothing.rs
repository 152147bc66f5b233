//! The start-up code alone.
#![no_std]
#![no_main]

chip_tests::footprint!(core::hint::black_box(()));
