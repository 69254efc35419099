//! The reader of tables of observations.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    trapline_fuzz::study_bodies::table(bytes);
});
