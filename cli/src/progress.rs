//! One line of progress on a terminal. Without a terminal there is no thread, and nothing is written.

use std::{
    io::{self, Write},
    sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError},
    time::{Duration, Instant},
};

use crate::context::{Context, grouped};

const INTERVAL: Duration = Duration::from_millis(250);

/// Shows progress until it is dropped. It must be hidden while anything else may write to the terminal.
pub struct Meter(Option<Arc<Shared>>);

#[derive(Default)]
struct Shared {
    line: Mutex<Line>,
    ended: Condvar,
}

#[derive(Default)]
struct Line {
    /// The characters on the screen.
    width: usize,
    hidden: bool,
    ended: bool,
}

impl Meter {
    /// Starts showing what `describe` makes of the time that has passed. Its text should stay under 60 characters.
    pub fn start(context: &Context, describe: impl Fn(Duration) -> String + Send + 'static) -> Meter {
        if !context.shows_progress() {
            return Meter(None);
        }
        let (shared, started) = (Arc::<Shared>::default(), context.started);
        let meter = Meter(Some(shared.clone()));
        // The run can do without progress if the system refuses the thread.
        let _ = std::thread::Builder::new().spawn(move || shared.tick(started, describe));
        meter
    }

    /// Takes the line off the screen until [`show`](Self::show).
    pub fn hide(&self) {
        self.update(|line| {
            line.hidden = true;
            line.draw("");
        });
    }

    pub fn show(&self) {
        self.update(|line| line.hidden = false);
    }

    fn update(&self, change: impl FnOnce(&mut Line)) {
        if let Some(shared) = &self.0 {
            change(&mut shared.lock());
        }
    }
}

impl Drop for Meter {
    fn drop(&mut self) {
        self.hide();
        if let Some(shared) = &self.0 {
            shared.lock().ended = true;
            shared.ended.notify_one();
        }
    }
}

impl Shared {
    fn lock(&self) -> MutexGuard<'_, Line> {
        self.line.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn tick(&self, started: Instant, describe: impl Fn(Duration) -> String) {
        let mut line = self.lock();
        while !line.ended {
            let waited = self.ended.wait_timeout_while(line, INTERVAL, |line| !line.ended);
            line = waited.unwrap_or_else(PoisonError::into_inner).0;
            if !line.hidden {
                let elapsed = started.elapsed();
                line.draw(&format!("[{} s] {}", elapsed.as_secs(), describe(elapsed)));
            }
        }
    }
}

impl Line {
    /// Overwrites with spaces and a carriage return, which every terminal understands.
    fn draw(&mut self, text: &str) {
        let width = std::mem::replace(&mut self.width, text.chars().count());
        if width + self.width > 0 {
            let _ = io::stderr().write_all(format!("\r{text:width$}\r").as_bytes());
        }
    }
}

/// "12,000 found, 4,000 a second".
pub fn found_with_rate(found: u64, elapsed: Duration) -> String {
    format!("{} found, {} a second", grouped(found), grouped((found as f64 / elapsed.as_secs_f64()) as u64))
}
