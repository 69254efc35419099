//! Names, assignments and formulas in options.

use trapline_network::{Atom, Component, NameError, Network};

use crate::support::assert_mentions;

fn network() -> Network {
    Network::from_bnet("Growth, AKT\nAKT, p53:MDM2\nv_ERK_b1, AKT1 & ELK1").unwrap()
}

fn atoms(pairs: &[(usize, bool)]) -> Vec<Atom> {
    pairs.iter().map(|&(index, value)| Atom::new(Component::new(index), value)).collect()
}

#[test]
fn assignments_in_every_spelling() {
    for text in [
        "p53:MDM2=1,Growth=0",
        " p53:MDM2 = ON , Growth=False, p53:MDM2=true,",
        r#"{"p53:MDM2":1,"Growth":0}"#,
        r#"{ "p53:MDM2" : true, "Gr\u006fwth" : "off" }"#,
        "{'p53:MDM2': 1, 'Growth': 0}",
        "{p53:MDM2:1,Growth:0}",
    ] {
        assert_eq!(network().names().parse_assignment(text), Ok(atoms(&[(3, true), (0, false)])), "{text}");
    }
    assert_eq!(network().names().parse_assignment("{}"), Ok(vec![]));
}

#[test]
fn a_bare_name_in_a_list_gives_both_directions() {
    for text in ["AKT=1, Growth", r#"["Growth", "AKT=1"]"#, "[Growth,AKT=1,Growth=0]"] {
        assert_eq!(network().names().parse_clamps(text), Ok(atoms(&[(0, false), (0, true), (1, true)])), "{text}");
    }
}

#[test]
fn mistakes_name_their_cause() {
    let network = network();
    for (text, words) in [
        ("growth=0", &["`growth`", "nearest name is `Growth`"][..]),
        ("Growth=2", &["`Growth`", "`2`"]),
        (r#"{"Growth":"*"}"#, &["`*`"]),
        ("Growth", &["no value"]),
        (r#"{"AKT":1,"AKT":0}"#, &["both 0 and 1"]),
        ("AKT=1 Growth=0", &["A=1,B=0"]),
        (r#"{"AKT":1"#, &["JSON"]),
        ("\u{1b}[31m=1", &["\\u{1b}"]),
    ] {
        assert_mentions(network.names().parse_assignment(text).unwrap_err(), words);
    }
    assert_mentions(network.names().parse_formula("AKT | !Grwoth").unwrap_err(), &["column 8", "`Growth`"]);
}

#[test]
fn the_nearest_name_comes_first() {
    for (typed, meant) in [("akt", "AKT"), ("ATK", "AKT"), ("ERK", "v_ERK_b1"), ("Growht", "Growth")] {
        let Err(NameError::Unknown { nearest, .. }) = network().names().find(typed) else {
            panic!("{typed} is unknown")
        };
        assert_eq!(nearest[0], meant);
    }
}
