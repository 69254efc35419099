//! The reader of study files.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    trapline_fuzz::study_bodies::study(bytes);
});
