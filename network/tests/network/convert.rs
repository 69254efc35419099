//! Writing a network and reading it back.

use trapline_network::{
    Format, InfluenceGraph, Network, WriteError, read_graph, read_network, write_network,
    write_network_with_plain_names,
};

use crate::random::{Random, network};
use crate::support::{assert_mentions, configuration, edges, load, names};

const FORMATS: [Format; 4] = [Format::Bnet, Format::BooleanNet, Format::Aeon, Format::Sbml];

#[test]
fn any_chain_of_conversions_keeps_every_function() {
    for seed in 0..400 {
        let mut random = Random::new(seed);
        let n = 1 + random.below(5);
        let trees: Vec<_> = (0..n).map(|_| random.formula(n)).collect();
        let original = network(&trees);
        let mut current = original.clone();
        for format in [FORMATS[seed as usize % 4], random.pick(&FORMATS), Format::Bnet] {
            let (text, notes) = write_network(&current, format).unwrap();
            let back = load(&text);
            assert_eq!((back.format, notes, back.notes), (format, vec![], vec![]), "{text}");
            let graph = read_graph(text.as_bytes(), None, Some(format)).unwrap().value;
            let essential: Vec<_> = edges(&graph).into_iter().filter(|edge| !edge.contains("??")).collect();
            assert_eq!(essential, edges(&InfluenceGraph::of(&original)));
            current = back.value;
            assert_eq!(names(&current), names(&original));
            for (component, tree) in current.components().zip(&trees) {
                let agrees = |bits| current.rule(component).is_constantly(tree.value(bits), &configuration(n, bits));
                assert!((0..1 << n).all(agrees), "{} in {text}", tree.text());
            }
        }
    }
}

#[test]
fn text_formats_are_written_as_other_tools_expect() {
    let network = Network::from_bnet("a, b & !(a | c)\nb, true").unwrap();
    let text = |format| write_network(&network, format).unwrap().0;
    assert_eq!(text(Format::Bnet), "targets, factors\na, b & !(a | c)\nb, 1\nc, c\n");
    assert_eq!(text(Format::BooleanNet), "a* = b and not (a or c)\nb* = True\nc* = c\n");
    assert_eq!(text(Format::Aeon), "a -| a\nb -> a\nc -| a\nc -> c\n$a: b & !(a | c)\n$b: true\n$c: c\n");
    assert_eq!(write_network(&network, Format::Sif), Err(WriteError::NoRules(Format::Sif)));
}

#[test]
fn names_that_a_format_cannot_hold_are_renamed_with_a_note() {
    let network = Network::from_bnet("NF-κB, 4EBP\nNF_kappaB, Ca2+\nnot, a.b & a/b").unwrap();
    for (format, expected) in [
        (Format::Bnet, ["NF-κB", "NF_kappaB", "v_not", "4EBP", "Ca2+", "a.b", "a/b"]),
        (Format::BooleanNet, ["NF-kappaB", "NF_kappaB", "v_not", "v_4EBP", "Ca2+", "a_b", "a_b_2"]),
        (Format::Aeon, ["NF_kappaB_2", "NF_kappaB", "v_not", "4EBP", "Ca2_plus", "a_b", "a_b_2"]),
        (Format::Sbml, ["NF_kappaB_2", "NF_kappaB", "not", "v_4EBP", "Ca2_plus", "a_b", "a_b_2"]),
    ] {
        let (text, notes) = write_network(&network, format).unwrap();
        let back = load(text).value;
        assert_eq!(names(&back), expected);
        for component in network.components() {
            let (old, new) = (network.name(component), back.name(component));
            assert_eq!(notes[0].to_string().contains(&format!("`{old}` to `{new}`")), old != new);
            assert_eq!(back.rule(component), network.rule(component));
            assert!(format != Format::Sbml || back.names().find(old) == Ok(component));
        }
    }
}

#[test]
fn a_long_parity_keeps_its_operator_where_the_format_has_it() {
    let parity = (0..40).map(|i| format!("x{i}")).collect::<Vec<_>>().join(" ^ ");
    let network = Network::from_rules([("p", parity)]).unwrap();
    for format in [Format::Bnet, Format::Aeon, Format::Sbml] {
        let (text, notes) = write_network(&network, format).unwrap();
        assert_mentions(&notes[0], &["operators", "`p`"]);
        let back = read_network(text.as_bytes(), None, Some(format)).unwrap().value;
        assert!(network.components().all(|component| back.rule(component) == network.rule(component)));
    }
    assert_mentions(write_network(&network, Format::BooleanNet).unwrap_err(), &["`p`", "too long"]);
}

#[test]
fn boolnet_is_given_no_double_negation() {
    let network = Network::from_bnet("a, !(!a)\nb, !a ^ b\nc, !(!(!c))").unwrap();
    let expected = "targets, factors\na, a\nb, (!a & !b) | (a & b)\nc, !c\n";
    assert_eq!(write_network(&network, Format::Bnet), Ok((expected.to_owned(), Vec::new())));
}

#[test]
fn names_that_other_tools_refuse_get_a_note_or_are_renamed() {
    let network = Network::from_bnet("NF-kB, 4EBP1 & Ca2+\na+b, Maj\nNF_kB, ok").unwrap();
    let note = &write_network(&network, Format::Bnet).unwrap().1[0];
    assert_mentions(note, &["--plain-names", ": `NF-kB`, `a+b`, `4EBP1`, `Ca2+`, `Maj`"]);
    let (text, notes) = write_network_with_plain_names(&network, Format::Bnet).unwrap();
    assert_eq!(names(&load(text).value), ["NF_kB_2", "a_plusb", "NF_kB", "v_4EBP1", "Ca2_plus", "v_Maj", "ok"]);
    assert_eq!(notes.len(), 1);
    assert_eq!(write_network(&network, Format::Bnd), Err(WriteError::OnlyRead(Format::Bnd)));
}
