//! Whole synthesis questions, with the graph read beforehand.

use criterion::Criterion;
use trapline_benches::data_folder;
use trapline_cegar::{Method, Property, Regulators, Synthesize};
use trapline_network::load_graph;

fn question(file: &str, marker: &str) -> Synthesize {
    let graph = load_graph(data_folder().join(file), None).expect("the data folder has the graph").value;
    Synthesize::new(&graph, Property::marker(&graph.names().parse_assignment(marker).expect("the names are known")))
}

fn synthesis(criterion: &mut Criterion) {
    let nonconstant = |file, marker| question(file, marker).regulators(Regulators::Nonconstant);
    let cases = [
        ("moon M2", question("moon/M2.aeon", "p=1"), 1),
        ("moon M2, cegar2", question("moon/M2.aeon", "p=1").method(Method::Cegar2), 1),
        ("moon M2, 2 clauses", question("moon/M2.aeon", "p=1").max_clauses(2), 1),
        ("moon M2, 100 networks", question("moon/M2.aeon", "p=1"), 100),
        ("moon L2, none", question("moon/L2.aeon", "p=1"), 1),
        ("HMOX1, none", nonconstant("trappist/145_HMOX1-PATHWAY.aeon", "sa382=0,sa466=1,sa70=1"), 1),
        ("turei", nonconstant("trappist/4691_turei_2016.aeon", "P24530=0"), 1),
    ];
    let mut group = criterion.benchmark_group("synthesis");
    group.sample_size(10);
    for (name, question, limit) in cases {
        group.bench_function(name, |bencher| {
            bencher.iter(|| question.clone().run().expect("the question makes sense").take(limit).count());
        });
    }
    group.finish();
}

fn main() {
    let mut criterion = Criterion::default().configure_from_args();
    synthesis(&mut criterion);
    criterion.final_summary();
}
