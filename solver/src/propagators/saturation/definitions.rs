//! The builder of a saturation propagator. It folds constants as terms are made.

use std::{
    collections::BTreeMap,
    hash::{BuildHasher, RandomState},
};

use super::{Saturation, graph::Graph};
use crate::{BuildError, Diagram, Lit};

/// A monotone formula over literals, made by one [`Definitions`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Term {
    /// The mark of its definitions. Constants belong to all, and have 0.
    owner: u32,
    index: u32,
}

impl Term {
    /// The formula that never holds.
    pub const FALSE: Term = Term { owner: 0, index: 0 };
    /// The formula that always holds.
    pub const TRUE: Term = Term { owner: 0, index: 1 };

    fn constant(value: bool) -> Term {
        if value { Term::TRUE } else { Term::FALSE }
    }
}

/// What a term is. A gate's inputs are earlier terms, sorted and not repeated.
#[derive(Clone, Copy, Debug)]
pub(super) enum Shape {
    Lit(Lit),
    Gate { is_and: bool, start: u32, end: u32 },
}

/// The heads of a [`Saturation`] and their bodies. Misuse is reported by [`build`](Self::build).
#[derive(Debug)]
pub struct Definitions {
    /// A random mark that tells this builder's terms from others'. It has no other effect.
    owner: u32,
    pub(super) shapes: Vec<Shape>,
    pub(super) inputs: Vec<u32>,
    /// The term of each head, and that of its body.
    pub(super) heads: Vec<(u32, u32)>,
    /// Each literal's term, and whether it is a head.
    lits: BTreeMap<Lit, (u32, bool)>,
    error: Option<BuildError>,
}

impl Default for Definitions {
    fn default() -> Self {
        Self::new()
    }
}

impl Definitions {
    /// No heads yet.
    pub fn new() -> Definitions {
        Definitions {
            owner: RandomState::new().hash_one(()) as u32 | 1,
            shapes: [false, true].map(|is_and| Shape::Gate { is_and, start: 0, end: 0 }).into(),
            inputs: Vec::new(),
            heads: Vec::new(),
            lits: BTreeMap::new(),
            error: None,
        }
    }

    /// The formula "`lit` is true". If `lit` is defined, before or after this, it counts only once it is derived.
    /// Any other literal, the negation of a head included, is an outside fact.
    pub fn lit(&mut self, lit: Lit) -> Term {
        let &mut (index, _) = self.lits.entry(lit).or_insert_with(|| {
            self.shapes.push(Shape::Lit(lit));
            (self.shapes.len() as u32 - 1, false)
        });
        Term { owner: self.owner, index }
    }

    /// The conjunction of `terms`.
    pub fn all(&mut self, terms: impl IntoIterator<Item = Term>) -> Term {
        self.gate(true, terms)
    }

    /// The disjunction of `terms`.
    pub fn any(&mut self, terms: impl IntoIterator<Item = Term>) -> Term {
        self.gate(false, terms)
    }

    /// The formula "some path of `diagram` ends in the leaf `value`", where a path may give the variable of a level
    /// the value `v` only if `allowed[level][v]` holds.
    pub fn reaches(&mut self, diagram: &Diagram, value: bool, allowed: &[[Term; 2]]) -> Term {
        if let Err(error) = diagram.check_levels(allowed.len()) {
            return self.fail(error);
        }
        let mut nodes = vec![Term::constant(!value), Term::constant(value)];
        for (_, branch) in diagram.branches() {
            let edge = |v: usize| [allowed[branch.level as usize][v], nodes[branch.children[v] as usize]];
            let ways = [self.all(edge(0)), self.all(edge(1))];
            nodes.push(self.any(ways));
        }
        nodes[diagram.root()]
    }

    /// Makes `head` follow from `body`, and from nothing else.
    pub fn define(&mut self, head: Lit, body: Term) {
        let (term, body) = (self.lit(head), self.checked(body));
        self.heads.push((term.index, body.index));
        if self.lits.insert(head, (term.index, true)).is_some_and(|(_, was_head)| was_head) {
            self.fail(BuildError::RepeatedHead(head));
        }
    }

    /// The propagator under which a head is true exactly when it is derivable.
    pub fn build(self) -> Result<Saturation, BuildError> {
        self.finish(true)
    }

    /// The propagator under which every true head is derivable through true heads, but none is forced to be true.
    ///
    /// This is the cheaper choice where clauses say the rest already, or where nothing gains from a false head.
    pub fn build_founded(self) -> Result<Saturation, BuildError> {
        self.finish(false)
    }

    fn finish(mut self, closed: bool) -> Result<Saturation, BuildError> {
        self.error.take().map_or_else(|| Ok(Saturation::new(Graph::new(&self), closed)), Err)
    }

    fn gate(&mut self, is_and: bool, terms: impl IntoIterator<Item = Term>) -> Term {
        let (neutral, absorbing) = (Term::constant(is_and), Term::constant(!is_and));
        let terms = terms.into_iter().map(|term| self.checked(term).index);
        let mut inputs: Vec<u32> = terms.filter(|&index| index != neutral.index).collect();
        inputs.sort_unstable();
        inputs.dedup();
        let index = match inputs[..] {
            [] => return neutral,
            [first, ..] if first == absorbing.index => return absorbing,
            [only] => only,
            _ => {
                let start = self.inputs.len() as u32;
                self.inputs.extend(inputs);
                self.shapes.push(Shape::Gate { is_and, start, end: self.inputs.len() as u32 });
                self.shapes.len() as u32 - 1
            }
        };
        Term { owner: self.owner, index }
    }

    fn checked(&mut self, term: Term) -> Term {
        let is_ours = term.owner == 0 || (term.owner == self.owner && (term.index as usize) < self.shapes.len());
        if is_ours { term } else { self.fail(BuildError::ForeignTerm) }
    }

    fn fail(&mut self, error: BuildError) -> Term {
        self.error.get_or_insert(error);
        Term::FALSE
    }
}
