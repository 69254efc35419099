//! The interface for constraints that are kept as code rather than as clauses.

use crate::{
    Assignment, Lit,
    regions::Regions,
    trail::{FALSE, Reason, TRUE, Trail},
};

/// A constraint that takes part in propagation, and explains itself only when a conflict needs it.
///
/// The solver reports each subscribed literal that becomes true with [`notify`](Self::notify), in trail order, and
/// takes it back with [`undo`](Self::undo), in reverse order. Once the clauses imply nothing more, it runs
/// [`propagate`](Self::propagate) on the propagators that were notified, and once on a new one. A conflict may come
/// between a notification and the run, so a literal can be undone before `propagate` has seen it.
pub trait Propagator: Send {
    /// The name under which [`Solver::propagator_stats`](crate::Solver::propagator_stats) counts its work.
    fn name(&self) -> &'static str;

    /// Cheap propagators run before costly ones.
    fn cost(&self) -> Cost {
        Cost::Medium
    }

    /// Says which literals it wants to hear of, and which others it may imply or give as reasons. Called once.
    fn subscribe(&mut self, subscriptions: &mut Subscriptions);

    /// `lit`, subscribed with `tag`, has become true. Returns whether the propagator needs to run.
    fn notify(&mut self, lit: Lit, tag: u32) -> bool {
        let _ = (lit, tag);
        true
    }

    /// `lit`, of which the propagator was notified, is unassigned again.
    fn undo(&mut self, lit: Lit, tag: u32) {
        let _ = (lit, tag);
    }

    /// Implies what follows from the assignment. It may leave implications out, but when all its variables are
    /// assigned it must report a violation.
    fn propagate(&mut self, context: &mut Context<'_>) -> Result<(), Conflict>;

    /// Pushes on `reason` true literals that together imply `lit`, which the propagator implied with `tag`.
    ///
    /// `before` is the assignment as it was just before that. The propagator's own state may be further on.
    fn explain(&mut self, lit: Lit, tag: u32, before: Assignment<'_>, reason: &mut Vec<Lit>);

    /// About how many bytes it holds beyond its own size, for [`Solver::memory`](crate::Solver::memory).
    fn memory(&self) -> usize {
        0
    }
}

/// The bytes that `list` has reserved.
pub(crate) fn held<T>(list: &Vec<T>) -> usize {
    list.capacity() * size_of::<T>()
}

/// How much one run of a propagator costs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Cost {
    /// About as much as a clause.
    Low,
    /// A walk over one small constraint.
    Medium,
    /// A walk over much of the formula.
    High,
}

/// The literals that a propagator deals with.
#[derive(Debug, Default)]
pub struct Subscriptions {
    pub(crate) watched: Vec<(Lit, u32)>,
    pub(crate) mentioned: Vec<Lit>,
}

impl Subscriptions {
    /// Asks to be told, with `tag`, when `lit` becomes true.
    pub fn watch(&mut self, lit: Lit, tag: u32) {
        self.watched.push((lit, tag));
    }

    /// Declares a literal that the propagator uses without watching it, so that the two are retired together.
    pub fn mention(&mut self, lit: Lit) {
        self.mentioned.push(lit);
    }
}

/// Proof that a [`Context`] has recorded a conflict. Return it from [`Propagator::propagate`].
#[derive(Debug)]
pub struct Conflict(());

/// How a run of a propagator ended badly.
pub(crate) enum Failure {
    /// It implied this false literal, with this tag.
    Implied(Lit, u32),
    /// It named true literals that cannot hold together. They are in the context's buffer.
    Named,
    UnknownLit,
}

/// What a running propagator may see and do.
pub struct Context<'a> {
    pub(crate) trail: &'a mut Trail,
    pub(crate) regions: &'a Regions,
    pub(crate) propagator: u32,
    pub(crate) failure: Option<Failure>,
    pub(crate) named: &'a mut Vec<Lit>,
}

impl Context<'_> {
    /// The current assignment, with all that this run has implied so far.
    #[inline]
    pub fn assignment(&self) -> Assignment<'_> {
        self.trail.view()
    }

    /// Makes `lit` true. `tag` comes back in [`Propagator::explain`]. If `lit` is false, that is a conflict.
    #[inline]
    pub fn imply(&mut self, lit: Lit, tag: u32) -> Result<(), Conflict> {
        if self.failure.is_some() {
            return Err(Conflict(()));
        }
        if !self.trail.vars.get(lit.var().index()).is_some_and(|data| self.regions.is_live(data.region)) {
            self.failure = Some(Failure::UnknownLit);
            return Err(Conflict(()));
        }
        match self.trail.value(lit) {
            TRUE => {}
            FALSE => {
                self.failure = Some(Failure::Implied(lit, tag));
                return Err(Conflict(()));
            }
            _ => self.trail.assign(lit, Reason::Lazy { propagator: self.propagator, tag }),
        }
        Ok(())
    }

    /// Reports that these true literals cannot hold together.
    pub fn conflict(&mut self, lits: impl IntoIterator<Item = Lit>) -> Conflict {
        if self.failure.is_none() {
            self.named.clear();
            self.named.extend(lits);
            self.failure = Some(Failure::Named);
        }
        Conflict(())
    }
}
