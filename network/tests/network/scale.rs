//! Inputs at and past the limits. They run on a test thread's small stack, and a quadratic step would take hours.

use std::io::Read;

use trapline_network::{
    Component, Format, InfluenceGraph, Network, Rule, load_network, read_bytes, read_network, write_network,
};

use crate::ginsim::{graph, zipped};
use crate::sbml::{document, transition};
use crate::support::{assert_mentions, assert_refused, load};

const FIRST: Component = Component::new(0);

fn joined(count: usize, separator: &str, item: impl Fn(usize) -> String) -> String {
    (0..count).map(item).collect::<Vec<_>>().join(separator)
}

#[test]
fn deep_brackets_are_read_compiled_printed_and_dropped() {
    let depth = 500_000;
    let network = load(format!("x, {}a{}", "!(".repeat(depth), ")".repeat(depth))).value;
    assert_eq!(network.regulators(FIRST).len(), 1);
    let opening = joined(depth, "", |i| format!("(v{} {} ", i % 1000, ["&", "|"][i % 2]));
    let network = load(format!("x, {opening}!v0{}", ")".repeat(depth))).value;
    assert_eq!(network.regulators(FIRST).len(), 1000);
    let back = load(write_network(&network, Format::Bnet).unwrap().0).value;
    assert!(back.formula(FIRST) == network.formula(FIRST));
}

#[test]
fn deep_mathml_is_written_and_read() {
    let depth = 50_000;
    let opening = joined(depth, "", |i| format!("(v{i} {} ", ["&", "|"][i % 2]));
    let network = load(format!("x, {opening}x{}", ")".repeat(depth))).value;
    let back = load(write_network(&network, Format::Sbml).unwrap().0).value;
    assert!(back.rule(FIRST) == network.rule(FIRST));
}

#[test]
fn a_long_chain_of_components() {
    let network = load(joined(200_000, "\n", |i| format!("x{i}, !x{}", i + 1))).value;
    assert_eq!(network.cone([FIRST]).len(), 200_001);
    assert_eq!(InfluenceGraph::of(&network).cone([FIRST]).len(), 200_001);
}

#[test]
fn wide_rules_stay_linear() {
    const WIDTH: usize = 20_000;
    for (rule, regulators) in [
        (joined(WIDTH, " | ", |i| format!("a{i} & !r & !s")), WIDTH + 2),
        (joined(WIDTH, " | ", |i| format!("a{i} & a{}", i + 1)), WIDTH + 1),
        (joined(WIDTH, " & ", |i| format!("(a{i} | !a{})", i + 1)), WIDTH + 1),
        (joined(WIDTH, " | ", |i| format!("a{i} & {}s", ["", "!"][i % 2])), WIDTH + 1),
        (joined(WIDTH, " ^ ", |i| format!("a{i}")), WIDTH),
        (joined(WIDTH, " => ", |i| format!("a{i}")), WIDTH),
        (format!("sumgt({}, 2)", joined(WIDTH, ", ", |i| format!("a{i}"))), WIDTH),
    ] {
        let network = Network::from_rules([("x", &rule)]).unwrap_or_else(|error| panic!("{}: {error}", &rule[..40]));
        assert_eq!(InfluenceGraph::of(&network).regulations(FIRST).len(), regulators);
        let size = match network.rule(FIRST) {
            Rule::Unate(unate) => unate.gates().len(),
            Rule::Bdd(bdd) => bdd.nodes().len(),
            Rule::Constant(_) => panic!("no rule here is constant"),
        };
        assert!(size <= 6 * WIDTH, "{}: {size}", &rule[..40]);
    }
}

#[test]
fn the_limit_on_nesting_is_exact() {
    let nested = |depth: usize| format!("x, {}x{}", "(".repeat(depth), ")".repeat(depth));
    assert_eq!(load(nested(1_000_000)).value.len(), 1);
    assert_refused(nested(1_000_001), Format::Bnet, &["1,000,000 deep"]);
    assert_refused(format!("<sbml>{}", "<a>".repeat(1_000_000)), Format::Sbml, &["1,000,000 deep"]);
}

#[test]
fn too_many_components() {
    assert_refused(
        joined(1_000_001, "\n", |i| format!("x{i},1")),
        Format::Bnet,
        &["line 1000001", "1,000,000 components"],
    );
}

#[test]
fn too_large_a_file_or_stream() {
    let path = std::path::Path::new(env!("CARGO_TARGET_TMPDIR")).join("sparse.bnet");
    std::fs::File::create(&path).unwrap().set_len((512 << 20) + 1).unwrap();
    let error = load_network(&path, None).unwrap_err();
    std::fs::remove_file(&path).unwrap();
    assert_mentions(error, &["sparse.bnet", "512 MiB"]);
    assert_mentions(read_bytes(std::io::repeat(b' ')).unwrap_err(), &["512 MiB"]);
    assert_eq!(read_bytes(std::io::repeat(b' ').take(10)).unwrap().len(), 10);
}

#[test]
fn too_complex_a_rule_is_named() {
    // The parity of the edges of a dense graph has a huge diagram in every order.
    let edges = joined(600, " ^ ", |i| format!("(a{} & a{})", i % 101, (i * i * 7 + i / 101 * 13 + 1) % 103));
    assert_refused(format!("y, 1\nhard, {edges}"), Format::Bnet, &["line 2", "`hard`", "BDD"]);
    assert_refused(
        format!("wide, maj({})", joined(10_000, ",", |i| format!("a{i}"))),
        Format::Bnet,
        &["`wide`", "BDD"],
    );
}

#[test]
fn levels_cannot_blow_up_a_small_file() {
    let math = format!("<apply><or/>{}</apply>", "<apply><neq/><ci>a</ci><ci>x</ci></apply>".repeat(2000));
    let text =
        document(&["q:id='a' q:maxLevel='100'", "q:id='x' q:maxLevel='100'"], &transition("x", 0, &[(100, &math)]));
    assert_refused(text, Format::Sbml, &["10,000,000"]);
}

#[test]
fn deep_rates_and_sums_need_no_call_stack() {
    let depth = 100_000;
    let chain = joined(depth, "", |i| format!("t{i} = !@t{};", i + 1));
    let logic = format!("{}@t0{}", "(x ? 0 : ".repeat(depth), ")".repeat(depth));
    assert_eq!(load(format!("node x {{ logic = {logic}; {chain} t{depth} = 1; }}")).value.regulators(FIRST), [FIRST]);
    assert_eq!(
        load(format!("x, {}x{}", "maj(x, x, ".repeat(depth), ")".repeat(depth))).value.regulators(FIRST),
        [FIRST]
    );
    assert_refused(format!("x: {}x", "(".repeat(1_000_001)), Format::Bnd, &["1,000,000 deep"]);
    assert_refused(format!("<gxl>{}", "<a>".repeat(1_000_000)), Format::Ginml, &["1,000,000 deep"]);
}

#[test]
fn shared_parts_cannot_blow_up_a_small_file() {
    assert_refused(format!("x, {}x{}", "sumis(y, ".repeat(40), ", 1)".repeat(40)), Format::Bnet, &["10,000,000"]);
    let doubling = joined(40, "", |i| format!("t{i} = @t{0} & x | !@t{0} & y;", i + 1));
    assert_refused(format!("node y {{}} node x {{ logic = @t0; {doubling} t40 = x; }}"), Format::Bnd, &["10,000,000"]);
    let sum = joined(40, " + ", |i| format!("x * {}", 1_u64 << i));
    assert_refused(format!("node x {{ logic = {sum} > 5; }}"), Format::Bnd, &["too many different values"]);

    let regulators = joined(3000, "", |i| format!("<node id='r{i}'/><edge id='e{i}' from='r{i}' to='x'/>"));
    let parameters = joined(3000, "", |i| format!("<parameter val='1' idActiveInteractions='e{i}'/>"));
    assert_refused(graph(&format!("<node id='x'>{parameters}</node>{regulators}")), Format::Ginml, &["10,000,000"]);
}

#[test]
fn an_archive_cannot_unpack_past_the_limit() {
    let mut archive = zipped(&[("ginml", &[b' '; 1000])]);
    let directory = archive.windows(4).position(|bytes| bytes == b"PK\x01\x02").unwrap();
    let mut state_size = |size: u32| {
        archive[directory + 24..][..4].copy_from_slice(&size.to_le_bytes());
        read_network(&archive, None, None).unwrap_err()
    };
    assert_mentions(state_size((512 << 20) + 1), &["unpacked", "512 MiB"]);
    assert_mentions(state_size(10), &["damaged"]);
}
