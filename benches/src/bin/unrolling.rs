//! The saturation propagator against the unrolled CNF, in time and memory, as the network grows tenfold.

use peak_alloc::PeakAlloc;
use trapline_benches::{
    cpu_time,
    saturation::{Encoded, Encoding, Rules},
};

#[global_allocator]
static HEAP: PeakAlloc = PeakAlloc;

const CALLS: usize = 10;
/// Ten times this would take tens of gigabytes.
const LARGEST_UNROLLED: usize = 500;

fn main() -> Result<(), trapline_solver::Error> {
    println!("| components | encoding | variables | build, ms | one TS(x), ms | peak heap, MB |");
    println!("|--:|---|--:|--:|--:|--:|");
    for len in [5, 50, 500, 5_000, 50_000] {
        let rules = Rules::new(len);
        let expected: Vec<_> = (0..CALLS).map(|turn| Some(rules.saturate(turn))).collect();
        for encoding in
            [Encoding::Propagator].into_iter().chain((len <= LARGEST_UNROLLED).then_some(Encoding::Unrolled))
        {
            HEAP.reset_peak_usage();
            let before = HEAP.current_usage();
            let (encoded, build) = cpu_time(|| Encoded::new(&rules, encoding));
            let mut encoded = encoded?;
            let (right, calls) = cpu_time(|| (0..CALLS).all(|turn| encoded.saturate(turn) == expected[turn]));
            assert!(right, "{encoding:?} gave a wrong TS(x)");
            let (build, call) = (build.as_secs_f64() * 1e3, calls.as_secs_f64() * 1e3 / CALLS as f64);
            let (vars, megabytes) = (encoded.solver.var_count(), (HEAP.peak_usage() - before) as f64 / 1e6);
            println!("| {len} | {encoding:?} | {vars} | {build:.3} | {call:.3} | {megabytes:.3} |");
        }
    }
    Ok(())
}
