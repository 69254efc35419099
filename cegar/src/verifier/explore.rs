//! Looks for a trap space that leaves a component free, and fixes as much as it can upstream of it.

use trapline_encoder::{Circuit, Node};
use trapline_solver::{Assignment, Lit, Solver};

use super::{
    Context,
    aim::Aim,
    guided::{Walk, grow, guide},
};
use crate::{Stop, marks::Marks, support::Support};

/// The signals of a trap space that are free and upstream of one goal, and the fixed nodes that border on them.
pub(super) struct FreePart {
    /// The true inputs of the free gates.
    pub border: Vec<Node>,
    pub on_border: Marks,
    /// A support of the border. Its atoms are the trap space.
    pub support: Support,
    /// One rail of each signal met.
    met: Vec<Node>,
    is_met: Marks,
    /// The signals before this place in `met` are known to be free or on the border.
    next: usize,
}

impl FreePart {
    /// One rail of each free signal, nearest to the goal first.
    pub fn signals(&self) -> impl Iterator<Item = Node> + '_ {
        self.met.iter().copied().filter(|&node| !self.on_border.contains(node) && !self.on_border.contains(node.dual()))
    }

    fn meet(&mut self, node: Node) {
        if !self.is_met.contains(node.dual()) && self.is_met.insert(node) {
            self.met.push(node);
        }
    }
}

pub(super) struct Explorer {
    free: FreePart,
    /// Made when a candidate first takes many lemmas.
    aim: Option<Aim>,
}

impl Explorer {
    pub fn new(circuit: &Circuit) -> Self {
        let [on_border, is_met] = [(); 2].map(|()| Marks::new(circuit.node_count()));
        let support = Support::new(circuit);
        let free = FreePart { border: Vec::new(), on_border, support, met: Vec::new(), is_met, next: 0 };
        Explorer { free, aim: None }
    }

    /// Looks for a trap space that leaves the component of `goal` free.
    pub fn explore(
        &mut self,
        solver: &mut Solver,
        context: Context<'_>,
        goal: Node,
        is_aimed: bool,
    ) -> Result<Option<&FreePart>, Stop> {
        let aim = is_aimed.then(|| self.aim.get_or_insert_with(|| Aim::new(context.circuit)).shaken());
        let unfixed = [goal, goal.dual()].map(|rail| !context.lit(rail));
        let outcome = guide(solver, context, &unfixed, Explore { context, free: &mut self.free, aim, goal })?;
        Ok(outcome.is_ok().then_some(&self.free))
    }
}

struct Explore<'a> {
    context: Context<'a>,
    free: &'a mut FreePart,
    aim: Option<&'a mut Aim>,
    goal: Node,
}

impl Walk for Explore<'_> {
    fn start(&mut self) {
        let free = &mut *self.free;
        free.support.clear();
        free.border.clear();
        free.on_border.clear();
        free.met.clear();
        free.is_met.clear();
        free.next = 0;
        free.meet(self.goal);
        if let Some(aim) = &mut self.aim {
            aim.start(self.goal);
        }
    }

    fn advance(&mut self, assignment: Assignment<'_>) -> Option<Lit> {
        let (free, context) = (&mut *self.free, self.context);
        if let Some(lit) = self.aim.as_mut().and_then(|aim| aim.advance(context.circuit, context.space, assignment)) {
            return Some(lit);
        }
        while let Some(&node) = free.met.get(free.next) {
            let rails = [node, node.dual()];
            let values = rails.map(|rail| assignment.value(context.lit(rail)));
            if let Some(rail) = (0..2).find(|&i| values[i] == Some(true)).map(|i| rails[i]) {
                free.border.push(rail);
                free.on_border.insert(rail);
                free.support.add(rail);
            } else {
                let open = (0..2).filter(|&i| values[i].is_none()).map(|i| rails[i]);
                if let Some(rail) = open.min_by_key(|rail| context.costs[rail.index()]) {
                    return Some(context.lit(rail));
                }
                let first_input = free.met.len();
                context.circuit.gate(node).1.iter().for_each(|&input| free.meet(input));
                if let Some(aim) = &self.aim {
                    // The last input is the one that stays free.
                    free.met[first_input..].sort_by_key(|&input| std::cmp::Reverse(aim.distance(input)));
                }
            }
            free.next += 1;
        }
        grow(&mut free.support, context, assignment, |node| context.needs_clamp(node))
    }
}
