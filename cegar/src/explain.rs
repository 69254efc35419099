//! Why a property holds, as steps that each rest on earlier ones.
//!
//! Percolation comes first. If it leaves a goal open, further checks find the *backbone*: the atoms that every
//! minimal trap space in scope has. Going downstream, each of those either lies on a loop that sustains itself, or is
//! fixed in all of them for reasons that differ. Percolation goes on from there. Steps that no goal needs are dropped.

use std::collections::BTreeMap;

use trapline_encoder::{Circuit, Node};
use trapline_network::{Atom, Component, Connective, Subspace};

use crate::{
    Property, Stop, Verdict, closure::Closure, limits::Budget, loops::strong_parts, problem::Problem, support::Support,
    verdict::decide,
};

/// Why a property holds, from [`Check::explain`](crate::Check::explain).
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Explanation {
    /// Facts about every minimal trap space that counts, or every such fixed point. They end in the whole goal.
    pub steps: Vec<Step>,
    /// With [`Property::no_cycles`]: the negative feedback that the steps leave open. The search has shown that none of
    /// it oscillates for ever. Nothing else could.
    pub cycles_ruled_out: Vec<Feedback>,
    /// There is no fixed point that counts, so none breaks the goal. There are then no steps.
    pub is_vacuous: bool,
}

/// One fact of an [`Explanation`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Step {
    /// The atoms that are fixed: several for a loop, none where the fact is that the phenotype holds, and else one.
    pub atoms: Vec<Atom>,
    /// The atoms of earlier steps that the reason takes as given.
    pub given: Vec<Atom>,
    /// Why they are fixed.
    pub reason: Reason,
}

/// Why the atoms of a [`Step`] are fixed.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Reason {
    /// It is a clamp.
    Clamp,
    /// Its rule is a constant.
    Constant,
    /// Percolation: the given atoms make its rule constant.
    Rule,
    /// They form a feedback loop that sustains itself, and the source starts it in this state.
    Source,
    /// They form a feedback loop that sustains itself, and the search has ruled out every other state of it.
    Loop,
    /// The given atoms leave this feedback open upstream. The search has ruled out that any of it sustains the other
    /// value or an oscillation of the atom.
    Cases(Vec<Feedback>),
}

/// Components that all regulate each other, directly or not. An input is one that regulates itself.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Feedback {
    /// The components, in order.
    pub components: Vec<Component>,
    /// Whether some loop among them is negative, which an oscillation needs.
    pub has_negative_loop: bool,
}

/// Explains why `problem`, which is `property` on a network that has `clamps` as constants, holds.
pub(crate) fn explain(
    problem: &Problem,
    property: &Property,
    clamps: &[Atom],
    budget: &Budget,
) -> Result<Explanation, Stop> {
    let circuit = &problem.circuit;
    let mut story = Story { problem, known: Closure::new(circuit), support: Support::new(circuit), steps: Vec::new() };
    let clamped = Subspace::from_atoms(circuit.network().len(), clamps.iter().copied());
    for atom in Closure::constants(circuit) {
        let reason = if clamped.contains(circuit.atom(atom)) { Reason::Clamp } else { Reason::Constant };
        story.tell(vec![atom], Vec::new(), reason);
    }
    story.percolate();

    let pivots = problem.pivots.iter().filter(|_| problem.no_cycles);
    let goals: Vec<Node> = problem.marker.iter().chain(pivots).copied().collect();
    let open: Vec<Node> = goals.iter().copied().filter(|&goal| story.is_open(goal)).collect();
    let Some(backbone) = backbone(&story, &open, property, budget)? else {
        return Ok(Explanation { is_vacuous: true, ..Explanation::default() });
    };
    let mut certain = Closure::new(circuit);
    story.known.members().iter().chain(&backbone).for_each(|&node| certain.seed(node));
    certain.spread(circuit, |_| false);
    for &atom in &backbone {
        while !story.known.contains(atom) {
            budget.check()?;
            story.approach(atom, &certain);
            story.percolate();
        }
    }
    // If percolation contradicts a marker that holds, there is nothing for it to hold of.
    if !problem.marker.iter().all(|&atom| story.known.contains(atom)) {
        return Ok(Explanation { is_vacuous: true, ..Explanation::default() });
    }
    Ok(story.finish(&goals))
}

/// The open atoms upstream of `open` that every trap space in scope has, upstream first. `None` if none is in scope.
fn backbone(story: &Story<'_>, open: &[Node], property: &Property, budget: &Budget) -> Result<Option<Vec<Node>>, Stop> {
    let Some(&first) = open.first() else { return Ok(Some(Vec::new())) };
    let circuit = &story.problem.circuit;
    let lacking = |atoms: &[Node]| {
        let property = Property {
            marker: atoms.iter().map(|&atom| circuit.atom(atom)).collect(),
            phenotype: None,
            no_cycles: false,
            allow_no_fixed_point: property.fixed_points,
            ..property.clone()
        };
        let problem = Problem::new(circuit.network(), &property, budget).expect("the question was checked");
        match decide(circuit.network(), &property, &problem, budget).0 {
            Verdict::Holds => Ok(None),
            Verdict::Fails(example) => Ok(example.trap_space().cloned()),
            Verdict::Stopped(stop) => Err(stop),
        }
    };
    let mut example = match lacking(&[first.dual()])? {
        None => lacking(&[first])?,
        example => example,
    };
    if example.is_none() {
        return Ok(None);
    }
    let (is_upstream, _) = story.open_cone(open);
    let mut atoms: Vec<Node> = circuit.atoms().filter(|atom| is_upstream[atom.index()]).collect();
    while let Some(space) = example {
        atoms.retain(|&atom| space.contains(circuit.atom(atom)));
        example = lacking(&atoms)?;
    }
    Ok(Some(atoms))
}

/// An explanation being told.
struct Story<'a> {
    problem: &'a Problem,
    /// What the steps so far fix.
    known: Closure,
    support: Support,
    /// The atoms, the given atoms and the reason of each.
    steps: Vec<(Vec<Node>, Vec<Node>, Reason)>,
}

impl Story<'_> {
    fn is_open(&self, node: Node) -> bool {
        !self.known.contains(node) && !self.known.contains(node.dual())
    }

    fn tell(&mut self, atoms: Vec<Node>, given: Vec<Node>, reason: Reason) {
        atoms.iter().for_each(|&atom| self.known.seed(atom));
        self.steps.push((atoms, given, reason));
    }

    fn percolate(&mut self) {
        let (circuit, told) = (&self.problem.circuit, self.known.members().len());
        self.known.spread(circuit, |_| false);
        for &atom in self.known.members()[told..].iter().filter(|&&node| circuit.is_atom(node)) {
            let is_given = |node: Node| circuit.is_atom(node) && node != atom;
            let given = self.support.derive(circuit, &self.known, [atom], is_given).members().iter().copied();
            self.steps.push((vec![atom], given.filter(|&node| is_given(node)).collect(), Reason::Rule));
        }
    }

    /// The atoms that make the known `nodes` hold.
    fn atoms_behind(&mut self, nodes: Vec<Node>) -> Vec<Node> {
        let circuit = &self.problem.circuit;
        let behind = self.support.derive(circuit, &self.known, nodes, |node| circuit.is_atom(node));
        behind.atoms(circuit).collect()
    }

    /// Tells the most upstream fact that `atom` rests on among the `certain` nodes, and that is not known yet.
    fn approach(&mut self, atom: Node, certain: &Closure) {
        let (circuit, known) = (&self.problem.circuit, &self.known);
        let is_unsupported = |node: Node| match circuit.gate(node) {
            (Connective::And, inputs) => !inputs.iter().all(|&input| certain.contains(input)),
            (Connective::Or, inputs) => !inputs.iter().any(|&input| certain.contains(input)),
        };
        let cost = |_, input| certain.contains(input).then(|| usize::from(!known.contains(input)));
        let support = self.support.find(circuit, [atom], |node| known.contains(node) || is_unsupported(node), cost);
        let unknown: Vec<Node> = support.members().iter().copied().filter(|&node| !known.contains(node)).collect();
        if let Some(&first) = unknown.iter().filter(|&&node| is_unsupported(node)).min() {
            let (is_upstream, border) = self.open_cone(&[first]);
            let (given, feedback) = (self.atoms_behind(border), feedback(circuit, &is_upstream));
            return self.tell(vec![first], given, Reason::Cases(feedback));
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

    /// Keeps the steps that `goals` rest on, and those that border on the feedback that is left.
    fn finish(mut self, goals: &[Node]) -> Explanation {
        let (problem, circuit) = (self.problem, &self.problem.circuit);
        let (is_left, border) = self.open_cone(goals);
        let mut cycles_ruled_out = feedback(circuit, &is_left);
        cycles_ruled_out.retain(|feedback| feedback.has_negative_loop);
        let mut is_needed = vec![false; circuit.atom_count()];
        self.atoms_behind(border).iter().for_each(|atom| is_needed[atom.index()] = true);

        let named = |nodes: Vec<Node>| {
            let atoms = nodes.into_iter().map(|node| circuit.atom(node));
            let mut atoms: Vec<Atom> = atoms.filter(|atom| Some(atom.component()) != problem.phenotype).collect();
            atoms.sort_unstable();
            atoms
        };
        let mut steps = Vec::new();
        for (atoms, given, reason) in self.steps.into_iter().rev() {
            if atoms.iter().any(|atom| is_needed[atom.index()]) {
                given.iter().for_each(|atom| is_needed[atom.index()] = true);
                steps.push(Step { atoms: named(atoms), given: named(given), reason });
            }
        }
        steps.reverse();
        Explanation { steps, cycles_ruled_out, is_vacuous: false }
    }
}

/// The strongly connected sets of components among the nodes that are in, upstream first.
fn feedback(circuit: &Circuit, is_in: &[bool]) -> Vec<Feedback> {
    let parts = strong_parts(circuit, &is_in.iter().map(|is_in| !is_in).collect::<Vec<_>>());
    let mut sets: BTreeMap<u32, Feedback> = BTreeMap::new();
    for on in circuit.atoms().filter(|atom| atom.value() && is_in[atom.index()]) {
        let [part, dual_part] = [on, on.dual()].map(|rail| parts[rail.index()]);
        if circuit.gate(on).1.iter().any(|input| parts[input.index()] == part) {
            let empty = Feedback { components: Vec::new(), has_negative_loop: part == dual_part };
            sets.entry(part.min(dual_part)).or_insert(empty).components.push(circuit.atom(on).component());
        }
    }
    sets.values_mut().for_each(|set| set.components.sort_unstable());
    sets.into_values().collect()
}
