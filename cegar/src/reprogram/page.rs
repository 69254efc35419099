//! The nogoods that matter within a branch, stored by clamp so that hundreds are held against a slot at once.
//!
//! A search holds each nogood against thousands of branches, and nearly always it has nothing to say. Read one by one,
//! they would take half of the time. So a page stores them the other way round: for each clamp, which nogoods have it.
//! Writing a page is slow, but it serves the whole search below its branch.

use std::ops::Range;

use smallvec::SmallVec;

use super::{
    bits,
    branch::Branch,
    clamps::Clamp,
    lanes::{Lanes, Tally},
    nogoods::{Id, Nogoods, Origin},
    products::Slot,
    view::{Held, View},
};
use crate::thresholds::BLOCK_NOGOODS;

const _: () = assert!(BLOCK_NOGOODS <= Lanes::COUNT);

/// A clamp's holders grow by this many sheets at once.
const SHEETS_AHEAD: usize = 16;

pub(super) struct Page {
    branch: Branch,
    blocks: Vec<Block>,
    /// By clamp, and then by sheet: the lanes whose set holds that clamp. Empty lanes at the end are left out.
    holders: Vec<Vec<Lanes>>,
    /// The nogoods from this one on have not been offered to it.
    unseen: Id,
    len: usize,
    /// The room that `holders` has taken, in lanes of one sheet.
    room: usize,
}

/// Some nogoods with equally many *open* needs: those that the page's branch does not always hold.
pub(super) struct Block {
    /// By lane.
    pub ids: Vec<Id>,
    /// The lanes in use, and those of them that are smaller answers.
    used: Lanes,
    pub answers: Lanes,
    /// A sheet has one set of clamps in each lane. The first has the breaks, and each further one a need.
    pub sheets: Range<usize>,
}

/// The holders of the clamps of some slots.
pub(super) struct Slots<'a>(SmallVec<[(&'a [Lanes], bool); 32]>);

/// How the nogoods of a block stand to some slots.
pub(super) struct Standing {
    /// No slot lies wholly in their breaks.
    pub unbroken: Lanes,
    /// The slots with a clamp among their breaks.
    pub breaking: Tally,
    /// Their needs that are [`Held::Sometimes`].
    pub unsure: Tally,
    /// Their needs that have no clamp of a slot.
    pub lacking: Tally,
}

impl Page {
    /// A page for all branches of all sizes.
    pub fn root(clamps: usize) -> Page {
        Page::new(Branch::root(clamps), clamps, 0)
    }

    fn new(branch: Branch, clamps: usize, unseen: Id) -> Page {
        let holders = vec![Vec::new(); clamps];
        Page { branch, blocks: Vec::new(), holders, unseen, len: 0, room: 0 }
    }

    pub fn len(&self) -> usize {
        self.len
    }

    pub fn blocks(&self) -> &[Block] {
        &self.blocks
    }

    pub fn slots(&self, slots: &[Slot]) -> Slots<'_> {
        let mut holders = SmallVec::new();
        for slot in slots {
            let of_clamp =
                |(place, clamp): (usize, &Clamp)| (&self.holders[clamp.index()][..], place + 1 == slot.len());
            holders.extend(slot.iter().enumerate().map(of_clamp));
        }
        Slots(holders)
    }

    /// Takes in the nogoods that are new since the last time.
    pub fn catch_up(&mut self, nogoods: &Nogoods, view: &mut View) {
        if self.unseen < nogoods.len() {
            let new = std::mem::replace(&mut self.unseen, nogoods.len())..nogoods.len();
            self.extend(nogoods, view, new);
        }
    }

    /// A page for `branch`, which lies within its own, if that would have under half of its nogoods.
    pub fn narrowed(&self, nogoods: &Nogoods, view: &mut View, branch: &Branch, spare: usize) -> Option<Page> {
        let slots = self.slots(&branch.slots);
        let kept: Vec<Lanes> = self.blocks.iter().map(|block| block.within_reach(&slots, spare)).collect();
        if 2 * kept.iter().map(|lanes| lanes.len()).sum::<usize>() >= self.len {
            return None;
        }
        let mut page = Page::new(branch.clone(), self.holders.len(), self.unseen);
        let mut ids = Vec::new();
        for (block, kept) in self.blocks.iter().zip(kept) {
            ids.extend(kept.iter().map(|lane| block.ids[lane]));
        }
        page.extend(nogoods, view, ids.into_iter());
        Some(page)
    }

    /// Adds those of `ids` that may rule something out in the page's branch.
    fn extend(&mut self, nogoods: &Nogoods, view: &mut View, ids: impl Iterator<Item = Id>) {
        view.load(&self.branch, nogoods);
        // By the number of open needs: each nogood, followed by those.
        let mut rows: Vec<Vec<u32>> = Vec::new();
        let mut row = Vec::new();
        'ids: for id in ids {
            row.clear();
            row.push(id);
            for &need in nogoods.needs(id) {
                match view.held(&self.branch, nogoods, need) {
                    Held::Always => {}
                    Held::Sometimes | Held::BySpare => row.push(need),
                    Held::Never => continue 'ids,
                }
            }
            if rows.len() < row.len() {
                rows.resize(row.len(), Vec::new());
            }
            rows[row.len() - 1].extend(row.iter().copied());
        }
        for (needs, mut rows) in rows.iter().map(Vec::as_slice).enumerate() {
            while !rows.is_empty() {
                rows = self.fill(nogoods, needs, rows);
            }
        }
    }

    /// Writes as many of `rows` as fit into a block for nogoods with so many open `needs`. Returns the others.
    fn fill<'r>(&mut self, nogoods: &Nogoods, needs: usize, rows: &'r [u32]) -> &'r [u32] {
        let Page { branch, blocks, holders, len, room, .. } = self;
        let has_room = |block: &Block| block.sheets.len() == 1 + needs && block.ids.len() < BLOCK_NOGOODS;
        let place = blocks.iter().rposition(has_room).unwrap_or_else(|| {
            let first = blocks.last().map_or(0, |block| block.sheets.end);
            let sheets = first..first + 1 + needs;
            blocks.push(Block { ids: Vec::new(), used: Lanes::NONE, answers: Lanes::NONE, sheets });
            blocks.len() - 1
        });
        let block = &mut blocks[place];
        let (rows, rest) = rows.split_at(rows.len().min((1 + needs) * (BLOCK_NOGOODS - block.ids.len())));
        let rows = (block.ids.len()..).zip(rows.chunks_exact(1 + needs));
        let mut write = |sheet: usize, lane: usize, clamp: Clamp| {
            let holders = &mut holders[clamp.index()];
            if holders.len() <= sheet {
                *room -= holders.capacity();
                holders.resize(sheet + SHEETS_AHEAD, Lanes::NONE);
                *room += holders.capacity();
            }
            holders[sheet].insert(lane);
        };
        for (lane, row) in rows.clone() {
            *len += 1;
            block.ids.push(row[0]);
            block.used.insert(lane);
            if nogoods.origin(row[0]) == Origin::SmallerAnswers {
                block.answers.insert(lane);
            }
            for clamp in bits::common(nogoods.breaks(row[0]), &branch.allowed) {
                write(block.sheets.start, lane, clamp);
            }
        }
        for (place, sheet) in block.sheets.clone().enumerate().skip(1) {
            for (lane, row) in rows.clone() {
                nogoods.set(row[place]).iter().for_each(|&clamp| write(sheet, lane, clamp));
            }
        }
        rest
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&*self.holders) + self.room * size_of::<Lanes>() + self.len * size_of::<Id>()
    }
}

impl Block {
    /// `None` if all its nogoods lack too many needs to say anything: a certificate one, and a smaller answer two. Those
    /// of a block are mostly from one part of the tree, so that often shows after a sheet or two.
    #[inline]
    pub fn standing(&self, slots: &Slots<'_>) -> Option<Standing> {
        let (mut unsure, mut lacking) = (Tally::default(), Tally::default());
        for sheet in self.sheets.start + 1..self.sheets.end {
            let (always, met) = slots.against(sheet);
            unsure.add(met.once & !always);
            lacking.add(!met.once);
            if (self.used & !lacking.once | self.answers & !lacking.twice).is_empty() {
                return None;
            }
        }
        let (broken, breaking) = slots.against(self.sheets.start);
        Some(Standing { unbroken: self.used & !broken, breaking, unsure, lacking })
    }

    /// The lanes that no slot breaks, and that lack no more than `spare` needs.
    ///
    /// The needs of a smaller answer are disjoint, so none that matters is lost. Those of a joined certificate may share
    /// a clamp. If the search misses one, it finds it again, and a page takes in a new nogood whatever it lacks.
    fn within_reach(&self, slots: &Slots<'_>, spare: usize) -> Lanes {
        let (unbroken, needs) = (self.used & !slots.against(self.sheets.start).0, self.sheets.clone().skip(1));
        if needs.len() <= spare {
            return unbroken;
        }
        // By number: the lanes that lack at most so many.
        let mut at_most = SmallVec::<[Lanes; 8]>::from_elem(unbroken, spare + 1);
        for sheet in needs {
            let (met, mut fewer) = (slots.against(sheet).1.once, Lanes::NONE);
            at_most.iter_mut().for_each(|lanes| (*lanes, fewer) = (*lanes & met | fewer, *lanes));
        }
        at_most[spare]
    }
}

impl Slots<'_> {
    pub fn width(&self) -> usize {
        self.0.len()
    }

    /// The lanes of `sheet` whose set holds a whole slot, and the slots of which each holds a clamp.
    #[inline(always)]
    fn against(&self, sheet: usize) -> (Lanes, Tally) {
        let (mut whole, mut met) = (Lanes::NONE, Tally::default());
        let (mut all, mut any) = (!Lanes::NONE, Lanes::NONE);
        for &(holders, ends_slot) in self.0.as_slice() {
            let holders = *holders.get(sheet).unwrap_or(&Lanes::NONE);
            (all, any) = (all & holders, any | holders);
            if ends_slot {
                whole = whole | all;
                met.add(any);
                (all, any) = (!Lanes::NONE, Lanes::NONE);
            }
        }
        (whole, met)
    }
}
