//! Reprogramming an ensemble in one search, beside reprogramming each of its networks.
//!
//! Both run on one thread at k=3, with the networks already loaded. Usage: `ensemble NETWORKS.jsonl MARKER...`.

use std::{error::Error, path::Path};

use trapline_benches::cpu_time;
use trapline_cegar::{Property, Reprogram};
use trapline_network::load_ensemble;

const SHARES: [&str; 2] = ["100%", "90%"];

fn main() -> Result<(), Box<dyn Error>> {
    let mut arguments = std::env::args().skip(1);
    let ensemble = load_ensemble(Path::new(&arguments.next().ok_or("give an ensemble")?), None)?.value;
    let networks: Vec<_> = (0..ensemble.len()).map(|index| ensemble.network(index)).collect();
    println!("| marker | one by one, s | share | answers | together, s | ratio |\n|---|--:|--:|--:|--:|--:|");
    for marker in arguments {
        let property = Property::marker(&ensemble.names().parse_assignment(&marker)?);
        let count = |question: Reprogram| question.max_size(3).threads(1).run().map(|mut found| found.count_rest());
        let each =
            || networks.iter().try_for_each(|network| count(Reprogram::new(network, property.clone())).map(drop));
        let (counted, apart) = cpu_time(each);
        counted?;
        for share in SHARES {
            let question = Reprogram::ensemble(&ensemble, property.clone()).at_least(share.parse()?);
            let (answers, together) = cpu_time(|| count(question));
            let (apart, together) = (apart.as_secs_f64(), together.as_secs_f64());
            println!("| {marker} | {apart:.2} | {share} | {} | {together:.3} | {:.1} |", answers?, apart / together);
        }
    }
    Ok(())
}
