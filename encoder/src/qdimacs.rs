//! A reprogramming question as the three-block QBF of Riva, Lagniez, Magaña López and Paulevé (2023).
//!
//! *There are* at most `k` clamps such that *every* configuration `x` shows the marker, or *there is* a `y` in TS(x)
//! with a smaller TS(y). Each TS is unrolled into one round a component, so the formula is quadratic in size. Its
//! variables are numbered as they are needed, and it is written without being held.

use std::fmt::{self, Write};

use trapline_network::Connective;

use crate::{Circuit, Node};

/// The QDIMACS text of a reprogramming question, which [`Display`](fmt::Display) streams.
///
/// The formula is true exactly when some perturbation within the bound works, be it minimal or not. The outer block
/// has one variable for each clamp, named by a comment such as `c clamp 3 AKT=0`. The configuration `x` is named
/// likewise, as in `c component 7 AKT`.
#[derive(Clone, Debug)]
pub struct Qdimacs {
    circuit: Circuit,
    marker: Vec<Node>,
    clamps: Vec<Node>,
    max_size: usize,
    variables: u64,
    clauses: u64,
}

impl Qdimacs {
    /// Asks whether at most `max_size` of the different atoms `clamps` make every minimal trap space fix `marker`.
    #[doc(hidden)]
    pub fn new(circuit: Circuit, marker: Vec<Node>, clamps: Vec<Node>, max_size: usize) -> Qdimacs {
        let mut formula = Qdimacs { circuit, marker, clamps, max_size, variables: 0, clauses: 0 };
        // All rounds have the same size.
        let [none, one] = [0, 1].map(|rounds| {
            let mut matrix = Matrix { out: None, line: String::new(), variables: 0, clauses: 0 };
            formula.write_matrix(&mut matrix, rounds).expect("counting writes nothing");
            (matrix.variables as u64, matrix.clauses)
        });
        formula.variables = none.0 + (one.0 - none.0) * formula.len() as u64;
        formula.clauses = none.1 + (one.1 - none.1) * formula.len() as u64;
        formula
    }

    /// The number of variables.
    pub fn variables(&self) -> u64 {
        self.variables
    }

    /// The number of clauses.
    pub fn clauses(&self) -> u64 {
        self.clauses
    }

    /// The number of components.
    fn len(&self) -> usize {
        self.circuit.atom_count() / 2
    }

    fn write_matrix(&self, matrix: &mut Matrix<'_>, rounds: usize) -> fmt::Result {
        let mut clamped = vec![None; self.circuit.atom_count()];
        self.clamps.iter().for_each(|clamp| clamped[clamp.index()] = Some(matrix.variable()));
        // By atom: the configuration has it.
        let mut configuration =
            || (0..self.len()).map(|_| matrix.variable()).flat_map(|on| [-on, on]).collect::<Vec<Literal>>();
        let (x, y) = (configuration(), configuration());

        // Two clamps exclude each other if they are opposite, or leave a multi-valued species no level.
        for off in self.circuit.atoms().filter(|atom| !atom.value()) {
            let implied = self.circuit.network().names().implied(self.circuit.atom(off));
            let rivals = implied.filter_map(|atom| clamped[self.circuit.node(atom.opposite())?.index()]);
            rivals.filter_map(|on| Some([-clamped[off.index()]?, -on])).try_for_each(|clause| matrix.clause(clause))?;
        }
        matrix.at_most(self.max_size, &clamped.iter().copied().flatten().collect::<Vec<_>>())?;

        let around_x = self.saturate(matrix, &x, &clamped, rounds)?;
        let around_y = self.saturate(matrix, &y, &clamped, rounds)?;
        let is_smaller = matrix.variable();
        let mut losses = vec![-is_smaller];
        for atom in 0..x.len() {
            let is_lost = matrix.variable();
            matrix.clause([-y[atom], around_x[atom]])?;
            matrix.clause([-is_lost, around_x[atom]])?;
            matrix.clause([-is_lost, -around_y[atom]])?;
            losses.push(is_lost);
        }
        matrix.clause(losses)?;
        self.marker.iter().try_for_each(|atom| matrix.clause([x[atom.index()], is_smaller]))
    }

    /// By atom: the smallest trap space around `start` allows it. Until that is reached, each round frees a component.
    fn saturate(
        &self,
        matrix: &mut Matrix<'_>,
        start: &[Literal],
        clamped: &[Option<Literal>],
        rounds: usize,
    ) -> Result<Vec<Literal>, fmt::Error> {
        let circuit = &self.circuit;
        let (mut allowed, mut next, mut inputs) = (start.to_vec(), Vec::new(), Vec::new());
        for _ in 0..rounds {
            for node in circuit.nodes().skip(circuit.atom_count()).chain(circuit.atoms()) {
                let (connective, operands) = circuit.gate(node);
                inputs.clear();
                inputs.extend(operands.iter().map(|operand| allowed[operand.index()]));
                let mut can_give = matrix.gate(connective, &inputs)?;
                if !circuit.is_atom(node) {
                    allowed.push(can_give);
                    continue;
                }
                if let Some(opposed) = clamped[node.dual().index()] {
                    can_give = matrix.gate(Connective::And, &[can_give, -opposed])?;
                }
                inputs.clear();
                inputs.extend([allowed[node.index()], can_give].into_iter().chain(clamped[node.index()]));
                next.push(matrix.gate(Connective::Or, &inputs)?);
            }
            allowed.clear();
            allowed.append(&mut next);
        }
        Ok(allowed)
    }
}

impl fmt::Display for Qdimacs {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let name =
            |node: Node| trapline_network::printable(self.circuit.network().name(self.circuit.atom(node).component()));
        let (outer, middle) = (self.clamps.len() as u64, (self.clamps.len() + self.len()) as u64);
        writeln!(f, "c True if a perturbation of size {} or less makes all minimal trap spaces good.", self.max_size)?;
        for (variable, &clamp) in (1..).zip(&self.clamps) {
            writeln!(f, "c clamp {variable} {}={}", name(clamp), u8::from(clamp.value()))?;
        }
        for (variable, on) in (outer + 1..).zip(self.circuit.atoms().filter(|atom| atom.value())) {
            writeln!(f, "c component {variable} {}", name(on))?;
        }
        writeln!(f, "p cnf {} {}", self.variables, self.clauses)?;
        let blocks = [('e', 1..=outer), ('a', outer + 1..=middle), ('e', middle + 1..=self.variables)];
        for (quantifier, mut block) in blocks.into_iter().filter(|(_, block)| !block.is_empty()) {
            f.write_char(quantifier)?;
            block.try_for_each(|variable| write!(f, " {variable}"))?;
            f.write_str(" 0\n")?;
        }
        self.write_matrix(&mut Matrix { out: Some(f), line: String::new(), variables: 0, clauses: 0 }, self.len())
    }
}

/// A variable's number, negated for its negation.
type Literal = i64;

/// Numbers variables, and counts or writes clauses.
struct Matrix<'a> {
    out: Option<&'a mut dyn Write>,
    line: String,
    variables: Literal,
    clauses: u64,
}

impl Matrix<'_> {
    fn variable(&mut self) -> Literal {
        self.variables += 1;
        self.variables
    }

    fn clause(&mut self, literals: impl IntoIterator<Item = Literal>) -> fmt::Result {
        self.clauses += 1;
        let Some(out) = &mut self.out else { return Ok(()) };
        self.line.clear();
        literals.into_iter().try_for_each(|literal| write!(self.line, "{literal} "))?;
        self.line.push_str("0\n");
        out.write_str(&self.line)
    }

    /// A literal that equals the gate.
    fn gate(&mut self, connective: Connective, inputs: &[Literal]) -> Result<Literal, fmt::Error> {
        if let [only] = *inputs {
            return Ok(only);
        }
        let (gate, sign) = (self.variable(), if connective == Connective::And { 1 } else { -1 });
        inputs.iter().try_for_each(|input| self.clause([-sign * gate, sign * input]))?;
        self.clause(inputs.iter().map(|input| -sign * input).chain([sign * gate]))?;
        Ok(gate)
    }

    /// The sequential counter of Sinz (2005).
    fn at_most(&mut self, bound: usize, literals: &[Literal]) -> fmt::Result {
        if bound == 0 {
            return literals.iter().try_for_each(|literal| self.clause([-literal]));
        }
        // `counts[j]` follows when more than `j` of the literals so far are true.
        let mut counts: Vec<Literal> = Vec::new();
        for &literal in literals.iter().filter(|_| bound < literals.len()) {
            if let Some(full) = counts.get(bound - 1) {
                self.clause([-literal, -full])?;
            }
            let next: Vec<Literal> = (0..bound.min(counts.len() + 1)).map(|_| self.variable()).collect();
            self.clause([-literal, next[0]])?;
            counts.iter().zip(&next).try_for_each(|(count, &same)| self.clause([-count, same]))?;
            counts.iter().zip(&next[1..]).try_for_each(|(count, &more)| self.clause([-literal, -count, more]))?;
            counts = next;
        }
        Ok(())
    }
}
