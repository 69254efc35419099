//! Assignments, lists of names and formulas in options.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    trapline_fuzz::readers::option(bytes);
});
