//! Finds the networks of an ensemble in which some perturbations fail, many networks at a time.
//!
//! The verifier takes the selectors for atoms that could be clamped, so a certificate says which of their values it
//! rests on, as it does for any clamp. It then holds in every network that has those values.

use fixedbitset::FixedBitSet;
use trapline_encoder::Node;
use trapline_solver::Solver;

use super::Roster;
use crate::{
    Stop,
    problem::Problem,
    verifier::{Certificate, Verifier},
};

/// A failure in some networks.
pub(crate) struct Loss {
    /// It has no selector.
    pub certificate: Certificate,
    /// The atoms of selectors that it rests on.
    pub setting: Vec<Node>,
    /// The networks that have them all.
    pub networks: FixedBitSet,
}

/// The networks that are still to be verified.
pub(crate) struct Sweep<'a> {
    roster: &'a Roster,
    /// Each group with whether the selectors on which it agrees are clamped.
    groups: Vec<(FixedBitSet, bool)>,
}

impl<'a> Sweep<'a> {
    pub fn new(roster: &'a Roster, networks: FixedBitSet) -> Self {
        Sweep { roster, groups: vec![(networks, false)] }
    }

    /// Finds a member of `family` that fails in some of the networks that are left, and takes those off the sweep.
    pub fn next(
        &mut self,
        solver: &mut Solver,
        verifier: &mut Verifier,
        problem: &Problem,
        family: &[Vec<Node>],
    ) -> Result<Option<Loss>, Stop> {
        let holders = |atom| self.roster.holders(atom).expect("a selector has its networks");
        while let Some((group, is_clamped)) = self.groups.pop() {
            if group.is_clear() {
                continue;
            }
            let atoms = problem.selectors.iter().filter(|_| is_clamped).flat_map(|&off| [off, off.dual()]);
            let shared = atoms.filter(|&atom| group.is_subset(holders(atom))).map(|atom| vec![atom]);
            let family: Vec<Vec<Node>> = shared.chain(family.iter().cloned()).collect();
            let Some(failure) = verifier.verify_among(solver, problem, &family, Some(&group))? else { continue };
            let (certificate, setting) = without_selectors(problem, failure.certificate);
            let mut networks = self.roster.all();
            setting.iter().for_each(|&atom| networks.intersect_with(holders(atom)));
            if !networks.is_disjoint(&group) {
                self.groups.push((group, is_clamped));
                self.groups.iter_mut().for_each(|(group, _)| group.difference_with(&networks));
                return Ok(Some(Loss { certificate, setting, networks }));
            }
            // The way from a source has mixed the rules of several networks. Clamps on the selectors prevent that.
            let cuts = |&atom: &Node| !group.is_subset(holders(atom)) && !group.is_disjoint(holders(atom));
            let cut = setting.into_iter().find(cuts);
            assert!(cut.is_some() || !is_clamped, "a certificate applies to its own clamps");
            match cut {
                Some(atom) => self.groups.extend([atom, atom.dual()].map(|side| (&group & holders(side), true))),
                None => self.groups.push((group, true)),
            }
        }
        Ok(None)
    }
}

/// Takes the selectors out of a certificate. Also returns the atoms that a network must have for the rest to hold.
pub(super) fn without_selectors(problem: &Problem, certificate: Certificate) -> (Certificate, Vec<Node>) {
    let is_selector = |node: &Node| problem.selectors.binary_search_by_key(&node.signal(), |off| off.signal()).is_ok();
    let (opposites, breaks): (Vec<Node>, _) = certificate.breaks.into_iter().partition(is_selector);
    // The first clamp of a need is the one that the failure had.
    let (needed, mut needs): (Vec<Vec<Node>>, _) =
        certificate.needs.into_iter().partition(|need| is_selector(&need[0]));
    needs.iter_mut().for_each(|need| need.retain(|node| !is_selector(node)));
    let mut setting: Vec<Node> = opposites.iter().map(|atom| atom.dual()).chain(needed.iter().map(|n| n[0])).collect();
    setting.sort_unstable();
    setting.dedup();
    (Certificate { needs, breaks }, setting)
}
