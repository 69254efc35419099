//! The twin of [`Cardinality`].

use super::{Dice, Drawn, Twin, check};
use crate::{BuildError, Cardinality, Lit, Propagator, Var};

struct Counted {
    lits: Vec<Lit>,
    bounds: Vec<(Option<Lit>, usize)>,
}

impl Twin for Counted {
    fn consequences(&self, known: &[Lit]) -> Option<Vec<Lit>> {
        let (trues, others): (Vec<Lit>, Vec<Lit>) = self.lits.iter().partition(|lit| known.contains(lit));
        let mut implied = Vec::new();
        for &(guard, most) in &self.bounds {
            if trues.len() > most {
                implied.push(!guard?);
            } else if trues.len() == most && guard.is_none_or(|guard| known.contains(&guard)) {
                implied.extend(others.iter().map(|&lit| !lit));
            }
        }
        Some(implied)
    }
}

impl Drawn for Counted {
    fn draw(dice: &mut Dice) -> Counted {
        let mut lits = dice.lits(dice.vars);
        lits.sort_unstable();
        lits.dedup();
        let bounds = (0..1 + dice.below(4)).map(|_| ((!dice.one_in(4)).then(|| dice.lit()), dice.below(lits.len())));
        Counted { bounds: bounds.collect(), lits }
    }

    fn propagator(&self) -> impl Propagator + 'static {
        self.bounds.iter().fold(Cardinality::new(self.lits.clone()).unwrap(), |count, &(guard, most)| match guard {
            Some(guard) => count.at_most_if(guard, most),
            None => count.at_most(most),
        })
    }
}

#[test]
fn agrees_with_its_twin() {
    check::<Counted>(1000);
}

#[test]
fn a_repeated_literal_is_refused() {
    let [a, b] = [0, 1].map(|index| Var(index).positive());
    assert_eq!(Cardinality::new([a, b, a]).unwrap_err(), BuildError::RepeatedLit(a));
}
