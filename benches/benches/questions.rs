//! Whole reprogramming questions and checks, from a loaded network to the last answer, on one thread.

use criterion::Criterion;
use trapline_benches::data_folder;
use trapline_cegar::{Check, Method, Property, Reprogram};
use trapline_network::{Network, load_network};

/// Models of several shapes, each with a marker and a size.
const QUESTIONS: [(&str, &str, usize); 6] = [
    ("moon/M1", "p=1", 4),
    ("moon/L1", "p=1", 4),
    ("moon/L3", "p=1", 3),
    ("trappist/47_InflammatoryBowelDisease", "MMPs=1", 3),
    ("trappist/1659_S1_Table", "n5153=0,n5603=0,n6777=0", 2),
    ("trappist/4691_turei_2016", "Q8N264=1", 1),
];

fn load(model: &str, marker: &str) -> (Network, Property) {
    let network = load_network(data_folder().join(format!("{model}.bnet")), None).expect("a readable model").value;
    let marker = network.names().parse_assignment(marker).expect("a marker of the model");
    (network, Property::marker(&marker))
}

fn main() {
    let mut criterion = Criterion::default().configure_from_args();
    for (model, marker, size) in QUESTIONS {
        let (network, property) = load(model, marker);
        let mut group = criterion.benchmark_group(model);
        group.sample_size(10);
        group.bench_function("check", |b| b.iter(|| Check::new(&network, property.clone()).run().unwrap()));
        for method in [Method::Auto, Method::Certificates, Method::Cegar2] {
            let question = Reprogram::new(&network, property.clone()).max_size(size).method(method).threads(1);
            group
                .bench_function(format!("k={size} {method:?}"), |b| b.iter(|| question.clone().run().unwrap().count()));
        }
    }
    criterion.final_summary();
}
