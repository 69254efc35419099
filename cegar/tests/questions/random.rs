//! Seeded random networks, each as text for the engine and as a table for the oracle.

use quickcheck::{Arbitrary, Gen, QuickCheck, Testable};
use trapline_network::{Atom, Component, Network};

use crate::oracle::{Fix, Table};

/// Runs `property` on `cases` inputs drawn from `seed`. `TRAPLINE_TEST_SCALE` multiplies their number.
pub fn for_all(seed: u64, cases: u64, property: impl Testable) {
    let scale = std::env::var("TRAPLINE_TEST_SCALE").map_or(1, |scale| scale.parse().expect("a whole number"));
    QuickCheck::new()
        .rng(Gen::from_size_and_seed(100, seed))
        .tests(cases * scale)
        .max_tests(u64::MAX)
        .quickcheck(property);
}

pub fn below(g: &mut Gen, bound: usize) -> usize {
    *g.choose(&(0..bound).collect::<Vec<_>>()).expect("a positive bound")
}

pub fn one_in(g: &mut Gen, odds: usize) -> bool {
    below(g, odds) == 0
}

/// Up to `most` atoms of different components, sorted.
pub fn assignment(g: &mut Gen, len: usize, most: usize) -> Vec<Fix> {
    let mut fixes: Vec<Fix> = (0..most).map(|_| (below(g, len), bool::arbitrary(g))).collect();
    fixes.sort_unstable();
    fixes.dedup_by_key(|fix| fix.0);
    fixes
}

pub fn atoms(fixes: &[Fix]) -> Vec<Atom> {
    fixes.iter().map(|&(index, value)| Atom::new(Component::new(index), value)).collect()
}

pub fn fixes(atoms: &[Atom]) -> Vec<Fix> {
    atoms.iter().map(|atom| (atom.component().index(), atom.value())).collect()
}

#[derive(Clone)]
pub enum Expression {
    Constant(bool),
    Literal(Fix),
    And(Box<[Expression; 2]>),
    Or(Box<[Expression; 2]>),
    Xor(Box<[Expression; 2]>),
}

impl Expression {
    /// A formula with `leaves` literals over components that `pick` draws. A repeated one often makes it non-unate.
    pub fn random(g: &mut Gen, leaves: usize, pick: &mut impl FnMut(&mut Gen) -> usize) -> Expression {
        if leaves == 1 {
            return Expression::Literal((pick(g), !one_in(g, 3)));
        }
        let left = 1 + below(g, leaves - 1);
        let sides = Box::new([left, leaves - left].map(|leaves| Expression::random(g, leaves, pick)));
        match below(g, 13) {
            0 => Expression::Xor(sides),
            1..=6 => Expression::And(sides),
            _ => Expression::Or(sides),
        }
    }

    pub fn value(&self, x: u32) -> bool {
        match self {
            Expression::Constant(value) => *value,
            Expression::Literal((index, value)) => (x >> index & 1 == 1) == *value,
            Expression::And(sides) => sides[0].value(x) && sides[1].value(x),
            Expression::Or(sides) => sides[0].value(x) || sides[1].value(x),
            Expression::Xor(sides) => sides[0].value(x) != sides[1].value(x),
        }
    }
}

impl std::fmt::Debug for Expression {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Expression::Constant(value) => write!(f, "{}", u8::from(*value)),
            Expression::Literal((index, value)) => write!(f, "{}x{index}", if *value { "" } else { "!" }),
            Expression::And(sides) => write!(f, "({:?} & {:?})", sides[0], sides[1]),
            Expression::Or(sides) => write!(f, "({:?} | {:?})", sides[0], sides[1]),
            Expression::Xor(sides) => write!(f, "({:?} ^ {:?})", sides[0], sides[1]),
        }
    }
}

/// Rules for the components `x0`, `x1` and so on.
#[derive(Clone, Debug)]
pub struct Model(pub Vec<Expression>);

impl Model {
    /// A tangle with constants, inputs, self-loops and non-unate rules.
    pub fn tangle(g: &mut Gen, len: usize) -> Model {
        let widest = 2 + below(g, 5);
        let rule = |index| match below(g, 16) {
            0 => Expression::Constant(bool::arbitrary(g)),
            1 | 2 => Expression::Literal((index, true)),
            _ => {
                let leaves = 1 + below(g, widest);
                Expression::random(g, leaves, &mut |g| below(g, len))
            }
        };
        Model((0..len).map(rule).collect())
    }

    /// A tree that feeds `x0`, with a few stray edges. Most components have one reader, so clamps fall into classes.
    pub fn funnel(g: &mut Gen, len: usize) -> Model {
        let mut unread = 1..len;
        let rule = |index| {
            let leaves = 1 + below(g, 3);
            let mut pick = |g: &mut Gen| {
                let fresh = if one_in(g, 6) { None } else { unread.next() };
                fresh.unwrap_or_else(|| if one_in(g, 3) { below(g, len) } else { index })
            };
            Expression::random(g, leaves, &mut pick)
        };
        Model((0..len).map(rule).collect())
    }

    /// Inputs, and components that oscillate unless some condition holds them. Most failures here leave one free.
    pub fn oscillators(g: &mut Gen, len: usize) -> Model {
        let rule = |index| {
            let leaves = 1 + below(g, 3);
            let condition = Expression::random(g, leaves, &mut |g| below(g, len));
            match below(g, 8) {
                0..=2 if index > 0 => Expression::Literal((index, true)),
                3 | 4 => Expression::And(Box::new([Expression::Literal((index, false)), condition])),
                5 => Expression::Or(Box::new([Expression::Literal((index, false)), condition])),
                _ => condition,
            }
        };
        Model((0..len).map(rule).collect())
    }

    pub fn network(&self) -> Network {
        let lines: Vec<String> = self.0.iter().enumerate().map(|(index, rule)| format!("x{index}, {rule:?}")).collect();
        Network::from_bnet(&lines.join("\n")).expect("generated rules are well formed")
    }

    pub fn table(&self) -> Table {
        let image = |x| self.0.iter().enumerate().fold(0, |image, (i, rule)| image | u32::from(rule.value(x)) << i);
        Table { len: self.0.len(), images: (0..1 << self.0.len()).map(image).collect() }
    }
}

impl Arbitrary for Model {
    fn arbitrary(g: &mut Gen) -> Model {
        let len = 2 + below(g, 6);
        if one_in(g, 3) { Model::funnel(g, len) } else { Model::tangle(g, len) }
    }
}
