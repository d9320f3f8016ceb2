//! The `loopka` command.

use std::process::ExitCode;

fn main() -> ExitCode {
    keep_freed_memory();
    loopka::cli::run().unwrap_or_else(|failure| loopka::cli::report(&failure))
}

/// glibc hands freed memory back from 128 KiB on, and each stage of a claim then faults the same pages in again. It raises
/// that bound to twice the largest block that has been freed: see `M_MMAP_THRESHOLD` in mallopt(3). A larger
/// block would also make vectors up to its size grow by copying.
fn keep_freed_memory() {
    drop(std::hint::black_box(Vec::<u8>::with_capacity(256 << 10)));
}

// The unwinder that the standard library needs, linked in. Loading `libgcc_s` instead takes longer than deciding a
// small claim.
#[cfg(all(target_os = "linux", target_env = "gnu"))]
#[link(name = "gcc_eh", kind = "static", modifiers = "-bundle")]
unsafe extern "C" {}
