#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    mixbound_fuzz::proof::check(input);
});
