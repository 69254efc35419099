//! Which variable to decide next, and to which value.
//!
//! An easy call reads one move-to-front queue a region (Ryan 2004; Biere and Fröhlich 2015), because undoing an
//! assignment then costs one comparison. Every variable ahead of a queue's cursor is assigned. A call that turns out
//! hard fills a heap of activities, which is dropped when the next call begins.

use crate::{
    Lit, Region, Var,
    heap::Heap,
    trail::{OPEN, Trail},
};

const NIL: u32 = u32::MAX;

#[derive(Clone, Copy)]
struct Link {
    ahead: u32,
    behind: u32,
    /// Falls from the front of the queue to its back.
    rank: i64,
    phase: bool,
    /// The user has fixed the phase, so backtracking does not save over it.
    pinned: bool,
}

#[derive(Clone, Copy)]
struct Queue {
    front: u32,
    back: u32,
    cursor: u32,
    cursor_rank: i64,
}

const EMPTY: Queue = Queue { front: NIL, back: NIL, cursor: NIL, cursor_rank: i64::MIN };

pub(crate) struct Order {
    links: Vec<Link>,
    queues: Vec<Queue>,
    /// The last rank given at the front of a queue. New variables get its negation, at the back.
    clock: i64,
    /// The active regions before this one have no open variable.
    region_cursor: usize,
    heap: Heap,
    uses_heap: bool,
}

impl Default for Order {
    fn default() -> Self {
        let heap = Heap::default();
        Order { links: Vec::new(), queues: vec![EMPTY], clock: 0, region_cursor: 0, heap, uses_heap: false }
    }
}

impl Order {
    pub fn add_region(&mut self) {
        self.queues.push(EMPTY);
    }

    /// Puts a new or recycled variable at the back of its region's queue.
    pub fn add_var(&mut self, var: Var, region: Region) {
        self.clock += 1;
        let queue = &mut self.queues[region.index()];
        let link = Link { ahead: queue.back, behind: NIL, rank: -self.clock, phase: false, pinned: false };
        match self.links.get_mut(var.index()) {
            Some(old) => *old = link,
            None => self.links.push(link),
        }
        match self.links.get_mut(queue.back as usize) {
            Some(back) => back.behind = var.0,
            None => queue.front = var.0,
        }
        queue.back = var.0;
        if queue.cursor == NIL {
            (queue.cursor, queue.cursor_rank) = (var.0, link.rank);
        }
        self.heap.reset_var(var);
    }

    pub fn vars_of(&self, region: Region) -> impl Iterator<Item = Var> + '_ {
        let known = |index: u32| (index != NIL).then_some(Var(index));
        std::iter::successors(known(self.queues[region.index()].front), move |v| known(self.links[v.index()].behind))
    }

    pub fn set_phase(&mut self, lit: Lit, pinned: bool) {
        let link = &mut self.links[lit.var().index()];
        (link.phase, link.pinned) = (lit.is_positive(), pinned);
    }

    pub fn begin_call(&mut self) {
        self.region_cursor = 0;
        if std::mem::take(&mut self.uses_heap) {
            self.heap.clear();
        }
    }

    /// Decides by activity for the rest of the call.
    pub fn use_heap(&mut self, active: &[Region], trail: &Trail) {
        if !std::mem::replace(&mut self.uses_heap, true) {
            let mut heap = std::mem::take(&mut self.heap);
            let vars = active.iter().flat_map(|&region| self.vars_of(region));
            vars.filter(|var| trail.value(var.positive()) == OPEN).for_each(|var| heap.insert(var));
            self.heap = heap;
        }
    }

    #[inline]
    pub fn unassign(&mut self, lit: Lit, region: Region) {
        let link = &mut self.links[lit.var().index()];
        if !link.pinned {
            link.phase = lit.is_positive();
        }
        let queue = &mut self.queues[region.index()];
        if link.rank > queue.cursor_rank {
            (queue.cursor, queue.cursor_rank) = (lit.var().0, link.rank);
        }
        self.region_cursor = 0;
        if self.uses_heap {
            self.heap.insert(lit.var());
        }
    }

    /// Favours the variables of a conflict. They are all assigned.
    pub fn bump(&mut self, vars: &mut [Var], trail: &Trail) {
        if !self.uses_heap {
            vars.sort_unstable_by_key(|var| self.links[var.index()].rank);
            vars.iter().for_each(|&var| self.move_to_front(var, trail.vars[var.index()].region));
        }
        vars.iter().for_each(|&var| self.heap.bump(var));
        self.heap.decay();
    }

    fn move_to_front(&mut self, var: Var, region: Region) {
        let queue = &mut self.queues[region.index()];
        let Link { ahead, behind, .. } = self.links[var.index()];
        if ahead == NIL {
            return;
        }
        if queue.cursor == var.0 {
            (queue.cursor, queue.cursor_rank) = (ahead, self.links[ahead as usize].rank);
        }
        self.links[ahead as usize].behind = behind;
        match self.links.get_mut(behind as usize) {
            Some(link) => link.ahead = ahead,
            None => queue.back = ahead,
        }
        self.links[queue.front as usize].ahead = var.0;
        self.clock += 1;
        let link = &mut self.links[var.index()];
        (link.ahead, link.behind, link.rank) = (NIL, queue.front, self.clock);
        queue.front = var.0;
    }

    /// The next decision, or `None` when every variable of the active regions is assigned.
    #[inline]
    pub fn pick(&mut self, regions: &crate::regions::Regions, trail: &Trail) -> Option<Lit> {
        let var = if self.uses_heap {
            let wanted =
                |var: &Var| trail.value(var.positive()) == OPEN && regions.is_active(trail.vars[var.index()].region);
            std::iter::from_fn(|| self.heap.pop()).find(wanted)?
        } else {
            self.first_open(&regions.active, trail)?
        };
        Some(var.lit(self.links[var.index()].phase))
    }

    #[inline]
    fn first_open(&mut self, active: &[Region], trail: &Trail) -> Option<Var> {
        loop {
            let queue = &mut self.queues[active.get(self.region_cursor)?.index()];
            while let Some(link) = self.links.get(queue.cursor as usize) {
                if trail.value(Var(queue.cursor).positive()) == OPEN {
                    queue.cursor_rank = link.rank;
                    return Some(Var(queue.cursor));
                }
                queue.cursor = link.behind;
            }
            queue.cursor_rank = i64::MIN;
            self.region_cursor += 1;
        }
    }
}
