//! Comparisons by truth table, and short ways to read a text.

use trapline_network::{Atom, Component, Format, InfluenceGraph, Loaded, Network, Sign, Subspace, read_network};

pub fn load(text: impl AsRef<[u8]>) -> Loaded<Network> {
    read_network(text.as_ref(), None, None).unwrap_or_else(|error| panic!("{error}"))
}

pub fn notes<T>(loaded: &Loaded<T>) -> String {
    loaded.notes.iter().map(|note| format!("{note}\n")).collect()
}

pub fn names(network: &Network) -> Vec<&str> {
    network.components().map(|component| network.name(component)).collect()
}

#[track_caller]
pub fn assert_mentions(message: impl ToString, words: &[&str]) {
    let message = message.to_string();
    words.iter().for_each(|word| assert!(message.contains(word), "no {word:?} in: {message}"));
}

#[track_caller]
pub fn assert_refused(text: impl AsRef<[u8]>, format: Format, words: &[&str]) {
    assert_mentions(read_network(text.as_ref(), None, Some(format)).expect_err("the text must be refused"), words);
}

/// The configuration in which component `i` has bit `i` of `bits`.
pub fn configuration(len: usize, bits: usize) -> Subspace {
    Subspace::from_atoms(len, (0..len).map(|i| Atom::new(Component::new(i), bits >> i & 1 == 1)))
}

/// The network has the same names as the plain `.bnet` text, in any order, and each has the same function.
#[track_caller]
pub fn assert_reads_as(network: &Network, plain: &str) {
    let plain = Network::from_bnet(plain).unwrap();
    assert_eq!(network.len(), plain.len(), "{:?}", names(network));
    let twins: Vec<_> = plain.components().map(|c| network.names().find(plain.name(c)).unwrap()).collect();
    for bits in 0..1 << plain.len() {
        let state = configuration(plain.len(), bits);
        for (component, &twin) in plain.components().zip(&twins) {
            let expected = plain.formula(component).evaluate(|c| state.get(twins[c.index()]) == Some(true));
            assert!(network.rule(twin).is_constantly(expected, &state), "{} at {state}", network.name(twin));
        }
    }
}

/// The edges in the notation of `.aeon`, sorted.
pub fn edges(graph: &InfluenceGraph) -> Vec<String> {
    let mut edges = Vec::new();
    for target in graph.components() {
        for edge in graph.regulations(target) {
            let head = edge.sign.map_or('?', |sign| if sign == Sign::Positive { '>' } else { '|' });
            let (source, optional) = (graph.names().get(edge.source), if edge.essential { "" } else { "?" });
            edges.push(format!("{source} -{head}{optional} {}", graph.names().get(target)));
        }
    }
    edges.sort();
    edges
}
