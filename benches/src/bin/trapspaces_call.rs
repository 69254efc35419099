//! `trapspaces-call MODEL LIMIT` prints the CPU seconds that the first minimal trap spaces take once the model is
//! read, and their number. `trapspaces_speed.py` compares that with other tools.

use std::{error::Error, path::Path};

use trapline_benches::cpu_time;
use trapline_cegar::TrapSpaces;
use trapline_network::load_network;

fn main() -> Result<(), Box<dyn Error>> {
    let [_, model, limit] = &std::env::args().collect::<Vec<_>>()[..] else {
        return Err("usage: trapspaces-call MODEL LIMIT".into());
    };
    let (network, limit) = (load_network(Path::new(model), None)?.value, limit.parse()?);
    let (spaces, time) = cpu_time(|| TrapSpaces::new(&network).run().map(|all| all.take(limit).collect::<Vec<_>>()));
    println!("{} {}", time.as_secs_f64(), spaces?.len());
    Ok(())
}
