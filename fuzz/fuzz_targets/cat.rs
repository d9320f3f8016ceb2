//! Any text as a `.cat` file.

#![no_main]

libfuzzer_sys::fuzz_target!(|text: &str| {
    if !loopka::fuzzing::may_include(text.as_bytes()) {
        assert!(loopka::fuzzing::memory_model(text, false).iter().all(|message| !message.contains('\x1b')));
    }
});
