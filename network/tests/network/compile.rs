//! Compiled rules against truth tables and against `biodivine-lib-bdd`; and their sizes.

use biodivine_lib_bdd::{Bdd, BddVariableSet};
use trapline_network::{Atom, Component, Connective, InfluenceGraph, Network, Operand, Rule, Sign, Subspace};

use crate::random::{Random, Tree, network};

fn trees(seed: u64, variables: usize) -> Vec<Tree> {
    let mut random = Random::new(seed);
    (0..variables).map(|_| random.formula(variables)).collect()
}

#[test]
fn rules_equal_their_formulas_on_all_subcubes() {
    for seed in 0..1500 {
        let n = 1 + seed as usize % 6;
        let trees = trees(seed, n);
        let network = network(&trees);
        let tables: Vec<Vec<_>> = trees.iter().map(|tree| (0..1 << n).map(|bits| tree.value(bits)).collect()).collect();
        for (fixed, values) in (0..1_usize << n).flat_map(|fixed| (0..=fixed).map(move |values| (fixed, values))) {
            if values & !fixed != 0 {
                continue;
            }
            let atoms =
                (0..n).filter(|i| fixed >> i & 1 == 1).map(|i| Atom::new(Component::new(i), values >> i & 1 == 1));
            let subspace = Subspace::from_atoms(n, atoms);
            for (component, table) in network.components().zip(&tables) {
                for value in [false, true] {
                    let expected = (0..1 << n).filter(|bits| bits & fixed == values).all(|bits| table[bits] == value);
                    let found = network.rule(component).is_constantly(value, &subspace);
                    assert_eq!(found, expected, "{} on {subspace}", trees[component.index()].text());
                }
            }
        }
    }
}

#[test]
fn regulators_signs_and_forms_follow_the_function() {
    let mut forms = [0; 3];
    for seed in 0..1000 {
        let n = 2 + seed as usize % 7;
        let trees = trees(10_000 + seed, n);
        let network = network(&trees);
        let graph = InfluenceGraph::of(&network);
        for (target, tree) in network.components().zip(&trees) {
            let table: Vec<_> = (0..1 << n).map(|bits| tree.value(bits)).collect();
            let expected: Vec<_> = (0..n)
                .filter_map(|i| {
                    let moves =
                        |to: bool| (0..1 << n).any(|bits| table[bits & !(1 << i)] != to && table[bits | 1 << i] == to);
                    match (moves(true), moves(false)) {
                        (false, false) => None,
                        (true, true) => Some((Component::new(i), None)),
                        (up, _) => Some((Component::new(i), Some(if up { Sign::Positive } else { Sign::Negative }))),
                    }
                })
                .collect();
            let found: Vec<_> = graph.regulations(target).iter().map(|edge| (edge.source, edge.sign)).collect();
            assert_eq!(found, expected, "{}", tree.text());
            assert!(network.regulators(target).iter().eq(expected.iter().map(|edge| &edge.0)));
            let form = match network.rule(target) {
                Rule::Constant(_) => 0,
                Rule::Unate(_) => 1,
                Rule::Bdd(_) => 2,
            };
            assert_eq!(
                form,
                usize::from(!expected.is_empty()) + usize::from(expected.iter().any(|edge| edge.1.is_none()))
            );
            forms[form] += 1;
        }
    }
    assert!(forms.iter().all(|&count| count > 200), "{forms:?}");
}

/// The tree in the reference library, where variable `i` is `variables[i]`.
fn reference(tree: &Tree, set: &BddVariableSet, variables: &[Bdd]) -> Bdd {
    let all = |operands: &[Tree]| operands.iter().map(|operand| reference(operand, set, variables)).collect::<Vec<_>>();
    let at_least = |least: usize, operands: &[Tree]| {
        let mut reached = vec![set.mk_false(); least + 1];
        reached[0] = set.mk_true();
        for operand in all(operands) {
            (1..=least).rev().for_each(|count| reached[count] = reached[count].or(&reached[count - 1].and(&operand)));
        }
        reached.remove(least)
    };
    match tree {
        Tree::Constant(value) => {
            if *value {
                set.mk_true()
            } else {
                set.mk_false()
            }
        }
        Tree::Variable(variable) => variables[*variable].clone(),
        Tree::Not(operand) => reference(operand, set, variables).not(),
        Tree::All(operands) => all(operands).iter().fold(set.mk_true(), |sum, operand| sum.and(operand)),
        Tree::Any(operands) => at_least(1, operands),
        Tree::Binary(operator, operands) => {
            let pair = all(&operands[..]);
            (match *operator {
                "^" => Bdd::xor,
                "=>" => Bdd::imp,
                _ => Bdd::iff,
            })(&pair[0], &pair[1])
        }
        Tree::MoreThan(bound, operands) => at_least(bound + 1, operands),
        Tree::FewerThan(bound, operands) => at_least(*bound, operands).not(),
    }
}

#[test]
fn wide_rules_equal_those_of_the_reference_library_node_for_node() {
    const N: usize = 18;
    let set = BddVariableSet::new_anonymous(N as u16);
    let mut largest = 0;
    for seed in 0..40 {
        let mut random = Random::new(20_000 + seed);
        let mut wide = |_| {
            let operands = (0..1 + random.below(5)).map(|_| random.formula(N)).collect();
            Tree::MoreThan(random.below(2), operands)
        };
        let trees: Vec<_> = (0..N).map(&mut wide).collect();
        let network = network(&trees);
        for (component, tree) in network.components().zip(&trees) {
            // Give the reference our order, so that the two diagrams must have the same size too.
            let nodes = if let Rule::Bdd(bdd) = network.rule(component) { &bdd.nodes()[2..] } else { &[] };
            let mut order: Vec<_> = nodes.iter().rev().map(|node| node.component).collect();
            order.dedup();
            order.extend(network.components().filter(|c| nodes.iter().all(|node| node.component != *c)));
            let variable = |c| set.mk_var(set.variables()[order.iter().position(|&other| other == c).unwrap()]);
            let variables: Vec<_> = network.components().map(variable).collect();
            let expected = reference(tree, &set, &variables);
            let mut built = vec![set.mk_false(), set.mk_true()];
            match network.rule(component) {
                Rule::Constant(value) => built.truncate(1 + usize::from(*value)),
                Rule::Bdd(_) => {
                    assert_eq!(nodes.len() + 2, expected.size(), "{}", tree.text());
                    largest = largest.max(nodes.len());
                    for node in nodes {
                        let [high, low] = [node.high, node.low].map(|child| &built[child as usize]);
                        built.push(Bdd::if_then_else(&variables[node.component.index()], high, low));
                    }
                }
                Rule::Unate(unate) => {
                    for (connective, operands) in unate.gates() {
                        let inputs = operands.iter().map(|operand| match *operand {
                            Operand::Gate(gate) => built[2 + gate as usize].clone(),
                            Operand::Atom(atom) if atom.value() => variables[atom.component().index()].clone(),
                            Operand::Atom(atom) => variables[atom.component().index()].not(),
                        });
                        let gate =
                            inputs.reduce(|a, b| if connective == Connective::And { a.and(&b) } else { a.or(&b) });
                        built.push(gate.unwrap());
                    }
                }
            }
            assert!(built.last().unwrap().iff(&expected).is_true(), "{}", tree.text());
        }
    }
    assert!(largest > 100, "{largest}");
}

/// The numbers of gates and of operands.
fn unate_size(rule: &str) -> (usize, usize) {
    let network = Network::from_rules([("out", rule)]).unwrap();
    let Rule::Unate(unate) = network.rule(Component::new(0)) else { panic!("{rule} is unate") };
    (unate.gates().len(), unate.gates().map(|(_, operands)| operands.len()).sum())
}

#[test]
fn expanded_rules_are_as_small_as_their_factored_forms() {
    for (expanded, factored) in [
        ("(a & !x & !y) | (b & !x & !y)", "(a | b) & !x & !y"),
        ("a&c | a&d | b&c | b&d", "(a | b) & (c | d)"),
        ("(a|c) & (a|d) & (b|c) & (b|d)", "a & b | c & d"),
        ("a&b&x | a&c&x | d&x | a&b&y | a&c&y | d&y | z", "(a & (b | c) | d) & (x | y) | z"),
        ("a | a & b | (c & 1 & (c & d)) | 0", "a | c & d"),
        ("!a & b & c | a & !b & c | a & b & c", "(a | b) & c"),
        ("a & (b | a & c)", "a & (b | c)"),
        ("!(!a & !(b | (c | d)))", "a | b | c | d"),
    ] {
        assert_eq!(unate_size(expanded), unate_size(factored), "{expanded}");
    }
    assert_eq!(unate_size("(a | b) & !x & !y"), (2, 5));
}

#[test]
fn a_product_of_sums_is_found_among_thousands_of_terms() {
    let term =
        |number: usize| (0..7).map(|i| format!("g{i}_{}", number / 3_usize.pow(i) % 3)).collect::<Vec<_>>().join("&");
    assert_eq!(unate_size(&(0..3_usize.pow(7)).map(term).collect::<Vec<_>>().join("|")), (8, 28));
}

#[test]
fn a_threshold_written_as_all_its_terms_becomes_a_counter() {
    let term =
        |bits: u32| (0..14).filter(|i| bits >> i & 1 == 1).map(|i| format!("x{i}")).collect::<Vec<_>>().join("&");
    let terms: Vec<_> = (0..1 << 14).filter(|bits: &u32| bits.count_ones() == 7).map(term).collect();
    assert!(unate_size(&terms.join("|")).0 <= 2 * 7 * 8);
}
