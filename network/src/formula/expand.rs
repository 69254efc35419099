//! Rewrites `^`, `=>`, `<=>` and sums with `!`, `&` and `|`, for formats and tools that have nothing else.

use std::ops::Range;

use smallvec::SmallVec;

use super::{Formula, Term, operands_backwards};

#[derive(Clone)]
enum Task {
    Subformula(usize),
    Emit(Term),
    /// At least so many of the listed operands hold; the number is from 1 to their count.
    Count(usize, Range<usize>),
}

impl Formula {
    /// An equal formula in which the operators that `keep` refuses are written out, unless it would have more than
    /// `limit` terms. Writing out copies operands, so the size can grow exponentially. Two negations in a row cancel,
    /// since BoolNet cannot read `!!a`.
    pub(crate) fn expanded(&self, keep: impl Fn(Term) -> bool, limit: usize) -> Option<Self> {
        use Task::{Count, Emit, Subformula};
        use Term::{And, Not, Or};

        let starts = self.starts();
        // In a sum that stays, cancelling could make two arguments alike, and a reader would then count only one.
        let cancels = !self.terms.iter().any(|&term| matches!(term, Term::AtLeast { .. }) && keep(term));
        let (mut terms, mut listed) = (SmallVec::new(), Vec::new());
        let mut tasks = vec![Subformula(self.terms.len() - 1)];
        while let Some(task) = tasks.pop() {
            // Each case adds its tasks in the order in which they are to run.
            let first = tasks.len();
            match task {
                Emit(_) if terms.len() >= limit => return None,
                Emit(Not) if cancels && terms.last() == Some(&Not) => terms.truncate(terms.len() - 1),
                Emit(term) => terms.push(term),
                Subformula(index) => {
                    let term = self.terms[index];
                    let mut operands: SmallVec<[_; 4]> = operands_backwards(&starts, index).collect();
                    operands.reverse();
                    let operand = |position: usize| Subformula(operands[position]);
                    match term {
                        Term::Implies if !keep(term) => tasks.extend([operand(0), Emit(Not), operand(1), Emit(Or(2))]),
                        Term::Xor | Term::Iff if !keep(term) => {
                            for first_holds in [true, false] {
                                for (position, holds) in [(0, first_holds), (1, first_holds == (term == Term::Iff))] {
                                    tasks.push(operand(position));
                                    tasks.extend((!holds).then_some(Emit(Not)));
                                }
                                tasks.push(Emit(And(2)));
                            }
                            tasks.push(Emit(Or(2)));
                        }
                        Term::AtLeast { least, .. } if !keep(term) => {
                            tasks.push(Count(least as usize, listed.len()..listed.len() + operands.len()));
                            listed.extend(operands);
                        }
                        _ => tasks.extend(operands.into_iter().map(Subformula).chain([Emit(term)])),
                    }
                }
                Count(least, range) if least == 1 || least == range.len() => {
                    let of = range.len() as u32;
                    tasks.extend(listed[range].iter().copied().map(Subformula));
                    tasks.extend((of > 1).then_some(Emit(if least == 1 { Or(of) } else { And(of) })));
                }
                // Splitting in halves keeps the size quasi-polynomial.
                Count(least, range) => {
                    let middle = range.start + range.len() / 2;
                    let (left, right) = (range.start..middle, middle..range.end);
                    let shares = least.saturating_sub(right.len())..least.min(left.len()) + 1;
                    for share in shares.clone() {
                        tasks.extend((share > 0).then(|| Count(share, left.clone())));
                        tasks.extend((share < least).then(|| Count(least - share, right.clone())));
                        tasks.extend((0 < share && share < least).then_some(Emit(And(2))));
                    }
                    tasks.push(Emit(Or(shares.len() as u32)));
                }
            }
            tasks[first..].reverse();
        }
        Some(Self { terms })
    }
}
