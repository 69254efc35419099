//! The definitions, computed over all configurations. Nothing here uses the crates under test.

use std::collections::BTreeSet;

/// A component's number and a value.
pub type Fix = (usize, bool);

/// A subcube: the components of `fixed` have their bits of `values`, whose other bits are 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Cube {
    pub fixed: u32,
    pub values: u32,
}

impl Cube {
    pub fn of(fixes: &[Fix]) -> Cube {
        let bits =
            |keep: fn(bool) -> bool| fixes.iter().filter(|fix| keep(fix.1)).fold(0, |bits, fix| bits | 1 << fix.0);
        Cube { fixed: bits(|_| true), values: bits(|value| value) }
    }

    pub fn holds(self, configuration: u32) -> bool {
        configuration & self.fixed == self.values
    }

    pub fn is_within(self, other: Cube) -> bool {
        self.fixed & other.fixed == other.fixed && other.holds(self.values)
    }
}

/// A network as the image of each configuration.
#[derive(Clone, Debug)]
pub struct Table {
    pub len: usize,
    pub images: Vec<u32>,
}

impl Table {
    pub fn clamped(&self, clamps: &[Fix]) -> Table {
        let cube = Cube::of(clamps);
        Table { len: self.len, images: self.images.iter().map(|image| image & !cube.fixed | cube.values).collect() }
    }

    /// The smallest subcube around `start` that the network maps into itself.
    pub fn trap_space_around(&self, start: u32) -> Cube {
        let (all, mut free) = ((1 << self.len) - 1, 0_u32);
        loop {
            let subsets = std::iter::successors(Some(free), |&subset| (subset != 0).then(|| (subset - 1) & free));
            let moved = subsets.fold(free, |moved, subset| moved | (self.images[(start ^ subset) as usize] ^ start));
            if moved == free {
                return Cube { fixed: all & !free, values: start & !free };
            }
            free = moved;
        }
    }

    pub fn minimal_trap_spaces(&self) -> BTreeSet<Cube> {
        let around: BTreeSet<Cube> = (0..1 << self.len).map(|start| self.trap_space_around(start)).collect();
        around
            .iter()
            .filter(|&&cube| !around.iter().any(|&other| other != cube && other.is_within(cube)))
            .copied()
            .collect()
    }

    pub fn shows(&self, marker: &[Fix]) -> bool {
        self.minimal_trap_spaces().iter().all(|cube| cube.is_within(Cube::of(marker)))
    }
}

/// The sets of at most `max_size` of the sorted `allowed` clamps that work while no proper subset does.
pub fn minimal_perturbations(allowed: &[Fix], max_size: usize, works: impl Fn(&[Fix]) -> bool) -> BTreeSet<Vec<Fix>> {
    let mut answers: BTreeSet<Vec<Fix>> = BTreeSet::new();
    let mut layer = vec![Vec::new()];
    for _ in 0..=max_size {
        layer.retain(|set| !answers.iter().any(|answer| answer.iter().all(|fix| set.contains(fix))));
        answers.extend(layer.iter().filter(|set| works(set)).cloned());
        let grow = |set: &Vec<Fix>| {
            let later = allowed.iter().filter(|fix| set.last().is_none_or(|last| last.0 < fix.0));
            later.map(|&fix| [&set[..], &[fix]].concat()).collect::<Vec<_>>()
        };
        layer = layer.iter().flat_map(grow).collect();
    }
    answers
}
