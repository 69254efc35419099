//! The DIMACS reader. Each input is also read behind a header, which random bytes would seldom spell.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    trapline_fuzz::dimacs::run(bytes);
    let clauses = bytes.split(u8::is_ascii_whitespace).filter(|&word| word == b"0").count();
    trapline_fuzz::dimacs::run(&[format!("p cnf 2147483647 {clauses}\n").as_bytes(), bytes].concat());
});
