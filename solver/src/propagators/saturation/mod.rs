//! A least fixed point: closure by counters here, and foundedness in `sources`.
//!
//! Each gate counts, for either value, how many more inputs must take it before the gate does. A run counts the
//! literals notified since the last one as a batch, and logs each change. Undoing any literal of a batch rolls the
//! whole batch back. What a run implied stands after its batch on the trail, so the state that explains a literal
//! outlives it.

mod definitions;
mod explain;
mod graph;
mod sources;

pub use definitions::{Definitions, Term};
use explain::{Cause, Explainer};
use graph::{ByNode, Graph, NodeId};
use sources::Sources;

use crate::{Assignment, Conflict, Context, Cost, Lit, Propagator, Subscriptions, propagator::held};

/// Keeps head literals equal to the least fixed point of their monotone [`Definitions`].
///
/// A head is true when its body is, and never by a circular argument. Memory is linear in the definitions, and a run
/// costs what has changed since the last.
///
/// ```
/// use trapline_solver::{Definitions, Outcome, Region, Solver};
///
/// let mut solver = Solver::new();
/// let [a, b, spark] = [(); 3].map(|()| solver.new_var().positive());
///
/// // a follows from b or the spark, and b follows from a.
/// let mut definitions = Definitions::new();
/// let [a_term, b_term, spark_term] = [a, b, spark].map(|lit| definitions.lit(lit));
/// let either = definitions.any([b_term, spark_term]);
/// definitions.define(a, either);
/// definitions.define(b, a_term);
/// solver.add_propagator(Region::BASE, definitions.build()?)?;
///
/// assert!(matches!(solver.solve(&[spark])?, Outcome::Sat(model) if model.is_true(b)));
/// assert!(matches!(solver.solve(&[!spark, b])?, Outcome::Unsat(_)));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Saturation {
    graph: Graph,
    /// Whether derivable heads must be true. If not, only falsehood is counted.
    closed: bool,
    state: State,
    sources: Sources,
    explainer: Explainer,
    /// The notified literals. The batches cover the first `counted`.
    events: Vec<(NodeId, bool)>,
    counted: usize,
    batches: Vec<Batch>,
    /// Heads with a constant body, until the first run.
    constants: Vec<NodeId>,
    /// Nodes whose value their readers have yet to count.
    rising: Vec<(NodeId, bool)>,
    /// Gates that must have a value, and may pass that demand on to inputs.
    sinking: Vec<(NodeId, bool)>,
    members: Vec<NodeId>,
}

/// All that backtracking restores.
#[derive(Clone, Debug)]
struct State {
    /// The value of a node's literal once counted, or that of an inner gate by its counters.
    values: ByNode<Option<bool>>,
    gates: ByNode<Gate>,
    log: Vec<Change>,
    /// The false ways into each unfounded set that was found, and where each set's share ends.
    boundaries: Vec<NodeId>,
    boundary_ends: Vec<u32>,
}

#[derive(Clone, Copy, Debug)]
struct Gate {
    /// By value. It goes below 0 where one input would have been enough.
    pending: [i32; 2],
    /// The input that last brought a counter to 0.
    trigger: NodeId,
    /// By value: the reader that demands it of this inner gate.
    demanded_by: [Option<NodeId>; 2],
}

#[derive(Clone, Copy, Debug)]
enum Change {
    /// The node took the value, and all its readers counted that.
    Valued(NodeId, bool),
    Demanded(NodeId, bool),
    Unfounded,
}

#[derive(Clone, Copy, Debug)]
struct Batch {
    first_event: usize,
    first_change: usize,
}

impl Saturation {
    fn new(graph: Graph, closed: bool) -> Saturation {
        let gate = |node: NodeId| {
            let all = graph.inputs(node).len() as i32;
            let pending = if graph.nodes[node].is_and { [1, all] } else { [all, 1] };
            Gate { pending, trigger: node, demanded_by: [None; 2] }
        };
        let gates = ByNode(graph.ids().map(gate).collect());
        let values = graph.table(None);
        Saturation {
            closed,
            state: State { values, gates, log: Vec::new(), boundaries: Vec::new(), boundary_ends: Vec::new() },
            sources: Sources::new(&graph),
            explainer: Explainer::new(&graph),
            events: Vec::new(),
            counted: 0,
            batches: Vec::new(),
            constants: graph.ids().filter(|&n| graph.nodes[n].is_head && graph.inputs(n).is_empty()).collect(),
            rising: Vec::new(),
            sinking: Vec::new(),
            members: Vec::new(),
            graph,
        }
    }

    /// Counts the new literals, up through the inner gates, and implies the heads whose bodies are decided.
    fn count(&mut self, context: &mut Context<'_>) -> Result<(), Conflict> {
        let (graph, state) = (&self.graph, &mut self.state);
        self.batches.push(Batch { first_event: self.counted, first_change: state.log.len() });
        self.rising.clear();
        self.rising.extend(&self.events[self.counted..]);
        self.counted = self.events.len();
        let mut next = 0;
        while let Some(&(node, value)) = self.rising.get(next) {
            next += 1;
            state.values[node] = Some(value);
            state.log.push(Change::Valued(node, value));
            if self.closed && graph.nodes[node].is_head {
                self.sinking.push((node, value));
            }
            // A conflict waits for the end of the loop, because the log says that every reader has counted.
            let mut outcome = Ok(());
            for &reader in graph.readers(node) {
                let gate = &mut state.gates[reader];
                gate.pending[usize::from(value)] -= 1;
                match gate.pending[usize::from(value)] {
                    0 => {
                        gate.trigger = node;
                        match graph.nodes[reader].lit_for(value) {
                            Some(lit) => outcome = outcome.and(context.imply(lit, Cause::Body(reader, value).tag())),
                            None => self.rising.push((reader, value)),
                        }
                    }
                    1 if gate.demanded_by[usize::from(!value)].is_some() || state.values[reader] == Some(!value) => {
                        self.sinking.push((reader, !value));
                    }
                    _ => {}
                }
                if !value {
                    self.sources.input_failed(reader, node);
                }
            }
            outcome?;
        }
        Ok(())
    }

    /// Passes the values of heads down to the inputs that they cannot do without.
    fn demand(&mut self, context: &mut Context<'_>) -> Result<(), Conflict> {
        let (graph, state) = (&self.graph, &mut self.state);
        while let Some((node, value)) = self.sinking.pop() {
            let pending = state.gates[node].pending;
            let has_choice = !graph.nodes[node].needs_all(value) && pending[usize::from(!value)] != 1;
            if has_choice || pending[usize::from(value)] <= 0 {
                continue;
            }
            for &input in graph.inputs(node).iter().filter(|&&input| state.values[input].is_none()) {
                let demanded_by = &mut state.gates[input].demanded_by[usize::from(value)];
                if let Some(lit) = graph.nodes[input].lit_for(value) {
                    context.imply(lit, Cause::Reader(node, value).tag())?;
                } else if demanded_by.is_none() {
                    *demanded_by = Some(node);
                    state.log.push(Change::Demanded(input, value));
                    self.sinking.push((input, value));
                }
            }
        }
        Ok(())
    }

    /// Makes the heads of one unfounded set false. Being notified of that brings the next run.
    fn refute_unfounded(&mut self, context: &mut Context<'_>) -> Result<(), Conflict> {
        let (graph, state) = (&self.graph, &mut self.state);
        let Some(head) = self.sources.unfounded_head(graph, &state.values) else { return Ok(()) };
        self.sources.collect(graph, &state.values, head, &mut self.members, &mut state.boundaries);
        let tag = Cause::Unfounded(state.boundary_ends.len()).tag();
        state.boundary_ends.push(state.boundaries.len() as u32);
        state.log.push(Change::Unfounded);
        self.members.iter().filter_map(|&member| graph.nodes[member].lit).try_for_each(|lit| context.imply(!lit, tag))
    }

    fn roll_back(&mut self, batch: Batch) {
        let (graph, state) = (&self.graph, &mut self.state);
        self.counted = batch.first_event;
        for change in state.log.drain(batch.first_change..) {
            match change {
                Change::Valued(node, value) => {
                    state.values[node] = None;
                    graph.readers(node).iter().for_each(|&reader| state.gates[reader].pending[usize::from(value)] += 1);
                    if !value {
                        self.sources.enqueue(graph, node);
                    }
                }
                Change::Demanded(node, value) => state.gates[node].demanded_by[usize::from(value)] = None,
                Change::Unfounded => {
                    state.boundary_ends.pop();
                    state.boundaries.truncate(state.boundary_ends.last().map_or(0, |&end| end as usize));
                }
            }
        }
        self.sources.backtracked();
    }
}

impl Propagator for Saturation {
    fn name(&self) -> &'static str {
        "saturation"
    }

    fn cost(&self) -> Cost {
        Cost::High
    }

    fn subscribe(&mut self, subscriptions: &mut Subscriptions) {
        for node in self.graph.ids() {
            let Some(lit) = self.graph.nodes[node].lit else { continue };
            subscriptions.watch(!lit, 2 * node.0);
            if self.closed {
                subscriptions.watch(lit, 2 * node.0 + 1);
            }
        }
    }

    fn notify(&mut self, _: Lit, tag: u32) -> bool {
        self.events.push((NodeId(tag / 2), tag % 2 == 1));
        true
    }

    fn undo(&mut self, _: Lit, _: u32) {
        self.events.pop();
        if let Some(batch) = self.batches.pop_if(|_| self.events.len() < self.counted) {
            self.roll_back(batch);
        }
    }

    fn propagate(&mut self, context: &mut Context<'_>) -> Result<(), Conflict> {
        let assigned = context.assignment().lits().len();
        while let Some(head) = self.constants.pop() {
            let value = self.graph.nodes[head].is_and;
            if let Some(lit) = self.graph.nodes[head].lit_for(value).filter(|_| self.closed || !value) {
                context.imply(lit, Cause::Body(head, value).tag())?;
            }
        }
        if self.counted < self.events.len() {
            self.sinking.clear();
            self.count(context)?;
            self.demand(context)?;
        }
        // Every literal implied here is watched, so foundedness can wait for a run in which the counters rest.
        if context.assignment().lits().len() == assigned { self.refute_unfounded(context) } else { Ok(()) }
    }

    fn explain(&mut self, lit: Lit, tag: u32, _: Assignment<'_>, reason: &mut Vec<Lit>) {
        self.explainer.explain(&self.graph, &self.state, lit, Cause::from_tag(tag), reason);
    }

    fn memory(&self) -> usize {
        let State { values, gates, log, boundaries, .. } = &self.state;
        let state = held(&values.0) + held(&gates.0) + held(log) + held(boundaries);
        self.graph.bytes() + self.sources.bytes() + state + held(&self.events) + held(&self.batches)
    }
}
