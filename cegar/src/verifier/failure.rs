//! Why a perturbation fails, and which others fail for the same reason.

use trapline_encoder::{Circuit, Node};
use trapline_solver::Core;

use super::{Context, explore::FreePart, needs::Needs};
use crate::{Stats, support::Support};

/// The verifier's answer for a perturbation that does not work.
#[derive(Debug)]
pub(crate) struct Failure {
    pub certificate: Certificate,
    /// `None` if the failure is that there is no good fixed point.
    pub bad_space: Option<BadSpace>,
    /// If the question has a source: a completion of it, with the clamps in place, from which the failure shows.
    pub source: Vec<Node>,
}

/// Every perturbation fails that holds a clamp of each of `needs`, and none of `breaks`.
#[derive(Debug, Default)]
pub(crate) struct Certificate {
    pub needs: Vec<Vec<Node>>,
    /// Clampable atoms, perhaps with repeats.
    pub breaks: Vec<Node>,
}

/// A trap space under some clamps, within which no minimal trap space is good.
#[derive(Debug)]
pub(crate) struct BadSpace {
    pub(super) clamps: Vec<Node>,
    pub atoms: Vec<Node>,
}

impl Certificate {
    pub fn applies_to(&self, clamps: &[Node]) -> bool {
        let holds_any = |set: &Vec<Node>| set.iter().any(|clamp| clamps.contains(clamp));
        self.needs.iter().all(holds_any) && !holds_any(&self.breaks)
    }

    /// Makes the certificate rest on `atom`: either on its clamp, or on its rule, which the opposite clamp would lift.
    pub(super) fn rest_on(&mut self, context: Context<'_>, atom: Node, by_clamp: bool) {
        if by_clamp {
            self.needs.push(vec![atom]);
        } else if context.space.switch(atom.dual()).is_some() {
            self.breaks.push(atom.dual());
        }
    }
}

/// What a refutation rests on.
#[derive(Default)]
pub(super) struct Blame {
    /// The nodes that it took as given.
    pub nodes: Vec<Node>,
    /// The clamps that would lift a rule that it used.
    pub breaks: Vec<Node>,
}

impl Blame {
    /// Adds `core`, but for the nodes that were `refuted`.
    pub fn add(&mut self, context: Context<'_>, core: Core<'_>, refuted: &[Node]) {
        let nodes = core.lits().iter().filter_map(|&lit| context.space.node(lit));
        self.nodes.extend(nodes.filter(|node| !refuted.contains(node)));
        self.breaks.extend(core.switches().iter().filter_map(|&switch| context.space.clamp(switch)));
    }
}

/// Turns what was blamed into a failure. It has working memory and a counter.
pub(super) struct Certifier {
    part: Support,
    needs: Needs,
    widened: u64,
}

impl Certifier {
    pub fn new(circuit: &Circuit) -> Self {
        Certifier { part: Support::new(circuit), needs: Needs::new(circuit), widened: 0 }
    }

    /// The failure of a trap space whose border is the wrong value.
    pub fn wrong_value(&mut self, context: Context<'_>, found: &FreePart) -> Failure {
        self.certify(context, Blame { nodes: found.border.clone(), breaks: Vec::new() }, &found.support)
    }

    /// The failure shown by the blamed nodes and all that they lean on in `found`.
    ///
    /// A blamed node that is not in `found` is a clamp. It leans on nothing, or on itself if it is an input's.
    pub fn certify(&mut self, context: Context<'_>, blame: Blame, found: &Support) -> Failure {
        let (circuit, goals) = (context.circuit, blame.nodes.len());
        let is_chosen = |or, input| if found.contains(or) { found.inputs(circuit, or) == [input] } else { or == input };
        let cost = |or, input| is_chosen(or, input).then_some(0);
        let part = self.part.find(circuit, blame.nodes, |node| context.needs_clamp(node), cost);
        let mut failure = Failure::of(context, part, blame.breaks);
        // With a source, a needed clamp is also what makes its atom reachable.
        if context.problem.source.is_none() {
            self.needs.widen(context, part, goals, &mut failure.certificate);
            self.widened += failure.certificate.needs.iter().filter(|need| need.len() > 1).count() as u64;
        }
        debug_assert!(failure.certificate.applies_to(context.clamps), "{:?}: {failure:?}", context.clamps);
        failure
    }

    pub fn add_stats(&self, stats: &mut Stats) {
        stats.add("needs with several clamps", self.widened);
    }
}

impl Failure {
    /// The failure whose trap space is `support`, with clamps for leaves. `breaks` are those of a refutation in it.
    pub(super) fn of(context: Context<'_>, support: &Support, breaks: Vec<Node>) -> Failure {
        let atoms: Vec<Node> = support.atoms(context.circuit).collect();
        let mut certificate = Certificate { needs: Vec::new(), breaks };
        atoms.iter().for_each(|&atom| certificate.rest_on(context, atom, support.is_leaf(atom)));
        let bad_space = Some(BadSpace { clamps: context.clamps.to_vec(), atoms });
        Failure { certificate, bad_space, source: Vec::new() }
    }
}
