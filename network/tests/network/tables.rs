//! Tables of edges, as databases and spreadsheets export them.

use std::path::Path;

use trapline_network::{Format, load_graph, load_network, read_graph, read_network};

use crate::files::input;
use crate::support::{assert_mentions, assert_reads_as, edges, load, notes};

/// The edges with commas between them, and the notes.
#[track_caller]
fn table(text: &str) -> (String, String) {
    let loaded = read_graph(text.as_bytes(), None, None).unwrap_or_else(|error| panic!("{error}\n{text}"));
    assert_eq!(loaded.format, Format::Sif, "{text}");
    (edges(&loaded.value).join(", "), notes(&loaded))
}

#[track_caller]
fn refusal(text: &str) -> String {
    read_graph(text.as_bytes(), None, None).map(|loaded| edges(&loaded.value)).expect_err(text).to_string()
}

#[test]
fn the_exports_of_databases() {
    for (name, expected) in [
        ("regulon-weights.csv", "MDM2 -| TP53, MYC -> TERT, TP53 -> MDM2, TP53 -| MYC"),
        ("regulon-mor.tsv", "GATA1 -> KLF1, GATA1 -| SPI1, SPI1 -| GATA1"),
        ("two-flags.tsv", "EGFR -> KRAS, KRAS -? RAF1, NF1 -| KRAS, RAF1 -? EGFR"),
        ("entities.tsv", "AKT1 -| FOXO3, BCL2 -? BAX, BIM -? BCL2, FOXO3 -> BIM"),
        ("effect-and-type.csv", "kin -? scaffold, kin -| rec, lig -> rec, lig -? kin, rec -? kin"),
        ("sign-words.sif", "p -> q, p -> s, q -| r, r -? p, r -| s"),
        ("regulator-header.csv", "brake -| fate, signal -> brake, signal -> signal"),
        ("two-columns.csv", "a -? b, a -? c, b -? c"),
        ("comma-in-name.sif", "CDC25B,C -| Out, Kinase -> CDC25B,C, Signal -> Kinase"),
    ] {
        assert_eq!(edges(&load_graph(input(name), None).unwrap().value).join(", "), expected);
        assert_mentions(load_network(input(name), None).unwrap_err(), &["graph", "no rules"]);
    }
}

#[test]
fn columns_come_in_any_order_under_any_separator() {
    for columns in [
        [["from", "a", "b"], ["to", "b", "c"], ["sign", "+", "-"], ["note", "x # y", ""]],
        [["TF", "a", "b"], ["Target Gene", "b", "c"], ["MoR", "0.5", "-1e-3"], ["source", "db", "db"]],
        [["regulator", "a", "b"], ["gene", "b", "c"], ["sign", "1", "-1"], ["rank", "1", "2"]],
        [["Factors", "a", "b"], ["Target Genes", "b", "c"], ["edge sign", "1", "-1"], ["name", "e", "f"]],
        [["Regulator", "a", "b"], ["Target", "b", "c"], ["Effect", "Activation", "Repression"], ["type", "inh", "act"]],
        [["transcription factor", "a", "b"], ["target", "b", "c"], ["weight", "2", "-2"], ["type", "binds", "binds"]],
        [["source", "a", "b"], ["target", "b", "c"], ["is_stimulation", "True", "F"], ["is_inhibition", "0", "TRUE"]],
        [["source", "a", "b"], ["target", "b", "c"], ["interaction", "1", "-1"], ["weight", "0.3", "0.9"]],
    ] {
        let orders = (0..256).map(|code| [0, 2, 4, 6].map(|shift| code >> shift & 3));
        for order in orders.filter(|order| (0..4).all(|column| order.contains(&column))) {
            for (separator, quote) in [(",", ""), ("\t", ""), (";", ""), (",", "\""), (" ", "\""), (" , ", "")] {
                let row =
                    |row: usize| order.map(|column| format!("{quote}{}{quote}", columns[column][row])).join(separator);
                let text = [0, 1, 2].map(row).join("\r\n");
                assert_eq!(table(&text).0, "a -> b, b -| c", "{text}");
            }
        }
    }
}

#[test]
fn cells_that_are_passed_over_may_hold_anything() {
    for text in [
        "ENTITYA\tENTITYB\tSENTENCE\tEFFECT\na\tb\t\"Here (we show\tup-regulates\nb\tc\t5\" end\tdown-regulates quantity",
        "source,target,note,sign\na,b,\"one,\n\"\"two\"\"\",1\nb,c,#N/A,-1 # checked",
        "\"source\" \"target\" \"mor\"\n\"1\" \"a\" \"b\" 1\n\"2\" \"b\" \"c\" -1",
        ",source,target,weight\n0,a,b,1.0\n1,b,c,-1.0\n,source,target,weight",
        "source;target;weight\na;b;0,5\nb;c;-1,1",
        "source,target,source_genesymbol,target_genesymbol,sign\nP1,P2,a,b,1\nP2,c,b,,-1",
    ] {
        assert_eq!(table(text).0, "a -> b, b -| c", "{text}");
    }
    assert_eq!(table("ENTITYA\tENTITYB\tEFFECT\n(1->3)-glucan\tA/B, C\tunknown").0, "(1->3)-glucan -? A/B, C");
}

#[test]
fn signs_of_no_direction_or_both_are_unsigned_and_mistyped_ones_are_refused() {
    for word in ["0", "unknown", "form complex", "Bimodal", "+/-", "activation/inhibition", "stimulation;inhibition"] {
        assert_eq!(table(&format!("from,to,effect\na,b,{word}")).0, "a -? b");
    }
    for word in ["represess", "down-regulates activty", "upregulatse", "activity decrease", "NaN", "binding", "+/x"] {
        assert_mentions(refusal(&format!("from,to,effect\na,b,1\nb,c,1\nc,d,{word}")), &["line 4", word, "not a sign"]);
    }
}

#[test]
fn what_could_be_misread_is_refused_or_noted() {
    for (text, words) in [
        ("source,target,sign\na,b,1\nb,c,", &["line 3", "empty cell"][..]),
        ("source,target,sign\na,b,1\nb;c;1", &["line 3", "no target"]),
        ("source,target,sign\na,b,1\nb,,1", &["line 3", "no target"]),
        ("source,target,sign\na,b,1\n,c,1", &["line 3", "name is missing"]),
        ("source,target,sign\na,#NAME?,1", &["spreadsheet"]),
        ("source,target,sign,note\na,b,1,\"open\nb,c,1,\"x\"", &["line 2", "quote"]),
        ("source,target,score\na,b,0.9", &["`0.9`", "not a sign"]),
        ("source,target,score,pmid\na,b,0.9,1", &["no column of signs"]),
        ("source,target\na,b,-1", &["line 2", "`sign`"]),
        ("from,to,is_stimulation,is_inhibition\na,b,1,maybe", &["`maybe`", "flag"]),
        ("a up-regulates activity b", &["several words"]),
        ("a,b,1\nb,c,-1", &["`-1`", "header"]),
    ] {
        assert_mentions(refusal(text), words);
    }
    assert_mentions(table("from,to\na,b").1, &["unsigned"]);
    assert_mentions(table("from,to,weight\na,b,0.9\nb,c,0.4").1, &["scores"]);
    assert_mentions(table("from,to,is_directed,sign\na,b,0,?").1, &["undirected"]);
    assert_mentions(table("from,to,sign\na,b,1\nTotal,,").1, &["no edge: `Total`"]);
    assert_mentions(table("source,target,source_symbol,target_symbol,sign\nP1,P2,a,,1").1, &["accession: `P2`"]);
    assert_mentions(table("a 1 b,c").1, &["`b,c`", "one name"]);
    assert_eq!(table("a 1 b, c").0, "a -> b, a -> c");
    assert_eq!(table("F,actin POSITIVE G,H").0, "F,actin -> G,H");
}

#[test]
fn rules_under_words_that_edges_use_too_stay_rules() {
    for text in [
        "target, regulators\na, b & !c",
        "gene, regulators, effect\na, b and not c, growth",
        "source, target, rule\nSmith, a, b & !c",
        "targets, factors, source, type\na, b & !c, Smith, gene",
    ] {
        let loaded = load(text);
        assert_reads_as(&loaded.value, "a, b & !c");
        assert!(!notes(&loaded).contains("could also be"), "{text}");
    }
    for text in [
        "target, tf\ntf, signal",
        "target, tf, 1\nx, y, 1",
        "x, y\nfrom, to\nz, x",
        "node1, node2\nnode2, node1",
        "source, target",
    ] {
        assert_eq!(load(text).value.name(trapline_network::Component::new(0)), text.split(',').next().unwrap());
    }
}

#[test]
fn two_plausible_readings_are_pointed_out() {
    assert_mentions(notes(&load("target, regulator\na, b\nb, c")), &["read as rules", "could also be edges"]);
    assert_mentions(table("regulator, target\na, b\nb, c").1, &["read as edges", "could also be rules"]);
    assert_eq!(table("target, regulator\na, b\na, c").0, "b -? a, c -? a");
    assert!(!table("regulator, target, sign\na, b, 1").1.contains("could also be"));
    assert!(read_network(b"regulator, target\na, b", None, Some(Format::Bnet)).is_ok());
    let named = read_network(b"regulator,target,sign\na,b,-1", Some(Path::new("edges.bnet")), None);
    assert_mentions(named.unwrap_err(), &["influence graph", "valid sif"]);
}
