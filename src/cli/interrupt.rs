//! Ctrl-C.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::{io, process};

use signal_hook::consts::SIGINT;
use signal_hook::{flag, low_level};

/// What Windows reports for a process that Ctrl-C ended. Raising the signal there would give 3, which means `unknown`.
const CONTROL_C_EXIT: i32 = 0xC000_013A_u32 as i32;

/// A flag that Ctrl-C sets, in place of ending the process.
pub(super) fn flag() -> Arc<AtomicBool> {
    catch(|_| Ok(()))
}

/// The same, but if it is set already, Ctrl-C ends the process, even one whose stdout is blocked.
pub(super) fn flag_once() -> Arc<AtomicBool> {
    catch(|interrupted| match cfg!(windows) {
        true => flag::register_conditional_shutdown(SIGINT, CONTROL_C_EXIT, interrupted).map(drop),
        false => flag::register_conditional_default(SIGINT, interrupted).map(drop),
    })
}

fn catch(register_first: impl FnOnce(Arc<AtomicBool>) -> io::Result<()>) -> Arc<AtomicBool> {
    let interrupted = Arc::new(AtomicBool::new(false));
    if !is_ignored() {
        // If this fails, Ctrl-C ends the process.
        let _ = register_first(interrupted.clone()).and_then(|()| flag::register(SIGINT, interrupted.clone()));
    }
    interrupted
}

/// Ends the process as Ctrl-C would have: a shell stops its script only if the child died of the signal.
pub(super) fn die() -> ! {
    if cfg!(windows) {
        process::exit(CONTROL_C_EXIT);
    }
    let _ = low_level::emulate_default_handler(SIGINT);
    process::exit(128 + SIGINT)
}

/// A script starts its background jobs so, to keep them from the Ctrl-C that is meant for another.
#[cfg(unix)]
fn is_ignored() -> bool {
    // SAFETY: all zeros are a valid `sigaction`, and with a null action the call only writes the present one there.
    unsafe {
        let mut present: libc::sigaction = std::mem::zeroed();
        libc::sigaction(SIGINT, std::ptr::null(), &raw mut present) == 0 && present.sa_sigaction == libc::SIG_IGN
    }
}

/// Windows itself keeps Ctrl-C from a process that ignores it.
#[cfg(not(unix))]
fn is_ignored() -> bool {
    false
}
