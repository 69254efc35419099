//! Places the boxes of a picture in rows, so that influence runs downward, and routes the edges between them.
//!
//! This is the layered method of Sugiyama, Tagawa and Toda (1981). An edge that passes a row gets a slot of its own
//! there, so it never seems to end at a box that it only crosses. A large graph would need too many slots. Its rows go
//! by distance from the bottom instead, and wrap.

use std::collections::VecDeque;

const ROW_HEIGHT: f64 = 52.0;
const GAP: f64 = 20.0;
/// An edge that passes a row needs less room than a box.
const SLOT_WIDTH: f64 = 8.0 - GAP;
/// How much of the way to the middle each sweep moves an item, so that parts with no edge between them close up.
const GRAVITY: f64 = 0.04;
/// The most boxes, and the most slots for passing edges, in a graph that does not count as large.
const MOST_BOXES: usize = 150;
const MOST_SLOTS: usize = 3000;
const SWEEPS: usize = 12;

#[derive(Clone, Copy)]
pub struct Point {
    pub x: f64,
    pub y: f64,
}

pub struct Layout {
    /// The middle of each box.
    pub centres: Vec<Point>,
    /// For each edge, where it passes rows on its way from source to target.
    pub routes: Vec<Vec<Point>>,
}

/// Lays out boxes of these `widths`. An edge is a source and a target. Influence flows to the `goals`.
pub fn lay_out(widths: &[f64], edges: &[(usize, usize)], goals: &[usize]) -> Layout {
    let mut sources = vec![Vec::new(); widths.len()];
    edges.iter().filter(|(from, to)| from != to).for_each(|&(from, to)| sources[to].push(from));
    let mut rows = longest_paths(&sources, goals);
    let slots: usize = edges.iter().map(|&(from, to)| rows[from].abs_diff(rows[to]).saturating_sub(1)).sum();
    let is_large = widths.len() > MOST_BOXES || slots > MOST_SLOTS;
    if is_large {
        rows = wrapped(&shortest_paths(&sources, goals), widths);
    }

    let mut grid = Grid { widths: widths.to_vec(), links: vec![Vec::new(); widths.len()], rows, xs: Vec::new() };
    let routes: Vec<Vec<usize>> = edges.iter().map(|&(from, to)| grid.connect(from, to, !is_large)).collect();
    grid.arrange();
    let point = |item: usize| Point { x: grid.xs[item], y: -ROW_HEIGHT * grid.rows[item] as f64 };
    Layout {
        centres: (0..widths.len()).map(point).collect(),
        routes: routes.iter().map(|route| route.iter().copied().map(point).collect()).collect(),
    }
}

/// Each box's row, from 0 at the bottom, such that only edges that close a loop run upward.
fn longest_paths(sources: &[Vec<usize>], goals: &[usize]) -> Vec<usize> {
    let mut targets = vec![Vec::new(); sources.len()];
    (0..sources.len()).for_each(|to| sources[to].iter().for_each(|&from| targets[from].push(to)));
    // A depth-first search from the inputs enters each loop where the signal does, and finishes the lowest boxes first.
    let (mut met, mut finished) = (vec![false; sources.len()], Vec::new());
    for root in (0..sources.len()).filter(|&item| sources[item].is_empty()).chain(0..sources.len()) {
        let mut path = Vec::from_iter((!std::mem::replace(&mut met[root], true)).then(|| (root, targets[root].iter())));
        while let Some((item, rest)) = path.last_mut() {
            match rest.find(|&&target| !std::mem::replace(&mut met[target], true)) {
                Some(&target) => path.push((target, targets[target].iter())),
                None => {
                    finished.push(*item);
                    path.pop();
                }
            }
        }
    }
    let (mut rows, mut is_placed) = (vec![0; sources.len()], vec![false; sources.len()]);
    for &item in &finished {
        let below = targets[item].iter().filter(|&&target| is_placed[target]);
        (rows[item], is_placed[item]) = (below.map(|&target| rows[target] + 1).max().unwrap_or(0), true);
    }
    // A box moves up to its sources if that shortens more edges than it lengthens. One with no edge goes to the top.
    let top = rows.iter().copied().max().unwrap_or(0);
    for &item in finished.iter().rev() {
        let above: Vec<usize> =
            sources[item].iter().map(|&source| rows[source]).filter(|&row| row > rows[item]).collect();
        let below = targets[item].iter().filter(|&&target| rows[target] < rows[item]).count();
        if above.len() > below || targets[item].is_empty() && !goals.contains(&item) {
            rows[item] = above.into_iter().min().map_or(top, |lowest| lowest - 1);
        }
    }
    rows
}

/// Each box's distance from a goal, or from a late box if it leads to none.
fn shortest_paths(sources: &[Vec<usize>], goals: &[usize]) -> Vec<usize> {
    let mut distances = vec![usize::MAX; sources.len()];
    for roots in [goals.to_vec()].into_iter().chain((0..sources.len()).rev().map(|item| vec![item])) {
        let mut queue: VecDeque<(usize, usize)> = roots.into_iter().map(|root| (root, 0)).collect();
        while let Some((item, distance)) = queue.pop_front() {
            if distances[item] == usize::MAX {
                distances[item] = distance;
                queue.extend(sources[item].iter().map(|&source| (source, distance + 1)));
            }
        }
    }
    distances
}

/// Splits each layer into rows, so that the whole is about as wide as it is high.
fn wrapped(layers: &[usize], widths: &[f64]) -> Vec<usize> {
    let widest = (widths.iter().map(|width| width + GAP).sum::<f64>() * ROW_HEIGHT).sqrt().max(600.0);
    let mut order: Vec<usize> = (0..layers.len()).collect();
    order.sort_by_key(|&item| layers[item]);
    let (mut rows, mut first) = (vec![0; layers.len()], 0);
    for layer in order.chunk_by(|&one, &other| layers[one] == layers[other]) {
        let count = (layer.iter().map(|&item| widths[item] + GAP).sum::<f64>() / widest).ceil() as usize;
        layer.iter().enumerate().for_each(|(place, &item)| rows[item] = first + place % count);
        first += count;
    }
    rows
}

/// The boxes, and after them the slots.
struct Grid {
    widths: Vec<f64>,
    rows: Vec<usize>,
    links: Vec<Vec<usize>>,
    xs: Vec<f64>,
}

impl Grid {
    /// Links two boxes, and returns the slots that it has put between them.
    fn connect(&mut self, from: usize, to: usize, with_slots: bool) -> Vec<usize> {
        let (mut slots, mut last) = (Vec::new(), from);
        while with_slots && self.rows[last].abs_diff(self.rows[to]) > 1 {
            self.rows.push(if self.rows[last] < self.rows[to] { self.rows[last] + 1 } else { self.rows[last] - 1 });
            self.widths.push(SLOT_WIDTH);
            self.links.push(vec![last]);
            let slot = self.widths.len() - 1;
            self.links[last].push(slot);
            slots.push(slot);
            last = slot;
        }
        self.links[last].push(to);
        self.links[to].push(last);
        slots
    }

    /// Sweeps up and down, and moves each item toward the mean place of its links in the rows just swept. The last
    /// sweeps keep the order and heed all links, which straightens the edges.
    fn arrange(&mut self) {
        let mut rows = vec![Vec::new(); self.rows.iter().max().map_or(0, |top| top + 1)];
        self.rows.iter().enumerate().for_each(|(item, &row)| rows[row].push(item));
        self.xs = vec![0.0; self.rows.len()];
        for sweep in 0..2 * SWEEPS {
            let (is_upward, reorders) = (sweep % 2 == 0, sweep < SWEEPS - 1);
            for step in 0..rows.len() {
                let row = if is_upward { step } else { rows.len() - 1 - step };
                let pulls = |other: &&usize| !reorders || (self.rows[**other] < row) == is_upward;
                let wish = |&item: &usize| {
                    let places: Vec<f64> = self.links[item].iter().filter(pulls).map(|&other| self.xs[other]).collect();
                    let mean = (!places.is_empty()).then(|| places.iter().sum::<f64>() / places.len() as f64);
                    (item, (1.0 - GRAVITY) * mean.unwrap_or(self.xs[item]))
                };
                let mut wishes: Vec<(usize, f64)> = rows[row].iter().map(wish).collect();
                if reorders {
                    wishes.sort_by(|one, other| one.1.total_cmp(&other.1));
                    rows[row] = wishes.iter().map(|&(item, _)| item).collect();
                }
                self.place(&wishes);
            }
        }
    }

    /// Puts the items of a row, in this order, as near to their wishes as their widths allow. Items that would
    /// overlap form a block, which stands at the mean of what they wish for.
    fn place(&mut self, wishes: &[(usize, f64)]) {
        let (mut offsets, mut end) = (Vec::new(), 0.0);
        let mut blocks: Vec<(f64, usize)> = Vec::new();
        for &(item, wish) in wishes {
            let offset = end + self.widths[item] / 2.0;
            end += self.widths[item] + GAP;
            offsets.push(offset);
            let (mut sum, mut count) = (wish - offset, 1);
            while let Some((more, others)) = blocks.pop_if(|(left, size)| *left / *size as f64 > sum / count as f64) {
                (sum, count) = (sum + more, count + others);
            }
            blocks.push((sum, count));
        }
        let shifts = blocks.iter().flat_map(|&(sum, count)| std::iter::repeat_n(sum / count as f64, count));
        for ((&(item, _), offset), shift) in wishes.iter().zip(offsets).zip(shifts) {
            self.xs[item] = offset + shift;
        }
    }
}
