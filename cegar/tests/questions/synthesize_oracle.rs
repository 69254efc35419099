//! Small random influence graphs, and all their networks by enumeration. Nothing here uses the crates under test.

use std::collections::BTreeSet;

use quickcheck::{Arbitrary, Gen};

use crate::{
    oracle::{Fix, Table},
    random::{Expression, assignment, below, one_in},
};

/// A rule of a network of up to six components: bit `x` is its value in configuration `x`.
pub type Truth = u64;

pub fn truth(len: usize, rule: impl Fn(u32) -> bool) -> Truth {
    (0..1 << len).fold(0, |truth, x| truth | Truth::from(rule(x)) << x)
}

pub fn table(rules: &[Truth]) -> Table {
    let image = |x: u32| rules.iter().enumerate().fold(0, |image, (i, rule)| image | ((rule >> x & 1) as u32) << i);
    Table { len: rules.len(), images: (0..1 << rules.len()).map(image).collect() }
}

/// Whether raising `source` can lower the rule, and whether it can raise it.
fn effects(len: usize, rule: Truth, source: usize) -> [bool; 2] {
    let steps = || (0..1 << len).map(|x: u32| [x & !(1 << source), x | 1 << source].map(|x| rule >> x & 1));
    [steps().any(|step| step == [1, 0]), steps().any(|step| step == [0, 1])]
}

/// The monotone functions of `width` variables. Each is a lower one of one variable less, then a higher one.
fn monotone(width: usize) -> Vec<u64> {
    let Some(rest) = width.checked_sub(1) else { return vec![0, 1] };
    let halves = monotone(rest);
    let above =
        |low: u64| halves.iter().filter(move |&&high| low & !high == 0).map(move |high| low | high << (1 << rest));
    halves.iter().flat_map(|&low| above(low)).collect()
}

#[derive(Clone, Copy, Debug)]
pub struct Edge {
    pub source: usize,
    pub positive: Option<bool>,
    pub optional: bool,
}

#[derive(Clone, Debug)]
pub enum Slot {
    Given(Expression),
    Open(Vec<Edge>),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Demand {
    Essential,
    Nonconstant,
    Nothing,
}

#[derive(Clone, Debug)]
pub struct Family {
    pub slots: Vec<Slot>,
    pub demand: Demand,
    pub inputs_keep: bool,
    pub max_clauses: Option<usize>,
    pub set: Vec<Fix>,
}

impl Family {
    /// A family of at most `most` networks, in which `x0` has `width` regulators.
    pub fn random(g: &mut Gen, len: usize, width: usize, most: usize) -> Family {
        loop {
            let mut slots = vec![Slot::Open(edges(g, len, width))];
            slots.extend((1..len).map(|_| match below(g, 10) {
                0 | 1 => {
                    let leaves = 1 + below(g, 4);
                    Slot::Given(Expression::random(g, leaves, &mut |g| below(g, len)))
                }
                choice => Slot::Open(edges(g, len, [0, 1, 1, 1, 2, 2, 2, 3][choice - 2].min(len))),
            }));
            let set = usize::from(one_in(g, 8));
            let family = Family {
                slots,
                demand: *g.choose(&[Demand::Essential, Demand::Nonconstant, Demand::Nothing]).expect("there are three"),
                inputs_keep: bool::arbitrary(g),
                max_clauses: one_in(g, 3).then(|| 1 + below(g, width.max(2) - 1)),
                set: assignment(g, len, set),
            };
            if (0..len).try_fold(1, |size, i| Some(size * family.rules(i).len()).filter(|&size| size <= most)).is_some()
            {
                return family;
            }
        }
    }

    /// Every rule that component `target` may have.
    pub fn rules(&self, target: usize) -> BTreeSet<Truth> {
        let len = self.slots.len();
        let edges = match (self.set.iter().find(|fix| fix.0 == target), &self.slots[target]) {
            (Some(&(_, value)), _) => return [truth(len, |_| value)].into(),
            (_, Slot::Given(rule)) => return [truth(len, |x| rule.value(x))].into(),
            (_, Slot::Open(edges)) if edges.is_empty() && self.inputs_keep => {
                return [truth(len, |x| x >> target & 1 == 1)].into();
            }
            (_, Slot::Open(edges)) => edges,
        };
        let width = edges.len();
        let numbered = || edges.iter().enumerate();
        let obeys = |signs: &u32| numbered().all(|(j, edge)| edge.positive.is_none_or(|p| p == (signs >> j & 1 == 1)));
        let signings: Vec<u32> = (0..1 << width).filter(obeys).collect();
        let mut rules = BTreeSet::new();
        for function in monotone(width) {
            let at = |point: u32| function >> point & 1 == 1;
            let matters = |j: usize| (0..1 << width).any(|point| at(point) != at(point ^ 1 << j));
            let is_lowest = |&point: &u32| at(point) && (0..width).all(|j| point >> j & 1 == 0 || !at(point ^ 1 << j));
            let fits = match self.demand {
                Demand::Essential => numbered().all(|(j, edge)| edge.optional || matters(j)),
                Demand::Nonconstant => width == 0 || (0..width).any(matters),
                Demand::Nothing => true,
            };
            if fits && self.max_clauses.is_none_or(|most| (0..1 << width).filter(is_lowest).count() <= most) {
                let point =
                    |x: u32, signs: u32| numbered().fold(0, |p, (j, e)| p | (!(x >> e.source ^ signs >> j) & 1) << j);
                rules.extend(signings.iter().map(|&signs| truth(len, |x| at(point(x, signs)))));
            }
        }
        rules
    }

    /// The networks that `works` accepts.
    pub fn solutions(&self, works: impl Fn(&Table) -> bool) -> BTreeSet<Vec<Truth>> {
        let mut networks = vec![Vec::new()];
        for rules in (0..self.slots.len()).map(|target| self.rules(target)) {
            networks =
                networks.iter().flat_map(|some| rules.iter().map(|&rule| [&some[..], &[rule]].concat())).collect();
        }
        networks.into_iter().filter(|rules| works(&table(rules))).collect()
    }

    /// The graph as an `.aeon` file. A component that nothing else would name regulates a last one, `sink`.
    pub fn aeon(&self) -> String {
        let (len, mut lines) = (self.slots.len(), vec!["$sink: 0".to_owned()]);
        for (target, slot) in self.slots.iter().enumerate() {
            let edges = match slot {
                Slot::Open(edges) => edges.clone(),
                Slot::Given(rule) => {
                    lines.push(format!("$x{target}: {rule:?}"));
                    let edge = |source| {
                        let [lowers, raises] = effects(len, truth(len, |x| rule.value(x)), source);
                        Edge { source, positive: (lowers != raises).then_some(raises), optional: !lowers && !raises }
                    };
                    (0..len).map(edge).filter(|edge| !edge.optional).collect()
                }
            };
            lines.push(format!("x{target} ->? sink"));
            lines.extend(edges.iter().map(|Edge { source, positive, optional }| {
                let head = positive.map_or('?', |positive| if positive { '>' } else { '|' });
                format!("x{source} -{head}{} x{target}", if *optional { "?" } else { "" })
            }));
        }
        lines.join("\n")
    }
}

fn edges(g: &mut Gen, len: usize, width: usize) -> Vec<Edge> {
    let mut sources: Vec<usize> = (0..len).collect();
    let edge = |_| Edge {
        source: sources.swap_remove(below(g, sources.len())),
        positive: (!one_in(g, 8)).then(|| !one_in(g, 3)),
        optional: one_in(g, 6),
    };
    (0..width).map(edge).collect()
}
