//! Judges a family of perturbations under a share of an ensemble.
//!
//! There a certificate rules nothing out alone. It only takes its networks off a perturbation's count. Once too many
//! are gone, the certificates that took them are joined into one nogood for the tree, with all their needs and breaks.
//! An answer comes with its count, so a family is split until the same certificates apply to all of its members.

use fixedbitset::FixedBitSet;

use super::{
    bits,
    engine::Ruling,
    nogoods::{Nogood, Origin},
    products::Slot,
};
use crate::{Stats, Stop, ensemble::Roster, thresholds::MOST_LOSSES};

/// In the choice of certificates to join, a need counts as much as this many breaks.
const NEED_COST: usize = 8;

/// A nogood that holds in some networks.
pub(super) struct Loss {
    pub nogood: Nogood,
    pub networks: FixedBitSet,
}

#[derive(Default)]
pub(super) struct Census {
    losses: Vec<Loss>,
    found: u64,
    joined: u64,
}

/// To which members of a family a nogood applies.
enum Reach {
    All,
    /// It tells these clamps of this slot from the others.
    Some(usize, Vec<u64>),
    None,
}

impl Census {
    /// Returns a nogood if the whole family fails in more networks than `may_fail`.
    ///
    /// `sweep` gets the networks that no known loss has taken, and gives a function that finds a further loss.
    pub fn judge<F: FnMut() -> Result<Option<Loss>, Stop>>(
        &mut self,
        (roster, may_fail): (&Roster, usize),
        slots: &[Slot],
        sweep: impl FnOnce(FixedBitSet) -> F,
    ) -> Result<Result<Ruling, Nogood>, Stop> {
        if self.losses.len() > MOST_LOSSES {
            self.losses.drain(..MOST_LOSSES / 2);
        }
        let (mut left, mut applying, mut cutting) = (roster.all(), Vec::new(), Vec::new());
        for (place, loss) in self.losses.iter().enumerate() {
            match reach(&loss.nogood, slots) {
                Reach::All => {
                    left.difference_with(&loss.networks);
                    applying.push(place);
                }
                Reach::Some(slot, set) => cutting.push((place, slot, set)),
                Reach::None => {}
            }
        }
        let gain = |cut: &(usize, usize, Vec<u64>)| self.losses[cut.0].networks.intersection_count(&left);
        if left.count_zeroes(..) <= may_fail
            && let Some((_, slot, set)) = cutting.into_iter().max_by_key(gain).filter(|cut| gain(cut) > 0)
        {
            return Ok(Ok(Ruling::Differs(slot, set)));
        }
        let mut next_loss = sweep(left.clone());
        while left.count_zeroes(..) <= may_fail {
            let Some(loss) = next_loss()? else { return Ok(Ok(Ruling::Works(left.count_zeroes(..) as u32))) };
            self.found += 1;
            if loss.networks.count_ones(..) > may_fail {
                return Ok(Err(loss.nogood));
            }
            left.difference_with(&loss.networks);
            applying.push(self.losses.len());
            let reach = reach(&loss.nogood, slots);
            self.losses.push(loss);
            if let Reach::Some(slot, set) = reach {
                return Ok(Ok(Ruling::Differs(slot, set)));
            }
        }
        self.joined += 1;
        Ok(Err(self.join(applying, roster.all(), may_fail)))
    }

    /// Joins enough of the `applying` losses. It takes those first that add the most networks for the fewest breaks.
    fn join(&self, mut applying: Vec<usize>, mut left: FixedBitSet, may_fail: usize) -> Nogood {
        let words = self.losses[applying[0]].nogood.breaks.len();
        let mut joined = Nogood { needs: Vec::new(), breaks: vec![0; words], origin: Origin::Verifier };
        while let Some(wanted) = may_fail.checked_sub(left.count_zeroes(..)) {
            let mut best = (0.0, 0);
            applying.retain(|&place| {
                let Loss { nogood, networks } = &self.losses[place];
                let gain = networks.intersection_count(&left).min(wanted + 1);
                let breaks = nogood.breaks.iter().zip(&joined.breaks).map(|(own, old)| (own & !old).count_ones());
                let needs = nogood.needs.iter().filter(|need| !joined.needs.contains(need)).count();
                let cost = breaks.sum::<u32>() as usize + NEED_COST * needs;
                let worth = gain as f32 / (cost as f32 + 0.01);
                if worth > best.0 {
                    best = (worth, place);
                }
                gain > 0
            });
            let Loss { nogood, networks } = &self.losses[best.1];
            left.difference_with(networks);
            joined.breaks.iter_mut().zip(&nogood.breaks).for_each(|(word, own)| *word |= own);
            for need in &nogood.needs {
                joined.needs.extend((!joined.needs.contains(need)).then(|| need.clone()));
            }
        }
        joined
    }

    pub fn bytes(&self) -> usize {
        let of = |loss: &Loss| size_of_val(loss) + size_of_val(&*loss.nogood.breaks) + loss.networks.len() / 8;
        self.losses.len() * self.losses.last().map_or(0, of)
    }

    pub fn add_stats(&self, stats: &mut Stats) {
        if self.found > 0 {
            stats.add("certificates for some networks", self.found);
            stats.add("nogoods joined from them", self.joined);
        }
    }
}

/// A cut is in the newest slot that has one, so that the older slots stay whole for longer.
fn reach(nogood: &Nogood, slots: &[Slot]) -> Reach {
    let is_break = |clamp: &_| bits::contains(&nogood.breaks, *clamp);
    if slots.iter().any(|slot| slot.iter().all(is_break)) {
        return Reach::None;
    }
    let mut cut = slots.iter().rposition(|slot| slot.iter().any(is_break)).map(|slot| (slot, None));
    for need in &nogood.needs {
        let is_needed = |clamp: &_| need.binary_search(clamp).is_ok();
        if !slots.iter().any(|slot| slot.iter().all(is_needed)) {
            let Some(slot) = slots.iter().rposition(|slot| slot.iter().any(is_needed)) else { return Reach::None };
            cut = cut.max(Some((slot, Some(need))));
        }
    }
    match cut {
        None => Reach::All,
        Some((slot, None)) => Reach::Some(slot, nogood.breaks.clone()),
        Some((slot, Some(need))) => Reach::Some(slot, bits::set_of(nogood.breaks.len(), need.iter().copied())),
    }
}
