//! Ctrl-C, SIGTERM and SIGHUP. The first signal cancels the search, so that what was found can be printed. Another, a
//! second or more later, ends the process at once. One that comes sooner is an echo, as `timeout` signals both a child
//! and its group.

use std::{
    ffi::c_int,
    sync::{
        OnceLock,
        atomic::{AtomicU8, AtomicU64, Ordering::SeqCst},
    },
    time::Instant,
};

use signal_hook::{
    consts::{SIGINT, SIGTERM},
    low_level,
};
use trapline_cegar::Cancel;

use crate::exit::Exit;

const ECHO_MILLIS: u64 = 1000;

static CANCEL: OnceLock<Cancel> = OnceLock::new();
/// The exit code for the first signal, or 0.
static CAUGHT: AtomicU8 = AtomicU8::new(0);
/// When it came, in milliseconds after the handlers were installed.
static CAUGHT_AT: AtomicU64 = AtomicU64::new(u64::MAX);

/// The handle that signals cancel. Until the first call they end the process as usual, so call this only after
/// whatever may block, such as reading standard input or opening a pipe.
pub fn cancel_handle() -> Cancel {
    CANCEL.get_or_init(install).clone()
}

/// The exit code that a signal calls for, if one has come.
pub fn caught() -> Option<Exit> {
    Some(CAUGHT.load(SeqCst)).filter(|&code| code != 0).map(Exit)
}

/// SIGHUP, unless the process was started to ignore it, as `nohup` does for a run that is to outlive its terminal.
#[cfg(unix)]
fn hang_up() -> Option<(c_int, Exit)> {
    // SAFETY: all zeros are a valid `sigaction`, and with no new action the call only fills it in.
    let is_ignored = unsafe {
        let mut current: libc::sigaction = std::mem::zeroed();
        libc::sigaction(libc::SIGHUP, std::ptr::null(), &mut current) == 0 && current.sa_sigaction == libc::SIG_IGN
    };
    (!is_ignored).then_some((libc::SIGHUP, Exit::HUNG_UP))
}

#[cfg(not(unix))]
fn hang_up() -> Option<(c_int, Exit)> {
    None
}

fn install() -> Cancel {
    let (cancel, installed) = (Cancel::new(), Instant::now());
    for (signal, Exit(code)) in [(SIGINT, Exit::INTERRUPTED), (SIGTERM, Exit::TERMINATED)].into_iter().chain(hang_up())
    {
        let cancel = cancel.clone();
        let handler = move || {
            let now = installed.elapsed().as_millis() as u64;
            if now.saturating_sub(CAUGHT_AT.fetch_min(now, SeqCst)) >= ECHO_MILLIS {
                low_level::exit(code.into());
            }
            let _ = CAUGHT.compare_exchange(0, code, SeqCst, SeqCst);
            cancel.cancel();
        };
        // SAFETY: the handler reads the monotonic clock, uses atomics and may call `_exit`, all of which are
        // async-signal-safe. The safe way needs a thread, which every run would pay for at its start.
        // If the system refuses a handler, the signal keeps its usual effect.
        let _ = unsafe { low_level::register(signal, handler) };
    }
    cancel
}
