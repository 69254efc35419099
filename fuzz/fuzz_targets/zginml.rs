//! The reader of GINsim's zip archives.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    trapline_fuzz::readers::archive(bytes);
});
