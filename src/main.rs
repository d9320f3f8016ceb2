//! The `loopka` command.

use std::io::{self, Write};
use std::process::ExitCode;

#[global_allocator]
static ALLOCATOR: loopka::cli::Allocator = loopka::cli::Allocator;

fn main() -> ExitCode {
    loopka::cli::run().map_err(anyhow::Error::from).unwrap_or_else(|error| {
        // If stderr is closed, the status still tells.
        let _ = writeln!(io::stderr(), "error: {error:#}");
        ExitCode::from(2)
    })
}

// The unwinder that the standard library needs, linked in. Loading `libgcc_s` instead takes longer than deciding a
// small claim.
#[cfg(all(target_os = "linux", target_env = "gnu"))]
#[link(name = "gcc_eh", kind = "static", modifiers = "-bundle")]
unsafe extern "C" {}
