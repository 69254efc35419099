//! What a search may spend, and the account of what it did.

use std::time::{Duration, Instant};

use trapline_cegar::{Limits, Stats};

use crate::{
    context::{self, Context},
    signals,
};

#[derive(clap::Args)]
#[command(next_help_heading = "Search")]
pub struct LimitArgs {
    /// Stop after this time and print what was found; fractions are allowed
    #[arg(long, value_name = "SECONDS", value_parser = parse_seconds, allow_negative_numbers = true)]
    timeout: Option<Duration>,

    /// Stop, as for a timeout, before answers and learned state outgrow this size, such as 500M or 2G
    #[arg(long, value_name = "SIZE", value_parser = parse_size)]
    pub max_memory: Option<usize>,

    /// Use at most this many threads; the output does not depend on it [default: all cores]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(..=4096))]
    threads: Option<u16>,

    /// Show counters of the work done on standard error
    #[arg(long)]
    pub stats: bool,
}

impl LimitArgs {
    /// When `--timeout` runs out, counted from the start of the run.
    pub fn deadline(&self, context: &Context) -> Option<Instant> {
        context.started.checked_add(self.timeout?)
    }

    /// The limits of the run's one question. From here on, a signal cancels it.
    pub fn limits(&self, context: &Context) -> Limits {
        bounded(self.timeout.map(|timeout| timeout.saturating_sub(context.started.elapsed())), self.max_memory)
    }

    /// The limits of one question among many, with the whole timeout and this share of the memory.
    pub fn limits_from_now(&self, max_memory: Option<usize>) -> Limits {
        bounded(self.timeout, max_memory)
    }

    /// 0 stands for all cores.
    pub fn threads(&self) -> usize {
        self.threads.map_or(0, usize::from)
    }

    /// Prints the counters, if `--stats` asks for them.
    pub fn show_stats(&self, context: &Context, stats: impl FnOnce() -> Stats) {
        if self.stats {
            self.show_total(context, &[stats()]);
        }
    }

    /// The same for a command that asks no question of a network.
    pub fn show_own_stats<'a>(&self, context: &Context, counters: impl Iterator<Item = (&'a str, u64)>) {
        if self.stats {
            show_counters(context, counters);
        }
    }

    /// The same for the sum of several questions.
    pub fn show_total(&self, context: &Context, all: &[Stats]) {
        if !self.stats {
            return;
        }
        let mut totals: Vec<(&str, u64)> = Vec::new();
        for (name, value) in all.iter().flat_map(Stats::counters) {
            match totals.iter_mut().find(|(known, _)| *known == name) {
                Some((_, total)) => *total += value,
                None => totals.push((name, value)),
            }
        }
        show_counters(context, totals.into_iter());
    }
}

fn bounded(timeout: Option<Duration>, max_memory: Option<usize>) -> Limits {
    let limits = Limits::new().cancel(signals::cancel_handle());
    let limits = timeout.into_iter().fold(limits, Limits::timeout);
    max_memory.into_iter().fold(limits, Limits::max_memory)
}

fn show_counters<'a>(context: &Context, counters: impl Iterator<Item = (&'a str, u64)>) {
    let lines: String = counters.map(|(name, value)| format!("{value:>14}  {name}\n")).collect();
    context::say(&format!("{lines}{:>14.4}  seconds", context.started.elapsed().as_secs_f64()));
}

fn parse_seconds(text: &str) -> Result<Duration, &'static str> {
    match text.trim().trim_end_matches('s').parse::<f64>() {
        Ok(seconds) if seconds >= 0.0 => Ok(Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX)),
        _ => Err("write a number of seconds, such as 30 or 0.5"),
    }
}

fn parse_size(text: &str) -> Result<usize, &'static str> {
    const ADVICE: &str = "write a size such as 500M or 2G (K, M, G and T are powers of 1024)";
    let text = text.trim().to_ascii_lowercase();
    let (number, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    let unit = unit.strip_suffix("ib").or(unit.strip_suffix('b')).unwrap_or(unit);
    let power = ["", "k", "m", "g", "t"].iter().position(|&known| known == unit).ok_or(ADVICE)?;
    let number = number.trim().parse::<f64>().ok().filter(|&number| number > 0.0).ok_or(ADVICE)?;
    Ok((number * 1024_f64.powi(power as i32)) as usize)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes_take_the_usual_units() {
        assert_eq!(["4096", "4k", "4 KB", "4KiB", "4096b"].map(parse_size), [Ok(4096); 5]);
        assert_eq!(parse_size("1.5G"), Ok(3 << 29));
        assert!(["", "G", "0", "-1M", "3 apples", "nan"].iter().all(|text| parse_size(text).is_err()));
    }

    #[test]
    fn seconds_may_be_fractions_or_huge() {
        assert_eq!(parse_seconds("0.25"), Ok(Duration::from_millis(250)));
        assert_eq!(parse_seconds("1e300"), Ok(Duration::MAX));
        assert!(["", "-1", "nan", "5m"].iter().all(|text| parse_seconds(text).is_err()));
    }
}
