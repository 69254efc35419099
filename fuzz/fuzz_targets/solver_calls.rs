//! Sequences of solver calls, against a reference solver.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    trapline_fuzz::sequence::run(0, bytes);
});
