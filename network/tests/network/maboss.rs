//! MaBoSS's `.bnd` and `.cfg`.

use std::path::Path;

use trapline_network::{Format, Loaded, ModelFile, Network, ReadError, load_network};

use crate::files::input;
use crate::random::Random;
use crate::support::{assert_mentions, assert_reads_as, assert_refused, configuration, load, notes};

fn with_cfg(bnd: &str, cfg: &str) -> Result<Loaded<Network>, ReadError> {
    let settings = Some((Path::new("model.cfg"), cfg.as_bytes()));
    ModelFile { bytes: bnd.as_bytes(), name: Some(Path::new("model.bnd")), format: None, settings }.network()
}

fn above_abc(x: &str) -> String {
    format!("node x {{ {x} }}\nnode a {{}}\nNODE b {{}}\nc: c;")
}

/// An expression over the nodes `x`, `a`, `b` and `c`: its text, how tightly it binds, and its value in each state.
fn expression(random: &mut Random, depth: usize) -> (String, usize, [f64; 16]) {
    type Operator = (&'static str, usize, fn(f64, f64) -> f64);
    const OPERATORS: [Operator; 12] = [
        ("XOR", 1, |a, b| f64::from((a != 0.0) != (b != 0.0))),
        ("||", 2, |a, b| f64::from(a != 0.0 || b != 0.0)),
        ("and", 3, |a, b| f64::from(a != 0.0 && b != 0.0)),
        ("==", 4, |a, b| f64::from(a == b)),
        ("!=", 4, |a, b| f64::from(a != b)),
        ("<", 5, |a, b| f64::from(a < b)),
        (">=", 5, |a, b| f64::from(a >= b)),
        ("+", 6, |a, b| a + b),
        ("+", 6, |a, b| a + b),
        ("-", 6, |a, b| a - b),
        ("*", 7, |a, b| a * b),
        ("*", 7, |a, b| a * b),
    ];
    let (kind, node, operator) =
        (if depth == 0 { random.below(3) } else { random.below(12) }, random.below(4), random.pick(&OPERATORS));
    let (text, number) =
        random.pick(&[("0", 0.0), ("$zero", 0.0), ("$half", 0.5), ("2.", 2.0), ("1e0", 1.0), ("TRUE", 1.0)]);
    let mut operand = |tightness: usize| {
        let (text, own, values) = expression(random, depth - 1);
        (if own < tightness { format!("({text})") } else { text }, values)
    };
    match kind {
        0 => (text.to_owned(), 9, [number; 16]),
        1 | 2 => {
            (["x", "a", "b", "c"][node].to_owned(), 9, std::array::from_fn(|state| f64::from(state >> node & 1 == 1)))
        }
        3 => {
            let (text, values) = operand(8);
            (format!("NOT {text}"), 8, values.map(|value| f64::from(value == 0.0)))
        }
        4 | 5 => {
            let [(c, condition), (t, then), (e, otherwise)] = [1, 0, 0].map(operand);
            (
                format!("{c} ? {t} : {e}"),
                0,
                std::array::from_fn(|s| if condition[s] != 0.0 { then[s] } else { otherwise[s] }),
            )
        }
        _ => {
            let [(l, left), (r, right)] = [operator.1, operator.1 + 1].map(operand);
            (format!("{l} {} {r}", operator.0), operator.1, std::array::from_fn(|s| operator.2(left[s], right[s])))
        }
    }
}

#[test]
fn a_node_moves_exactly_where_its_rate_is_positive() {
    let mut outcomes = [0; 2];
    for seed in 0..3000 {
        let mut random = Random::new(seed);
        let [up, down, logic] = [0; 3].map(|_| Some(expression(&mut random, 3)).filter(|_| random.below(4) > 0));
        let attributes = [("rate_up", &up), ("rate_down", &down), ("logic", &logic)];
        let written = attributes.iter().filter_map(|(name, given)| Some(format!("{name} = {};", given.as_ref()?.0)));
        let text = above_abc(&written.collect::<String>());
        let rates: [f64; 16] = std::array::from_fn(|state| {
            let by_logic = logic.as_ref().map_or(0.0, |logic| f64::from((logic.2[state] != 0.0) != (state & 1 == 1)));
            [&up, &down][state & 1].as_ref().map_or(by_logic, |rate| rate.2[state])
        });
        let read = with_cfg(&text, "$half = 1/2; $zero = 1 - 2 * $half;");
        outcomes[usize::from(read.is_ok())] += 1;
        if rates.iter().any(|&rate| rate < 0.0) {
            assert_mentions(read.expect_err(&text), &["negative"]);
            continue;
        }
        let network = read.unwrap_or_else(|error| panic!("{error}")).value;
        let x = network.names().find("x").unwrap();
        for (state, rate) in rates.into_iter().enumerate() {
            assert!(
                network.rule(x).is_constantly((state & 1 == 1) != (rate > 0.0), &configuration(4, state)),
                "{text}"
            );
        }
    }
    assert!(outcomes[0] > 100 && outcomes[1] > 2000, "{outcomes:?}");
}

#[test]
fn the_cfg_beside_the_model_is_read() {
    let loaded = load_network(input("rates.bnd"), None).unwrap();
    assert_reads_as(&loaded.value, "signal, signal\nprotein, protein | signal\nflicker, !flicker & protein");
    assert_eq!(loaded.input_levels(), loaded.value.names().parse_assignment("signal=1").unwrap());
    assert_mentions(notes(&loaded), &["`rates.cfg`", "--hold-inputs"]);

    let loaded = load_network(input("logic.bnd"), None).unwrap();
    assert_reads_as(&loaded.value, "left, cue & !right\nright, !left\nodd, (cue | right) ^ left");
    assert_mentions(notes(&loaded), &["no .cfg", "positive: `$u_left`, `$d_left`"]);
    let left = loaded.value.names().find("left").unwrap();
    assert_eq!(loaded.value.formula(left).display(loaded.value.names()).to_string(), "cue & !right");
}

#[test]
fn attributes_and_unknown_rates() {
    for (x, rule, words) in [
        ("logic = a; logic = b;", "b", &["last of two", "`logic` of `x`"][..]),
        ("Logic = a; rate_up = @Logic;", "x | a", &["lower case", "`Logic` of `x`"]),
        ("Rate_up = 0; logic = a; description = \"a \\\" ; }\";", "a", &["`Rate_up`"]),
        (
            "rate_up = @t * exp(-$e) / ($u + $v); t = a + @s; s = b; rate_down = $d * !c;",
            "!x & (a | b) | x & c",
            &["`$e`"],
        ),
        ("rate_up = a + b + c >= 2; rate_down = log(2, 2) - a; unused = $k ? z : 0;", "!x & maj(a, b, c) | x & a", &[]),
    ] {
        let loaded = load(above_abc(x));
        assert_reads_as(&loaded.value, &format!("x, {rule}\na, a\nb, b\nc, c"));
        assert_mentions(notes(&loaded), words);
    }
}

#[test]
fn only_sure_initial_values_of_inputs_are_stated() {
    for (cfg, stated) in [
        ("a.istate = TRUE; b.ISTATE = 0.0; c.istate = -1; x.istate = 1; max_time = 5", "a=1, b=0"),
        ("$p = 0; [a].istate = $p [0], (1 - $p) [1]; [b, c].istate = .5 [0, 0], .5 [1, 0];", "a=1, c=0"),
        ("# first\na.istate = 1; /* then */ [a].istate = 1 [0], 1 [1]; a.is_internal = 1;;", ""),
    ] {
        let loaded = with_cfg(&above_abc("logic = a;"), cfg).unwrap();
        assert_eq!(loaded.input_levels(), loaded.value.names().parse_assignment(stated).unwrap(), "{cfg}");
    }
    assert_mentions(notes(&with_cfg("node a {}", "A.istate = 1;").unwrap()), &["no nodes: `A`"]);
}

#[test]
fn mistakes_are_refused() {
    for (x, words) in [
        ("logic = a & !$ko;", &["column 23", "`$ko`", "condition"][..]),
        ("rate_up = $k > 1 ? a : b;", &["`$k`"]),
        ("rate_up = 1 - $k;", &["`$k`"]),
        ("rate_up = a / 0;", &["divided by 0"]),
        ("logic = z;", &["`z`", "not declared"]),
        ("rate_up = @logic;", &["`@logic`"]),
        ("logic = @t; t = !@logic;", &["circle"]),
        ("logic = (a;", &["never closed"]),
        ("logic = a ? b;", &["`:`"]),
        ("logic = a rate_up = 1;", &["`;`", "`rate_up`"]),
        ("logic = max(a, b);", &["`max`"]),
        ("logic = \"a\";", &["expected a node"]),
        ("rate_up = #cell(a);", &["`#`"]),
        ("/* logic = a;", &["comment"]),
    ] {
        assert_refused(above_abc(x), Format::Bnd, words);
    }
    assert_refused("node a {} node a {}", Format::Bnd, &["twice"]);
    assert_refused("node a {} death { rate = 1; }", Format::Bnd, &["PopMaBoSS"]);
    assert_refused("// nothing", Format::Bnd, &["no node"]);
    for (cfg, word) in [("\n$a = $b;", "`$b`"), ("max_time = 5\n$u = 0;", "`;`"), ("\n[a].istate = 1 [0, 1];", "`]`")] {
        assert_mentions(with_cfg("node a {}", cfg).unwrap_err(), &["model.cfg, line 2", word]);
    }
}
