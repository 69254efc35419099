//! Builds the reduced ordered decision diagram of an AND/OR circuit, within a bound on nodes and work.

use hashbrown::HashTable;

use super::TooComplex;
use super::order::Order;
use crate::names::hash;
use crate::{Bdd, BddNode, Component, Connective, Operand, Rule, Unate};

/// Steps of `apply` allowed for each node of the bound.
const STEPS_PER_NODE: usize = 4;

/// A node by its level; level 0 is tested first, and the leaves are below every level.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Node {
    level: u32,
    low: u32,
    high: u32,
}

const LEAVES: [Node; 2] = [Node { level: u32::MAX, low: 0, high: 0 }, Node { level: u32::MAX, low: 1, high: 1 }];

/// The bound was passed when this share of the circuit's operands had been combined.
pub(super) struct Unfinished {
    pub share: f64,
}

/// The circuit's function as a constant, or as a diagram even if it is unate; and the number of nodes made on the way.
pub(super) fn build(circuit: &Unate, order: &Order, bound: usize) -> Result<(Rule, usize), Unfinished> {
    let mut builder = Builder::new(bound);
    let mut roots = Vec::with_capacity(circuit.gates().len());
    let (mut inputs, mut done) = (Vec::new(), 0);
    for (connective, operands) in circuit.gates() {
        inputs.clear();
        for operand in operands {
            inputs.push(match *operand {
                Operand::Gate(gate) => roots[gate as usize],
                Operand::Atom(atom) => {
                    let high = u32::from(atom.value());
                    builder.node(Node { level: order.level(atom.component()), low: 1 - high, high })
                }
            });
        }
        // From the bottom up, an operand above all earlier ones costs only its own size.
        inputs.sort_by_key(|&input| std::cmp::Reverse(builder.nodes[input as usize].level));
        let mut root = u32::from(connective == Connective::And);
        for &input in &inputs {
            let unfinished = |TooComplex| Unfinished { share: f64::from(done) / circuit.size() as f64 };
            root = builder.apply(connective, root, input).map_err(unfinished)?;
            done += 1;
        }
        roots.push(root);
    }
    let rule = match roots[roots.len() - 1] {
        leaf @ (0 | 1) => Rule::Constant(leaf == 1),
        root => Rule::Bdd(finish(&builder.nodes, root, &order.components)),
    };
    Ok((rule, builder.nodes.len()))
}

/// The nodes under `root`, level by level from the bottom.
fn finish(nodes: &[Node], root: u32, order: &[Component]) -> Bdd {
    let mut renamed = vec![0; nodes.len()];
    renamed[1] = 1;
    let mut live = vec![root];
    let mut next = 0;
    while let Some(&node) = live.get(next) {
        for child in [nodes[node as usize].low, nodes[node as usize].high] {
            if child > 1 && std::mem::replace(&mut renamed[child as usize], 1) == 0 {
                live.push(child);
            }
        }
        next += 1;
    }
    live.sort_by_key(|&node| std::cmp::Reverse(nodes[node as usize].level));
    let mut kept = Vec::with_capacity(live.len() + 2);
    kept.extend([0, 1].map(|leaf| BddNode { component: Component::new(0), low: leaf, high: leaf }));
    for node in live {
        let Node { level, low, high } = nodes[node as usize];
        renamed[node as usize] = kept.len() as u32;
        kept.push(BddNode {
            component: order[level as usize],
            low: renamed[low as usize],
            high: renamed[high as usize],
        });
    }
    Bdd { nodes: kept }
}

enum Task {
    Combine(u32, u32),
    /// The results for both values of the pair's top level are on the stack.
    Join(u32, u32),
}

struct Builder {
    nodes: Vec<Node>,
    unique: HashTable<u32>,
    /// A lossy cache of results: the operands, the smaller first for AND and the larger first for OR, and the result.
    cache: Vec<[u32; 3]>,
    tasks: Vec<Task>,
    results: Vec<u32>,
    bound: usize,
    steps: usize,
}

impl Builder {
    fn new(bound: usize) -> Self {
        let (unique, cache) = (HashTable::with_capacity(48), vec![[0; 3]; 128]);
        Self { nodes: LEAVES.to_vec(), unique, cache, tasks: Vec::new(), results: Vec::new(), bound, steps: 0 }
    }

    fn node(&mut self, node: Node) -> u32 {
        if node.low == node.high {
            return node.low;
        }
        let nodes = &mut self.nodes;
        let entry = self.unique.entry(hash(node), |&i| nodes[i as usize] == node, |&i| hash(nodes[i as usize]));
        let index = *entry.or_insert(nodes.len() as u32).get();
        if index as usize == nodes.len() {
            nodes.push(node);
        }
        index
    }

    fn slot(&self, a: u32, b: u32) -> usize {
        hash((a, b)) as usize & (self.cache.len() - 1)
    }

    fn apply(&mut self, connective: Connective, a: u32, b: u32) -> Result<u32, TooComplex> {
        let neutral = u32::from(connective == Connective::And);
        self.tasks.push(Task::Combine(a, b));
        while let Some(task) = self.tasks.pop() {
            match task {
                Task::Combine(a, b) if a == b || b == neutral => self.results.push(a),
                Task::Combine(a, b) if a == neutral => self.results.push(b),
                Task::Combine(a, b) if a.min(b) < 2 => self.results.push(1 - neutral),
                Task::Combine(a, b) => {
                    let (a, b) = if (a < b) == (neutral == 1) { (a, b) } else { (b, a) };
                    let [first, second, result] = self.cache[self.slot(a, b)];
                    if (first, second) == (a, b) {
                        self.results.push(result);
                        continue;
                    }
                    let (x, y) = (self.nodes[a as usize], self.nodes[b as usize]);
                    let (a0, a1) = if x.level <= y.level { (x.low, x.high) } else { (a, a) };
                    let (b0, b1) = if y.level <= x.level { (y.low, y.high) } else { (b, b) };
                    self.tasks.extend([Task::Join(a, b), Task::Combine(a0, b0), Task::Combine(a1, b1)]);
                }
                Task::Join(a, b) => {
                    let level = self.nodes[a as usize].level.min(self.nodes[b as usize].level);
                    let (low, high) = (self.result(), self.result());
                    let result = self.node(Node { level, low, high });
                    self.account()?;
                    let slot = self.slot(a, b);
                    self.cache[slot] = [a, b, result];
                    self.results.push(result);
                }
            }
        }
        Ok(self.result())
    }

    fn result(&mut self) -> u32 {
        self.results.pop().expect("each finished task leaves a result")
    }

    /// Counts a step, and lets the cache grow with the work done.
    fn account(&mut self) -> Result<(), TooComplex> {
        self.steps += 1;
        if self.nodes.len() > self.bound || self.steps > STEPS_PER_NODE * self.bound {
            return Err(TooComplex);
        }
        if self.steps > 2 * self.cache.len() && self.cache.len() < self.bound {
            let larger = vec![[0; 3]; 4 * self.cache.len()];
            for entry in std::mem::replace(&mut self.cache, larger) {
                let slot = self.slot(entry[0], entry[1]);
                self.cache[slot] = entry;
            }
        }
        Ok(())
    }
}
