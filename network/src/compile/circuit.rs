//! An AND/OR circuit under construction.
//!
//! Every gate has at least two operands, sorted and distinct, none of them constant; no two gates are alike; and a
//! gate's operands are older than it.

use hashbrown::HashTable;

use crate::names::hash;
use crate::{Atom, Connective, Operand, Unate};

/// An operand's own operands are lifted into a gate of the same connective if there are at most this many. Without
/// a bound, a long chain of gates would be copied once for each link.
const LIFTED: usize = 32;

/// An atom, a gate or a constant, in that order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Signal(u32);

impl Signal {
    const FIRST_GATE: u32 = 1 << 30;
    const FALSE: u32 = u32::MAX - 1;

    pub const fn constant(value: bool) -> Self {
        Self(Self::FALSE + value as u32)
    }

    pub fn atom(atom: Atom) -> Self {
        Self(atom.index() as u32)
    }

    pub fn of_gate(index: usize) -> Self {
        Self(Self::FIRST_GATE + index as u32)
    }

    pub fn as_constant(self) -> Option<bool> {
        (self.0 >= Self::FALSE).then_some(self.0 > Self::FALSE)
    }

    pub fn as_gate(self) -> Option<usize> {
        (Self::FIRST_GATE..Self::FALSE).contains(&self.0).then(|| (self.0 - Self::FIRST_GATE) as usize)
    }
}

#[derive(Clone, Copy)]
struct Gate {
    connective: Connective,
    start: u32,
    end: u32,
}

impl Gate {
    fn operands(self, all: &[Signal]) -> &[Signal] {
        &all[self.start as usize..self.end as usize]
    }
}

#[derive(Default)]
pub(super) struct Circuit {
    gates: Vec<Gate>,
    operands: Vec<Signal>,
    table: HashTable<u32>,
    scratch: Vec<Signal>,
    /// Scratch of `extract`, by gate.
    marks: Vec<u32>,
}

impl Circuit {
    pub fn clear(&mut self) {
        self.gates.clear();
        self.operands.clear();
        // Clearing takes time in proportion to the capacity, which one huge rule must not set for all later ones.
        if self.table.capacity() > 256 { self.table = HashTable::new() } else { self.table.clear() }
    }

    pub fn len(&self) -> usize {
        self.gates.len()
    }

    pub fn gate(&self, index: usize) -> (Connective, &[Signal]) {
        (self.gates[index].connective, self.gates[index].operands(&self.operands))
    }

    /// The operands of `signal` if it is a gate of this connective.
    pub fn operands_of(&self, signal: Signal, connective: Connective) -> Option<&[Signal]> {
        signal.as_gate().map(|index| self.gate(index)).filter(|gate| gate.0 == connective).map(|gate| gate.1)
    }

    /// The signal for a gate of these operands, with small operands of the same connective lifted into it.
    pub fn join(&mut self, connective: Connective, operands: &[Signal]) -> Signal {
        let mut flat = std::mem::take(&mut self.scratch);
        flat.clear();
        for operand in operands {
            let lifted = self.operands_of(*operand, connective).filter(|inner| inner.len() <= LIFTED);
            flat.extend_from_slice(lifted.unwrap_or(std::slice::from_ref(operand)));
        }
        let signal = self.intern(connective, &mut flat);
        self.scratch = flat;
        signal
    }

    /// The signal for a gate of two operands, which stay as they are because other gates will share them.
    pub fn pair(&mut self, connective: Connective, first: Signal, second: Signal) -> Signal {
        let mut operands = std::mem::take(&mut self.scratch);
        operands.clear();
        operands.extend([first, second]);
        let signal = self.intern(connective, &mut operands);
        self.scratch = operands;
        signal
    }

    fn intern(&mut self, connective: Connective, wanted: &mut Vec<Signal>) -> Signal {
        let neutral = connective == Connective::And;
        wanted.retain(|&operand| operand != Signal::constant(neutral));
        wanted.sort_unstable();
        wanted.dedup();
        match wanted[..] {
            [] => return Signal::constant(neutral),
            [.., last] if wanted.len() == 1 || last.as_constant().is_some() => return last,
            _ => {}
        }
        let Self { gates, operands, table, .. } = self;
        let key = |index: u32| (gates[index as usize].connective, gates[index as usize].operands(operands));
        let entry = table.entry(
            hash((connective, &wanted[..])),
            |&index| key(index) == (connective, &wanted[..]),
            |&index| hash(key(index)),
        );
        let index = *entry.or_insert(gates.len() as u32).get() as usize;
        if index == gates.len() {
            let start = operands.len() as u32;
            operands.extend_from_slice(wanted);
            gates.push(Gate { connective, start, end: operands.len() as u32 });
        }
        Signal::of_gate(index)
    }

    /// Sets `uses[g]` to the number of gates under `root`, itself included, that have gate `g` as an operand. The root
    /// counts as used once.
    pub fn count_uses(&self, root: usize, uses: &mut Vec<u32>) {
        uses.clear();
        uses.resize(root + 1, 0);
        uses[root] = 1;
        for index in (0..=root).rev() {
            if uses[index] > 0 {
                self.gate(index).1.iter().filter_map(|operand| operand.as_gate()).for_each(|gate| uses[gate] += 1);
            }
        }
    }

    /// The gates under `root`, which is not constant. A gate whose only user has the same connective is merged into
    /// that user. The result is a true [`Unate`] only if no two of its atoms are opposite.
    pub fn extract(&mut self, root: Signal) -> Unate {
        const MERGED: u32 = u32::MAX;
        let mut unate = Unate::empty();
        let atom = |signal: Signal| Operand::Atom(Atom::from_index(signal.0 as usize));
        let Some(root) = root.as_gate() else {
            unate.push(Connective::And, [atom(root)]);
            return unate;
        };
        // A mark is first a number of uses, then `MERGED` or the gate's new position.
        let (mut marks, mut flat) = (std::mem::take(&mut self.marks), std::mem::take(&mut self.scratch));
        self.count_uses(root, &mut marks);
        for index in 0..=root {
            let (connective, operands) = self.gate(index);
            if marks[index] > 0 {
                for inner in operands.iter().filter_map(|operand| operand.as_gate()) {
                    if marks[inner] == 1 && self.gates[inner].connective == connective {
                        marks[inner] = MERGED;
                    }
                }
            }
        }
        for index in 0..=root {
            if matches!(marks[index], 0 | MERGED) {
                continue;
            }
            let (connective, operands) = self.gate(index);
            flat.clear();
            flat.extend_from_slice(operands);
            let mut next = 0;
            while let Some(operand) = flat.get(next) {
                match operand.as_gate().filter(|&inner| marks[inner] == MERGED) {
                    Some(inner) => {
                        flat.swap_remove(next);
                        flat.extend_from_slice(self.gate(inner).1);
                    }
                    None => next += 1,
                }
            }
            flat.sort_unstable();
            flat.dedup();
            let operand = |&signal: &Signal| signal.as_gate().map_or(atom(signal), |gate| Operand::Gate(marks[gate]));
            marks[index] = unate.push(connective, flat.iter().map(operand));
        }
        (self.marks, self.scratch) = (marks, flat);
        unate
    }
}
