//! Splits the fates into a few cases, in each of which an atom follows by percolation.
//!
//! A case is a set of atoms. The first cases are just the ways in which the atom's own rule can hold, such as "E2F is
//! off" and "Caspase3 is on". They are true but say little. So each is then moved upstream for as long as the cases
//! still cover every fate, until they read "EGFR is off" and "EGFR is on", and the whole route lies within them.

use std::collections::BTreeMap;

use trapline_encoder::{Circuit, Node};
use trapline_network::Subspace;

use super::{closure_of, story::is_supported};
use crate::{Stop, closure::Closure, fates::Fates, support::Support};

/// More cases than this would explain nothing.
const MOST_CASES: usize = 12;
/// The most searches for moving one case, and the most atoms that it moves past.
const MOST_ATTEMPTS: usize = 24;
const LONGEST_MOVE: usize = 100;

/// Sets of atoms such that every fate has one in full, and `goal` percolates from each together with what is `known`.
/// There are none if too many would be needed. Every fate must have `goal`.
pub(super) fn split(circuit: &Circuit, known: &Closure, goal: Node, fates: &mut Fates) -> Result<Vec<Vec<Node>>, Stop> {
    let mut outside = |cases: &[Vec<Node>]| {
        let atoms = |case: &Vec<Node>| case.iter().map(|&node| circuit.atom(node)).collect();
        let nodes = |fate: Subspace| fate.atoms().filter_map(|atom| circuit.node(atom)).collect::<Vec<Node>>();
        Ok(fates.outside(&cases.iter().map(atoms).collect::<Vec<_>>())?.map(nodes))
    };
    let mut cases: Vec<Vec<Node>> = Vec::new();
    while let Some(fate) = outside(&cases)? {
        // Some of the first cases may turn out to be covered by later ones.
        if cases.len() == 2 * MOST_CASES {
            return Ok(Vec::new());
        }
        let reasons = Reasons::new(circuit, known, fate).of(goal).expect("a trap space supports its atoms");
        // An atom that sustains itself is a case of its own, with nothing to derive.
        cases.push(if reasons.contains(&goal) { vec![goal] } else { reasons });
    }

    // The second round prefers opposites, such as "on" and "off" of one component, which are the easiest to follow.
    for seeks_opposites in [false, true] {
        for _ in 0..cases.len() {
            let mut case = cases.remove(0);
            let opposites: Vec<Node> =
                cases.iter().flatten().filter(|_| seeks_opposites).map(|atom| atom.dual()).collect();
            if case.iter().all(|atom| opposites.contains(atom)) {
                cases.push(case);
                continue;
            }
            // These are the atoms of all the fates seen that only this case covers. If there is none, it is not needed.
            let Some(mut common) = outside(&cases)? else { continue };
            for _ in 0..MOST_ATTEMPTS {
                let moved = Reasons::new(circuit, known, common.clone()).narrowest_cut(goal, &opposites);
                if moved == case || moved == [goal] || moved.len() > case.len() && case != [goal] {
                    break;
                }
                match outside(&[&cases[..], std::slice::from_ref(&moved)].concat())? {
                    Some(missed) => common.retain(|atom| missed.contains(atom)),
                    None => {
                        case = moved;
                        break;
                    }
                }
            }
            cases.push(case);
        }
    }
    let explains = cases.len() <= MOST_CASES && !cases.contains(&vec![goal]);
    Ok(if explains { cases } else { Vec::new() })
}

/// Why atoms hold, in the fates that have some atoms in common.
struct Reasons<'a> {
    circuit: &'a Circuit,
    known: &'a Closure,
    common: Closure,
    support: Support,
}

impl<'a> Reasons<'a> {
    fn new(circuit: &'a Circuit, known: &'a Closure, common: Vec<Node>) -> Self {
        Reasons { circuit, known, common: closure_of(circuit, common), support: Support::new(circuit) }
    }

    /// Sorted atoms that make the rule of `atom` give its value, without those that are known anyway.
    fn of(&mut self, atom: Node) -> Option<Vec<Node>> {
        let Reasons { circuit, known, common, support } = self;
        if !is_supported(circuit, common, atom) {
            return None;
        }
        let cost =
            |_, input| common.contains(input).then(|| usize::from(!known.contains(input)) + usize::from(input == atom));
        let is_leaf = |node| known.contains(node) || circuit.is_atom(node) && node != atom;
        let support = support.find(circuit, [atom], is_leaf, cost);
        let read = support.members().iter().flat_map(|&member| support.inputs(circuit, member)).copied();
        let mut reasons: Vec<Node> = read.filter(|&node| circuit.is_atom(node) && !known.contains(node)).collect();
        reasons.sort_unstable();
        reasons.dedup();
        Some(reasons)
    }

    /// Few atoms, and far upstream, from which `goal` percolates. Starting at the goal, it keeps replacing an atom by
    /// its reasons, and remembers where the set was smallest. Of two equal sets it takes that with more `preferred` atoms.
    fn narrowest_cut(&mut self, goal: Node, preferred: &[Node]) -> Vec<Node> {
        let width = |cut: &[Node]| (cut.len(), cut.iter().filter(|atom| !preferred.contains(atom)).count());
        let mut passed: BTreeMap<Node, Vec<Node>> = BTreeMap::new();
        let (mut cut, mut best) = (vec![goal], vec![goal]);
        while passed.len() < LONGEST_MOVE {
            let moves = cut.iter().filter_map(|&atom| {
                let reasons = self.of(atom).filter(|reasons| !rests_on(&passed, reasons, atom))?;
                let is_new = |reason: &&Node| !cut.contains(reason) && !passed.contains_key(reason);
                let new: Vec<Node> = reasons.iter().filter(is_new).copied().collect();
                Some((new.len(), std::cmp::Reverse(atom), new, reasons))
            });
            let Some((_, std::cmp::Reverse(atom), new, reasons)) = moves.min() else { break };
            passed.insert(atom, reasons);
            cut.retain(|&other| other != atom);
            cut.extend(new);
            if best == [goal] || width(&cut) <= width(&best) {
                best.clone_from(&cut);
            }
        }
        best.sort_unstable();
        best
    }
}

/// Whether one of `atoms` is `root`, or has been derived from it. Deriving `root` from them would then be circular.
fn rests_on(passed: &BTreeMap<Node, Vec<Node>>, atoms: &[Node], root: Node) -> bool {
    let (mut met, mut next) = (atoms.to_vec(), 0);
    while let Some(atom) = met.get(next) {
        let further: Vec<Node> =
            passed.get(atom).into_iter().flatten().filter(|&n| !met.contains(n)).copied().collect();
        met.extend(further);
        next += 1;
    }
    met.contains(&root)
}
