//! A set of nodes that is emptied in constant time.

use trapline_encoder::Node;

pub(crate) struct Marks {
    stamps: Vec<u32>,
    now: u32,
}

impl Marks {
    pub fn new(nodes: usize) -> Self {
        Marks { stamps: vec![0; nodes], now: 1 }
    }

    pub fn clear(&mut self) {
        if self.now == u32::MAX {
            self.stamps.fill(0);
            self.now = 0;
        }
        self.now += 1;
    }

    #[inline]
    pub fn contains(&self, node: Node) -> bool {
        self.stamps[node.index()] == self.now
    }

    pub fn remove(&mut self, node: Node) {
        self.stamps[node.index()] = 0;
    }

    /// Returns whether `node` is new to the set.
    #[inline]
    pub fn insert(&mut self, node: Node) -> bool {
        std::mem::replace(&mut self.stamps[node.index()], self.now) != self.now
    }
}
