//! Why a property holds.
//!
//! Percolation comes first. If it leaves a goal open, further checks find the atoms that every fate has. Going
//! downstream, each of those either lies on a loop that sustains itself, or holds for different reasons in different
//! fates. Percolation goes on from there. Steps that no goal needs are dropped.

use std::collections::BTreeMap;

use trapline_encoder::{Circuit, Node};
use trapline_network::{Atom, Connective};

use super::{Case, Explanation, Fact, Feedback, Reason, Step, cases::split, closure_of, named, reason_of_constant};
use crate::{
    Property, Stop, closure::Closure, fates::Fates, limits::Budget, loops::strong_parts, problem::Problem,
    support::Support,
};

/// Explains why `problem`, which is `property` on a network that has `clamps` as constants, holds.
pub(crate) fn explain(
    problem: &Problem,
    property: &Property,
    clamps: &[Atom],
    budget: &Budget,
) -> Result<Explanation, Stop> {
    let circuit = &problem.circuit;
    let mut fates = Fates::new(circuit.network(), budget).within(property);
    let mut story = Story::new(problem, []);
    for atom in Closure::constants(circuit) {
        story.tell(vec![atom], Vec::new(), reason_of_constant(circuit.atom(atom), clamps));
    }
    story.percolate();

    let pivots = problem.pivots.iter().filter(|_| problem.no_cycles);
    let goals: Vec<Node> = problem.marker.iter().chain(pivots).copied().collect();
    let vacuous = Explanation { is_vacuous: true, ..Explanation::default() };
    if goals.iter().any(|&goal| story.is_open(goal)) {
        let (is_upstream, _) = story.open_cone(&goals);
        let open = circuit.atoms().filter(|atom| is_upstream[atom.index()]).map(|atom| circuit.atom(atom));
        let Some(shared) = fates.shared(open.collect())? else { return Ok(vacuous) };
        let shared: Vec<Node> = shared.into_iter().filter_map(|atom| circuit.node(atom)).collect();
        let certain = closure_of(circuit, story.known.members().iter().chain(&shared).copied());
        for &atom in &shared {
            while !story.known.contains(atom) {
                budget.check()?;
                story.approach(atom, &certain);
                story.percolate();
            }
        }
    }
    // If percolation contradicts a marker that holds, there is nothing for it to hold of.
    if !problem.marker.iter().all(|&atom| story.known.contains(atom)) {
        return Ok(vacuous);
    }
    story.finish(&goals, &mut fates)
}

/// An explanation being told.
struct Story<'a> {
    problem: &'a Problem,
    /// What the facts so far fix.
    known: Closure,
    support: Support,
    facts: Vec<Fact>,
}

impl<'a> Story<'a> {
    /// A story that takes these atoms, and what percolates from them, for granted.
    fn new(problem: &'a Problem, granted: impl IntoIterator<Item = Node>) -> Self {
        let circuit = &problem.circuit;
        Story { problem, known: closure_of(circuit, granted), support: Support::new(circuit), facts: Vec::new() }
    }

    fn is_open(&self, node: Node) -> bool {
        !self.known.contains(node) && !self.known.contains(node.dual())
    }

    fn tell(&mut self, atoms: Vec<Node>, given: Vec<Node>, reason: Reason) {
        atoms.iter().for_each(|&atom| self.known.seed(atom));
        self.facts.push(Fact { atoms, given, reason });
    }

    fn percolate(&mut self) {
        let (circuit, told) = (&self.problem.circuit, self.known.members().len());
        self.known.spread(circuit, |_| false);
        for &atom in self.known.members()[told..].iter().filter(|&&node| circuit.is_atom(node)) {
            let is_given = |node: Node| circuit.is_atom(node) && node != atom;
            let given = self.support.derive(circuit, &self.known, [atom], is_given).members().iter().copied();
            let given = given.filter(|&node| is_given(node)).collect();
            self.facts.push(Fact { atoms: vec![atom], given, reason: Reason::Rule });
        }
    }

    /// The atoms that make the known `nodes` hold.
    fn atoms_behind(&mut self, nodes: Vec<Node>) -> Vec<Node> {
        let circuit = &self.problem.circuit;
        self.support.derive(circuit, &self.known, nodes, |node| circuit.is_atom(node)).atoms(circuit).collect()
    }

    /// Tells the most upstream fact that `atom` rests on among the `certain` nodes, and that is not known yet.
    fn approach(&mut self, atom: Node, certain: &Closure) {
        let (circuit, known) = (&self.problem.circuit, &self.known);
        let is_unsupported = |node: Node| !is_supported(circuit, certain, node);
        let cost = |_, input| certain.contains(input).then(|| usize::from(!known.contains(input)));
        let support = self.support.find(circuit, [atom], |node| known.contains(node) || is_unsupported(node), cost);
        let unknown: Vec<Node> = support.members().iter().copied().filter(|&node| !known.contains(node)).collect();
        if let Some(&first) = unknown.iter().filter(|&&node| is_unsupported(node)).min() {
            // Its cases take further searches, so they wait until it is known to be needed.
            return self.tell(vec![first], Vec::new(), Reason::Cases(Vec::new()));
        }

        // The first strongly connected part leans only on itself and on what is known.
        let mut is_out = vec![true; circuit.node_count()];
        unknown.iter().for_each(|node| is_out[node.index()] = false);
        let parts = strong_parts(circuit, &is_out);
        let first = unknown.iter().map(|node| parts[node.index()]).min();
        let is_on_loop = |node: Node| Some(parts[node.index()]) == first;
        let atoms: Vec<Node> = unknown.into_iter().filter(|&node| circuit.is_atom(node) && is_on_loop(node)).collect();
        let cost = |_, input| (known.contains(input) || is_on_loop(input)).then(|| usize::from(!is_on_loop(input)));
        let support = self.support.find(circuit, atoms.iter().copied(), |node| known.contains(node), cost);
        let border = support.members().iter().copied().filter(|&node| known.contains(node)).collect();
        let source = self.problem.source.as_deref().unwrap_or_default();
        let reason =
            if atoms.iter().all(|atom| source.binary_search(atom).is_ok()) { Reason::Source } else { Reason::Loop };
        let given = self.atoms_behind(border);
        self.tell(atoms, given, reason);
    }

    /// By node, whether it feeds the open `nodes` through open ones; and the known nodes that those read.
    fn open_cone(&self, nodes: &[Node]) -> (Vec<bool>, Vec<Node>) {
        let circuit = &self.problem.circuit;
        let (mut is_upstream, mut border, mut waiting) =
            (vec![false; circuit.node_count()], Vec::new(), nodes.to_vec());
        while let Some(node) = waiting.pop() {
            if !self.is_open(node) {
                border.push(if self.known.contains(node) { node } else { node.dual() });
            } else if !std::mem::replace(&mut is_upstream[node.index()], true) {
                is_upstream[node.dual().index()] = true;
                waiting.extend_from_slice(circuit.gate(node).1);
            }
        }
        (is_upstream, border)
    }

    /// Keeps the facts that `goals` rest on, and those that border on the feedback that is left.
    fn finish(mut self, goals: &[Node], fates: &mut Fates) -> Result<Explanation, Stop> {
        let (problem, circuit) = (self.problem, &self.problem.circuit);
        let (is_left, border) = self.open_cone(goals);
        let mut cycles_ruled_out = feedback(circuit, &is_left);
        cycles_ruled_out.retain(|feedback| feedback.has_negative_loop);
        let mut is_needed = vec![false; circuit.atom_count()];
        self.atoms_behind(border).iter().for_each(|atom| is_needed[atom.index()] = true);

        let mut steps = Vec::new();
        while let Some(mut fact) = self.facts.pop() {
            if fact.atoms.iter().any(|atom| is_needed[atom.index()]) {
                let cases = match fact.reason {
                    Reason::Cases(_) => self.add_cases(&mut fact, fates)?,
                    _ => Vec::new(),
                };
                fact.given.iter().for_each(|atom| is_needed[atom.index()] = true);
                steps.push(Step { cases, ..fact.into_step(problem) });
            }
        }
        steps.reverse();
        Ok(Explanation { steps, cycles_ruled_out, is_vacuous: false })
    }

    /// Finds the cases of a fact that comes straight after those told, and fills in what it rests on.
    ///
    /// That the cases cover all fates depends only on what is upstream of the atoms that tell them apart.
    fn add_cases(&self, fact: &mut Fact, fates: &mut Fates) -> Result<Vec<Case>, Stop> {
        let (problem, goal) = (self.problem, fact.atoms[0]);
        let granted = || self.facts.iter().flat_map(|fact| &fact.atoms).copied();
        let mut before = Story::new(problem, granted());
        let whens = split(&problem.circuit, &before.known, goal, fates)?;
        let (is_upstream, border) = before.open_cone(&if whens.is_empty() { vec![goal] } else { whens.concat() });
        fact.reason = Reason::Cases(feedback(&problem.circuit, &is_upstream));
        fact.given = before.atoms_behind(border);

        let case = |when: &Vec<Node>| {
            let mut story = Story::new(problem, granted());
            when.iter().for_each(|&atom| story.known.seed(atom));
            story.percolate();
            let (mut needed, mut steps) = (vec![goal], Vec::new());
            for inner in story.facts.into_iter().rev() {
                if needed.contains(&inner.atoms[0]) {
                    needed.extend(&inner.given);
                    steps.insert(0, inner.into_step(problem));
                }
            }
            fact.given.extend(needed.iter().filter(|&&atom| before.known.contains(atom)));
            Case { when: named(problem, when), steps }
        };
        let mut cases: Vec<Case> = whens.iter().map(case).collect();
        cases.sort_by(|one, other| one.when.cmp(&other.when));
        Ok(cases)
    }
}

/// Whether the gate of `node` holds among the nodes of `closure`.
pub(super) fn is_supported(circuit: &Circuit, closure: &Closure, node: Node) -> bool {
    match circuit.gate(node) {
        (Connective::And, inputs) => inputs.iter().all(|&input| closure.contains(input)),
        (Connective::Or, inputs) => inputs.iter().any(|&input| closure.contains(input)),
    }
}

/// The strongly connected sets of components among the nodes that are in, upstream first.
fn feedback(circuit: &Circuit, is_in: &[bool]) -> Vec<Feedback> {
    let parts = strong_parts(circuit, &is_in.iter().map(|is_in| !is_in).collect::<Vec<_>>());
    let mut sets: BTreeMap<u32, Feedback> = BTreeMap::new();
    for on in circuit.atoms().filter(|atom| atom.value() && is_in[atom.index()]) {
        let [part, dual_part] = [on, on.dual()].map(|rail| parts[rail.index()]);
        if circuit.gate(on).1.iter().any(|input| parts[input.index()] == part) {
            let (has_negative_loop, is_input) = (part == dual_part, circuit.is_input(on));
            let empty = Feedback { components: Vec::new(), has_negative_loop, is_input };
            sets.entry(part.min(dual_part)).or_insert(empty).components.push(circuit.atom(on).component());
        }
    }
    sets.values_mut().for_each(|set| set.components.sort_unstable());
    sets.into_values().collect()
}
