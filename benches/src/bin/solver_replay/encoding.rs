//! Turns recorded events into plain clauses and assumptions, for solvers that have no switches, premises or regions.
//!
//! A switch becomes a *selector*: a further literal in its clauses, which a call assumes false unless the switch is on.
//! The peers get the benefit of hindsight: a switch that no call turns on has no selector at all. A region that is
//! retired has a selector too, which is assumed false until then and made true afterwards. Premises are assumptions.

use std::{
    collections::{BTreeMap, BTreeSet},
    time::Duration,
};

use cpu_time::ThreadTime;
use trapline_solver::{
    Lit, Region,
    record::{Event, RecordedCall},
};

use crate::{calls, peers::Peer};

/// A choice in how a peer is used.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Knob {
    /// Start a new solver at intervals. It must load the clauses again, and has learned nothing, but it needs
    /// selectors only for the switches that its own calls turn on.
    Rebuild,
    /// Rebuild four times as often.
    Often,
    /// Rebuild a quarter as often.
    Seldom,
    /// Assume one literal for each group of selectors that are all off. This makes cores less exact.
    Groups,
    /// Assume the selectors after the call's own literals rather than before them.
    SelectorsLast,
    /// Always guess the values that the recorded run fixed, rather than the last ones.
    FixedPhases,
    /// CaDiCaL: no preprocessing or inprocessing.
    Plain,
    /// CaDiCaL: do not keep the trail between calls.
    FreshTrail,
    /// CaDiCaL: decide by its queue alone, never by its heap.
    QueueOnly,
}

impl Knob {
    /// The knobs that every peer has.
    pub const OF_ENCODING: &[Knob] =
        &[Knob::Groups, Knob::SelectorsLast, Knob::FixedPhases, Knob::Often, Knob::Seldom, Knob::Rebuild];
}

/// The knobs that are turned on.
pub type Setup = BTreeSet<Knob>;

/// With [`Knob::Rebuild`], one solver serves this many calls.
const CALLS_A_SOLVER: usize = 500;
/// The clock is read once in this many calls.
const CALLS_A_LOOK: usize = 64;

/// Whether each call has a model, as far as the peer gets in `limit`. It skips calls that gave up in the recorded run.
pub fn replay<P: Peer>(events: &[Event], setup: &Setup, limit: Duration) -> Vec<bool> {
    let (start, mut verdicts) = (ThreadTime::now(), Vec::new());
    let is_call = |event: &Event| matches!(event, Event::Call(_));
    let changes: Vec<&Event> = events.iter().filter(|event| !is_call(event)).collect();
    let factor = |knob| if setup.contains(&knob) { 4 } else { 1 };
    let span = match setup.contains(&Knob::Rebuild) {
        true => CALLS_A_SOLVER * factor(Knob::Seldom) / factor(Knob::Often),
        false => usize::MAX,
    };
    let (mut rest, mut changes_done) = (events, 0);
    while !rest.is_empty() {
        let end = (0..rest.len()).filter(|&at| is_call(&rest[at])).nth(span).unwrap_or(rest.len());
        let own = rest.split_off(..end).expect("within the events");
        let mut encoder = Encoder::<P>::new(&changes, own, setup);
        changes[..changes_done].iter().for_each(|event| encoder.build(event));
        changes_done += own.len() - calls(own).count();
        for event in own {
            match event {
                Event::Call(call) if call.verdict.is_some() => {
                    verdicts.push(encoder.solve(call));
                    if verdicts.len() % CALLS_A_LOOK == 0 && start.elapsed() > limit {
                        return verdicts;
                    }
                }
                _ => encoder.build(event),
            }
        }
    }
    verdicts
}

/// One peer, and what its literals stand for. They are DIMACS numbers.
struct Encoder<P> {
    peer: P,
    selectors_last: bool,
    fixes_phases: bool,
    /// By recorded variable.
    vars: Vec<(i32, Region)>,
    /// By switch: its place in `selectors`, if it has one.
    places: Vec<Option<usize>>,
    /// Negated unless the switch is on. Those that are seldom on come first, so that calls share a long prefix.
    selectors: Vec<i32>,
    /// With [`Knob::Groups`], a literal for each `group_size` selectors that makes them all false.
    groups: Vec<i32>,
    group_size: usize,
    /// The regions that will be retired, each with its selector once it has a variable.
    doomed: BTreeMap<Region, Option<i32>>,
    /// The negated selectors of those that are alive.
    alive: Vec<i32>,
    buffer: Vec<i32>,
}

impl<P: Peer> Encoder<P> {
    /// Prepares a peer for the calls among `own`. `changes` are all the events of the run that are not calls.
    fn new(changes: &[&Event], own: &[Event], setup: &Setup) -> Self {
        let mut peer = P::new(setup);
        let mut uses = vec![0_usize; changes.iter().filter(|event| matches!(event, Event::NewSwitch)).count()];
        calls(own).flat_map(|call| &call.switches).for_each(|switch| uses[switch.index()] += 1);
        let mut used: Vec<usize> = (0..uses.len()).filter(|&switch| uses[switch] > 0).collect();
        used.sort_by_key(|&switch| uses[switch]);
        let mut places = vec![None; uses.len()];
        used.iter().enumerate().for_each(|(place, &switch)| places[switch] = Some(place));
        let selectors: Vec<i32> = used.iter().map(|_| -peer.new_var()).collect();
        let (mut groups, group_size) = (Vec::new(), selectors.len().isqrt().max(1));
        if setup.contains(&Knob::Groups) {
            for members in selectors.chunks(group_size) {
                let group = peer.new_var();
                members.iter().for_each(|&off| peer.add_clause(&[-group, off]));
                groups.push(group);
            }
        }
        let retired = |event: &Event| if let Event::Retire(region) = event { Some((*region, None)) } else { None };
        Encoder {
            peer,
            selectors_last: setup.contains(&Knob::SelectorsLast),
            fixes_phases: setup.contains(&Knob::FixedPhases),
            vars: Vec::new(),
            places,
            selectors,
            groups,
            group_size,
            doomed: changes.iter().copied().filter_map(retired).collect(),
            alive: Vec::new(),
            buffer: Vec::new(),
        }
    }

    fn number(&self, lit: Lit) -> i32 {
        self.vars[lit.var().index()].0 * if lit.is_positive() { 1 } else { -1 }
    }

    /// Applies an event that changes the formula, and ignores the others.
    fn build(&mut self, event: &Event) {
        match *event {
            Event::NewVar(var, region) => {
                if let Some(selector @ None) = self.doomed.get_mut(&region) {
                    self.alive.push(-*selector.insert(self.peer.new_var()));
                }
                self.vars.resize(self.vars.len().max(var.index() + 1), (0, region));
                self.vars[var.index()] = (self.peer.new_var(), region);
            }
            Event::AddClause { ref lits, ref switches, .. } => {
                let mut clause = std::mem::take(&mut self.buffer);
                clause.clear();
                clause.extend(lits.iter().map(|&lit| self.number(lit)));
                clause.extend(switches.iter().filter_map(|switch| Some(-self.selectors[self.places[switch.index()]?])));
                clause.extend(lits.iter().filter_map(|lit| *self.doomed.get(&self.vars[lit.var().index()].1)?));
                self.peer.add_clause(&clause);
                self.buffer = clause;
            }
            Event::SetPhase { lit, fixed: true } if self.fixes_phases => self.peer.fix_phase(self.number(lit)),
            Event::Retire(region) => {
                if let Some(selector) = self.doomed.remove(&region).flatten() {
                    self.alive.retain(|&off| off != -selector);
                    self.peer.add_clause(&[selector]);
                }
            }
            _ => {}
        }
    }

    fn solve(&mut self, call: &RecordedCall) -> bool {
        let mut assumed = std::mem::take(&mut self.buffer);
        assumed.clone_from(&self.alive);
        if !self.selectors_last {
            self.assume_selectors(call, &mut assumed);
        }
        assumed.extend(call.premises.iter().chain(&call.assumptions).map(|&lit| self.number(lit)));
        if self.selectors_last {
            self.assume_selectors(call, &mut assumed);
        }
        let verdict = self.peer.solve(&assumed, call.wants_core);
        self.buffer = assumed;
        verdict
    }

    fn assume_selectors(&mut self, call: &RecordedCall, assumed: &mut Vec<i32>) {
        let on = || call.switches.iter().filter_map(|switch| self.places[switch.index()]);
        on().for_each(|place| self.selectors[place] = self.selectors[place].abs());
        if self.groups.is_empty() {
            assumed.extend_from_slice(&self.selectors);
        }
        for (&group, members) in self.groups.iter().zip(self.selectors.chunks(self.group_size)) {
            if members.iter().all(|&selector| selector < 0) {
                assumed.push(group);
            } else {
                assumed.extend_from_slice(members);
            }
        }
        on().for_each(|place| self.selectors[place] = -self.selectors[place].abs());
    }
}
