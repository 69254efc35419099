//! Why a property holds, or how a fate escapes it, as steps that each rest on earlier ones.
//!
//! A *fate* is a minimal trap space that counts for the property.

mod cases;
mod escape;
mod oscillation;
mod story;

use trapline_encoder::{Circuit, Node};
use trapline_network::{Atom, Component};

pub(crate) use self::{escape::escape, story::explain};
use crate::{closure::Closure, problem::Problem};

/// Why a property holds, from [`Check::explain`](crate::Check::explain).
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Explanation {
    /// Facts about every minimal trap space that counts, or every such fixed point. They end in the whole goal.
    pub steps: Vec<Step>,
    /// With [`Property::no_cycles`](crate::Property::no_cycles): the negative feedback that the steps leave open. The
    /// search has shown that none of it oscillates for ever. Nothing else could.
    pub cycles_ruled_out: Vec<Feedback>,
    /// There is no fixed point that counts, so none breaks the goal. There are then no steps.
    pub is_vacuous: bool,
}

/// How the trap space of a counter-example escapes the goal, from [`Check::explain`](crate::Check::explain). It has
/// either steps or an oscillation.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Escape {
    /// Facts about that trap space, which end in the wrong value. Their atoms are a trap space of their own: once they
    /// hold, they hold for ever, whatever the other components do.
    pub steps: Vec<Step>,
    /// What keeps a component from settling. If no fixed point is there although one is demanded, this is what happens
    /// in one of the minimal trap spaces.
    pub oscillation: Option<Oscillation>,
}

/// A negative feedback loop that a minimal trap space leaves free, and that no oscillation upstream drives.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Oscillation {
    /// Each of these regulates the next, and the last regulates the first.
    pub cycle: Vec<Component>,
    /// The free components by which the first of the cycle reaches the component at fault, which comes last. It is
    /// empty if the first of the cycle is that component.
    pub path: Vec<Component>,
    /// The values of the cycle's other regulators, where the trap space fixes them.
    pub given: Vec<Atom>,
}

/// One fact of an [`Explanation`] or an [`Escape`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Step {
    /// The atoms that are fixed: several for a loop, and else one. There is none where the fact is that the phenotype
    /// holds or, in an escape, that it fails.
    pub atoms: Vec<Atom>,
    /// The atoms of earlier steps that the reason takes as given.
    pub given: Vec<Atom>,
    /// Why they are fixed.
    pub reason: Reason,
    /// For [`Reason::Cases`]: every minimal trap space that counts falls under one of these, or under several. It is
    /// empty if more than a dozen would be needed.
    pub cases: Vec<Case>,
}

/// One of the ways in which the fact of a [`Step`] comes about.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Case {
    /// The case is that a minimal trap space has these atoms.
    pub when: Vec<Atom>,
    /// What follows from them and from the step's given atoms, by [`Reason::Rule`] alone. The last is the step's fact.
    pub steps: Vec<Step>,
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
    /// They form a feedback loop that sustains itself. In an explanation, the search has ruled out every other state.
    Loop,
    /// The atom holds for different reasons in different trap spaces, which [`Step::cases`] gives. This feedback is
    /// open upstream of them, and the search has ruled out that it leads anywhere else.
    Cases(Vec<Feedback>),
    /// In an escape: it is an input, which keeps its value.
    Input,
}

/// Components that all regulate each other, directly or not. An input is one that regulates itself.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Feedback {
    /// The components, in order.
    pub components: Vec<Component>,
    /// Whether some loop among them is negative, which an oscillation needs.
    pub has_negative_loop: bool,
    /// Whether it is one component that only keeps its value.
    pub is_input: bool,
}

/// A step while it is still in terms of the circuit.
struct Fact {
    atoms: Vec<Node>,
    given: Vec<Node>,
    reason: Reason,
}

impl Fact {
    fn into_step(self, problem: &Problem) -> Step {
        let (atoms, given) = (named(problem, &self.atoms), named(problem, &self.given));
        Step { atoms, given, reason: self.reason, cases: Vec::new() }
    }
}

/// The user's atoms for these nodes, sorted. The component that stands for a phenotype is not among them.
fn named(problem: &Problem, nodes: &[Node]) -> Vec<Atom> {
    let atoms = nodes.iter().map(|&node| problem.circuit.atom(node));
    let mut atoms: Vec<Atom> = atoms.filter(|atom| Some(atom.component()) != problem.phenotype).collect();
    atoms.sort_unstable();
    atoms.dedup();
    atoms
}

/// These atoms and all that percolates from them.
fn closure_of(circuit: &Circuit, atoms: impl IntoIterator<Item = Node>) -> Closure {
    let mut closure = Closure::new(circuit);
    atoms.into_iter().for_each(|atom| closure.seed(atom));
    closure.spread(circuit, |_| false);
    closure
}

/// Why an atom whose rule is a constant is fixed.
fn reason_of_constant(atom: Atom, clamps: &[Atom]) -> Reason {
    if clamps.contains(&atom) { Reason::Clamp } else { Reason::Constant }
}
