//! Conditions on the nodes, as a graph in which they share their parts. Constants are folded away as it is built, so
//! that `@logic ? $rate : 0` is positive under the very condition that `logic` is.

use smallvec::SmallVec;

use crate::formula::Term;
use crate::{Component, Formula};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Condition(u32);

impl Condition {
    pub const NEVER: Self = Self(0);
    pub const ALWAYS: Self = Self(1);

    pub fn constant(holds: bool) -> Self {
        Self(u32::from(holds))
    }
}

#[derive(Clone, Copy)]
struct Gate {
    term: Term,
    /// As many count as the term takes.
    operands: [Condition; 2],
    /// The number of terms of its formula, up to `u32::MAX`.
    size: u32,
    /// Its negation, once that has been made.
    opposite: Option<Condition>,
}

pub(super) struct Conditions(Vec<Gate>);

impl Conditions {
    pub fn new() -> Self {
        let constant = |holds| Gate {
            term: Term::Constant(holds),
            operands: [Condition::NEVER; 2],
            size: 1,
            opposite: Some(Condition::constant(!holds)),
        };
        Self(vec![constant(false), constant(true)])
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn node(&mut self, node: Component) -> Condition {
        self.push(Term::Variable(node), [Condition::NEVER; 2])
    }

    pub fn not(&mut self, a: Condition) -> Condition {
        self.gate(a).opposite.unwrap_or_else(|| {
            let negation = self.push(Term::Not, [a, a]);
            self.0[a.0 as usize].opposite = Some(negation);
            self.0[negation.0 as usize].opposite = Some(a);
            negation
        })
    }

    pub fn and(&mut self, a: Condition, b: Condition) -> Condition {
        self.join(Term::And(2), Condition::NEVER, a, b)
    }

    pub fn or(&mut self, a: Condition, b: Condition) -> Condition {
        self.join(Term::Or(2), Condition::ALWAYS, a, b)
    }

    pub fn xor(&mut self, a: Condition, b: Condition) -> Condition {
        match (a, b) {
            (Condition::NEVER, other) | (other, Condition::NEVER) => other,
            (Condition::ALWAYS, other) | (other, Condition::ALWAYS) => self.not(other),
            _ => self.push(Term::Xor, [a, b]),
        }
    }

    /// `then` where `condition` holds, and `otherwise` elsewhere.
    pub fn choice(&mut self, condition: Condition, then: Condition, otherwise: Condition) -> Condition {
        let opposite = self.not(condition);
        match (then, otherwise) {
            _ if then == otherwise => then,
            (Condition::ALWAYS, _) => self.or(condition, otherwise),
            (_, Condition::ALWAYS) => self.or(opposite, then),
            _ => {
                let cases = [self.and(condition, then), self.and(opposite, otherwise)];
                self.or(cases[0], cases[1])
            }
        }
    }

    /// The condition with its shared parts written out, if `budget` has that many terms left.
    pub fn formula(&self, condition: Condition, budget: &mut usize) -> Option<Formula> {
        *budget = budget.checked_sub(self.gate(condition).size as usize)?;
        // Visiting a gate before its last operand, and that before its first, gives postfix order backwards.
        let (mut terms, mut open) = (SmallVec::new(), vec![condition]);
        while let Some(condition) = open.pop() {
            let Gate { term, operands, .. } = self.gate(condition);
            terms.push(term);
            open.extend(&operands[..term.arity()]);
        }
        terms.reverse();
        Some(Formula { terms })
    }

    /// `absorbing` is the constant that decides the operator alone.
    fn join(&mut self, operator: Term, absorbing: Condition, a: Condition, b: Condition) -> Condition {
        let neutral = self.not(absorbing);
        if a == absorbing || b == absorbing || self.gate(a).opposite == Some(b) {
            absorbing
        } else if a == neutral || a == b {
            b
        } else if b == neutral {
            a
        } else {
            self.push(operator, [a, b])
        }
    }

    fn push(&mut self, term: Term, operands: [Condition; 2]) -> Condition {
        let size =
            operands[..term.arity()].iter().fold(1_u32, |size, &operand| size.saturating_add(self.gate(operand).size));
        self.0.push(Gate { term, operands, size, opposite: None });
        Condition(self.0.len() as u32 - 1)
    }

    fn gate(&self, condition: Condition) -> Gate {
        self.0[condition.0 as usize]
    }
}
