//! The readers of MaBoSS's `.bnd` and `.cfg`.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    trapline_fuzz::readers::maboss(bytes);
});
