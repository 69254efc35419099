//! Many short lists in one buffer.
//!
//! Propagation reads the lists of one literal after another, and mostly waits for memory. A `Vec` for each would take
//! twice the room for its header, and scatter the items over the heap. Here a list that outgrows its room moves to the
//! end of the buffer, and the gaps are closed from time to time.

/// So few gaps are never worth closing.
const SMALL: usize = 256;

/// Where a list lies in the buffer. `start + room` never passes the end of the buffer, and `len <= room`.
#[derive(Clone, Copy, Default)]
pub(crate) struct Span {
    pub start: u32,
    pub len: u32,
    room: u32,
}

impl Span {
    #[inline]
    pub fn range(self) -> std::ops::Range<usize> {
        self.start as usize..self.start as usize + self.len as usize
    }

    #[inline]
    fn is_full(self) -> bool {
        self.len == self.room
    }
}

pub(crate) struct Lists<T> {
    pub spans: Vec<Span>,
    pub items: Vec<T>,
    /// The length of `items` when the gaps were last closed.
    packed: usize,
}

impl<T> Default for Lists<T> {
    fn default() -> Self {
        Lists { spans: Vec::new(), items: Vec::new(), packed: 0 }
    }
}

impl<T: Copy> Lists<T> {
    pub fn add_list(&mut self) {
        self.spans.push(Span::default());
    }

    /// This may move the buffer, but no other list changes its place in it.
    #[inline(always)]
    pub fn push(&mut self, list: usize, item: T) {
        if self.spans[list].is_full() {
            self.grow(list, item);
        }
        let span = &mut self.spans[list];
        self.items[span.range().end] = item;
        span.len += 1;
    }

    /// Moves the item at `place` of the buffer from one list to another. The last item of its list fills the gap.
    ///
    /// # Safety
    /// `from` and `to` must be two different lists, and `place` must lie in `from`.
    #[inline(always)]
    pub unsafe fn move_unchecked(&mut self, place: usize, from: usize, to: usize) {
        // SAFETY: the room of every list lies in the buffer.
        unsafe {
            let (item, span) = (*self.items.get_unchecked(place), self.spans.get_unchecked_mut(from));
            debug_assert!(span.range().contains(&place) && from != to);
            span.len -= 1;
            *self.items.get_unchecked_mut(place) = *self.items.get_unchecked(span.range().end);
            if self.spans.get_unchecked(to).is_full() {
                self.grow(to, item);
            }
            let span = self.spans.get_unchecked_mut(to);
            *self.items.get_unchecked_mut(span.range().end) = item;
            span.len += 1;
        }
    }

    #[cold]
    fn grow(&mut self, list: usize, filler: T) {
        let span = &mut self.spans[list];
        let (start, room) = (self.items.len(), (2 * span.len as usize).max(2));
        assert!(start + room <= u32::MAX as usize, "the watch lists hold under 2^32 entries");
        if start + room > self.items.capacity() {
            // Doubling a buffer that has gaps already would waste too much of a memory bound.
            self.items.reserve_exact(room + start / 4);
        }
        self.items.extend_from_within(span.range());
        self.items.resize(start + room, filler);
        (span.start, span.room) = (start as u32, room as u32);
    }

    /// Keeps the items of one list that `keep` approves, and lets it change them.
    pub fn retain(&mut self, list: usize, mut keep: impl FnMut(&mut T) -> bool) {
        let span = &mut self.spans[list];
        let items = &mut self.items[span.range()];
        span.len = 0;
        for read in 0..items.len() {
            let mut item = items[read];
            if keep(&mut item) {
                items[span.len as usize] = item;
                span.len += 1;
            }
        }
    }

    /// Closes the gaps, once the buffer has grown enough to pay for that. A list keeps at most `room(len)` of its room.
    #[inline]
    pub fn pack_if_due(&mut self, room: fn(u32) -> u32) {
        if self.items.len() - self.packed > SMALL + (self.packed + self.spans.len()) / 2 {
            self.pack(room);
        }
    }

    pub fn pack(&mut self, room: fn(u32) -> u32) {
        self.spans.iter_mut().for_each(|span| span.room = span.room.min(room(span.len)).max(span.len));
        let mut items = Vec::with_capacity(self.spans.iter().map(|span| span.room as usize).sum());
        for span in &mut self.spans {
            let old = &self.items[span.start as usize..][..span.room as usize];
            span.start = items.len() as u32;
            items.extend_from_slice(old);
        }
        (self.packed, self.items) = (items.len(), items);
    }

    pub fn bytes(&self) -> usize {
        self.spans.capacity() * size_of::<Span>() + self.items.capacity() * size_of::<T>()
    }
}
