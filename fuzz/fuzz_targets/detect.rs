//! Decoding and format detection.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    trapline_fuzz::readers::file(bytes, None);
});
