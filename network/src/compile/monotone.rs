//! What a decision diagram says about monotonicity: each regulator's sign, and circuits for a unate function.

use ahash::AHashMap;

use super::circuit::{Circuit, Signal};
use super::factor::{Product, factor_sum};
use crate::Connective::{self, And, Or};
use crate::names::hash;
use crate::{Atom, Bdd, BddNode, Component, Sign};

/// The most nodes of a diagram whose primes are listed.
const LARGEST_LISTED: usize = 2_000;

/// The sign of each level's component, from the bottom up; `None` if it acts both ways.
///
/// A component is positive exactly if, at each of its nodes, the low child implies the high one.
pub(crate) fn signs(bdd: &Bdd) -> impl Iterator<Item = (Component, Option<Sign>)> {
    let mut order = Implication::new(&bdd.nodes);
    bdd.levels().map(move |level| {
        let sign = if level.iter().all(|node| order.implies(node.low, node.high)) {
            Some(Sign::Positive)
        } else {
            level.iter().all(|node| order.implies(node.high, node.low)).then_some(Sign::Negative)
        };
        (level[0].component, sign)
    })
}

struct Implication<'a> {
    nodes: &'a [BddNode],
    /// Each node's value in 64 arbitrary configurations, which refute most false implications at once.
    samples: Vec<u64>,
    known: AHashMap<(u32, u32), bool>,
    open: Vec<(u32, u32)>,
}

impl<'a> Implication<'a> {
    fn new(nodes: &'a [BddNode]) -> Self {
        let mut samples = vec![0, u64::MAX];
        for node in &nodes[2..] {
            let values = hash(node.component);
            samples.push(samples[node.low as usize] & !values | samples[node.high as usize] & values);
        }
        Self { nodes, samples, known: AHashMap::new(), open: Vec::new() }
    }

    fn settled(&self, (a, b): (u32, u32)) -> Option<bool> {
        if a == b || a == 0 || b == 1 {
            Some(true)
        } else if a == 1 || b == 0 || self.samples[a as usize] & !self.samples[b as usize] != 0 {
            Some(false)
        } else {
            self.known.get(&(a, b)).copied()
        }
    }

    fn implies(&mut self, a: u32, b: u32) -> bool {
        if let Some(answer) = self.settled((a, b)) {
            return answer;
        }
        self.open.push((a, b));
        while let Some(&(a, b)) = self.open.last() {
            let (x, y) = (self.nodes[a as usize], self.nodes[b as usize]);
            // Levels are stored from the bottom up, so of two nodes on different levels the later is the higher.
            let halves = match x.component == y.component {
                true => [(x.low, y.low), (x.high, y.high)],
                false if a > b => [(x.low, b), (x.high, b)],
                false => [(a, y.low), (a, y.high)],
            };
            let answers = halves.map(|half| self.settled(half));
            if answers.contains(&Some(false)) {
                self.known.extend(self.open.drain(..).map(|pair| (pair, false)));
                return false;
            }
            match answers.iter().position(Option::is_none) {
                Some(unsettled) => self.open.push(halves[unsettled]),
                None => self.known.extend(self.open.pop().map(|pair| (pair, true))),
            }
        }
        true
    }
}

/// A node of a unate diagram: its function is `weak | atom & strong`, and equally `strong & (atom | weak)`.
#[derive(Clone, Copy)]
struct Step {
    level: u32,
    weak: u32,
    strong: u32,
}

/// Circuits for a unate diagram whose levels have these signs: the diagram itself as gates, and the factored prime
/// implicants and prime clauses where those are few.
pub(super) fn circuits(bdd: &Bdd, signs: &[Sign], circuit: &mut Circuit) -> Vec<Signal> {
    let mut atoms = Vec::new();
    let mut steps = vec![Step { level: 0, weak: 0, strong: 0 }; 2];
    for ((nodes, &sign), level) in bdd.levels().zip(signs).zip(0..) {
        atoms.push(Signal::atom(Atom::new(nodes[0].component, sign == Sign::Positive)));
        steps.extend(nodes.iter().map(|&BddNode { low, high, .. }| match sign {
            Sign::Positive => Step { level, weak: low, strong: high },
            Sign::Negative => Step { level, weak: high, strong: low },
        }));
    }
    let mut signals = vec![Signal::constant(false), Signal::constant(true)];
    for step in &steps[2..] {
        let raised = circuit.pair(And, atoms[step.level as usize], signals[step.strong as usize]);
        signals.push(circuit.pair(Or, signals[step.weak as usize], raised));
    }
    let mut roots = vec![signals[signals.len() - 1]];
    if steps.len() <= LARGEST_LISTED {
        for sum in [Or, And] {
            roots.extend(primes(&steps, sum).map(|products| factor_sum(circuit, sum, &atoms, products)));
        }
    }
    roots
}

/// The prime implicants (for `Or`) or prime clauses (for `And`) as sets of levels, unless they are too many to help.
fn primes(steps: &[Step], sum: Connective) -> Option<Vec<Product>> {
    let mut effort = 2_000 + 40 * steps.len();
    let target = u32::from(sum == Or);
    // For clauses, read the dual function: the children and the leaves change places.
    let children = |step: Step| if sum == Or { (step.weak, step.strong) } else { (step.strong, step.weak) };
    // Whether these levels' atoms alone lead from `node` to the target.
    let suffices = |mut node: u32, product: &Product| {
        while node > 1 {
            let (without, with) = children(steps[node as usize]);
            node = if product.binary_search(&steps[node as usize].level).is_ok() { with } else { without };
        }
        node == target
    };
    let mut primes: Vec<Vec<Product>> = vec![Vec::new(), Vec::new()];
    primes[target as usize].push(Product::new());
    for &step in &steps[2..] {
        let (without, with) = children(step);
        let size = |node: u32| primes[node as usize].iter().map(|product| product.len() + 1).sum::<usize>();
        effort = effort.checked_sub(size(without) + size(with))?;
        let needing = primes[with as usize].iter().filter(|product| !suffices(without, product));
        let extended = needing.map(|product| product.iter().copied().chain([step.level]).collect());
        primes.push(primes[without as usize].iter().cloned().chain(extended).collect());
    }
    primes.pop()
}
