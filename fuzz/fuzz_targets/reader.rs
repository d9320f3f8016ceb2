//! Any bytes as a file of statements.

#![no_main]

use std::io::{self, Read};

use loopka::Reader;

/// Gives three bytes at a time, so that reads end inside characters, marks and line ends.
struct Trickle<'a>(&'a [u8]);

impl Read for Trickle<'_> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        self.0.read(&mut out[..3])
    }
}

/// All that a user would see.
fn transcript(input: impl Read) -> Vec<String> {
    let shown = Reader::new("f", input).map(|read| match read {
        Ok(statement) => {
            loopka::fuzzing::check_written(&statement);
            // Only a call or a `~` needs the declarations before it.
            match loopka::parse(statement.claim()) {
                Ok(alone) => assert_eq!(alone.claim(), statement.claim()),
                Err(error) => assert!(statement.claim().contains(['(', '~', '¬', '\\']), "{error}"),
            }
            let warnings: String = statement.warnings().iter().map(|warning| warning.render(false)).collect();
            format!("{} {} {warnings}", statement.line(), statement.claim())
        }
        Err(error) => error.render(false),
    });
    shown.collect()
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if loopka::fuzzing::may_include(bytes) {
        return;
    }
    let whole = transcript(bytes);
    assert!(whole.iter().all(|shown| !shown.contains('\x1b')));
    // Binary data is told by what has arrived so far.
    if !whole.last().is_some_and(|last| last.contains("this is not text")) {
        let trickled = transcript(Trickle(bytes));
        assert!(whole == trickled || trickled.last().is_some_and(|last| last.contains("this is not text")));
    }
});
