//! Takes a rule apart into terms, which the networks of an ensemble share far more often than whole rules.

use crate::{Atom, Bdd, Connective, Operand, Rule, Unate};

/// A rule with more terms than this stays whole.
const MOST_TERMS: usize = 48;

/// Atoms that together make a rule true. They are sorted.
pub(super) type Term = Vec<Atom>;

/// The shortest terms of a rule, unless they are many or the rule is not unate.
pub(super) fn terms(rule: &Rule) -> Option<Vec<Term>> {
    let unate = match rule {
        Rule::Constant(value) => return Some(vec![Term::new(); usize::from(*value)]),
        Rule::Unate(unate) => unate,
        Rule::Bdd(_) => return None,
    };
    let mut by_gate: Vec<Vec<Term>> = Vec::new();
    for (connective, operands) in unate.gates() {
        let mut own = vec![Term::new(); usize::from(connective == Connective::And)];
        for &operand in operands {
            let single;
            let more = match operand {
                Operand::Atom(atom) => {
                    single = [vec![atom]];
                    &single[..]
                }
                Operand::Gate(gate) => &by_gate[gate as usize][..],
            };
            match connective {
                Connective::Or => own.extend_from_slice(more),
                Connective::And => own = own.iter().flat_map(|a| more.iter().map(move |b| union(a, b))).collect(),
            }
            if own.len() > MOST_TERMS || own.iter().any(|term| term.len() > MOST_TERMS) {
                return None;
            }
        }
        by_gate.push(shortest(own));
    }
    by_gate.pop()
}

fn union(first: &[Atom], second: &[Atom]) -> Term {
    let mut term = [first, second].concat();
    term.sort_unstable();
    term.dedup();
    term
}

/// Drops each term that holds all of another.
fn shortest(mut terms: Vec<Term>) -> Vec<Term> {
    terms.sort_by_key(Vec::len);
    let mut kept: Vec<Term> = Vec::new();
    for term in terms {
        if !kept.iter().any(|shorter| shorter.iter().all(|atom| term.contains(atom))) {
            kept.push(term);
        }
    }
    kept
}

/// Appends the gates of a whole rule to `circuit`, and returns the last of them.
pub(super) fn append(circuit: &mut Unate, rule: &Rule) -> Operand {
    let unate = match rule {
        Rule::Constant(_) => unreachable!("a constant is taken apart into terms"),
        Rule::Unate(unate) => unate,
        Rule::Bdd(bdd) => return append_diagram(circuit, bdd),
    };
    let first = circuit.gates().len() as u32;
    for (connective, operands) in unate.gates() {
        let moved =
            |&operand: &Operand| if let Operand::Gate(gate) = operand { Operand::Gate(first + gate) } else { operand };
        circuit.push(connective, operands.iter().map(moved));
    }
    Operand::Gate(circuit.gates().len() as u32 - 1)
}

/// A decision becomes `!x & low | x & high | low & high`. The third term keeps the gates exact where `x` is free.
fn append_diagram(circuit: &mut Unate, bdd: &Bdd) -> Operand {
    use Connective::{And, Or};
    // The two leaves get no gate.
    let mut gates: Vec<Option<Operand>> = vec![None; 2];
    for node in &bdd.nodes()[2..] {
        let [off, on] = [false, true].map(|value| Operand::Atom(Atom::new(node.component, value)));
        let mut gate =
            |connective, operands: &[Operand]| Operand::Gate(circuit.push(connective, operands.iter().copied()));
        gates.push(Some(match (gates[node.low as usize], gates[node.high as usize]) {
            (None, None) => gate(And, &[if node.high == 1 { on } else { off }]),
            (None, Some(high)) if node.low == 0 => gate(And, &[on, high]),
            (None, Some(high)) => gate(Or, &[off, high]),
            (Some(low), None) if node.high == 0 => gate(And, &[off, low]),
            (Some(low), None) => gate(Or, &[on, low]),
            (Some(low), Some(high)) => {
                let terms = [[off, low], [on, high], [low, high]].map(|term| gate(And, &term));
                gate(Or, &terms)
            }
        }));
    }
    gates.pop().flatten().expect("a diagram has a decision")
}
