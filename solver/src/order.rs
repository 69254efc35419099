//! Which variable to decide next, and to which value.
//!
//! An easy call reads one move-to-front queue a region (Ryan 2004; Biere and Fröhlich 2015), which costs nothing to
//! keep: every variable ahead of the cursor is assigned, and backtracking just rewinds it. A call that turns out hard
//! fills a heap of activities, which is dropped when the next call begins.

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
    /// The phase, if the user has fixed it.
    fixed: Option<bool>,
}

#[derive(Clone, Copy)]
struct Queue {
    front: u32,
    back: u32,
}

const EMPTY: Queue = Queue { front: NIL, back: NIL };

/// A place in the queues of the active regions, taken one after the other.
#[derive(Clone, Copy)]
struct Cursor {
    var: u32,
    next_region: usize,
}

const REWOUND: Cursor = Cursor { var: NIL, next_region: 0 };

pub(crate) struct Order {
    links: Vec<Link>,
    /// By variable. They fall from the front of a queue to its back.
    ranks: Vec<i64>,
    queues: Vec<Queue>,
    /// The last rank given at the front of a queue. New variables get its negation, at the back.
    clock: i64,
    cursor: Cursor,
    heap: Heap,
    uses_heap: bool,
    /// A brancher has taken all decisions of the call so far, so keeping the order would be wasted.
    is_idle: bool,
}

impl Default for Order {
    fn default() -> Self {
        let heap = Heap::default();
        Order {
            links: Vec::new(),
            ranks: Vec::new(),
            queues: vec![EMPTY],
            clock: 0,
            cursor: REWOUND,
            heap,
            uses_heap: false,
            is_idle: false,
        }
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
        let link = Link { ahead: queue.back, behind: NIL, fixed: None };
        if var.index() == self.links.len() {
            self.links.push(link);
            self.ranks.push(0);
        }
        (self.links[var.index()], self.ranks[var.index()]) = (link, -self.clock);
        match self.links.get_mut(queue.back as usize) {
            Some(back) => back.behind = var.0,
            None => queue.front = var.0,
        }
        queue.back = var.0;
        self.heap.reset_var(var);
    }

    pub fn vars_of(&self, region: Region) -> impl Iterator<Item = Var> + '_ {
        let known = |index: u32| (index != NIL).then_some(Var(index));
        std::iter::successors(known(self.queues[region.index()].front), move |v| known(self.links[v.index()].behind))
    }

    pub fn fix_phase(&mut self, var: Var, phase: Option<bool>) {
        self.links[var.index()].fixed = phase;
    }

    #[inline]
    pub fn begin_call(&mut self, has_brancher: bool) {
        (self.cursor, self.is_idle) = (REWOUND, has_brancher);
        if std::mem::take(&mut self.uses_heap) {
            self.heap.clear();
        }
    }

    /// Whether the call in hand has turned out hard.
    #[inline]
    pub fn uses_heap(&self) -> bool {
        self.uses_heap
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

    /// Takes back `lits`, which are about to be unassigned.
    #[inline]
    pub fn undo(&mut self, lits: &[Lit]) {
        self.cursor = REWOUND;
        if self.uses_heap {
            lits.iter().for_each(|lit| self.heap.insert(lit.var()));
        }
    }

    /// Favours the variables of a conflict. A jump back must follow, to rewind the cursor.
    pub fn bump(&mut self, vars: &mut [Var], trail: &Trail) {
        if self.is_idle && !self.uses_heap {
            return;
        } else if !self.uses_heap {
            vars.sort_unstable_by_key(|var| self.ranks[var.index()]);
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
        self.links[ahead as usize].behind = behind;
        match self.links.get_mut(behind as usize) {
            Some(link) => link.ahead = ahead,
            None => queue.back = ahead,
        }
        self.links[queue.front as usize].ahead = var.0;
        self.clock += 1;
        let link = &mut self.links[var.index()];
        (link.ahead, link.behind, self.ranks[var.index()]) = (NIL, queue.front, self.clock);
        queue.front = var.0;
    }

    /// The next decision, which must be taken, or `None` when every variable of the active regions is assigned.
    #[inline]
    pub fn pick(&mut self, regions: &crate::regions::Regions, trail: &Trail) -> Option<Lit> {
        self.is_idle = false;
        let var = if self.uses_heap {
            let wanted =
                |var: &Var| trail.value(var.positive()) == OPEN && regions.is_active(trail.vars[var.index()].region);
            std::iter::from_fn(|| self.heap.pop()).find(wanted)?
        } else {
            self.first_open(&regions.active, trail)?
        };
        Some(var.lit(self.links[var.index()].fixed.unwrap_or(trail.phases[var.index()])))
    }

    #[inline]
    fn first_open(&mut self, active: &[Region], trail: &Trail) -> Option<Var> {
        let mut var = self.cursor.var;
        loop {
            while let Some(link) = self.links.get(var as usize) {
                if trail.value(Var(var).positive()) == OPEN {
                    self.cursor.var = link.behind;
                    return Some(Var(var));
                }
                var = link.behind;
            }
            var = self.queues[active.get(self.cursor.next_region)?.index()].front;
            self.cursor.next_region += 1;
        }
    }
}
