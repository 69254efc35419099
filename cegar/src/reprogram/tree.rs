//! The search by certificates, for the answers of one size.
//!
//! Every perturbation on the path fails, since it is smaller than the size in hand and holds no smaller answer. So a
//! certificate applies to it, is *live*, and any answer below must take one of that certificate's breaks. The search
//! branches on the shortest such list and bans each clamp from its later siblings, so that no set is met twice.

use super::{
    answers::Found,
    bits,
    certificates::{Certificate, Certificates},
    clamps::Clamp,
    exchange::{Bookmark, Exchange},
    question::{Branch, Engine, Holder, Question},
    queue::Queue,
    race::{Halt, Race},
    subsets::Path,
};
use crate::{
    Stats,
    thresholds::{CERTIFICATE_BYTES, STEPS_BETWEEN_CHORES},
};

/// The state at one depth of the path.
#[derive(Clone)]
struct Level {
    live: Vec<Certificate>,
    allowed: Vec<u64>,
    /// The clamps still to be tried here.
    children: Vec<u64>,
}

pub(super) struct Tree {
    certificates: Certificates,
    bookmark: Bookmark,
    path: Path,
    /// At least one more than the path is long.
    levels: Vec<Level>,
    /// The depth of the branch in hand.
    top: usize,
    scratch: Vec<u64>,
    candidate: Vec<Clamp>,
    /// Some part of the tree was left because it needs more clamps than the size in hand.
    pub cut_short: bool,
    /// The weight of the answers that progress has been told of.
    reported: u64,
    next_chores: u64,
    nodes: u64,
    refuted: u64,
    forgotten: usize,
    given: u64,
}

/// What one walk over a branch works with.
pub(super) struct Walk<'a, 'r> {
    pub question: &'a Question,
    pub engine: &'a mut Engine,
    pub found: &'a mut Found,
    pub race: &'a mut Race<'r>,
    /// Where to put work that other threads should do.
    pub queue: Option<&'a Queue>,
    /// If other threads are at work.
    pub exchange: Option<&'a Exchange>,
    /// If given, branches of this depth are put here rather than searched.
    pub split: Option<(usize, &'a mut Vec<Branch>)>,
}

impl Tree {
    pub fn new(question: &Question) -> Self {
        let words = bits::words_for(question.clamps.len());
        Tree {
            certificates: Certificates::new(words),
            bookmark: Bookmark::default(),
            path: Path::new(words),
            levels: vec![Level { live: Vec::new(), allowed: vec![0; words], children: vec![0; words] }],
            top: 0,
            scratch: vec![0; words],
            candidate: Vec::new(),
            cut_short: false,
            reported: 0,
            next_chores: 0,
            nodes: 0,
            refuted: 0,
            forgotten: 0,
            given: 0,
        }
    }

    /// Adds to `walk.found` the answers in `branch`, which has taken fewer clamps than their size.
    pub fn search(&mut self, walk: &mut Walk<'_, '_>, branch: &Branch) -> Result<(), Halt> {
        self.reported = walk.found.weight();
        self.move_to(&branch.taken);
        self.top = self.path.len();
        self.trade(walk);
        self.levels[self.path.len()].allowed.copy_from_slice(&branch.allowed);
        let result = self.descend(walk);
        walk.question.progress.add(walk.found.weight() - self.reported);
        result
    }

    fn move_to(&mut self, clamps: &[Clamp]) {
        while !clamps.starts_with(self.path.clamps()) {
            self.path.pop();
        }
        for &clamp in &clamps[self.path.len()..] {
            self.push(clamp);
        }
    }

    /// Extends the path, and works out which certificates are live there.
    fn push(&mut self, clamp: Clamp) {
        let depth = self.path.len();
        if self.levels.len() == depth + 1 {
            self.levels.push(self.levels[depth].clone());
        }
        let [parent, child] = &mut self.levels[depth..depth + 2] else { unreachable!() };
        child.live.clear();
        self.certificates.any_with(&self.path, clamp, |certificate| {
            child.live.push(certificate);
            false
        });
        child.live.extend(parent.live.iter().filter(|&&live| !bits::contains(self.certificates.breaks(live), clamp)));
        self.path.push(clamp);
    }

    fn descend(&mut self, walk: &mut Walk<'_, '_>) -> Result<(), Halt> {
        let depth = self.path.len();
        if let Some((_, branches)) = walk.split.as_mut().filter(|(at, _)| *at == depth) {
            branches.push(Branch { taken: self.path.clamps().to_vec(), allowed: self.levels[depth].allowed.clone() });
            return Ok(());
        }
        self.nodes += 1;
        self.levels[depth].children.fill(0);
        self.do_chores(walk)?;
        let remaining = walk.found.size() - depth;
        if self.levels[depth].live.is_empty() {
            self.candidate.clear();
            self.candidate.extend_from_slice(self.path.clamps());
            let failed = self.verify(walk)?;
            assert!(failed.is_some(), "the smaller answers are all known");
        }
        if remaining == 1 {
            return self.try_last_clamps(walk);
        }
        if !self.choose_children(remaining) {
            return Ok(());
        }
        while let Some(clamp) = bits::pop(&mut self.levels[depth].children) {
            bits::remove(&mut self.levels[depth].allowed, clamp);
            self.scratch.copy_from_slice(&self.levels[depth].allowed);
            walk.question.smaller.ban_completions(&self.path, clamp, &mut self.scratch);
            walk.question.clamps.opposite(clamp).into_iter().for_each(|other| bits::remove(&mut self.scratch, other));
            self.push(clamp);
            self.levels[depth + 1].allowed.copy_from_slice(&self.scratch);
            self.descend(walk)?;
            self.path.pop();
        }
        Ok(())
    }

    /// Makes the shortest live breaks the children of this node. Returns false if `remaining` clamps cannot break all.
    fn choose_children(&mut self, remaining: usize) -> bool {
        let Level { live, allowed, children } = &mut self.levels[self.path.len()];
        let length = |&&certificate: &&Certificate| bits::count_common(self.certificates.breaks(certificate), allowed);
        let shortest = *live.iter().min_by_key(length).expect("a failing node has a live certificate");
        self.certificates.mark_used(shortest);
        children.copy_from_slice(allowed);
        if !bits::intersect(children, self.certificates.breaks(shortest)) {
            return false;
        }
        // Lists that share no allowed clamp need one clamp each.
        let (covered, mut disjoint) = (&mut self.scratch, 1);
        covered.copy_from_slice(children);
        for breaks in live.iter().map(|&certificate| self.certificates.breaks(certificate)) {
            if !bits::meet(breaks, covered) {
                disjoint += 1;
                if disjoint > remaining {
                    self.cut_short = true;
                    return false;
                }
                covered.iter_mut().zip(breaks).zip(&*allowed).for_each(|((word, b), a)| *word |= b & a);
            }
        }
        true
    }

    /// The last clamp must break every live certificate at once.
    fn try_last_clamps(&mut self, walk: &mut Walk<'_, '_>) -> Result<(), Halt> {
        self.cut_short = true;
        let depth = self.path.len();
        let Level { live, allowed, children } = &mut self.levels[depth];
        children.copy_from_slice(allowed);
        if !live.iter().all(|&certificate| bits::intersect(children, self.certificates.breaks(certificate))) {
            return Ok(());
        }
        while let Some(last) = bits::pop(&mut self.levels[depth].children) {
            let mut refuter = 0;
            if self.certificates.any_with(&self.path, last, |certificate| {
                refuter = certificate;
                true
            }) {
                self.certificates.mark_used(refuter);
                self.refuted += 1;
                continue;
            }
            self.do_chores(walk)?;
            self.candidate.clear();
            self.candidate.extend(self.path.clamps().iter().chain([&last]));
            match self.verify(walk)? {
                None => walk.found.add(&self.candidate, &walk.question.clamps),
                Some(certificate) if self.certificates.needs(certificate).contains(&last) => {}
                Some(certificate) => {
                    bits::intersect(&mut self.levels[depth].children, self.certificates.breaks(certificate));
                }
            }
        }
        Ok(())
    }

    /// Verifies the candidate, which begins with the path. A new certificate is made live wherever it applies.
    fn verify(&mut self, walk: &mut Walk<'_, '_>) -> Result<Option<Certificate>, Halt> {
        let is_leaf = self.candidate.len() > self.path.len();
        let siblings = if is_leaf { &self.levels[self.path.len()].children[..] } else { &[] };
        let Some(failure) = walk.engine.verify(walk.question, &self.candidate, siblings)? else { return Ok(None) };
        let certificate = self.certificates.add(&failure.certificate, &walk.question.clamps);
        self.make_live(certificate);
        Ok(Some(certificate))
    }

    /// Adds a new certificate at each depth of the path that holds its needs and none of its breaks.
    fn make_live(&mut self, certificate: Certificate) {
        let (needs, breaks) = (self.certificates.needs(certificate), self.certificates.breaks(certificate));
        let mut missing = needs.len();
        for (depth, level) in self.levels.iter_mut().enumerate() {
            if missing == 0 {
                level.live.push(certificate);
            }
            match self.path.clamps().get(depth) {
                Some(&clamp) if !bits::contains(breaks, clamp) => missing -= usize::from(needs.contains(&clamp)),
                _ => break,
            }
        }
    }

    fn trade(&mut self, walk: &mut Walk<'_, '_>) {
        let Some(exchange) = walk.exchange else { return };
        let own = self.certificates.len();
        exchange.trade(&mut self.certificates, walk.engine, &mut self.bookmark);
        (own..self.certificates.len()).for_each(|certificate| self.make_live(certificate as Certificate));
    }

    /// Gives up the untried children of the highest node that has any. Of last clamps it keeps every other one.
    fn give_away(&mut self, size: usize) -> Option<Branch> {
        let has_children = |&depth: &usize| self.levels[depth].children.iter().any(|&word| word != 0);
        let depth = (self.top..=self.path.len()).find(has_children)?;
        let Level { allowed, children, .. } = &mut self.levels[depth];
        let mut given = Branch { taken: self.path.clamps()[..depth].to_vec(), allowed: allowed.clone() };
        if depth + 1 == size {
            given.allowed.fill(0);
            bits::members(children).step_by(2).for_each(|clamp| bits::insert(&mut given.allowed, clamp));
        }
        children.iter_mut().zip(&given.allowed).for_each(|(word, given)| *word &= !given);
        self.given += 1;
        Some(given)
    }

    #[inline]
    fn do_chores(&mut self, walk: &mut Walk<'_, '_>) -> Result<(), Halt> {
        let steps = self.nodes + walk.engine.solver.stats().propagations;
        if steps < self.next_chores {
            return Ok(());
        }
        self.next_chores = steps + STEPS_BETWEEN_CHORES;
        let question = walk.question;
        question.progress.add(walk.found.weight() - std::mem::replace(&mut self.reported, walk.found.weight()));
        self.trade(walk);
        let hungry = walk.queue.filter(|queue| queue.wants_more());
        if let Some(queue) = hungry
            && let Some(branch) = self.give_away(walk.found.size())
        {
            queue.give(branch);
        }
        // Processes that split one question must cut the same branches, whatever their memory bounds.
        let bound = if walk.split.is_some() { usize::MAX } else { question.budget.max_memory };
        if self.certificates.bytes() > CERTIFICATE_BYTES.min(bound / 16) {
            let held = self.certificates.len();
            self.certificates.forget_idle();
            self.bookmark.posted = self.certificates.len();
            self.forgotten += held - self.certificates.len();
            let clamps = self.path.clamps().to_vec();
            self.move_to(&[]);
            self.levels[0].live = self.certificates.unconditional().collect();
            self.move_to(&clamps);
        }
        question.budget.check()?;
        let bytes = self.certificates.bytes() + walk.found.bytes();
        let mut accounted = walk.engine.account(question, Holder::Tree, bytes);
        if walk.race.make_room(question, walk.engine) {
            accounted = walk.engine.account(question, Holder::Tree, bytes);
        }
        accounted?;
        if hungry.is_none() {
            walk.race.take_turn(question, walk.engine, walk.found)?;
        }
        walk.race.check()
    }

    pub fn add_stats(&self, stats: &mut Stats) {
        stats.add("search nodes", self.nodes);
        stats.add("candidates refuted by a certificate", self.refuted);
        stats.add("branches given to other threads", self.given);
        stats.add("certificates kept", self.certificates.len() as u64);
        stats.add("certificates forgotten", self.forgotten as u64);
    }
}
