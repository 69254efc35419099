//! Runs each SAT workload once on each solver, checks that their answers agree, and prints CPU times and ratios.
//!
//! Usage: `solver-ratios [FILTER] [CALLS]`. Only the workloads whose names hold FILTER are run.

use trapline_benches::{
    data_folder,
    sat::{OtherClamps, SOLVERS, Workload, clamp_workloads, one_shot_workloads},
};

fn main() {
    let (data, mut args) = (data_folder(), std::env::args().skip(1));
    let filter = args.next().unwrap_or_default();
    let calls = args.next().map_or(100_000, |calls| calls.parse().expect("CALLS is a number"));
    let names: String = SOLVERS.iter().map(|solver| format!("{:>20}", solver.name)).collect();
    println!("{:42}{names}", "CPU seconds, and as a multiple of ours");
    table(one_shot_workloads(&data), &filter);
    table(clamp_workloads(&data, OtherClamps::Open, calls), &filter);
    table(clamp_workloads(&data, OtherClamps::Off, calls), &filter);
}

fn table(mut workloads: Vec<Workload>, filter: &str) {
    workloads.retain(|workload| workload.name.contains(filter));
    let mut totals = vec![0.0; SOLVERS.len()];
    for workload in &workloads {
        let (answers, times): (Vec<_>, Vec<_>) = SOLVERS.iter().map(|solver| workload.run(solver)).unzip();
        assert!(answers.iter().all(|other| *other == answers[0]), "the solvers disagree on {}", workload.name);
        let seconds: Vec<f64> = times.iter().map(|time| time.as_secs_f64()).collect();
        totals.iter_mut().zip(&seconds).for_each(|(total, more)| *total += more);
        let models = answers[0].iter().filter(|&&sat| sat).count();
        row(&format!("{} ({models} SAT)", workload.name), &seconds);
    }
    if workloads.len() > 1 {
        row("total", &totals);
    }
}

fn row(name: &str, seconds: &[f64]) {
    let cells: String = seconds.iter().map(|time| format!("{time:12.3}{:7.2}x", time / seconds[0])).collect();
    println!("{name:42}{cells}");
}
