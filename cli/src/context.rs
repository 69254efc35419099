//! What every command shares: the clock, and standard error. All messages pass through [`say`], which makes them safe
//! for a terminal.

use std::{
    fmt::Display,
    io::{self, IsTerminal, Write},
    path::Path,
    sync::{Mutex, PoisonError},
    time::Instant,
};

use trapline_network::printable;

/// The circumstances of one run.
pub struct Context {
    /// Timeouts count from here.
    pub started: Instant,
    quiet: bool,
    /// Sentences that the closing line is to end with.
    postscript: Mutex<String>,
}

impl Context {
    pub fn new(started: Instant, quiet: bool) -> Self {
        Context { started, quiet, postscript: Mutex::default() }
    }

    /// Tells the user something that is no fault.
    pub fn note(&self, note: impl Display) {
        if !self.quiet {
            say(&format!("note: {note}"));
        }
    }

    /// Has the closing line say that the earlier content of `path` is now in `previous`.
    pub fn kept_previous(&self, path: &Path, previous: &Path) {
        let sentence = format!(" The earlier {} is kept as {}.", path.display(), previous.display());
        self.postscript.lock().unwrap_or_else(PoisonError::into_inner).push_str(&sentence);
    }

    /// Writes the closing line. `--quiet` drops it only if the result is `whole`, so that silence never hides a gap.
    pub fn close(&self, whole: bool, line: impl Display) {
        if !(self.quiet && whole) {
            say(&format!("{line}{}", self.postscript.lock().unwrap_or_else(PoisonError::into_inner)));
        }
    }

    pub fn is_quiet(&self) -> bool {
        self.quiet
    }

    pub fn shows_progress(&self) -> bool {
        !self.quiet && io::stderr().is_terminal()
    }
}

/// Writes lines to standard error in one piece.
pub fn say(message: &str) {
    let mut text = String::with_capacity(message.len() + 1);
    for line in message.split('\n') {
        text.push_str(&printable(line));
        text.push('\n');
    }
    // If standard error is closed or full, there is nowhere left to complain.
    let _ = io::stderr().write_all(text.as_bytes());
}

/// A number with commas between thousands.
pub fn grouped(number: impl Display) -> String {
    let mut text = number.to_string();
    for place in (1..text.len()).rev().skip(2).step_by(3) {
        text.insert(place, ',');
    }
    text
}

/// "1 clamp" or "1,200 clamps".
pub fn counted(number: impl Display, noun: &str) -> String {
    let number = grouped(number);
    format!("{number} {noun}{}", if number == "1" { "" } else { "s" })
}

#[cfg(test)]
mod tests {
    #[test]
    fn thousands_are_grouped() {
        let shown = [0, 999, 1000, 665_393, 1_000_000].map(super::grouped);
        assert_eq!(shown, ["0", "999", "1,000", "665,393", "1,000,000"]);
    }
}
