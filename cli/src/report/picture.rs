//! What a drawing shows: boxes and edges, with no place yet.
//!
//! A picture of an explanation adds nothing to it. A box has a value only if a step fixes that value, and an edge is
//! bold only if the rule of its target needs it to give the target's value.

use std::collections::{BTreeMap, BTreeSet};

use trapline_cegar::{Feedback, Oscillation, Reason, Step};
use trapline_network::{Atom, Component, InfluenceGraph, Network, Sign, Subspace};

use crate::output::Reasons;

/// The members of a feedback that its box names, and that its tooltip does.
const NAMED_MEMBERS: usize = 3;
const LISTED_MEMBERS: usize = 60;

#[derive(Default)]
pub struct Picture {
    pub nodes: Vec<Node>,
    pub edges: Vec<Edge>,
}

pub struct Node {
    /// `None` for a box that stands for a formula or for feedback.
    pub component: Option<Component>,
    pub name: String,
    /// The tooltip.
    pub title: String,
    /// `0`, `1` or `*`.
    pub value: Option<char>,
    pub role: Role,
    pub is_goal: bool,
    /// The components of a feedback.
    pub members: Vec<Component>,
}

/// Why a box is there.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    /// It is in the cone, and nothing more is said.
    Plain,
    Clamp,
    Set,
    Constant,
    Input,
    Source,
    Loop,
    Forced,
    /// The cases of a step differ in its value.
    Split,
    /// It has a value in some case of a step, but not in all.
    InCase,
    RuledOut,
    Oscillates,
}

impl Role {
    /// What the style sheet calls it.
    pub fn name(self) -> &'static str {
        match self {
            Role::Plain => "plain",
            Role::Clamp => "clamp",
            Role::Set => "set",
            Role::Constant => "constant",
            Role::Input => "input",
            Role::Source => "source",
            Role::Loop => "loop",
            Role::Forced => "forced",
            Role::Split | Role::InCase => "case",
            Role::RuledOut => "ruled-out",
            Role::Oscillates => "oscillates",
        }
    }

    /// The second line of the box.
    pub fn tag(self) -> &'static str {
        match self {
            Role::Plain | Role::Forced | Role::InCase | Role::Oscillates => "",
            Role::Set => "--set",
            Role::Split => "case",
            Role::RuledOut => "ruled out as an escape",
            _ => self.name(),
        }
    }
}

/// The ends are places in [`Picture::nodes`].
pub struct Edge {
    pub from: usize,
    pub to: usize,
    pub sign: Option<Sign>,
    pub stroke: Stroke,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Stroke {
    /// A regulation of which nothing more is said.
    Plain,
    Forces,
    /// It forces its target in one case of a step.
    InCase,
    /// No regulation, but a tie between ruled-out feedback and what bears on it or what it bears on.
    Bears,
}

/// What all pictures for one question share.
pub struct Scene<'a> {
    network: Network,
    graph: InfluenceGraph,
    set: &'a [Atom],
    targets: &'a [Component],
}

impl<'a> Scene<'a> {
    /// `network` has the constants of `set` already. The `targets` are the components of the goal.
    pub fn new(network: &Network, set: &'a [Atom], targets: &'a [Component]) -> Self {
        let network = network.with_display_names();
        Scene { graph: InfluenceGraph::of(&network), network, set, targets }
    }

    /// The network, which goes by its display names.
    pub fn network(&self) -> &Network {
        &self.network
    }

    /// These components with all regulations between them, and what `--set` holds. They must include their regulators.
    pub fn cone(&self, components: &[Component]) -> Picture {
        let mut sketch = Sketch::new(self);
        for &target in components {
            sketch.place(target);
            let is_input =
                self.network.regulators(target) == [target] && self.sign(target, target) == Some(Sign::Positive);
            for edge in self.graph.regulations(target).iter().filter(|_| !is_input) {
                sketch.regulate(edge.source, target, Stroke::Plain);
            }
        }
        for &atom in self.set {
            if sketch.places.contains_key(&atom.component()) {
                sketch.fix(atom, Role::Set);
            }
        }
        sketch.picture
    }

    /// Why the goal holds under `clamps`, or how one fate escapes it in spite of them.
    pub fn reasons(&self, clamps: &[Atom], reasons: Reasons) -> Picture {
        let mut sketch = Sketch::new(self);
        clamps.iter().for_each(|&clamp| sketch.fix(clamp, Role::Clamp));
        match reasons {
            Reasons::Holds(explanation) => {
                explanation.steps.iter().for_each(|step| sketch.step(step, true));
                if !explanation.cycles_ruled_out.is_empty() {
                    sketch.feedback(&explanation.cycles_ruled_out);
                }
            }
            Reasons::Fails(escape, _) => {
                escape.steps.iter().for_each(|step| sketch.step(step, false));
                escape.oscillation.iter().for_each(|oscillation| sketch.oscillation(oscillation));
            }
        }
        sketch.picture
    }

    fn sign(&self, source: Component, target: Component) -> Option<Sign> {
        let edges = self.graph.regulations(target);
        edges.binary_search_by_key(&source, |edge| edge.source).ok().and_then(|place| edges[place].sign)
    }

    /// Atoms of `pool` that force `atom`, with none to spare.
    fn forcing(&self, atom: Atom, pool: &[Atom]) -> Vec<Atom> {
        let (rule, regulators) = (self.network.rule(atom.component()), self.network.regulators(atom.component()));
        let mut kept: Vec<Atom> =
            pool.iter().copied().filter(|given| regulators.contains(&given.component())).collect();
        for spare in kept.clone() {
            let others = kept.iter().copied().filter(|&other| other != spare);
            if rule.is_constantly(atom.value(), &Subspace::from_atoms(self.network.len(), others)) {
                kept.retain(|&other| other != spare);
            }
        }
        kept
    }
}

/// A picture being made.
struct Sketch<'a> {
    scene: &'a Scene<'a>,
    picture: Picture,
    places: BTreeMap<Component, usize>,
    drawn: BTreeSet<(usize, usize)>,
}

impl<'a> Sketch<'a> {
    fn new(scene: &'a Scene<'a>) -> Self {
        Sketch { scene, picture: Picture::default(), places: BTreeMap::new(), drawn: BTreeSet::new() }
    }

    fn add(&mut self, name: String, title: String, role: Role) -> usize {
        let node = Node { component: None, name, title, value: None, role, is_goal: false, members: Vec::new() };
        self.picture.nodes.push(node);
        self.picture.nodes.len() - 1
    }

    /// The box of a component, which is added if it is new.
    fn place(&mut self, component: Component) -> usize {
        if let Some(&place) = self.places.get(&component) {
            return place;
        }
        let names = self.scene.network.names();
        let (name, id) = (names.get(component), names.id(component));
        let title =
            if name == id || name.ends_with(&format!("({id})")) { name.into() } else { format!("{name} ({id})") };
        let place = self.add(name.to_owned(), title, Role::Plain);
        self.picture.nodes[place].component = Some(component);
        self.picture.nodes[place].is_goal = self.scene.targets.contains(&component);
        self.places.insert(component, place);
        place
    }

    /// Gives a component its role and its value, unless it has a value already.
    fn cast(&mut self, component: Component, role: Role, value: Option<char>) {
        let place = self.place(component);
        let node = &mut self.picture.nodes[place];
        if node.value.is_none() && (node.role != Role::Split || value.is_some()) {
            (node.role, node.value) = (role, value);
        }
    }

    fn fix(&mut self, atom: Atom, role: Role) {
        let role = if role != Role::Clamp && self.scene.set.contains(&atom) { Role::Set } else { role };
        self.cast(atom.component(), role, Some(if atom.value() { '1' } else { '0' }));
    }

    fn link(&mut self, from: usize, to: usize, sign: Option<Sign>, stroke: Stroke) {
        if self.drawn.insert((from, to)) {
            self.picture.edges.push(Edge { from, to, sign, stroke });
        } else if stroke == Stroke::Forces {
            let earlier = self.picture.edges.iter_mut().filter(|edge| (edge.from, edge.to) == (from, to));
            earlier.for_each(|edge| *edge = Edge { from, to, sign, stroke });
        }
    }

    fn regulate(&mut self, source: Component, target: Component, stroke: Stroke) {
        let (from, to) = (self.place(source), self.place(target));
        self.link(from, to, self.scene.sign(source, target), stroke);
    }

    /// The box of the phenotype's formula.
    fn formula(&mut self, holds: bool) -> usize {
        let name = if holds { "the formula holds" } else { "the formula fails" };
        let known = self.picture.nodes.iter().position(|node| node.component.is_none() && node.is_goal);
        known.unwrap_or_else(|| {
            let place = self.add(name.to_owned(), name.to_owned(), Role::Forced);
            self.picture.nodes[place].is_goal = true;
            place
        })
    }

    /// Draws a step. If it has no atom, it says that the formula `holds`, or that it fails.
    fn step(&mut self, step: &Step, holds: bool) {
        let role = match step.reason {
            Reason::Clamp => Role::Clamp,
            Reason::Constant => Role::Constant,
            Reason::Input => Role::Input,
            Reason::Source => Role::Source,
            Reason::Loop => Role::Loop,
            _ => Role::Forced,
        };
        step.atoms.iter().for_each(|&atom| self.fix(atom, role));
        match &step.reason {
            Reason::Clamp | Reason::Input => {}
            Reason::Cases(open) => self.cases(step, open),
            _ => self.reasons(step, holds, Stroke::Forces),
        }
    }

    /// Draws the edges that force the atoms of a step.
    fn reasons(&mut self, step: &Step, holds: bool, stroke: Stroke) {
        let sign =
            |given: Atom, value: bool| Some(if given.value() == value { Sign::Positive } else { Sign::Negative });
        if step.atoms.is_empty() {
            let to = self.formula(holds);
            for &given in &step.given {
                let from = self.place(given.component());
                self.link(from, to, sign(given, holds), stroke);
            }
        }
        let pool = [&step.atoms[..], &step.given].concat();
        for &atom in &step.atoms {
            for given in self.scene.forcing(atom, &pool) {
                let (from, to) = (self.place(given.component()), self.place(atom.component()));
                self.link(from, to, sign(given, atom.value()), stroke);
            }
        }
    }

    /// Draws the routes of all cases of a step, and the feedback of which the search has ruled out anything else.
    fn cases(&mut self, step: &Step, open: &[Feedback]) {
        let (mut deciding, mut used) = (Vec::new(), BTreeSet::new());
        for case in &step.cases {
            for atom in &case.when {
                self.cast(atom.component(), Role::Split, None);
                deciding.push(self.place(atom.component()));
            }
            for inner in &case.steps {
                inner.atoms.iter().for_each(|atom| self.cast(atom.component(), Role::InCase, None));
                self.reasons(inner, true, Stroke::InCase);
                used.extend(inner.given.iter().copied());
            }
        }
        let others: Vec<Atom> = step.given.iter().copied().filter(|given| !used.contains(given)).collect();
        let loops: Vec<Feedback> = open.iter().filter(|feedback| !feedback.is_input).cloned().collect();
        if step.cases.is_empty() {
            deciding.push(
                step.atoms.first().map(|atom| self.place(atom.component())).unwrap_or_else(|| self.formula(true)),
            );
        } else if loops.is_empty() && others.is_empty() {
            return;
        }
        let feedback = self.feedback(if loops.is_empty() { open } else { &loops });
        // One tie is enough to show why a value is in the picture.
        for given in others {
            let from = self.place(given.component());
            if !self.picture.edges.iter().any(|edge| edge.from == from) {
                self.link(from, feedback, None, Stroke::Bears);
            }
        }
        deciding.into_iter().for_each(|to| self.link(feedback, to, None, Stroke::Bears));
    }

    /// One box for all of these sets.
    fn feedback(&mut self, sets: &[Feedback]) -> usize {
        let members: Vec<Component> = sets.iter().flat_map(|set| set.components.iter().copied()).collect();
        let kind = if sets.iter().all(|set| set.is_input) { "inputs" } else { "feedback" };
        let list = |most: usize| {
            let named: Vec<&str> = members.iter().take(most).map(|&member| self.scene.network.name(member)).collect();
            let more = if members.len() > most { format!(" +{}", members.len() - most) } else { String::new() };
            format!("{kind}: {}{more}", named.join(", "))
        };
        let place = self.add(list(NAMED_MEMBERS), list(LISTED_MEMBERS), Role::RuledOut);
        self.picture.nodes[place].members = members;
        place
    }

    fn oscillation(&mut self, Oscillation { cycle, path, given, .. }: &Oscillation) {
        let walk: Vec<Component> = cycle.iter().chain(&cycle[..1]).chain(path).copied().collect();
        walk.iter().for_each(|&component| self.cast(component, Role::Oscillates, Some('*')));
        walk.windows(2).for_each(|pair| self.regulate(pair[0], pair[1], Stroke::Forces));
        for &atom in given {
            self.fix(atom, Role::Forced);
            for &member in
                cycle.iter().filter(|&&member| self.scene.network.regulators(member).contains(&atom.component()))
            {
                self.regulate(atom.component(), member, Stroke::Plain);
            }
        }
    }
}
