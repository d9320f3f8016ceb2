//! Ctrl-C, and the SIGTERM with which CI runners end a job.

use std::ffi::c_int;
use std::process;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};

use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::{flag, low_level};

/// What Windows reports for a process that Ctrl-C ended. Raising the signal there would give 3, which means `unknown`.
const CONTROL_C_EXIT: i32 = 0xC000_013A_u32 as i32;

/// A flag that Ctrl-C sets, in place of ending the process.
pub(super) fn flag() -> Arc<AtomicBool> {
    let interrupted = Arc::new(AtomicBool::new(false));
    if !is_ignored(SIGINT) {
        // If this fails, Ctrl-C ends the process.
        let _ = flag::register(SIGINT, interrupted.clone());
    }
    interrupted
}

/// A request to end, which is put off until the answers are out.
pub(super) struct Ending(Arc<AtomicUsize>);

impl Ending {
    /// A second signal ends the process at once, even one whose stdout is blocked.
    pub fn catch() -> Self {
        let (received, is_second) = (Arc::new(AtomicUsize::new(0)), Arc::new(AtomicBool::new(false)));
        for signal in [SIGINT, SIGTERM].into_iter().filter(|&signal| !is_ignored(signal)) {
            let on_second = match cfg!(windows) {
                true => flag::register_conditional_shutdown(signal, CONTROL_C_EXIT, is_second.clone()),
                false => flag::register_conditional_default(signal, is_second.clone()),
            };
            // If this fails, the first signal ends the process.
            let _ = on_second
                .and_then(|_| flag::register(signal, is_second.clone()))
                .and_then(|_| flag::register_usize(signal, received.clone(), signal as usize));
        }
        Self(received)
    }

    pub fn is_requested(&self) -> bool {
        self.0.load(Ordering::Relaxed) != 0
    }

    /// Ends the process as the signal would have: a shell stops its script only if the child died of it.
    pub fn die(&self) -> ! {
        if cfg!(windows) {
            process::exit(CONTROL_C_EXIT);
        }
        let signal = self.0.load(Ordering::Relaxed) as c_int;
        let _ = low_level::emulate_default_handler(signal);
        process::exit(128 + signal)
    }
}

/// A script starts its background jobs so, to keep them from the Ctrl-C that is meant for another.
#[cfg(unix)]
#[allow(unsafe_code, reason = "no safe interface tells how a signal is handled")]
fn is_ignored(signal: c_int) -> bool {
    // SAFETY: all zeros are a valid `sigaction`, and with a null action the call only writes the present one there.
    unsafe {
        let mut present: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &raw mut present) == 0 && present.sa_sigaction == libc::SIG_IGN
    }
}

/// Windows itself keeps Ctrl-C from a process that ignores it.
#[cfg(not(unix))]
fn is_ignored(_: c_int) -> bool {
    false
}
