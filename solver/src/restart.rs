//! When to restart: when recent clauses are worse than usual (Audemard and Simon 2012), by moving averages of LBD.

const FAST: f64 = 1.0 / 32.0;
const SLOW: f64 = 1.0 / 8192.0;
const MARGIN: f64 = 1.15;

#[derive(Default)]
pub(crate) struct Restarts {
    fast: f64,
    slow: f64,
    seen: u64,
    since_restart: u64,
}

impl Restarts {
    pub fn begin_call(&mut self) {
        self.since_restart = 0;
    }

    pub fn learned(&mut self, lbd: u32) {
        self.seen += 1;
        self.since_restart += 1;
        // Until a window has filled, its average is the plain mean.
        let mean = 1.0 / self.seen as f64;
        self.fast += (f64::from(lbd) - self.fast) * FAST.max(mean);
        self.slow += (f64::from(lbd) - self.slow) * SLOW.max(mean);
    }

    /// Whether to restart now. After `interval` cubed conflicts, one is due whatever the averages say.
    pub fn take_due(&mut self, interval: u64) -> bool {
        let due = self.since_restart >= interval.max(1)
            && (self.fast > MARGIN * self.slow || self.since_restart >= interval.saturating_pow(3));
        if due {
            self.since_restart = 0;
        }
        due
    }
}
