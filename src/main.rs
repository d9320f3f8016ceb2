//! The `loopka` command.

use std::process::ExitCode;

fn main() -> ExitCode {
    loopka::cli::run().unwrap_or_else(|failure| loopka::cli::report(&failure))
}

// The unwinder that the standard library needs, linked in. Loading `libgcc_s` instead takes longer than deciding a
// small claim.
#[cfg(all(target_os = "linux", target_env = "gnu"))]
#[link(name = "gcc_eh", kind = "static", modifiers = "-bundle")]
unsafe extern "C" {}
