//! Trapline's own load in plain clauses: is there a trap space with this atom, under these clamps?
//!
//! The clauses are the verifier's, over the marker's cone, with a variable for each clamp in place of its switch. The
//! calls walk depth first through the sets of up to four clamps, drawn from a seeded pool.

use std::path::Path;

use trapline_encoder::{Circuit, Node};
use trapline_network::{Connective, load_network};

use super::{Job, Random, Workload};

const MODELS: [(&str, &str, &str); 3] = [
    ("L3", "moon/L3.bnet", "p=1"),
    ("200_cho", "trappist/200_cho_2016_all_pos.bnet", "ARHGAP22=0,Metastasis=1,Vinc=1"),
    ("1659_S1_Table", "trappist/1659_S1_Table.bnet", "n5153=0,n5603=0,n6777=0"),
];
/// This many clamps have 102,091 subsets of up to four.
const POOL: usize = 40;
const DEPTH: usize = 4;

/// What a call says about the clamps of the pool that it does not turn on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum OtherClamps {
    /// Nothing: it assumes only its own clamps and a marker atom.
    Open,
    /// It assumes them off, as the verifier's question needs.
    Off,
}

/// A workload of `calls` calls for each of three models.
pub fn clamp_workloads(data: &Path, others: OtherClamps, calls: usize) -> Vec<Workload> {
    let workload = |&(name, file, marker): &(&str, &str, &str)| {
        let network = load_network(data.join(file), None).unwrap_or_else(|error| panic!("{error}")).value;
        let marker = network.names().parse_assignment(marker).expect("names of the model");
        let circuit = Circuit::new(&network, &network.cone(marker.iter().map(|atom| atom.component())));
        let marker: Vec<Node> = marker.iter().filter_map(|&atom| circuit.node(atom)).collect();
        let mut random = Random(1);
        let clampable = |atom: &Node| atom.value() && marker.iter().all(|other| other.signal() != atom.signal());
        let clampable: Vec<Node> = circuit.atoms().filter(clampable).collect();
        let pool = random.distinct(POOL, clampable.len()).into_iter().map(|index| clampable[index]);
        let pool: Vec<Node> = pool.map(|atom| [atom, atom.dual()][random.below(2)]).collect();
        let clamp = |index: usize| (circuit.node_count() + index + 1) as i32;
        let call = |(set, &atom): (Vec<usize>, &Node)| {
            let off = (0..POOL).filter(|index| others == OtherClamps::Off && !set.contains(index));
            set.iter().map(|&index| clamp(index)).chain(off.map(|index| -clamp(index))).chain([var(atom)]).collect()
        };
        let job = Job {
            clauses: clauses(&circuit, |atom| pool.iter().position(|&other| other == atom).map(clamp)),
            calls: depth_first().zip(marker.iter().cycle()).take(calls).map(call).collect(),
        };
        Workload { name: format!("{name}, others {others:?}").to_lowercase(), jobs: vec![job] }
    };
    MODELS.iter().map(workload).collect()
}

fn var(node: Node) -> i32 {
    node.index() as i32 + 1
}

fn clauses(circuit: &Circuit, clamp: impl Fn(Node) -> Option<i32>) -> Vec<Vec<i32>> {
    let mut clauses = Vec::new();
    for node in circuit.nodes() {
        let (connective, inputs) = circuit.gate(node);
        let (sign, [lifts_binaries, lifts_long]) = match connective {
            Connective::And => (1, [node, node.dual()].map(&clamp)),
            Connective::Or => (-1, [node.dual(), node].map(&clamp)),
        };
        let (output, inputs) = (sign * var(node), inputs.iter().map(|&input| sign * var(input)));
        clauses.extend(inputs.clone().map(|input| [-output, input].into_iter().chain(lifts_binaries).collect()));
        clauses.push(inputs.map(|input| -input).chain([output]).chain(lifts_long).collect());
        clauses.extend(clamp(node).map(|clamp| vec![-clamp, var(node)]));
        if circuit.is_atom(node) && node.value() {
            clauses.push(vec![-var(node), -var(node.dual())]);
        }
    }
    clauses
}

/// The subsets of the pool, each before its extensions.
fn depth_first() -> impl Iterator<Item = Vec<usize>> {
    std::iter::successors(Some(Vec::new()), |set: &Vec<usize>| {
        let mut set = set.clone();
        let mut next = set.last().map_or(0, |last| last + 1);
        while set.len() == DEPTH || next == POOL {
            next = set.pop()? + 1;
        }
        set.push(next);
        Some(set)
    })
}
