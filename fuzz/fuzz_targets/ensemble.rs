//! The reader of ensembles in JSON Lines.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    trapline_fuzz::ensemble_body::ensemble(bytes);
});
