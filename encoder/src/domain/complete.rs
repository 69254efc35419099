//! Completes labelled sets of regulators to a whole rule. Nothing here knows the solver.
//!
//! A regulator is its place among a rule's edges. A set labelled `v` says that the rule is `v` whenever all its
//! members favour `v`.

use fixedbitset::FixedBitSet as Set;

use super::dice::Dice;

/// The rule that is `value` exactly where all the regulators of some term favour `value`. No term holds another.
#[derive(Clone, Debug)]
pub(super) struct Cover {
    pub value: bool,
    pub terms: Vec<Set>,
}

/// What is known of one rule. Each set labelled 1 meets each set labelled 0.
pub(super) struct Sketch<'a> {
    /// By label.
    pub sets: [Vec<Set>; 2],
    /// Its length is the number of regulators.
    pub essential: &'a Set,
    /// The regulators that the rule may read. They include the essential ones and the members of all sets.
    pub allowed: Set,
}

impl Sketch<'_> {
    /// Drops the sets that say nothing, because they hold another of their label.
    pub fn simplify(&mut self) {
        self.sets = std::mem::take(&mut self.sets).map(minimal);
    }

    /// Allows only regulators that the rule cannot do without. Those in which the fewest sets meet go first.
    pub fn thin_out(&mut self) {
        let [zeros, ones] = &self.sets;
        let mut meetings: Vec<Set> = zeros.iter().flat_map(|zero| ones.iter().map(move |one| zero & one)).collect();
        let mut spare: Vec<usize> = self.allowed.difference(self.essential).collect();
        spare.sort_by_cached_key(|&regulator| meetings.iter().filter(|set| set.contains(regulator)).count());
        for regulator in spare {
            if !meetings.iter().any(|set| set.contains(regulator) && set.count_ones(..) == 1) {
                meetings.iter_mut().for_each(|set| set.remove(regulator));
                self.allowed.remove(regulator);
            }
        }
        self.sets.iter_mut().flatten().for_each(|set| set.intersect_with(&self.allowed));
        self.simplify();
    }

    /// A fitting rule drawn by chance. Its terms are the sets of one label, each less some members.
    pub fn drawn(&self, dice: &mut Dice) -> Result<Cover, Set> {
        let (value, dropped_in_four) = (dice.coin(), dice.below(5));
        let (mut sets, mut terms) = (self.sets[usize::from(value)].clone(), Vec::<Set>::new());
        dice.shuffle(&mut sets);
        for mut term in sets {
            if !terms.iter().any(|earlier| earlier.is_subset(&term)) {
                let mut members: Vec<usize> = term.ones().filter(|_| dice.below(4) < dropped_in_four).collect();
                dice.shuffle(&mut members);
                members.into_iter().for_each(|regulator| _ = self.try_to_drop(value, &mut term, regulator));
                terms.push(term);
            }
        }
        self.cover(value, terms)
    }

    /// The fitting rule that is `lean` nearly as often as can be. It fails with the essential regulators for which
    /// it finds no effect.
    pub fn leaning(&self, lean: bool) -> Result<Cover, Set> {
        self.cover(!lean, self.sets[usize::from(!lean)].clone())
    }

    /// A fitting disjunctive normal form with few terms: one short term serves all the sets that hold it.
    pub fn few_terms(&self) -> Result<Cover, Set> {
        let mut terms: Vec<Set> = Vec::new();
        for set in &self.sets[1] {
            if !terms.iter().any(|term| term.is_subset(set)) {
                let mut term = set.clone();
                for regulator in set.ones().rev() {
                    if term.count_ones(..) > 1 {
                        self.try_to_drop(true, &mut term, regulator);
                    }
                }
                terms.push(term);
            }
        }
        self.cover(true, terms)
    }

    /// The rule with these terms, and at most one more for the essential regulators that they leave out.
    pub fn cover(&self, value: bool, terms: Vec<Set>) -> Result<Cover, Set> {
        let mut terms = minimal(terms);
        let mut idle = self.essential.clone();
        terms.iter().for_each(|term| idle.difference_with(term));
        let is_constant = self.allowed.is_clear() || self.sets[usize::from(!value)].iter().any(Set::is_clear);
        if !idle.is_clear() || (terms.is_empty() && !is_constant) {
            // It must hold none of the other terms. None of them holds it, as it has the idle regulators.
            let mut last = self.allowed.clone();
            for term in &terms {
                if term.is_subset(&last) && !term.ones().any(|other| self.try_to_drop(value, &mut last, other)) {
                    return Err(idle);
                }
            }
            terms.push(last);
        }
        Ok(Cover { value, terms })
    }

    /// Takes `regulator` out of a term for `value`, if the term still meets the sets of the other label.
    fn try_to_drop(&self, value: bool, term: &mut Set, regulator: usize) -> bool {
        term.remove(regulator);
        let fits = self.sets[usize::from(!value)].iter().all(|set| !set.is_disjoint(term));
        term.set(regulator, !fits);
        fits
    }
}

impl Cover {
    /// The same rule as a disjunctive normal form, if one of at most `limit` terms is quickly found.
    pub fn within(self, limit: usize, width: usize) -> Option<Cover> {
        let mut terms = self.terms;
        if !self.value {
            // Multiplies out one clause after the other (Berge's algorithm).
            let mut products = vec![Set::with_capacity(width)];
            for clause in &terms {
                let (mut kept, short): (Vec<Set>, _) = products.into_iter().partition(|p| !p.is_disjoint(clause));
                if short.len() * clause.count_ones(..) > MOST_PRODUCTS {
                    return None;
                }
                for product in &short {
                    kept.extend(clause.ones().map(|regulator| product.ones().chain([regulator]).collect::<Set>()));
                }
                kept.iter_mut().for_each(|product| product.grow(width));
                products = minimal(kept);
                if products.len() > limit.saturating_mul(2).min(MOST_PRODUCTS) {
                    return None;
                }
            }
            terms = products;
        }
        (terms.len() <= limit).then_some(Cover { value: true, terms })
    }
}

/// Bounds the effort of multiplying out.
const MOST_PRODUCTS: usize = 1024;

/// The sets that hold no other, shortest first.
fn minimal(mut sets: Vec<Set>) -> Vec<Set> {
    sets.sort_by_key(|set| set.count_ones(..));
    let mut kept: Vec<Set> = Vec::with_capacity(sets.len());
    for set in sets {
        if !kept.iter().any(|shorter| shorter.is_subset(&set)) {
            kept.push(set);
        }
    }
    kept
}
