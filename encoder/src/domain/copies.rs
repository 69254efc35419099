//! The copies of the network that refinements are made of: a trap space, and a saturation.
//!
//! Each gives a node of the circuit a literal that *needs* a reason but is never forced. A given rule's reason is its
//! gate; an open rule's is a labelled set. Reading a model follows the reasons from what was demanded, so whatever
//! else happens to be true constrains no rule.

use trapline_network::Connective;
use trapline_solver::{Assignment, Definitions, Error, Lit};

use super::{
    Frame,
    rule::{OpenRule, SetId},
    writer::Writer,
};
use crate::Node;

/// What a model asks of the open rules.
pub(super) struct Needs {
    /// By open rule.
    pub sets: Vec<Vec<SetId>>,
    /// By signal of a component: the good trap spaces that fix it to 1, less those that fix it to 0.
    pub votes: Vec<i32>,
}

/// The reason of `lit` is all of `inputs`, or one of them.
fn require(writer: &mut Writer<'_>, lit: Lit, connective: Connective, inputs: &[Lit]) -> Result<(), Error> {
    match connective {
        Connective::And => inputs.iter().try_for_each(|&input| writer.clause(&[!lit, input])),
        Connective::Or => writer.demand(lit, inputs.iter().copied()),
    }
}

/// The nodes that `roots` reach through nodes that `follow` adds.
fn reach(len: usize, roots: impl Iterator<Item = Node>, mut follow: impl FnMut(Node, &mut Vec<Node>)) -> Vec<Node> {
    let (mut met, mut open, mut reached) = (vec![false; len], Vec::from_iter(roots), Vec::new());
    while let Some(node) = open.pop() {
        if !std::mem::replace(&mut met[node.index()], true) {
            reached.push(node);
            follow(node, &mut open);
        }
    }
    reached
}

/// A trap space of the unknown network.
#[derive(Debug)]
pub(super) struct Space {
    /// By node.
    pub lits: Vec<Lit>,
    /// By atom.
    sets: Vec<Option<SetId>>,
    /// The atoms that something may demand.
    pub roots: Vec<Node>,
    /// Whether it always meets the goal, so that candidates should lean toward it.
    pub is_good: bool,
}

impl Space {
    /// A trap space with none but the `allowed` atoms, which holds no more than `roots` can lean on.
    pub fn new(
        writer: &mut Writer<'_>,
        frame: &Frame,
        rules: &mut [OpenRule],
        roots: Vec<Node>,
        allowed: impl Fn(Node) -> bool,
    ) -> Result<Space, Error> {
        let circuit = &frame.circuit;
        let mut lits = vec![writer.constant(false); circuit.node_count()];
        let mut nodes = reach(lits.len(), roots.iter().copied(), |node, open| {
            if !circuit.is_atom(node) || allowed(node) {
                frame.supporters(rules, node, |input| open.push(input));
            }
        });
        nodes.retain(|&node| !circuit.is_atom(node) || allowed(node));
        for node in &nodes {
            lits[node.index()] = writer.fresh()?;
        }
        let (mut sets, mut inputs) = (vec![None; circuit.atom_count()], Vec::new());
        for node in nodes {
            let lit = lits[node.index()];
            if node.value() {
                writer.clause(&[!lit, !lits[node.dual().index()]])?;
            }
            if let Some(rule) = frame.open(node) {
                let sources = &frame.sources[rule];
                let fixed = |at: usize| [sources[at].dual(), sources[at]].map(|atom| lits[atom.index()]);
                sets[node.index()] = Some(rules[rule].add_subcube(writer, node.value(), lit, fixed)?);
            } else {
                let (connective, gate) = circuit.gate(node);
                inputs.clear();
                inputs.extend(gate.iter().map(|input| lits[input.index()]));
                require(writer, lit, connective, &inputs)?;
            }
        }
        Ok(Space { lits, sets, roots, is_good: false })
    }

    /// Adds what the trap space needs in `model`, and returns the nodes that it rests on.
    pub fn read(&self, frame: &Frame, rules: &[OpenRule], model: Assignment<'_>, needs: &mut Needs) -> Vec<Node> {
        let holds = |node: &Node| model.is_true(self.lits[node.index()]);
        reach(self.lits.len(), self.roots.iter().copied().filter(holds), |node, open| {
            frame.supporters(rules, node, |input| open.extend(Some(input).filter(holds)));
            if let Some(rule) = frame.open(node) {
                needs.sets[rule].extend(self.sets[node.index()]);
            }
            if self.is_good && frame.circuit.is_atom(node) {
                needs.votes[node.signal()] += if node.value() { 1 } else { -1 };
            }
        })
    }
}

/// A configuration, by node.
pub(super) struct Start {
    pub holds: Vec<bool>,
    /// What the graph alone does not keep out of reach.
    pub possible: Vec<bool>,
}

impl Start {
    /// `values` are those of the components, by signal.
    pub fn new(frame: &Frame, rules: &[OpenRule], values: &[bool]) -> Start {
        let holds = frame.evaluate(values);
        Start { possible: frame.possible(rules, &holds), holds }
    }
}

/// Some of the components that the smallest trap space around a configuration leaves free.
///
/// Each is freed by regulators that favour its flip already, or were freed *earlier*. The saturation propagator keeps
/// that order. Nothing forces a component to be freed, since no refinement gains from one that is not.
#[derive(Debug)]
pub(super) struct Freed {
    /// By node: it does not hold throughout the trap space. This is constantly true of what the configuration breaks.
    pub lost: Vec<Lit>,
    /// By signal of a component.
    sets: Vec<Option<SetId>>,
}

impl Freed {
    /// Only the loss of `roots` can be asked for.
    pub fn new(
        writer: &mut Writer<'_>,
        frame: &Frame,
        rules: &mut [OpenRule],
        Start { holds, possible }: &Start,
        roots: impl Iterator<Item = Node>,
    ) -> Result<Freed, Error> {
        let (circuit, truth) = (&frame.circuit, writer.constant(true));
        let can_be_lost = |node: &Node| holds[node.index()] && possible[node.dual().index()];
        let nodes = reach(holds.len(), roots.filter(can_be_lost), |node, open| {
            frame.supporters(rules, node, |input| open.extend(Some(input).filter(can_be_lost)));
        });
        let mut lost: Vec<Lit> = holds.iter().map(|&holds| writer.constant(!holds)).collect();
        for node in &nodes {
            lost[node.index()] = writer.fresh()?;
        }

        let (mut order, mut sets) = (Definitions::new(), vec![None; circuit.atom_count() / 2]);
        let (mut inputs, mut terms, mut causes) = (Vec::new(), Vec::new(), Vec::new());
        for node in nodes {
            let head = lost[node.index()];
            inputs.clear();
            terms.clear();
            let mut connective = Connective::And;
            if let Some(rule) = frame.open(node) {
                causes.clear();
                for (at, &on) in frame.sources[rule].iter().enumerate() {
                    let held = if holds[on.index()] { on } else { on.dual() };
                    let already = rules[rule].favours(at, held.value(), !node.value());
                    causes.extend([already, lost[held.index()]].into_iter().filter(|&cause| cause != !truth));
                    if already == truth || held == node || lost[held.index()] == !truth {
                        inputs.push(already);
                        continue;
                    }
                    let member = writer.fresh()?;
                    writer.demand(member, [already, lost[held.index()]])?;
                    let ways = [!member, already, lost[held.index()]].into_iter().filter(|&way| way != !truth);
                    let ways: smallvec::SmallVec<[_; 3]> = ways.map(|way| order.lit(way)).collect();
                    terms.push(order.any(ways));
                    inputs.push(member);
                }
                if !rules[rule].space.may_be_constant && !causes.contains(&truth) {
                    // The clauses imply this, but refuting a knot of such sets by its orders takes them far too long.
                    let causes: Vec<_> = causes.iter().map(|&cause| order.lit(cause)).collect();
                    terms.push(order.any(causes));
                }
                sets[node.signal()] = Some(rules[rule].add_set(writer, !node.value(), head, &inputs)?);
            } else {
                let gate = circuit.gate(node);
                connective = gate.0.dual();
                inputs.extend(gate.1.iter().map(|input| lost[input.index()]));
                require(writer, head, connective, &inputs)?;
                terms.extend(inputs.iter().map(|&input| order.lit(input)));
            }
            let terms = terms.iter().copied();
            let body = if connective == Connective::And { order.all(terms) } else { order.any(terms) };
            order.define(head, body);
        }
        let saturation = order.build_founded().expect("each head is defined once");
        writer.solver.add_propagator(writer.sheet.region, saturation)?;
        Ok(Freed { lost, sets })
    }

    /// Adds what it takes in `model` to lose those of `roots` that are lost.
    pub fn read(
        &self,
        frame: &Frame,
        rules: &[OpenRule],
        (model, truth): (Assignment<'_>, Lit),
        roots: impl Iterator<Item = Node>,
        needs: &mut Needs,
    ) {
        let is_lost = |node: &Node| self.lost[node.index()] != truth && model.is_true(self.lost[node.index()]);
        reach(self.lost.len(), roots.filter(is_lost), |node, open| match frame.open(node) {
            None => open.extend(frame.circuit.gate(node).1.iter().copied().filter(is_lost)),
            Some(rule) => {
                let set = self.sets[node.signal()].expect("what can be lost has a set");
                needs.sets[rule].push(set);
                let members = frame.sources[rule].iter().zip(rules[rule].members(set));
                let chosen = members.filter(|&(_, &member)| member != truth && model.is_true(member));
                open.extend(chosen.flat_map(|(&on, _)| [on, on.dual()]).filter(is_lost));
            }
        });
    }
}
