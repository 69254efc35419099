//! Small random studies, and whether a network fits one, by trying every choice of configurations. Nothing here uses
//! the crates under test.

use std::collections::{BTreeMap, BTreeSet};

use quickcheck::{Arbitrary, Gen};

use crate::{
    oracle::{Cube, Fix, Table},
    random::{assignment, below, one_in},
};

/// The configurations of a mutant: one for each of the three observations, and a second for the first.
const NAMES: [&str; 4] = ["A", "B", "C", "A@again"];
const OBSERVATIONS: usize = 3;

#[derive(Clone, Copy, Debug)]
pub enum From {
    Anywhere,
    One(usize),
    Any(usize),
}

#[derive(Clone, Debug)]
pub enum Claim {
    Reach(usize, usize, bool),
    Fixed(usize),
    Stable(usize),
    Distinct(Vec<usize>),
    FixedPoints(From, Vec<usize>),
    Attractors(From, Vec<usize>),
    NoCycles(From),
}

impl Claim {
    fn random(g: &mut Gen) -> Claim {
        let (a, step) = (below(g, 4), 1 + below(g, 3));
        let from = *g.choose(&[From::Anywhere, From::One(a), From::One(a), From::Any(a % OBSERVATIONS)]).unwrap();
        let some = (0..1 + below(g, 2)).map(|_| below(g, OBSERVATIONS)).collect();
        match below(g, 13) {
            0..=2 => Claim::Reach(a, (a + step) % 4, true),
            3..=5 => Claim::Reach(a, (a + step) % 4, false),
            6 | 7 => Claim::Fixed(a),
            8 => Claim::Stable(a),
            9 => Claim::Distinct((0..2 + below(g, 2)).map(|next| (a + next) % 4).collect()),
            10 => Claim::FixedPoints(from, some),
            11 => Claim::Attractors(from, some),
            _ => Claim::NoCycles(from),
        }
    }

    fn configurations(&self) -> Vec<usize> {
        match *self {
            Claim::Reach(a, b, _) => vec![a, b],
            Claim::Distinct(ref all) => all.clone(),
            Claim::Fixed(a) | Claim::Stable(a) | Claim::NoCycles(From::One(a)) => vec![a],
            Claim::FixedPoints(From::One(a), _) | Claim::Attractors(From::One(a), _) => vec![a],
            _ => Vec::new(),
        }
    }

    fn text(&self) -> String {
        let list = |all: &[usize]| all.iter().map(|&a| NAMES[a]).collect::<Vec<_>>().join(", ");
        let from = |from: &From| match *from {
            From::Anywhere => String::new(),
            From::One(a) => format!("from {}: ", NAMES[a]),
            From::Any(a) => format!("from any {}: ", NAMES[a]),
        };
        match self {
            Claim::Reach(a, b, does) => format!("{} {} {}", NAMES[*a], if *does { "->" } else { "-/>" }, NAMES[*b]),
            Claim::Fixed(a) => format!("fixed {}", NAMES[*a]),
            Claim::Stable(a) => format!("stable {}", NAMES[*a]),
            Claim::Distinct(all) => format!("distinct {}", list(all)),
            Claim::FixedPoints(origin, some) => format!("{}fixed points match {}", from(origin), list(some)),
            Claim::Attractors(origin, some) => format!("{}attractors match {}", from(origin), list(some)),
            Claim::NoCycles(origin) => format!("{}no cycles", from(origin)),
        }
    }
}

/// Whether the most permissive dynamics lead from `x` to `y`: some way of freeing components one after another ends in
/// a subcube that holds `y`, and on which each freed component can get its value in `y`.
fn reaches(table: &Table, x: u32, y: u32) -> bool {
    let (mut met, mut open) = (BTreeSet::new(), vec![0_u32]);
    while let Some(free) = open.pop() {
        let images = || (0..1 << table.len).filter(|z| (z ^ x) & !free == 0).map(|z| table.images[z as usize]);
        let can_give = |values: u32| images().fold(0, |given, image| given | !(image ^ values));
        if (x ^ y) & !free == 0 && free & !can_give(y) == 0 {
            return true;
        }
        let next = (0..table.len).filter(|i| can_give(!x) >> i & 1 == 1).map(|i| free | 1 << i);
        open.extend(next.filter(|&next| met.insert(next)));
    }
    false
}

#[derive(Clone, Debug)]
pub struct Knowledge {
    pub observations: Vec<Vec<Fix>>,
    /// The clamps and the statements of the wild type, then of each mutant.
    pub mutants: Vec<(Vec<Fix>, Vec<Claim>)>,
}

impl Knowledge {
    pub fn random(g: &mut Gen, len: usize) -> Knowledge {
        let draws = len + below(g, 2 * len);
        let observations = (0..OBSERVATIONS).map(|_| assignment(g, len, draws)).collect();
        let claims = |g: &mut Gen, most| (0..1 + below(g, most)).map(|_| Claim::random(g)).collect();
        let mut mutants = vec![(Vec::new(), claims(g, 3))];
        while mutants.len() < 3 && one_in(g, 3) {
            let clamps = 1 + usize::from(bool::arbitrary(g));
            mutants.push((assignment(g, len, clamps), claims(g, 2)));
        }
        Knowledge { observations, mutants }
    }

    /// The study file, with one statement a line.
    pub fn text(&self) -> String {
        let values = |fixes: &[Fix]| {
            fixes.iter().map(|&(i, value)| format!("x{i}={}", u8::from(value))).collect::<Vec<_>>().join(", ")
        };
        let observed =
            self.observations.iter().zip(NAMES).map(|(fixes, name)| format!("observe {name}: {}", values(fixes)));
        let mutants = self.mutants.iter().flat_map(|(clamps, claims)| {
            std::iter::once(format!("with {}:", values(clamps))).chain(claims.iter().map(Claim::text))
        });
        observed.chain(mutants).collect::<Vec<_>>().join("\n")
    }

    /// With only the statements on these lines of the file.
    pub fn on_lines(&self, lines: &[usize]) -> Knowledge {
        let (mut kept, mut line) = (self.clone(), OBSERVATIONS);
        for (_, claims) in &mut kept.mutants {
            line += 1;
            claims.retain(|_| {
                line += 1;
                lines.contains(&line)
            });
        }
        kept
    }

    /// With only the observed values that `keep` accepts, given the observation's name and the component.
    pub fn with_values(&self, keep: impl Fn(&str, usize) -> bool) -> Knowledge {
        let mut kept = self.clone();
        kept.observations.iter_mut().zip(NAMES).for_each(|(fixes, name)| fixes.retain(|fix| keep(name, fix.0)));
        kept
    }

    /// For a network with only the sorted components `kept`, which are numbered anew.
    pub fn on_components(&self, kept: &[usize]) -> Knowledge {
        let mut less = self.clone();
        for fixes in less.observations.iter_mut().chain(less.mutants.iter_mut().map(|mutant| &mut mutant.0)) {
            *fixes = fixes.iter().filter_map(|&(i, value)| Some((kept.binary_search(&i).ok()?, value))).collect();
        }
        less
    }

    pub fn fits(&self, table: &Table) -> bool {
        self.fits_with(table, &[])
    }

    /// The most idle components over all ways in which the network fits.
    pub fn most_idle(&self, table: &Table) -> Option<usize> {
        let is_constant = |&(i, value): &Fix| table.images.iter().all(|image| (image >> i & 1 == 1) == value);
        let is_unopposed = |&(i, value): &Fix| self.mutants.iter().all(|mutant| !mutant.0.contains(&(i, !value)));
        let all = (0..table.len).flat_map(|i| [(i, false), (i, true)]);
        let constants: Vec<Fix> = all.filter(is_constant).filter(is_unopposed).collect();
        subsets(&constants).filter(|idle| self.fits_with(table, idle)).map(|idle| idle.len()).max()
    }

    /// Whether it fits with configurations that all hold `common`.
    fn fits_with(&self, table: &Table, common: &[Fix]) -> bool {
        self.mutants.iter().all(|(clamps, claims)| {
            let mutant = Mutant::new(self, table, clamps);
            let named: BTreeSet<usize> = claims.iter().flat_map(Claim::configurations).collect();
            let mut choices = vec![[0; 4]];
            for &one in &named {
                let agreeing = || mutant.agreeing(one % OBSERVATIONS).filter(|&x| Cube::of(common).holds(x));
                let with = |mut choice: [u32; 4], x| {
                    choice[one] = x;
                    choice
                };
                choices = choices.iter().flat_map(|&choice| agreeing().map(move |x| with(choice, x))).collect();
                let is_due = |claim: &&Claim| claim.configurations().into_iter().max() == Some(one);
                choices.retain(|choice| claims.iter().filter(is_due).all(|claim| mutant.holds(claim, choice)));
            }
            let mut general = claims.iter().filter(|claim| claim.configurations().is_empty());
            !choices.is_empty() && general.all(|claim| mutant.holds(claim, &[0; 4]))
        })
    }

    /// Whether the statements hold with these configurations, each under its name in the study.
    pub fn holds_with(&self, table: &Table, configurations: &[(String, u32)]) -> bool {
        let mut given = configurations.iter();
        self.mutants.iter().all(|(clamps, claims)| {
            let mutant = Mutant::new(self, table, clamps);
            let named: BTreeSet<usize> = claims.iter().flat_map(Claim::configurations).collect();
            let plain = |name: &str| name.rsplit(": ").next().unwrap().split(' ').next().unwrap().to_owned();
            let own: BTreeMap<_, _> = given.by_ref().take(named.len()).map(|(name, x)| (plain(name), *x)).collect();
            let choice = NAMES.map(|name| own.get(name).copied().unwrap_or(0));
            named.iter().all(|&one| mutant.seen[one % OBSERVATIONS].holds(own[NAMES[one]]))
                && claims.iter().all(|claim| mutant.holds(claim, &choice))
        })
    }
}

pub fn subsets<T: Copy>(items: &[T]) -> impl Iterator<Item = Vec<T>> {
    (0..1_u32 << items.len()).map(|bits| (0..items.len()).filter(|i| bits >> i & 1 == 1).map(|i| items[i]).collect())
}

struct Mutant {
    table: Table,
    /// The observations, with the clamps in place.
    seen: Vec<Cube>,
    attractors: BTreeSet<Cube>,
}

impl Mutant {
    fn new(knowledge: &Knowledge, table: &Table, clamps: &[Fix]) -> Mutant {
        let (table, clamped) = (table.clamped(clamps), Cube::of(clamps));
        let seen = knowledge.observations.iter().map(|fixes| Cube::of(fixes)).map(|cube| Cube {
            fixed: cube.fixed | clamped.fixed,
            values: cube.values & !clamped.fixed | clamped.values,
        });
        Mutant { seen: seen.collect(), attractors: table.minimal_trap_spaces(), table }
    }

    fn agreeing(&self, observation: usize) -> impl Iterator<Item = u32> {
        (0..1 << self.table.len).filter(move |&x| self.seen[observation].holds(x))
    }

    fn holds(&self, claim: &Claim, choice: &[u32; 4]) -> bool {
        let table = &self.table;
        let is_point = |cube: Cube| cube.fixed.count_ones() as usize == table.len;
        let matches = |cube: Cube, some: &[usize]| some.iter().any(|&one| cube.is_within(self.seen[one]));
        let every = |from: From, is_good: &dyn Fn(Cube) -> bool| {
            self.attractors.iter().filter(|&&cube| !is_good(cube)).all(|cube| match from {
                From::Anywhere => false,
                From::One(a) => !cube.is_within(table.trap_space_around(choice[a])),
                From::Any(a) => self.agreeing(a).all(|x| !cube.is_within(table.trap_space_around(x))),
            })
        };
        match *claim {
            Claim::Reach(a, b, does) => reaches(table, choice[a], choice[b]) == does,
            Claim::Fixed(a) => table.images[choice[a] as usize] == choice[a],
            Claim::Stable(a) => table.trap_space_around(choice[a]).is_within(self.seen[a % OBSERVATIONS]),
            Claim::Distinct(ref all) => all.iter().map(|&a| choice[a]).collect::<BTreeSet<_>>().len() == all.len(),
            Claim::FixedPoints(from, ref some) => every(from, &|cube| !is_point(cube) || matches(cube, some)),
            Claim::Attractors(from, ref some) => every(from, &|cube| matches(cube, some)),
            Claim::NoCycles(from) => every(from, &is_point),
        }
    }
}
