//! Looks for a trap space that lacks a goal, and fixes as much as it can upstream of it.
//!
//! The walk goes breadth first from the goal. It tries to fix each signal that it meets, and goes on behind those that
//! stay free. Its first try is the goal's opposite, so it finds a wrong value if there is one.

use trapline_encoder::{Circuit, Node};
use trapline_solver::{Assignment, Lit, Solver, Var};

use super::{
    Context,
    free_loops::FreeLoops,
    guided::{Walk, grow, guide},
};
use crate::{
    Stop,
    marks::Marks,
    support::Support,
    thresholds::{FOCUS_SHARE, NEAREST_SIGNALS},
};

/// What a call found.
pub(super) enum Explored<'a, 's> {
    /// No minimal trap space lacks the goal.
    Nothing,
    /// The free signals near the goal hold this support, which leans only on itself and on fixed nodes.
    Loops(&'a Support),
    /// A trap space that lacks the goal, and the model that it is from.
    Space(&'a FreePart, Assignment<'s>),
}

/// The signals of a trap space that are free and upstream of one goal, and the fixed nodes that border on them.
pub(super) struct FreePart {
    /// The true inputs of the free gates. If the goal's opposite is fixed, that alone.
    pub border: Vec<Node>,
    pub on_border: Marks,
    /// A support of the border. Its atoms are the trap space.
    pub support: Support,
    /// By node, for the free ones and the border: how many signals were met before its own.
    pub distances: Vec<u32>,
    /// One rail of each signal that is free or on the border.
    met: Vec<Node>,
}

impl FreePart {
    /// Makes `focus` the variables that a refutation within this trap space is likely to need, or none if those are
    /// much of the circuit. In a large network the trap space percolates to ten times as many.
    pub fn focus(&self, context: Context<'_>, focus: &mut Vec<Var>) {
        let (circuit, members) = (context.circuit, self.support.members());
        focus.clear();
        if FOCUS_SHARE * (self.met.len() + members.len()) < circuit.node_count() / 2 {
            let mut add = |node: Node| focus.extend([node, node.dual()].map(|rail| context.lit(rail).var()));
            self.met.iter().chain(members).chain(context.clamps).for_each(|&node| add(node));
            // The two rails of an inner gate exclude each other only by way of its inputs.
            let gates = self.border.iter().filter(|&&node| !circuit.is_atom(node));
            for head in gates.map(|&gate| circuit.head(gate)) {
                circuit
                    .inner_gates(head)
                    .step_by(2)
                    .flat_map(|gate| circuit.gate(gate).1)
                    .for_each(|&input| add(input));
            }
        }
    }
}

pub(super) struct Explorer {
    part: FreePart,
    pub loops: FreeLoops,
    /// One rail of each free signal.
    free: Vec<Node>,
    is_met: Marks,
    /// By signal: in how many bad trap spaces it was free.
    oscillations: Vec<u32>,
}

impl Explorer {
    pub fn new(circuit: &Circuit) -> Self {
        let [on_border, is_met] = [(); 2].map(|()| Marks::new(circuit.node_count()));
        let (support, distances) = (Support::new(circuit), vec![0; circuit.node_count()]);
        let part = FreePart { border: Vec::new(), on_border, support, distances, met: Vec::new() };
        Explorer {
            part,
            loops: FreeLoops::new(circuit),
            free: Vec::new(),
            is_met,
            oscillations: vec![0; circuit.node_count() / 2],
        }
    }

    /// Looks for a trap space with the `assumptions`, which rule out `goal`.
    ///
    /// If it `seeks_loops`, it goes on from the decisions of the last call, and ends at the first loop that it sees.
    pub fn explore<'s>(
        &mut self,
        solver: &'s mut Solver,
        context: Context<'_>,
        (goal, assumptions): (Node, &[Lit]),
        seeks_loops: bool,
    ) -> Result<Explored<'_, 's>, Stop> {
        let mut walk = Explore { explorer: self, context, goal, seeks_loops, next: 0, has_loops: false };
        Ok(match guide(solver, context, assumptions, &mut walk, seeks_loops)? {
            Err(_) => Explored::Nothing,
            Ok(_) if walk.has_loops => Explored::Loops(&self.part.support),
            Ok(model) => Explored::Space(&self.part, model),
        })
    }

    /// Notes that the last trap space has turned out bad. That only steers later walks.
    pub fn reward(&mut self) {
        for node in &self.free {
            self.oscillations[node.signal()] = self.oscillations[node.signal()].saturating_add(1);
        }
    }

    fn meet(&mut self, node: Node) {
        if !self.is_met.contains(node.dual()) && self.is_met.insert(node) {
            [node, node.dual()].iter().for_each(|rail| self.part.distances[rail.index()] = self.part.met.len() as u32);
            self.part.met.push(node);
        }
    }
}

struct Explore<'a> {
    explorer: &'a mut Explorer,
    context: Context<'a>,
    goal: Node,
    seeks_loops: bool,
    /// The signals before this place among those met are known to be free or on the border.
    next: usize,
    has_loops: bool,
}

impl Walk for Explore<'_> {
    fn start(&mut self) {
        let Explorer { part, free, is_met, .. } = self.explorer;
        part.support.clear();
        part.border.clear();
        part.on_border.clear();
        part.met.clear();
        free.clear();
        is_met.clear();
        self.explorer.meet(self.goal);
        (self.next, self.has_loops) = (0, false);
    }

    fn advance(&mut self, assignment: Assignment<'_>) -> Option<Lit> {
        let (explorer, context) = (&mut *self.explorer, self.context);
        while let Some(&node) = explorer.part.met.get(self.next).filter(|_| !self.has_loops) {
            let rails = [node, node.dual()].map(|rail| (rail, assignment.value(context.lit(rail))));
            let open = rails.iter().filter(|rail| rail.1.is_none()).min_by_key(|rail| context.costs[rail.0.index()]);
            let mut is_due = false;
            if let Some(&(rail, _)) = rails.iter().find(|rail| rail.1 == Some(true)) {
                explorer.part.border.push(rail);
                explorer.part.on_border.insert(rail);
            } else if let Some(&(rail, _)) = open {
                return Some(context.lit(rail));
            } else {
                explorer.free.push(node);
                let first = explorer.part.met.len();
                context.circuit.gate(node).1.iter().for_each(|&input| explorer.meet(input));
                // The last input is the one that stays free, so let it be one that has led to a true oscillation.
                explorer.part.met[first..].sort_by_key(|input| explorer.oscillations[input.signal()]);
                is_due = explorer.free.len() >= NEAREST_SIGNALS && explorer.free.len().is_power_of_two();
            }
            self.next += 1;
            let (Explorer { part, loops, free, .. }, is_whole) = (&mut *explorer, self.next);
            if self.seeks_loops && (is_due || is_whole == part.met.len()) {
                self.has_loops = loops.find(context.leaning_by(&part.distances), assignment, free, &mut part.support);
            }
            if is_whole == part.met.len() && !self.has_loops {
                part.border.iter().for_each(|&node| part.support.add(node));
            }
        }
        let is_leaf = |node| context.needs_clamp(node) && assignment.is_true(context.presence(node));
        grow(&mut explorer.part.support, context, assignment, is_leaf)
    }
}
