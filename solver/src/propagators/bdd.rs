//! "This diagram is constant on the subcube that these atoms describe", by reachability.
//!
//! The atom "variable is `v`" cuts the edges for the other value. An edge is *open* while its atom is not true, and
//! *sure* once its atom is false. `body` is true if no open path reaches the other leaf, and false if a sure one does.
//! Nothing is kept between runs, so backtracking costs nothing.

use super::{BuildError, Diagram};
use crate::{Assignment, Conflict, Context, Lit, Propagator, Subscriptions, propagator::held};

/// Keeps a `body` literal equal to "every path that the atoms allow ends in one given leaf".
///
/// It propagates both ways. A true body fixes each atom without which a path would escape, and a false body rules
/// out each atom that would cut all escapes.
///
/// ```
/// use trapline_solver::{Bdd, Branch, Diagram, Outcome, Region, Solver};
///
/// // If a then b else c.
/// let branches = [(0, [0, 1]), (1, [0, 1]), (2, [2, 3])].map(|(level, children)| Branch { level, children });
/// let mut solver = Solver::new();
/// let [c, b, a] = [(); 3].map(|()| [(); 2].map(|()| solver.new_var().positive()));
/// let body = solver.new_var().positive();
/// solver.add_propagator(Region::BASE, Bdd::new(&Diagram::new(branches)?, true, body, &[c, b, a])?)?;
///
/// // With b and c at 1, it is 1 even if a is free.
/// assert!(matches!(solver.solve(&[b[1], c[1], !a[0], !a[1], !body])?, Outcome::Unsat(_)));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Bdd {
    diagram: Diagram,
    body: Lit,
    /// By level and edge: the atom that cuts the edge.
    cutters: Vec<[Lit; 2]>,
    /// By level and edge: `OPEN` and `SURE`.
    edges: Vec<[u8; 2]>,
    /// By node: whether an `OPEN` path, and a `SURE` one, lead from it to the other leaf.
    escapes: Vec<u8>,
    /// By node: whether the walk in hand has come to it from the root.
    reached: Vec<bool>,
    /// By level and edge: whether the walk in hand has used it.
    used: Vec<[bool; 2]>,
    /// By level: the lowest level that an escape goes to from it, counting the leaves as 0 and level `l` as `l + 1`.
    jumps: Vec<u32>,
}

const OPEN: u8 = 1;
const SURE: u8 = 2;

/// Tags: which kind of reason an implication has.
const BY_CUT: u32 = 0;
const BY_PATH: u32 = 1;

impl Bdd {
    /// `body` says that `diagram` is constantly `value`. `atoms[level][v]` says that the level's variable is fixed
    /// to `v`; while neither holds, it is free. Fails if `atoms` lacks a level.
    pub fn new(diagram: &Diagram, value: bool, body: Lit, atoms: &[[Lit; 2]]) -> Result<Bdd, BuildError> {
        diagram.check_levels(atoms.len())?;
        let mut escapes = vec![0; diagram.root() + 1];
        escapes[usize::from(!value)] = OPEN | SURE;
        Ok(Bdd {
            diagram: diagram.clone(),
            body,
            cutters: atoms.iter().map(|&[zero, one]| [one, zero]).collect(),
            edges: vec![[0; 2]; atoms.len()],
            reached: vec![false; escapes.len()],
            escapes,
            used: vec![[false; 2]; atoms.len()],
            jumps: vec![0; atoms.len()],
        })
    }

    /// Fills `edges` and `escapes`, and returns the root's entry.
    fn survey(&mut self, value: impl Fn(Lit) -> Option<bool>) -> u8 {
        for (edges, cutters) in self.edges.iter_mut().zip(&self.cutters) {
            *edges = cutters.map(|cutter| value(cutter).map_or(OPEN, |cut| if cut { 0 } else { OPEN | SURE }));
        }
        for (node, branch) in self.diagram.branches() {
            let ([low, high], edges) = (branch.children, self.edges[branch.level as usize]);
            self.escapes[node] = edges[0] & self.escapes[low as usize] | edges[1] & self.escapes[high as usize];
        }
        self.escapes[self.diagram.root()]
    }

    /// Walks down from the root, along the edges for which `follow(self, level, edge, child)` says so.
    fn descend(&mut self, mut follow: impl FnMut(&mut Bdd, usize, usize, usize) -> bool) {
        self.used.fill([false; 2]);
        self.reached.fill(false);
        self.reached[self.diagram.root()] = true;
        for node in (2..=self.diagram.root()).rev() {
            let Some(&branch) = self.diagram.branch(node).filter(|_| self.reached[node]) else { continue };
            for (edge, child) in branch.children.into_iter().enumerate() {
                self.reached[child as usize] |= follow(self, branch.level as usize, edge, child as usize);
            }
        }
    }

    /// The body is true: cuts each edge that would complete a sure escape.
    fn cut_last_edges(&mut self, context: &mut Context<'_>) -> Result<(), Conflict> {
        self.descend(|bdd, level, edge, child| {
            bdd.used[level][edge] |= bdd.escapes[child] & SURE != 0;
            bdd.edges[level][edge] & SURE != 0
        });
        let edges = self.used.as_flattened().iter().zip(self.cutters.as_flattened());
        edges.filter(|&(&used, _)| used).try_for_each(|(_, &cutter)| context.imply(cutter, BY_PATH))
    }

    /// The body is false: keeps an edge open if all escapes take it, that is, if none takes the other edge of its
    /// level and none jumps over the level.
    fn keep_needed_edges(&mut self, context: &mut Context<'_>) -> Result<(), Conflict> {
        self.jumps.fill(u32::MAX);
        self.descend(|bdd, level, edge, child| {
            let escapes = bdd.edges[level][edge] & bdd.escapes[child] & OPEN != 0;
            if escapes {
                bdd.used[level][edge] = true;
                bdd.jumps[level] = bdd.jumps[level].min(bdd.diagram.branch(child).map_or(0, |child| child.level + 1));
            }
            escapes
        });
        let mut lowest = u32::MAX;
        for (level, &[low, high]) in self.used.iter().enumerate().rev() {
            if low != high && lowest as usize > level {
                context.imply(!self.cutters[level][usize::from(high)], BY_CUT)?;
            }
            lowest = lowest.min(self.jumps[level]);
        }
        Ok(())
    }

    /// The atoms of a cut. One is taken only if a path that it stops would go on to escape.
    fn push_cut(&mut self, reason: &mut Vec<Lit>) {
        self.descend(|bdd, level, edge, child| {
            if bdd.escapes[child] & OPEN != 0 && !std::mem::replace(&mut bdd.used[level][edge], true) {
                reason.push(bdd.cutters[level][edge]);
            }
            !bdd.used[level][edge]
        });
    }

    /// The false atoms along one sure escape.
    fn push_path(&self, reason: &mut Vec<Lit>) {
        let mut node = self.diagram.root();
        while let Some(branch) = self.diagram.branch(node) {
            let (level, low) = (branch.level as usize, branch.children[0] as usize);
            let edge = usize::from(self.edges[level][0] & self.escapes[low] & SURE == 0);
            reason.push(!self.cutters[level][edge]);
            node = branch.children[edge] as usize;
        }
    }
}

impl Propagator for Bdd {
    fn name(&self) -> &'static str {
        "bdd"
    }

    fn subscribe(&mut self, subscriptions: &mut Subscriptions) {
        for &lit in self.cutters.as_flattened().iter().chain([&self.body]) {
            subscriptions.watch(lit, 0);
            subscriptions.watch(!lit, 0);
        }
    }

    fn propagate(&mut self, context: &mut Context<'_>) -> Result<(), Conflict> {
        let assignment = context.assignment();
        match (self.survey(|lit| assignment.value(lit)), assignment.value(self.body)) {
            (0, _) => context.imply(self.body, BY_CUT),
            (OPEN, None) => Ok(()),
            (OPEN, Some(true)) => self.cut_last_edges(context),
            (OPEN, Some(false)) => self.keep_needed_edges(context),
            _ => context.imply(!self.body, BY_PATH),
        }
    }

    /// Supposes the opposite of `lit`, and names the rest of the violation that follows.
    fn explain(&mut self, lit: Lit, tag: u32, before: Assignment<'_>, reason: &mut Vec<Lit>) {
        self.survey(|other| if other.var() == lit.var() { Some(other != lit) } else { before.value(other) });
        if tag == BY_CUT {
            reason.push(!self.body);
            self.push_cut(reason);
        } else {
            reason.push(self.body);
            self.push_path(reason);
        }
        reason.retain(|&other| other != !lit);
    }

    /// The diagram is shared, and not counted.
    fn memory(&self) -> usize {
        let by_level = held(&self.cutters) + held(&self.edges) + held(&self.used) + held(&self.jumps);
        by_level + held(&self.escapes) + held(&self.reached)
    }
}
