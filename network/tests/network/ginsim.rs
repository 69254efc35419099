//! GINsim's `.ginml` and `.zginml`. Random models with levels are compared with a brute force in `trapline-cegar`.

use std::io::{Cursor, Write};
use std::path::Path;

use trapline_network::{Format, load_network, read_network};
use zip::{ZipWriter, write::SimpleFileOptions};

use crate::files::input;
use crate::support::{assert_mentions, assert_reads_as, assert_refused, load, names, notes};

pub fn graph(content: &str) -> String {
    format!("<gxl><graph class='regulatory'>\n{content}</graph></gxl>")
}

pub fn zipped(entries: &[(&str, &[u8])]) -> Vec<u8> {
    let mut archive = ZipWriter::new(Cursor::new(Vec::new()));
    for (name, content) in entries {
        archive.start_file(*name, SimpleFileOptions::default()).unwrap();
        archive.write_all(content).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

/// The node `y` with this content, below a regulator `x` with the thresholds 1 and 3 and a Boolean regulator `a`.
fn below_x(attributes: &str, content: &str) -> String {
    graph(&format!(
        "<node id='x' maxvalue='3' input='true'/><node id='a' maxvalue='1' input='true'/>\n\
         <node id='y' maxvalue='1' {attributes}>{content}</node>\n\
         <edge id='x:y' from='x' to='y' effects='3:negative 1:positive'/><edge id='e' from='a' to='y'/>"
    ))
}

fn formula(level: u32, text: &str) -> String {
    format!("<value val='{level}'><exp str='{text}'/></value>")
}

fn parameter(level: u32, active: &str) -> String {
    format!("<parameter val='{level}' idActiveInteractions='{active}'/>")
}

#[test]
fn the_examples() {
    for (name, plain) in [
        ("formulas.ginml", "left, cue & !right\nright, !left\nsilent, 0"),
        ("parameters.zginml", "only_a, a & !b\nsame, a <=> b"),
        (
            "level-parameters.ginml",
            "keep, !burst_b1\nburst_b1, !keep | burst_b1 & burst_b2\nburst_b2, !keep & burst_b1 & !burst_b2",
        ),
    ] {
        assert_reads_as(&load_network(input(name), None).unwrap().value, plain);
        assert_eq!(load(std::fs::read(input(name)).unwrap()).format, Format::Ginml);
    }
}

#[test]
fn an_edge_is_active_up_to_the_next_threshold() {
    let (low, high) = ("x_b1 & !(x_b2 & x_b3)", "x_b1 & x_b2 & x_b3");
    for (attributes, content, rule) in [
        ("", formula(1, "x"), "x_b1".to_owned()),
        ("", formula(1, "x:1"), low.to_owned()),
        ("", formula(1, "x#2 | !x:1 &amp; a:1"), format!("{high} | !({low}) & a")),
        ("", formula(1, "a") + &formula(1, "x:3") + &formula(1, ""), format!("a | {high}")),
        ("", parameter(1, " x:y:1 "), format!("{low} & !a")),
        ("", parameter(1, "e:1 x:y:3") + &parameter(0, "x:y:3 e"), format!("{high} & a")),
        ("basevalue='1'", parameter(1, "e"), "!x_b1".to_owned()),
        ("", parameter(0, "e") + &formula(1, "a"), "a & x_b1".to_owned()),
        ("input='true'", formula(1, "nonsense ("), "y".to_owned()),
    ] {
        let plain = format!("y, {rule}\na, a\nx_b2, x_b1 & x_b2\nx_b3, {high}");
        assert_reads_as(&load(below_x(attributes, &content)).value, &plain);
    }
}

#[test]
fn order_names_and_notes() {
    let text = "<gxl><graph nodeorder='b a'><node id='a' name='Alpha' maxvalue='2' input='1'><parameter val='1'/></node>\
                <node id='c'/><node id='b' maxvalue='2'><value val='1'><exp str='a'/></value><value val='2'><exp str='a'/></value></node>\
                <edge from='a' to='b' minvalue='1' maxvalue='1'/></graph></gxl>";
    let loaded = read_network(text.as_bytes(), Some(Path::new("model.xml")), None).unwrap();
    assert_eq!(names(&loaded.value), ["b_b1", "b_b2", "a_b1", "a_b2", "c"]);
    assert_eq!(
        loaded.value.names().parse_assignment("Alpha=1"),
        loaded.value.names().parse_assignment("a_b1=1, a_b2=0")
    );
    assert_mentions(
        notes(&loaded),
        &["highest is taken: `b`", "passed over: `a`", "as an input: `c`", "`maxvalue`: `b`"],
    );
}

#[test]
fn mistakes_are_refused() {
    for (text, words) in [
        (below_x("", &formula(1, "z")), &["line 3", "`z`"][..]),
        (below_x("", &formula(1, "y")), &["no edge leads from `y`"]),
        (below_x("", &formula(1, "x:2")), &["`x:2`", "threshold"]),
        (below_x("", &formula(1, "(a")), &["`(a`", "never closed"]),
        (below_x("", &formula(2, "a")), &["`maxvalue`"]),
        (below_x("", &parameter(1, "x:y:2")), &["`x:y:2`"]),
        (below_x("", &parameter(1, "x:y:1 x:y:3")), &["never active together"]),
        (graph("<node id='a'/><edge from='a' to='b'/>"), &["`b`"]),
        (graph("<node id='a'/><edge from='a' to='a' effects='0:positive'/>"), &["threshold"]),
        (graph("<node id='a'/><node id='a'/>"), &["earlier node"]),
        (graph("<node id='a' maxvalue='101'/>"), &["100"]),
        (graph(""), &["no node"]),
        ("<gxl><graph class='dynamical'/></gxl>".to_owned(), &["`dynamical`", "regulatory"]),
    ] {
        assert_refused(text, Format::Ginml, words);
    }
}

#[test]
fn archives_of_other_shapes() {
    let (model, bad) = (graph("<node id='a'/>").into_bytes(), graph("<node/>").into_bytes());
    for name in ["ginml", "copy/GINsim-data/regulatoryGraph.ginml"] {
        assert_eq!(names(&load(zipped(&[("__MACOSX/._x.ginml", b"?"), (name, &model)])).value), ["a"]);
    }
    for (archive, words) in [
        (zipped(&[("a.ginml", &model), ("b.ginml", &model)]), &["several"][..]),
        (zipped(&[("xl/workbook.xml", b"")]), &["spreadsheet", "CSV"]),
        (zipped(&[]), &["no GINsim model"]),
        (zipped(&[("a.ginml", &bad)]), &["m.zginml", "a.ginml, line 2", "`id`"]),
    ] {
        assert_mentions(read_network(&archive, Some(Path::new("m.zginml")), None).unwrap_err(), words);
    }
}

#[test]
fn a_damaged_archive_is_refused_or_gives_the_same_model() {
    let whole = std::fs::read(input("parameters.zginml")).unwrap();
    for cut in 4..whole.len() {
        assert_refused(&whole[..cut], Format::Ginml, &["damaged"]);
        let mut flipped = whole.clone();
        flipped[cut] ^= 0x10;
        match read_network(&flipped, None, None) {
            Ok(loaded) => assert_reads_as(&loaded.value, "only_a, a & !b\nsame, a <=> b"),
            Err(error) => {
                assert!(["zip archive", "512 MiB"].iter().any(|words| error.message().contains(words)), "{error}")
            }
        }
    }
}
