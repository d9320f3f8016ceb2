//! What `loopka accepts` takes: two automata in JSON. They run on a few fixed words.

#![no_main]

libfuzzer_sys::fuzz_target!(|json: &[u8]| loopka::fuzzing::accepts(json));
