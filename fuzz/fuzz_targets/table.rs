//! The reader of tables of edges.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    trapline_fuzz::readers::table(bytes);
});
