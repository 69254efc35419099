//! From a formula to a circuit: negations are pushed down to the atoms.

use super::TooComplex;
use super::circuit::{Circuit, Signal};
use crate::Connective::{self, And, Or};
use crate::formula::Term;
use crate::{Atom, Formula, limits};

/// A gate whose operands are being collected, while the formula is read from its root.
struct Open {
    connective: Connective,
    /// Where its operands begin on the stack.
    start: usize,
    /// How many subformulas were waiting before it was opened.
    waiting: usize,
}

#[derive(Default)]
pub(super) struct Lowering {
    open: Vec<Open>,
    operands: Vec<Signal>,
    /// For each subformula yet to be read, the next last: whether it is under an even number of negations.
    waiting: Vec<bool>,
}

impl Lowering {
    pub fn lower(&mut self, formula: &Formula, circuit: &mut Circuit) -> Result<Signal, TooComplex> {
        match self.lower_from_root(formula, circuit) {
            Some(root) => Ok(root),
            None => lower_both_ways(formula, circuit),
        }
    }

    /// Lowers a formula in which each subformula is needed with one polarity, and merges nested gates as it goes.
    fn lower_from_root(&mut self, formula: &Formula, circuit: &mut Circuit) -> Option<Signal> {
        let Self { open, operands, waiting } = self;
        open.clear();
        operands.clear();
        waiting.clear();
        waiting.push(true);
        for &term in formula.terms.iter().rev() {
            let positive = waiting.pop()?;
            match term {
                Term::Constant(value) => operands.push(Signal::constant(value == positive)),
                Term::Variable(component) => operands.push(Signal::atom(Atom::new(component, positive))),
                Term::Not => waiting.push(!positive),
                Term::And(_) | Term::Or(_) | Term::Implies => {
                    let connective = if matches!(term, Term::And(_)) == positive { And } else { Or };
                    if open.last().is_none_or(|parent| parent.connective != connective) {
                        open.push(Open { connective, start: operands.len(), waiting: waiting.len() });
                    }
                    waiting.push(positive != (term == Term::Implies));
                    waiting.extend(std::iter::repeat_n(positive, term.arity() - 1));
                }
                Term::Xor | Term::Iff | Term::AtLeast { .. } => return None,
            }
            while let Some(gate) = open.pop_if(|gate| gate.waiting == waiting.len()) {
                let signal = circuit.join(gate.connective, &operands[gate.start..]);
                operands.truncate(gate.start);
                operands.push(signal);
            }
        }
        operands.pop()
    }
}

/// Lowers any formula, by making a signal for each subformula and one for its negation.
fn lower_both_ways(formula: &Formula, circuit: &mut Circuit) -> Result<Signal, TooComplex> {
    let (mut holds, mut fails) = (Vec::new(), Vec::new());
    for &term in &formula.terms {
        let start = holds.len() - term.arity();
        let (yes, no): (&[Signal], &[Signal]) = (&holds[start..], &fails[start..]);
        let (positive, negative) = match term {
            Term::Constant(value) => (Signal::constant(value), Signal::constant(!value)),
            Term::Variable(c) => (Signal::atom(Atom::new(c, true)), Signal::atom(Atom::new(c, false))),
            Term::Not => (no[0], yes[0]),
            Term::And(_) => (circuit.join(And, yes), circuit.join(Or, no)),
            Term::Or(_) => (circuit.join(Or, yes), circuit.join(And, no)),
            Term::Implies => (circuit.join(Or, &[no[0], yes[1]]), circuit.join(And, &[yes[0], no[1]])),
            Term::Xor | Term::Iff => {
                let [same, different] = [[yes[1], no[1]], [no[1], yes[1]]].map(|second| {
                    let cases = [circuit.pair(And, yes[0], second[0]), circuit.pair(And, no[0], second[1])];
                    circuit.pair(Or, cases[0], cases[1])
                });
                if term == Term::Iff { (same, different) } else { (different, same) }
            }
            Term::AtLeast { least, of } => {
                (at_least(circuit, least as usize, yes)?, at_least(circuit, (of - least + 1) as usize, no)?)
            }
        };
        holds.truncate(start);
        fails.truncate(start);
        holds.push(positive);
        fails.push(negative);
    }
    Ok(holds[0])
}

/// A counting circuit, which has two gates for each node of the function's decision diagram.
fn at_least(circuit: &mut Circuit, least: usize, operands: &[Signal]) -> Result<Signal, TooComplex> {
    if least.saturating_mul(operands.len() - least + 1).saturating_add(circuit.len() / 4) > limits::BDD_NODES {
        return Err(TooComplex);
    }
    // `reached[k]`: at least `k` of the operands so far hold. Counts that can no longer reach `least` are left behind.
    let mut reached = vec![Signal::constant(false); least + 1];
    reached[0] = Signal::constant(true);
    for (done, &operand) in operands.iter().enumerate() {
        let lowest = least.saturating_sub(operands.len() - done - 1).max(1);
        for count in (lowest..=least.min(done + 1)).rev() {
            let with = circuit.pair(And, operand, reached[count - 1]);
            reached[count] = circuit.pair(Or, reached[count], with);
        }
    }
    Ok(reached[least])
}
