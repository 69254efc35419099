//! The reader of GINsim's XML.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    trapline_fuzz::readers::file(bytes, Some(trapline_network::Format::Ginml));
});
