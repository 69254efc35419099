//! Holds the nogoods against one branch, and says what the search should do there.
//!
//! A nogood is a clause: some need is not held, or some break is. So this is unit propagation, on sets of clamps. A
//! nogood that leaves one way out bans clamps or narrows a slot. The nogoods are read from a [`Page`], a block at a time.
//! Where a branch satisfies most of them, it gets a page of the others, and the branches below read only that.

use super::{
    bits,
    branch::Branch,
    clamps::{Clamp, Clamps},
    lanes::{Lanes, Tally},
    nogoods::{Id, Nogoods},
    page::{Page, Standing},
    products::Slot,
    view::{Held, View},
};
use crate::thresholds::{BLOCK_NOGOODS, PAGE_SPARE};

/// In the choice of a nogood, a slot that must be split counts as much as this many breaks.
const SPLIT_COST: u32 = 2;

pub(super) enum Step {
    /// The branch has no answer. It may be that it would have, with more clamps.
    RuledOut { for_lack_of_clamps: bool },
    /// Every answer has one of these clamps.
    AddSlot(Slot),
    /// These clamps of this slot differ from its others.
    Split(usize, Vec<u64>),
    /// No nogood rules out any choice from the slots.
    Verify,
}

const NO_ANSWER: Step = Step::RuledOut { for_lack_of_clamps: false };
const TOO_FEW_CLAMPS: Step = Step::RuledOut { for_lack_of_clamps: true };

/// Working memory, and the pages of the branches above the one in hand.
pub(super) struct Sieve {
    /// Each lies within the one before.
    pages: Vec<Page>,
    view: View,
    /// The nogoods that apply to every choice from the slots.
    live: Vec<Id>,
    /// Those that apply to some: a block of the last page, its lanes, and their needs that are only sometimes held.
    partial: Vec<(usize, Lanes, Tally)>,
    /// With one spare clamp: those that break all live nogoods.
    last: Vec<u64>,
    banned: Vec<Clamp>,
    /// How many times it has held a clamp against a sheet.
    pub looks: u64,
    /// How many branches have got a page of their own.
    pub narrowed: u64,
}

impl Sieve {
    pub fn new(clamps: &Clamps) -> Self {
        let (pages, (live, partial, banned)) = (vec![Page::root(clamps.len())], Default::default());
        Sieve {
            pages,
            view: View::new(clamps),
            live,
            partial,
            last: vec![0; clamps.words()],
            banned,
            looks: 0,
            narrowed: 0,
        }
    }

    /// Drops all pages, as the nogoods have changed places.
    pub fn reset(&mut self, clamps: &Clamps) {
        self.pages = vec![Page::root(clamps.len())];
    }

    /// The number of the page that serves the last branch, and all below it.
    pub fn page(&self) -> usize {
        self.pages.len() - 1
    }

    pub fn bytes(&self) -> usize {
        self.pages.iter().map(Page::bytes).sum()
    }

    /// Narrows a branch within that of `page`, and chooses the next step. Its perturbations have `spare` clamps besides
    /// one of each slot.
    pub fn run(
        &mut self,
        clamps: &Clamps,
        nogoods: &mut Nogoods,
        branch: &mut Branch,
        spare: usize,
        page: usize,
    ) -> Step {
        self.pages.truncate(page + 1);
        let page = &mut self.pages[page];
        page.catch_up(nogoods, &mut self.view);
        if spare >= PAGE_SPARE && page.len() > 2 * BLOCK_NOGOODS {
            let narrowed = page.narrowed(nogoods, &mut self.view, branch, spare);
            self.narrowed += u64::from(narrowed.is_some());
            self.pages.extend(narrowed);
        }
        loop {
            match self.sift(clamps, nogoods, branch, spare) {
                Ok(true) => {}
                Ok(false) => return self.choose(clamps, nogoods, branch, spare),
                Err(step) => return step,
            }
        }
    }

    /// One pass over the last page. Returns whether it has narrowed a slot, which calls for another.
    fn sift(
        &mut self,
        clamps: &Clamps,
        nogoods: &mut Nogoods,
        branch: &mut Branch,
        spare: usize,
    ) -> Result<bool, Step> {
        if !branch.drop_banned(clamps) {
            return Err(NO_ANSWER);
        }
        let Sieve { pages, view, live, partial, last, banned, looks, .. } = self;
        view.load(branch, nogoods);
        if spare == 0 {
            branch.allowed.copy_from_slice(&view.union);
        }
        last.copy_from_slice(&branch.allowed);
        live.clear();
        partial.clear();
        banned.clear();
        let page = &pages[pages.len() - 1];
        let (slots, mut has_narrowed) = (page.slots(&branch.slots), false);
        for (place, block) in page.blocks().iter().enumerate() {
            *looks += (slots.width() * block.sheets.len()) as u64;
            let Some(Standing { unbroken, breaking, unsure, lacking }) = block.standing(&slots) else { continue };
            let applies = unbroken & !lacking.once;
            let (is_sure, unbreakable) =
                (applies & !unsure.once, if spare == 0 { !breaking.once } else { block.answers });
            let ids = |lanes: Lanes| lanes.iter().map(|lane| block.ids[lane]);
            if let Some(id) = ids(is_sure & unbreakable).next() {
                nogoods.mark_used(id);
                return Err(NO_ANSWER);
            }
            let is_live = is_sure & !breaking.once;
            for id in ids(is_live) {
                live.push(id);
                let breaks = nogoods.breaks(id);
                if spare == 1 && !bits::is_subset(last, breaks) {
                    let is_left = bits::intersect(last, breaks);
                    nogoods.mark_used(id);
                    if !is_left {
                        let for_lack_of_clamps = bits::meet(nogoods.breaks(id), &branch.allowed);
                        return Err(Step::RuledOut { for_lack_of_clamps });
                    }
                }
            }
            // With one need left, no answer holds a clamp of it.
            let last_unsure = applies & unbreakable & !unsure.twice;
            let last_lacking = unbroken & block.answers & lacking.once & !lacking.twice & !unsure.once;
            for id in ids(if spare == 0 { last_unsure } else { last_unsure | last_lacking }) {
                let open = nogoods.needs(id).iter().find(|&&need| view.held(branch, nogoods, need) != Held::Always);
                banned.extend_from_slice(nogoods.set(*open.expect("one need is not always held")));
                nogoods.mark_used(id);
            }
            // With breaks in one slot only, each answer takes one of those.
            let one_way = if spare == 0 { is_sure & !breaking.twice } else { Lanes::NONE };
            for id in ids(one_way) {
                let breaks = nogoods.breaks(id);
                let slot = bits::common(breaks, &view.union).find_map(|clamp| view.slot_of(clamp));
                let slot = &branch.slots[slot.expect("the breaks meet a slot")];
                banned.extend(slot.iter().copied().filter(|&clamp| !bits::contains(breaks, clamp)));
                nogoods.mark_used(id);
            }
            has_narrowed |= !(last_unsure | one_way).is_empty();
            if !(applies & !is_live).is_empty() {
                partial.push((place, applies & !is_live, unsure));
            }
        }
        banned.iter().for_each(|&clamp| bits::remove(&mut branch.allowed, clamp));
        Ok(has_narrowed)
    }

    /// Chooses the nogood with the fewest ways out.
    fn choose(&mut self, clamps: &Clamps, nogoods: &mut Nogoods, branch: &Branch, spare: usize) -> Step {
        let allowed = &branch.allowed;
        if spare == 1 && !self.live.is_empty() {
            let last: Slot = bits::common(&self.last, allowed).collect();
            return if last.is_empty() { TOO_FEW_CLAMPS } else { Step::AddSlot(last) };
        }
        let length = |id| bits::count_common(nogoods.breaks(id), allowed);
        let live = self.live.iter().map(|&id| (length(id), id)).min();
        match live {
            Some((0, _)) => return NO_ANSWER,
            Some((_, id)) if self.needs_more_than(spare, nogoods, id, allowed) => return TOO_FEW_CLAMPS,
            _ => {}
        }
        let mut partial = None;
        for &(place, lanes, unsure) in &self.partial {
            let block = &self.pages[self.page()].blocks()[place];
            for lane in lanes.iter() {
                let (id, splits) = (
                    block.ids[lane],
                    1 + u32::from(unsure.once.contains(lane)) + u32::from(unsure.twice.contains(lane)),
                );
                let cost = (length(id) + SPLIT_COST * splits, id);
                partial = Some(partial.map_or(cost, |least| cost.min(least)));
            }
        }
        match (live, partial) {
            (Some((length, id)), _) if partial.is_none_or(|(cost, _)| length <= cost) => {
                nogoods.mark_used(id);
                Step::AddSlot(bits::common(nogoods.breaks(id), allowed).collect())
            }
            (_, Some((_, id))) => {
                nogoods.mark_used(id);
                self.split_by(nogoods, id, branch)
            }
            _ => match self.view.conflict(clamps) {
                Some((slot, clamp)) => Step::Split(slot, bits::set_of(allowed.len(), [clamp])),
                None => Step::Verify,
            },
        }
    }

    /// Whether more than `spare` live nogoods, `first` among them, share no allowed break. Each takes a clamp.
    fn needs_more_than(&mut self, spare: usize, nogoods: &Nogoods, first: Id, allowed: &[u64]) -> bool {
        let (covered, mut disjoint) = (&mut self.last, 0);
        covered.fill(0);
        for breaks in [&first].into_iter().chain(&self.live).map(|&id| nogoods.breaks(id)) {
            if disjoint <= spare && !bits::meet(breaks, covered) {
                disjoint += 1;
                covered
                    .iter_mut()
                    .zip(breaks)
                    .zip(allowed)
                    .for_each(|((word, breaks), allowed)| *word |= breaks & allowed);
            }
        }
        disjoint > spare
    }

    /// Splits the newest slot that the nogood cuts. The older ones, which more of the search shares, then stay whole
    /// for longer.
    fn split_by(&mut self, nogoods: &Nogoods, id: Id, branch: &Branch) -> Step {
        let mut sets = vec![nogoods.breaks(id).to_vec()];
        for &need in nogoods.needs(id) {
            if self.view.held(branch, nogoods, need) == Held::Sometimes {
                sets.push(bits::set_of(branch.allowed.len(), nogoods.set(need).iter().copied()));
            }
        }
        let newest =
            |set: &[u64]| bits::common(set, &self.view.union).filter_map(|clamp| self.view.slot_of(clamp)).max();
        let cuts = sets.into_iter().filter_map(|set| Some((newest(&set)?, set)));
        let (slot, set) = cuts.max_by_key(|cut| cut.0).expect("a partial nogood cuts a slot");
        Step::Split(slot, set)
    }
}
