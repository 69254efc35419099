//! The solver side by side with batsat and CaDiCaL, in CPU time. `solver-ratios` runs the same workloads once.

use criterion::{Criterion, SamplingMode};
use trapline_benches::{
    data_folder,
    sat::{OtherClamps, SOLVERS, clamp_workloads, one_shot_workloads},
};

fn side_by_side(criterion: &mut Criterion) {
    let data = data_folder();
    let clamps = [OtherClamps::Open, OtherClamps::Off].map(|others| clamp_workloads(&data, others, 100_000));
    for workload in clamps.into_iter().flatten().chain(one_shot_workloads(&data)) {
        let mut group = criterion.benchmark_group(&workload.name);
        group.sample_size(10).sampling_mode(SamplingMode::Flat);
        for solver in SOLVERS {
            group
                .bench_function(solver.name, |b| b.iter_custom(|runs| (0..runs).map(|_| workload.run(solver).1).sum()));
        }
    }
}

fn main() {
    let mut criterion = Criterion::default().configure_from_args();
    side_by_side(&mut criterion);
    criterion.final_summary();
}
