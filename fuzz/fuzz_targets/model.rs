//! What `loopka eval` takes: a model in JSON, then a term or claim on the last line.

#![no_main]

libfuzzer_sys::fuzz_target!(|text: &str| {
    if let Some((model, query)) = text.trim_end().rsplit_once('\n') {
        loopka::fuzzing::eval(model, query);
    }
});
