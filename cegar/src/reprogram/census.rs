//! Judges a family of perturbations in the networks of an ensemble.
//!
//! Under a share, a certificate rules nothing out alone. It only takes its networks off a perturbation's count. Once too many
//! are gone, the certificates that took them are joined into one nogood for the tree, with all their needs and breaks.
//! An answer comes with its count, so a family is split until the same certificates apply to all of its members.

use fixedbitset::FixedBitSet;

use super::{
    bits,
    engine::Ruling,
    nogoods::{Nogood, Origin},
    panelist::Panelist,
    products::Slot,
    question::Question,
};
use crate::{
    Stats, Stop,
    ensemble::{Quorum, Sweep},
    thresholds::{LOSSES_A_BLOCK, MOST_LOSSES},
};

/// In the choice of certificates to join, a need counts as much as this many breaks.
const NEED_COST: usize = 8;

/// A nogood that holds in some networks of one block.
struct Loss {
    nogood: Nogood,
    block: usize,
    networks: FixedBitSet,
}

#[derive(Default)]
pub(super) struct Census {
    /// By block. Each is made when a family first gets that far.
    panelists: Vec<Option<Box<Panelist>>>,
    losses: Vec<Loss>,
    /// The block that is asked first: the last that has refuted a family on its own.
    first: usize,
    work: u64,
    found: u64,
    joined: u64,
}

/// The networks that no loss has taken yet.
struct Left {
    by_block: Vec<FixedBitSet>,
    lost: usize,
}

impl Left {
    fn all(quorum: &Quorum) -> Left {
        Left { by_block: quorum.blocks.iter().flat_map(|block| &block.roster).map(|own| own.all()).collect(), lost: 0 }
    }

    /// How many the loss would take.
    fn gain(&self, loss: &Loss) -> usize {
        loss.networks.intersection_count(&self.by_block[loss.block])
    }

    fn take(&mut self, loss: &Loss) {
        self.lost += self.gain(loss);
        self.by_block[loss.block].difference_with(&loss.networks);
    }
}

/// To which members of a family a nogood applies.
#[derive(Clone, Copy)]
enum Reach {
    All,
    /// It tells some clamps of this slot from the others: by this need, or else by its breaks.
    Some(usize, Option<usize>),
    None,
}

impl Census {
    /// Returns a nogood if some members of the family fail in too many networks.
    pub fn judge(
        &mut self,
        question: &Question,
        quorum: &Quorum,
        slots: &[Slot],
    ) -> Result<Result<Ruling, Nogood>, Stop> {
        let (blocks, may_fail) = (quorum.blocks.len(), quorum.may_fail);
        if self.losses.len() > MOST_LOSSES + LOSSES_A_BLOCK * blocks {
            self.losses.drain(..self.losses.len() / 2);
        }
        let (mut left, mut applying, mut cutting) = (Left::all(quorum), Vec::new(), Vec::new());
        for (place, loss) in self.losses.iter().enumerate() {
            match reach(&loss.nogood, slots) {
                Reach::All => {
                    left.take(loss);
                    applying.push(place);
                }
                Reach::Some(slot, need) => cutting.push((loss, slot, need)),
                Reach::None => {}
            }
        }
        self.work += self.losses.len() as u64 / 4;
        let cut = cutting.into_iter().filter(|_| left.lost <= may_fail).max_by_key(|cut| left.gain(cut.0));
        if let Some((loss, slot, need)) = cut.filter(|cut| left.gain(cut.0) > 0) {
            return Ok(Ok(differs(&loss.nogood, slot, need)));
        }

        self.panelists.resize_with(blocks, || None);
        for block in (self.first..blocks).chain(0..self.first) {
            let (problem, networks) = (&quorum.blocks[block], &left.by_block[block]);
            let Some(roster) = problem.roster.as_ref().filter(|_| left.lost <= may_fail && !networks.is_clear()) else {
                continue;
            };
            let panelist = self.panelists[block].get_or_insert_with(|| Panelist::new(question, problem.clone()).into());
            let mut sweep = Sweep::new(roster, networks.clone());
            while left.lost <= may_fail {
                let before = panelist.work();
                let found = panelist.sweep(question, slots, &mut sweep)?;
                self.work += panelist.work() - before;
                let Some((nogood, networks)) = found else { break };
                self.found += 1;
                if networks.count_ones(..) > may_fail {
                    self.first = block;
                    return Ok(Err(nogood));
                }
                let ruling = match reach(&nogood, slots) {
                    Reach::Some(slot, need) => Some(differs(&nogood, slot, need)),
                    _ => None,
                };
                let loss = Loss { nogood, block, networks };
                left.take(&loss);
                applying.push(self.losses.len());
                self.losses.push(loss);
                if let Some(ruling) = ruling {
                    return Ok(Ok(ruling));
                }
            }
        }
        if left.lost <= may_fail {
            return Ok(Ok(Ruling::Works(left.lost as u32)));
        }
        self.joined += 1;
        Ok(Err(self.join(applying, quorum)))
    }

    /// Joins enough of the `applying` losses. Each round takes those that add about the most networks for their breaks.
    fn join(&self, mut applying: Vec<usize>, quorum: &Quorum) -> Nogood {
        let (mut left, words) = (Left::all(quorum), self.losses[applying[0]].nogood.breaks.len());
        let mut joined = Nogood { needs: Vec::new(), breaks: vec![0; words], origin: Origin::Verifier };
        let worth = |loss: &Loss, left: &Left, joined: &Nogood| {
            let breaks = loss.nogood.breaks.iter().zip(&joined.breaks).map(|(own, old)| (own & !old).count_ones());
            let needs = loss.nogood.needs.iter().filter(|need| !joined.needs.contains(need)).count();
            let cost = breaks.sum::<u32>() as usize + NEED_COST * needs;
            left.gain(loss).min((quorum.may_fail + 1).saturating_sub(left.lost)) as f32 / (cost as f32 + 0.1)
        };
        while left.lost <= quorum.may_fail {
            applying.retain(|&place| left.gain(&self.losses[place]) > 0);
            let losses = applying.iter().map(|&place| &self.losses[place]);
            let best = losses.clone().map(|loss| worth(loss, &left, &joined)).fold(0.0, f32::max);
            for loss in losses {
                if worth(loss, &left, &joined) > 0.7 * best {
                    left.take(loss);
                    joined.breaks.iter_mut().zip(&loss.nogood.breaks).for_each(|(word, own)| *word |= own);
                    for need in &loss.nogood.needs {
                        joined.needs.extend((!joined.needs.contains(need)).then(|| need.clone()));
                    }
                }
            }
        }
        joined
    }

    /// The work done so far, in about the time of one propagated literal each.
    pub fn work(&self) -> u64 {
        self.work
    }

    pub fn bytes(&self) -> usize {
        let of = |loss: &Loss| size_of_val(loss) + size_of_val(&*loss.nogood.breaks) + loss.networks.len() / 8;
        let of_panelists: usize = self.panelists.iter().flatten().map(|panelist| panelist.bytes()).sum();
        of_panelists + self.losses.len() * self.losses.last().map_or(0, of)
    }

    pub fn add_stats(&self, stats: &mut Stats) {
        self.panelists.iter().flatten().for_each(|panelist| panelist.add_stats(stats));
        if self.found > 0 {
            stats.add("certificates for some networks", self.found);
            stats.add("nogoods joined from them", self.joined);
        }
    }
}

fn differs(nogood: &Nogood, slot: usize, need: Option<usize>) -> Ruling {
    let of_need = |need: usize| bits::set_of(nogood.breaks.len(), nogood.needs[need].iter().copied());
    Ruling::Differs(slot, need.map_or_else(|| nogood.breaks.clone(), of_need))
}

/// A cut is in the newest slot that has one, so that the older slots stay whole for longer.
fn reach(nogood: &Nogood, slots: &[Slot]) -> Reach {
    let is_break = |clamp: &_| bits::contains(&nogood.breaks, *clamp);
    if slots.iter().any(|slot| slot.iter().all(is_break)) {
        return Reach::None;
    }
    let mut cut = slots.iter().rposition(|slot| slot.iter().any(is_break)).map(|slot| (slot, None));
    for (place, need) in nogood.needs.iter().enumerate() {
        let is_needed = |clamp: &_| need.binary_search(clamp).is_ok();
        if !slots.iter().any(|slot| slot.iter().all(is_needed)) {
            let Some(slot) = slots.iter().rposition(|slot| slot.iter().any(is_needed)) else { return Reach::None };
            cut = cut.max(Some((slot, Some(place))));
        }
    }
    cut.map_or(Reach::All, |(slot, need)| Reach::Some(slot, need))
}
