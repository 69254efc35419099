//! How `auto` joins the certificates with the paper's loop: they race for each size, on one solver.
//!
//! Certificates list many answers far faster, but one refinement can rule out what takes them thousands. Nothing tells
//! in advance which will win. So while the tree finds few answers for its time, the paper's loop gets turns too, and
//! whichever finishes the size gives all its answers. What either has learned stays for the next size.

use std::{
    sync::atomic::{AtomicBool, Ordering::Relaxed},
    time::{Duration, Instant},
};

use super::{
    Method,
    answers::Found,
    clamps::Clamp,
    paper::{Ended, Paper},
    question::{Engine, Question},
};
use crate::{
    Stop,
    thresholds::{HEAD_START, HEAD_START_A_NODE, RIVAL_SHARE, RIVAL_TURN, WINNER_FACTOR},
};

/// The loop draws each answer from a model of every copy of the circuit. This is a low guess at the cost, a node.
const ANSWER_TIME_A_NODE: Duration = Duration::from_nanos(300);
/// After this many answers, the loop's measured pace counts too.
const ANSWERS_FOR_A_PACE: usize = 8;
/// The loop is told of the tree's answers while no more than this many wait. It blocks others when it meets them.
const MOST_UNTOLD: usize = 5000;

/// Why a walk over the tree ended early.
#[derive(Clone, Copy)]
pub(super) enum Halt {
    Stopped(Stop),
    /// The paper's loop has finished the size.
    Overtaken,
}

impl From<Stop> for Halt {
    fn from(stop: Stop) -> Self {
        Halt::Stopped(stop)
    }
}

/// What the rival keeps from size to size.
#[derive(Default)]
pub(super) struct Contender {
    /// Made at its first turn, on the first worker's solver.
    pub paper: Option<Paper>,
    /// The answers that it has drawn, and the length of the turns in which it drew them.
    answers: usize,
    answering: Duration,
    /// The tree's answers of finished sizes, which the loop has yet to rule out.
    untold: Vec<Vec<Clamp>>,
    won_last_size: bool,
    /// How many answers the last size had, if the tree found them.
    last_sets: usize,
    pub sizes_won: u64,
    /// If it was dismissed for want of memory: how many refinements it had made.
    dismissed: Option<u64>,
}

impl Contender {
    /// Notes who has finished a size, and with which answers.
    pub fn close_size(&mut self, won: bool, found: &Found) {
        self.won_last_size = won;
        self.last_sets = if won { 0 } else { found.sets() };
        self.sizes_won += u64::from(won);
        if !won && self.untold.len() + found.sets() <= MOST_UNTOLD {
            self.untold.extend(found.iter().map(<[Clamp]>::to_vec));
        }
    }

    pub fn refinements(&self) -> u64 {
        self.dismissed.or(self.paper.as_ref().map(Paper::refinements)).unwrap_or(0)
    }

    fn dismiss(&mut self, question: &Question, engine: &mut Engine) {
        self.dismissed = Some(self.refinements());
        if let Some(paper) = self.paper.take() {
            paper.retire(&mut engine.solver);
            engine.release(question);
        }
    }

    /// About the least time in which it can draw an answer, in seconds.
    fn pace(&self, nodes: f64) -> f64 {
        let copies = 1.0 + self.refinements() as f64;
        let measured =
            if self.answers < ANSWERS_FOR_A_PACE { 0.0 } else { self.answering.as_secs_f64() / self.answers as f64 };
        measured.max(ANSWER_TIME_A_NODE.as_secs_f64() * nodes * copies)
    }
}

/// The paper's loop, at work on one size.
pub(super) struct Rival<'a> {
    contender: &'a mut Contender,
    pub found: Found,
    /// Once it has finished: whether larger answers may exist.
    pub finished: Option<bool>,
    started: Instant,
    spent: Duration,
    /// The length of its next turn, in propagated literals.
    turn: u64,
    /// How many threads of the tree can run at once. Only the first one's time is measured.
    pub threads: usize,
}

impl<'a> Rival<'a> {
    pub fn new(contender: &'a mut Contender, found: Found) -> Self {
        Rival {
            contender,
            found,
            finished: None,
            started: Instant::now(),
            spent: Duration::ZERO,
            turn: RIVAL_TURN,
            threads: 1,
        }
    }

    fn is_due(&self, question: &Question, of_tree: &Found) -> bool {
        let nodes = question.problem.circuit.node_count() as f64;
        let tree_time = self.started.elapsed().saturating_sub(self.spent);
        let share = if of_tree.sets() == 0 { 2.0 * RIVAL_SHARE } else { RIVAL_SHARE };
        let share = if self.contender.won_last_size { WINNER_FACTOR * share } else { share };
        let allowance = share * tree_time.as_secs_f64() * self.threads as f64;
        // There is no point in going on while the loop could not even draw the answers that are known to exist. Alone
        // it would have had to draw those of the last size too, so waiting that long keeps `auto` near its time.
        let known = (of_tree.sets() * self.threads).max(self.contender.last_sets);
        let least_needed = self.contender.pace(nodes) * known as f64;
        self.contender.dismissed.is_none()
            && tree_time > HEAD_START + HEAD_START_A_NODE.mul_f64(nodes)
            && allowance > self.spent.as_secs_f64()
            && RIVAL_SHARE * tree_time.as_secs_f64() > least_needed
    }
}

/// One worker's view of the race. Only the first worker has the rival.
pub(super) struct Race<'a> {
    pub overtaken: &'a AtomicBool,
    pub rival: Option<Rival<'a>>,
}

impl Race<'_> {
    /// Ends the race for good if memory gets short, as the tree alone needs far less. Returns whether it did.
    pub fn make_room(&mut self, question: &Question, engine: &mut Engine) -> bool {
        let rival = self.rival.as_mut().filter(|rival| rival.contender.dismissed.is_none() && question.is_crowded());
        rival.map(|rival| rival.contender.dismiss(question, engine)).is_some()
    }

    /// Gives the paper's loop a turn, if it is behind with its share.
    pub fn take_turn(&mut self, question: &Question, engine: &mut Engine, of_tree: &Found) -> Result<(), Stop> {
        let Some(rival) = self.rival.as_mut().filter(|rival| rival.is_due(question, of_tree)) else { return Ok(()) };
        let (start, sets, weight) = (Instant::now(), rival.found.sets(), rival.found.weight());
        let paper = rival.contender.paper.get_or_insert_with(|| Paper::new(engine, question, Method::Cegar2));
        paper.rule_out(&mut engine.solver, rival.contender.untold.drain(..));
        let ended = paper.search(engine, question, &question.root(), &mut rival.found, rival.turn);
        // A hard call loses its momentum at each pause, so turns grow.
        rival.turn += rival.turn / 3;
        question.progress.take_back(rival.found.weight() - weight);
        rival.spent += start.elapsed();
        if rival.found.sets() > sets {
            rival.contender.answers += rival.found.sets() - sets;
            rival.contender.answering += start.elapsed();
        }
        match ended {
            Ok(Ended::Paused) => {}
            Ok(Ended::Finished { larger_may_exist }) => {
                rival.finished = Some(larger_may_exist);
                self.overtaken.store(true, Relaxed);
            }
            Err(Stop::Memory) => rival.contender.dismiss(question, engine),
            Err(stop) => return Err(stop),
        }
        Ok(())
    }

    /// Fails once the paper's loop has finished the size.
    pub fn check(&self) -> Result<(), Halt> {
        if self.overtaken.load(Relaxed) { Err(Halt::Overtaken) } else { Ok(()) }
    }
}
