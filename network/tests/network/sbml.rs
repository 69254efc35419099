//! SBML-qual.

use std::fmt::Write;

use trapline_network::{Format, NameError, load_graph, load_network, read_graph, write_network};

use crate::files::input;
use crate::random::Random;
use crate::support::{assert_mentions, assert_reads_as, assert_refused, configuration, edges, load, names, notes};

/// A document whose species have these attributes.
pub fn document(species: &[&str], transitions: &str) -> String {
    let species: String = species.iter().map(|attributes| format!("<q:qualitativeSpecies {attributes}/>\n")).collect();
    format!(
        "<sbml xmlns:q='urn:qual'><model><q:listOfQualitativeSpecies>\n{species}</q:listOfQualitativeSpecies>\
         <q:listOfTransitions>\n{transitions}</q:listOfTransitions></model></sbml>"
    )
}

pub fn transition(output: &str, default: usize, terms: &[(usize, &str)]) -> String {
    let term = |(level, math): &(usize, &str)| {
        format!("<q:functionTerm q:resultLevel='{level}'><math>{math}</math></q:functionTerm>")
    };
    format!(
        "<q:transition><q:listOfInputs><q:input q:id='theta' q:qualitativeSpecies='a' q:thresholdLevel='1'/></q:listOfInputs>\
         <q:listOfOutputs><q:output q:qualitativeSpecies='{output}'/></q:listOfOutputs><q:listOfFunctionTerms>\
         <q:defaultTerm q:resultLevel='{default}'/>{}</q:listOfFunctionTerms></q:transition>\n",
        terms.iter().map(term).collect::<String>()
    )
}

fn apply(operator: &str, operands: &str) -> String {
    format!("<apply><{operator}/>{operands}</apply>")
}

fn boolean(math: &str) -> String {
    document(&["q:id='x'", "q:id='a'", "q:id='b'"], &transition("x", 0, &[(1, math)]))
}

#[test]
fn multi_valued_rules_move_one_level_toward_the_highest_term_that_holds() {
    type Relation = (&'static str, fn(&usize, &usize) -> bool);
    let relations: [Relation; 6] = [
        ("eq", usize::eq),
        ("neq", usize::ne),
        ("lt", usize::lt),
        ("leq", usize::le),
        ("gt", usize::gt),
        ("geq", usize::ge),
    ];
    for seed in 0..600 {
        let mut random = Random::new(seed);
        let highest = [0; 3].map(|_| 1 + random.below(3));
        // Sides 0 to 2 are the species, and the others are the numbers 0 to 4.
        let side = |side: usize| if side < 3 { format!("<ci>s{side}</ci>") } else { format!("<cn>{}</cn>", side - 3) };
        let default = random.below(highest[0] + 1);
        let count = random.below(4);
        let mut term = |_| {
            (random.below(highest[0] + 1), [0; 2].map(|_| (random.below(5), random.pick(&relations), random.below(8))))
        };
        let terms: Vec<_> = (0..count).map(&mut term).collect();
        let mut maths = vec![String::new(); count];
        for (math, (_, comparisons)) in maths.iter_mut().zip(&terms) {
            let operands = comparisons.map(|(left, relation, right)| apply(relation.0, &(side(left) + &side(right))));
            write!(math, "{}", apply("and", &operands.concat())).unwrap();
        }
        let species = [0, 1, 2].map(|i| format!("q:id='s{i}' q:maxLevel='{}'", highest[i]));
        let written: Vec<_> = terms.iter().zip(&maths).map(|(term, math)| (term.0, math.as_str())).collect();
        let text = document(&species.each_ref().map(String::as_str), &transition("s0", default, &written));
        let network = load(&text).value;
        assert_eq!(network.len(), highest.iter().sum::<usize>());
        let first = [0, highest[0], highest[0] + highest[1]];
        for bits in 0..1_usize << network.len() {
            let levels = [0, 1, 2].map(|i| ((bits >> first[i]).trailing_ones() as usize).min(highest[i]));
            let value = |side: usize| if side < 3 { levels[side] } else { side - 3 };
            let holding =
                terms.iter().filter(|term| term.1.iter().all(|&(a, relation, b)| relation.1(&value(a), &value(b))));
            let called = [holding.map(|term| term.0).max().unwrap_or(default), levels[1], levels[2]];
            let expected = (0..3).flat_map(|i| {
                let next = called[i].clamp(levels[i].saturating_sub(1), levels[i] + 1);
                (1..=highest[i]).map(move |level| next >= level)
            });
            let state = configuration(network.len(), bits);
            assert!(
                network.components().zip(expected).all(|(c, v)| network.rule(c).is_constantly(v, &state)),
                "{state} {text}"
            );
        }
    }
}

#[test]
fn mathml_in_every_form() {
    let (a, b) =
        (apply("geq", "<ci> a </ci><ci>theta</ci>"), apply("eq", "<cn type='real'>1.0</cn><ci><!-- -->&#98;</ci>"));
    for (math, plain) in [
        (apply("xor", &format!("{a}{b}<true/>")), "a <=> b"),
        (apply("implies", &format!("<ci>a</ci>{b}")), "!a | b"),
        (apply("or", &(apply("and", &apply("not", &a)) + &apply("or", "") + &b)), "!a | b"),
        (apply("leq", "<cn>1</cn><ci>a</ci><ci>b</ci>"), "a & b"),
        (
            format!("<semantics>{}<annotation>a b</annotation></semantics>", apply("neq", "<ci>a</ci><ci>b</ci>")),
            "a ^ b",
        ),
    ] {
        assert_reads_as(&load(boolean(&math)).value, &format!("x, {plain}"));
    }
}

#[test]
fn inputs_and_constants() {
    let termless =
        "<q:transition><q:listOfOutputs><q:output q:qualitativeSpecies='t'/></q:listOfOutputs></q:transition>";
    let transitions = transition("k", 1, &[]) + &transition("z", 0, &[]) + &transition("e", 1, &[(0, "")]) + termless;
    let species = ["q:id='a' q:initialLevel='1'", "q:id='k' q:constant='true'", "q:id='z'", "q:id='t'", "q:id='e'"];
    let loaded = load(document(&species, &transitions));
    assert_reads_as(&loaded.value, "a, a\nk, k\nz, 0\nt, t\ne, 1");
    assert_mentions(notes(&loaded), &["no condition", "constant species", "initial levels", "`a`, `k`, `t`"]);
}

#[test]
fn a_missing_max_level_is_inferred() {
    let terms = [(1, &*apply("geq", "<ci>a</ci><cn>1</cn>")), (3, &*apply("gt", "<ci>a</ci><cn>1</cn>"))];
    let loaded = load(document(&["q:id='a'", "q:id='x'", "q:id='x_b2'"], &transition("x", 0, &terms)));
    assert_eq!(names(&loaded.value), ["a_b1", "a_b2", "x_b1", "x_b2_", "x_b3", "x_b2"]);
    assert_mentions(notes(&loaded), &["multi-valued", "`a`, `x`", "the highest is taken: `x`"]);
}

#[test]
fn display_names_are_found_when_unambiguous_and_survive_conversion() {
    let species = [
        "q:id='s1' q:name='ERK'",
        "q:id='s2' q:name='ERK'",
        "q:id='s3' q:name='s1'",
        "q:id='s4' q:name='&lt;b&gt; \"p53\", active'",
    ];
    let network = load(document(&species, "")).value;
    for network in [&network, &load(write_network(&network, Format::Sbml).unwrap().0).value] {
        let names = network.names();
        let ids = vec!["s1".to_owned(), "s2".to_owned()];
        assert_eq!(names.find("ERK"), Err(NameError::Ambiguous { name: "ERK".to_owned(), ids }));
        assert_eq!(names.find("s1").unwrap().index(), 0);
        assert_eq!(names.parse_assignment(r#"{"<b> \"p53\", active": 1}"#), names.parse_assignment("s4=1"));
        assert_eq!(names.display_name(names.find("s4").unwrap()), Some("<b> \"p53\", active"));
    }
}

#[test]
fn annotations_are_never_read_as_the_model() {
    let notes = "<model><notes>&nbsp; R&D <q:qualitativeSpecies q:id='ghost'/></notes>";
    assert_eq!(names(&load(boolean("<true/>").replace("<model>", notes)).value), ["x", "a", "b"]);
}

#[test]
fn mistakes_are_refused() {
    let whole = boolean("<true/>");
    let laughs = "<!DOCTYPE sbml [<!ENTITY a 'ha'><!ENTITY b '&a;&a;&a;&a;'>]>";
    for (text, words) in [
        (boolean("<ci>c</ci>"), &["line 6", "`c`"][..]),
        (boolean(&apply("plus", "")), &["`plus`"]),
        (boolean(&apply("not", "<true/><true/>")), &["one operand"]),
        (boolean(&apply("eq", "<ci>a</ci>")), &["two operands"]),
        (boolean(&apply("eq", "<ci>a</ci><cn>0.5</cn>")), &["`0.5`"]),
        (boolean("<true/><false/>"), &["one operand"]),
        (document(&["q:id='x'", "q:id='x'"], ""), &["line 3", "`x`"]),
        (document(&["q:name='x'"], ""), &["`id`"]),
        (document(&["q:id='x' q:maxLevel='4000000000'"], ""), &["100"]),
        (document(&["q:id='x' q:maxLevel='1'"], &transition("x", 2, &[])), &["`x`", "`maxLevel`"]),
        (document(&["q:id='x'"], &transition("y", 1, &[])), &["`y`"]),
        (document(&["q:id='x'"], &(transition("x", 1, &[]) + &transition("x", 0, &[]))), &["`x`", "lines 4 and 5"]),
        (whole.replace("<q:output ", "<q:output q:transitionEffect='production' "), &["Petri net"]),
        (whole.replace("</model></sbml>", ""), &["cut short"]),
        (whole.replace("</math>", ""), &["line 6", "malformed XML"]),
        (whole.repeat(2), &["one model"]),
        (format!("{laughs}{whole}"), &["entity"]),
        ("<sbml><model><listOfReactions/></model></sbml>".to_owned(), &["no qualitative species", "SBML-qual"]),
        ("<gxl><graph/></gxl>".to_owned(), &["not SBML", "`gxl`"]),
        ("<html></html>".to_owned(), &["not SBML"]),
    ] {
        assert_refused(text, Format::Sbml, words);
    }
}

#[test]
fn forms_that_other_tools_write() {
    for (name, plain) in [
        ("empty-math.sbml", "kinase, ligand & !drug"),
        ("lone-child.sbml", "b, a\nc, !b"),
        ("bare-input-id.sbml", "b, a"),
    ] {
        assert_reads_as(&load_network(input(name), None).unwrap().value, plain);
    }
    let wrapped = apply("eq", "<apply><apply><ci>a</ci></apply></apply><cn>0</cn>");
    assert_reads_as(&load(boolean(&apply("or", &format!("<apply><ci>b</ci></apply>{wrapped}")))).value, "x, b | !a");
    assert_refused(boolean("<apply><ci>a</ci><ci>b</ci></apply>"), Format::Sbml, &["no operator"]);
    assert_refused(boolean(&apply("not", "<apply/>")), Format::Sbml, &["empty"]);

    let high = transition("x", 0, &[(1, "<ci>theta</ci>")]).replace("thresholdLevel='1'", "thresholdLevel='2'");
    assert_reads_as(&load(document(&["q:id='a'", "q:id='x'"], &high)).value, "x, a_b1 & a_b2\na_b2, a_b1 & a_b2");
}

#[test]
fn a_transition_with_inputs_and_no_term_is_an_unknown_rule() {
    assert_mentions(load_network(input("no-terms.sbml"), None).unwrap_err(), &["line 21", "`Reporter`", "no rule"]);
    let loaded = load_graph(input("no-terms.sbml"), None).unwrap();
    assert_eq!(edges(&loaded.value), ["a -> Reporter", "a -> b", "b -| Reporter"]);
    let is_given = loaded.value.components().map(|component| loaded.value.given_rule(component).is_some());
    assert_eq!(is_given.collect::<Vec<_>>(), [false, true, false]);
    assert!(!notes(&loaded).contains("Reporter"));

    let text = std::fs::read_to_string(input("no-terms.sbml")).unwrap().replacen("maxLevel=\"1\"", "maxLevel=\"2\"", 1);
    let graph = read_graph(text.as_bytes(), None, None).unwrap().value;
    assert_mentions(edges(&graph).join(", "), &["a_b1 ->? Reporter", "a_b2 ->? Reporter", "b -| Reporter"]);
}

#[test]
fn options_take_levels() {
    let species = ["q:id='a'", "q:id='x' q:name='Rb' q:maxLevel='3' q:initialLevel='2'"];
    let loaded = load(document(&species, ""));
    let names = loaded.value.names();
    let atoms = |text| names.parse_assignment(text).unwrap();
    assert_eq!(atoms("x=2"), atoms("x_b1=1, x_b2=1, x_b3=0"));
    assert_eq!((atoms(r#"{"Rb": 2}"#), loaded.input_levels()), (atoms("x=2"), &atoms("x=2")[..]));
    assert_eq!(names.with_implied(atoms("x_b1=0").into_iter().chain(atoms("x_b2=1"))), atoms("x=2"));
    assert_eq!(names.parse_clamps("x"), names.parse_clamps("x_b1, x_b2, x_b3"));
    for (text, words) in
        [("x=4", "from 0 to 3"), ("x", "no value"), ("x_b3=1, x_b1=0", "no level"), ("x=1, x=2", "no level")]
    {
        assert_mentions(names.parse_assignment(text).unwrap_err(), &[words]);
    }
    assert_mentions(names.parse_clamps("x=2").unwrap_err(), &["`x=2`", "`x_b2=1`"]);
    assert_mentions(names.parse_formula("a & x").unwrap_err(), &["`x_b2`"]);
    assert_mentions(&write_network(&loaded.value, Format::Sbml).unwrap().1[0], &["levels are lost", "`x`"]);
}
