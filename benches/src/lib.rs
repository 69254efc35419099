//! What the benchmarks share: the data folder, a clock, and workloads.
//!
//! ```
//! let (sum, time) = trapline_benches::cpu_time(|| (1..=100).sum::<u32>());
//! println!("{sum} took {time:?}");
//! ```

pub mod sat;
pub mod saturation;

use std::{path::PathBuf, time::Duration};

/// The folder that `TRAPLINE_DATA` names, which holds `moon`, `trappist`, `studies` and `cnf`. Exits if there is none.
pub fn data_folder() -> PathBuf {
    std::env::var_os("TRAPLINE_DATA").map(PathBuf::from).filter(|folder| folder.is_dir()).unwrap_or_else(|| {
        eprintln!("error: set TRAPLINE_DATA to the absolute path of the folder that holds the models");
        std::process::exit(2)
    })
}

/// Runs `work`, and says how much CPU time this thread spent on it. Other load on the machine does not count.
pub fn cpu_time<T>(work: impl FnOnce() -> T) -> (T, Duration) {
    let start = cpu_time::ThreadTime::now();
    (work(), start.elapsed())
}
