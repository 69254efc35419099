//! Notices that the reader of standard output has gone, also while nothing is being written to it.

use std::sync::{
    Once,
    atomic::{AtomicBool, Ordering::SeqCst},
};

static IS_GONE: AtomicBool = AtomicBool::new(false);

/// From now on, a closed pipe cancels the search.
pub fn watch() {
    static WATCH: Once = Once::new();
    WATCH.call_once(|| {
        // Without the thread, the closed pipe is noticed at the next write.
        #[cfg(unix)]
        let _ = std::thread::Builder::new().spawn(wait_for_closing);
    });
}

pub fn is_gone() -> bool {
    IS_GONE.load(SeqCst)
}

#[cfg(unix)]
fn wait_for_closing() {
    use rustix::event::{PollFd, PollFlags, poll};

    let output = std::io::stdout();
    // With no event asked for, only an error or a hang-up ends the wait.
    let mut watched = [PollFd::new(&output, PollFlags::empty())];
    if poll(&mut watched, None).is_ok() && watched[0].revents().intersects(PollFlags::ERR | PollFlags::HUP) {
        IS_GONE.store(true, SeqCst);
        crate::signals::cancel_handle().cancel();
    }
}
