//! The decisions of the verifier's solver calls. They follow the circuit upstream from the marker, so a call touches
//! only the cone that is left once the clamps have percolated.

use trapline_encoder::{Circuit, Node};
use trapline_solver::{Assignment, Brancher, Decision, Lit};

use super::{
    aim::Aim,
    marks::Marks,
    support::{Support, Terrain},
};
use crate::schedule::PATIENCE;

/// A walk upstream that asks for the decisions it needs.
pub(super) trait Trace {
    fn start(&mut self);

    /// Goes on as far as `assignment` allows. Returns a literal to decide, or `None` when the walk is whole.
    fn advance(&mut self, assignment: Assignment<'_>) -> Option<Lit>;
}

/// Decides by a trace, which starts again after each conflict. After too many, the solver completes the model alone.
pub(super) struct Guided<T> {
    trace: T,
    attempts: u32,
}

impl<T: Trace> Guided<T> {
    pub fn by(trace: T) -> Self {
        Guided { trace, attempts: 0 }
    }

    /// Makes sure that the trace is whole, given the model of the call.
    pub fn finish(&mut self, model: Assignment<'_>) {
        if self.attempts > PATIENCE {
            self.trace.start();
            let open = self.trace.advance(model);
            debug_assert!(open.is_none(), "the solver assigned everything");
        }
    }
}

impl<T: Trace> Brancher for Guided<T> {
    fn decide(&mut self, assignment: Assignment<'_>, undone: bool) -> Decision {
        self.attempts += u32::from(undone);
        if self.attempts > PATIENCE {
            return Decision::Defer;
        }
        if undone {
            self.trace.start();
        }
        self.trace.advance(assignment).map_or(Decision::Accept, Decision::Try)
    }
}

/// Looks for a support of `goal`.
pub(super) struct Justify<'a, F> {
    pub circuit: &'a Circuit,
    pub terrain: &'a Terrain,
    pub support: &'a mut Support,
    pub goal: Node,
    pub is_leaf: F,
}

impl<F: Fn(Node) -> bool> Trace for Justify<'_, F> {
    fn start(&mut self) {
        self.support.clear();
        self.support.add(self.goal);
    }

    fn advance(&mut self, assignment: Assignment<'_>) -> Option<Lit> {
        self.support.advance(self.circuit, self.terrain, assignment, &self.is_leaf)
    }
}

/// The part of a trap space that is free and upstream of one free signal, and the fixed nodes that border on it.
pub(super) struct FreePart {
    /// The true inputs of the free gates.
    pub border: Vec<Node>,
    pub on_border: Marks,
    /// One rail of each signal met.
    met: Vec<Node>,
    marks: Marks,
    next: usize,
}

impl FreePart {
    pub fn new(nodes: usize) -> Self {
        FreePart {
            border: Vec::new(),
            on_border: Marks::new(nodes),
            met: Vec::new(),
            marks: Marks::new(nodes),
            next: 0,
        }
    }

    /// One rail of each free signal, nearest to the goal first.
    pub fn signals(&self) -> impl Iterator<Item = Node> + '_ {
        self.met.iter().copied().filter(|&node| !self.on_border.contains(node) && !self.on_border.contains(node.dual()))
    }

    fn meet(&mut self, node: Node) {
        if !self.marks.contains(node.dual()) && self.marks.insert(node) {
            self.met.push(node);
        }
    }
}

/// Looks for a trap space that leaves `goal` free, and fixes as much as it can upstream of it.
pub(super) struct Explore<'a> {
    pub circuit: &'a Circuit,
    pub terrain: &'a Terrain,
    pub leaves: &'a Marks,
    pub free: &'a mut FreePart,
    pub aim: Option<&'a mut Aim>,
    /// Of the border.
    pub support: &'a mut Support,
    pub goal: Node,
}

impl Trace for Explore<'_> {
    fn start(&mut self) {
        self.support.clear();
        let free = &mut *self.free;
        free.border.clear();
        free.on_border.clear();
        free.met.clear();
        free.marks.clear();
        free.next = 0;
        free.meet(self.goal);
        if let Some(aim) = &mut self.aim {
            aim.start(self.goal);
        }
    }

    fn advance(&mut self, assignment: Assignment<'_>) -> Option<Lit> {
        let (free, space) = (&mut *self.free, &self.terrain.space);
        if let Some(lit) = self.aim.as_mut().and_then(|aim| aim.advance(self.circuit, space, assignment)) {
            return Some(lit);
        }
        while let Some(&node) = free.met.get(free.next) {
            let rails = [node, node.dual()];
            let values = rails.map(|rail| assignment.value(space.lit(rail)));
            if let Some(rail) = (0..2).find(|&i| values[i] == Some(true)).map(|i| rails[i]) {
                free.border.push(rail);
                free.on_border.insert(rail);
                self.support.add(rail);
            } else {
                let open = (0..2).filter(|&i| values[i].is_none()).map(|i| rails[i]);
                let cost = |rail: &Node| self.terrain.costs[rail.index()];
                if let Some(rail) = open.min_by(|a, b| cost(a).total_cmp(&cost(b))) {
                    return Some(space.lit(rail));
                }
                let first_input = free.met.len();
                self.circuit.gate(node).1.iter().for_each(|&input| free.meet(input));
                if let Some(aim) = &self.aim {
                    // The last input is the one that stays free.
                    free.met[first_input..].sort_by_key(|&input| std::cmp::Reverse(aim.distance(input)));
                }
            }
            free.next += 1;
        }
        self.support.advance(self.circuit, self.terrain, assignment, |node| self.leaves.contains(node))
    }
}
