//! The twin of [`Bdd`]: it tries every path, and probes each atom.

use super::{Dice, Drawn, Twin, check};
use crate::{Bdd, Branch, BuildError, Diagram, Lit, Propagator, Var};

/// An ordered diagram, which need not be reduced or connected.
pub(super) fn draw_branches(dice: &mut Dice, levels: usize) -> Vec<Branch> {
    let mut branches = Vec::new();
    for level in 0..levels {
        let below = branches.len() + 2;
        for _ in 0..1 + dice.below(3) {
            let near = below - 1 - dice.below(below.min(3));
            let mut children = [near as u32, dice.below(below) as u32];
            children.rotate_left(dice.below(2));
            branches.push(Branch { level: level as u32, children });
        }
    }
    branches
}

/// Whether a path leads from `node` to `leaf`, along edges that `allows(level, value)`.
pub(super) fn has_path(branches: &[Branch], node: usize, leaf: bool, allows: &dyn Fn(usize, usize) -> bool) -> bool {
    let Some(Branch { level, children }) = node.checked_sub(2).map(|index| branches[index]) else {
        return node == usize::from(leaf);
    };
    (0..2).any(|value| allows(level as usize, value) && has_path(branches, children[value] as usize, leaf, allows))
}

struct Constant {
    branches: Vec<Branch>,
    value: bool,
    body: Lit,
    atoms: Vec<[Lit; 2]>,
}

impl Twin for Constant {
    fn consequences(&self, known: &[Lit]) -> Option<Vec<Lit>> {
        // The body when all open atoms are `open`, except one that is the opposite.
        let body = |open: bool, exception: Option<(usize, usize)>| {
            let holds = |level: usize, value: usize| match self.atoms[level][value] {
                atom if known.contains(&atom) => true,
                atom if known.contains(&!atom) => false,
                _ => open != (exception == Some((level, value))),
            };
            !has_path(&self.branches, self.branches.len() + 1, !self.value, &|level, value| !holds(level, 1 - value))
        };
        let mut implied = Vec::new();
        for wanted in [false, true] {
            let signed = |lit: Lit| if wanted { lit } else { !lit };
            if body(wanted, None) != wanted {
                implied.push(!signed(self.body));
            } else if known.contains(&signed(self.body)) {
                let places = (0..self.atoms.len()).flat_map(|level| [(level, 0), (level, 1)]);
                let needed = places.filter(|&place| body(wanted, Some(place)) != wanted);
                implied.extend(needed.map(|(level, value)| signed(self.atoms[level][value])));
            }
        }
        Some(implied)
    }
}

impl Drawn for Constant {
    fn draw(dice: &mut Dice) -> Constant {
        let levels = 1 + dice.below(7);
        let atoms = (0..levels).map(|_| [dice.lit(), dice.lit()]).collect();
        Constant { branches: draw_branches(dice, levels), value: dice.one_in(2), body: dice.lit(), atoms }
    }

    fn propagator(&self) -> impl Propagator + 'static {
        Bdd::new(&Diagram::new(self.branches.clone()).unwrap(), self.value, self.body, &self.atoms).unwrap()
    }
}

#[test]
fn agrees_with_its_twin() {
    check::<Constant>(1000);
}

#[test]
fn a_malformed_diagram_is_refused() {
    let diagram =
        |nodes: &[(u32, [u32; 2])]| Diagram::new(nodes.iter().map(|&(level, children)| Branch { level, children }));
    assert_eq!(diagram(&[]).unwrap_err(), BuildError::EmptyDiagram);
    assert_eq!(diagram(&[(0, [0, 2])]).unwrap_err(), BuildError::UnorderedDiagram(2));
    assert_eq!(diagram(&[(1, [0, 1]), (1, [0, 2])]).unwrap_err(), BuildError::UnorderedDiagram(3));
    let lit = Var(0).positive();
    let short = Bdd::new(&diagram(&[(1, [0, 1])]).unwrap(), true, lit, &[[lit; 2]]);
    assert_eq!(short.unwrap_err(), BuildError::MissingLevel(1));
}
