//! The subcubes that statements are made of, in one mutant of the unknown network.
//!
//! A subcube is a literal for each atom, read in one of two ways. A trap space says which atoms are *fixed*, and a rule
//! that holds of them is constant on it. A saturation says which atoms are *possible*, and a rule that holds of them can
//! give its value somewhere on it. For a configuration, the two readings are the same.

use ahash::AHashMap;
use smallvec::SmallVec;
use trapline_network::Connective;
use trapline_solver::{Definitions, Error, Lit, Term};

use crate::{
    Node,
    domain::{frame::Frame, rule::OpenRule, writer::Writer},
};

/// By atom.
pub(super) type Cube = Vec<Lit>;

/// What all the subcubes of a study share.
#[derive(Debug, Default)]
pub(super) struct Shared {
    /// By signal of a component: its strongly connected component of the graph, if it lies on a cycle.
    cycles: Vec<Option<usize>>,
    /// The value of an open rule where its regulators are these literals.
    images: AHashMap<(usize, SmallVec<[Lit; 6]>), Lit>,
    /// The conjunction of these sorted literals.
    gates: AHashMap<SmallVec<[Lit; 6]>, Lit>,
    /// By node, for the inner gates of the given rule in hand.
    inner: Vec<Lit>,
}

impl Shared {
    pub fn new(frame: &Frame) -> Shared {
        let (circuit, len) = (&frame.circuit, frame.circuit.atom_count() / 2);
        let mut readers = vec![Vec::new(); len];
        for on in circuit.atoms().filter(|atom| atom.value()) {
            let rule = circuit.inner_gates(on).filter(|gate| gate.value()).chain([on]);
            for input in rule.flat_map(|gate| circuit.gate(gate).1).filter(|&&input| circuit.is_atom(input)) {
                readers[input.signal()].push(on.signal());
            }
        }
        // The signals stand in the order in which a search along regulators left them, which is Kosaraju's first pass.
        let (mut parts, mut open) = (vec![None; len], Vec::new());
        for root in (0..len).rev() {
            open.push(root);
            while let Some(signal) = open.pop() {
                if parts[signal].is_none() {
                    parts[signal] = Some(root);
                    open.extend(&readers[signal]);
                }
            }
        }
        let on_cycle = |signal: usize| readers[signal].iter().any(|&reader| parts[reader] == parts[signal]);
        Shared {
            cycles: (0..len).map(|signal| parts[signal].filter(|_| on_cycle(signal))).collect(),
            ..Shared::default()
        }
    }

    pub fn bytes(&self) -> usize {
        (self.images.len() + self.gates.len()) * 64
    }
}

/// Writes subcubes under the clamps of one mutant.
pub(super) struct Cubes<'a> {
    pub writer: Writer<'a>,
    pub frame: &'a Frame,
    pub rules: &'a mut [OpenRule],
    pub shared: &'a mut Shared,
    /// By signal of a component.
    pub clamps: &'a [Option<bool>],
}

/// The configuration in which each component, by signal, is 1 where its literal holds.
pub(super) fn point_of(ones: impl IntoIterator<Item = Lit>) -> Cube {
    ones.into_iter().flat_map(|one| [!one, one]).collect()
}

impl Cubes<'_> {
    pub fn truth(&self) -> Lit {
        self.writer.constant(true)
    }

    /// The atoms of the components that the mutant does not clamp.
    pub fn unclamped(&self) -> Vec<Node> {
        self.frame.circuit.atoms().filter(|atom| self.clamps[atom.signal()].is_none()).collect()
    }

    /// A literal that holds exactly if all of `inputs` do.
    pub fn all(&mut self, mut inputs: SmallVec<[Lit; 6]>) -> Result<Lit, Error> {
        let truth = self.truth();
        inputs.retain(|input| *input != truth);
        inputs.sort_unstable();
        inputs.dedup();
        if inputs.contains(&!truth) || inputs.windows(2).any(|pair| pair[0] == !pair[1]) {
            return Ok(!truth);
        }
        if let Some(&known) = self.shared.gates.get(&inputs).or(inputs.first().filter(|_| inputs.len() == 1)) {
            return Ok(known);
        }
        if inputs.is_empty() {
            return Ok(truth);
        }
        let all = self.writer.fresh()?;
        inputs.iter().try_for_each(|&input| self.writer.clause(&[!all, input]))?;
        self.writer.demand(!all, inputs.iter().map(|&input| !input))?;
        self.shared.gates.insert(inputs, all);
        Ok(all)
    }

    /// A literal that holds exactly if the given rule of `atom` gives its value on `cube`.
    fn given(&mut self, atom: Node, cube: &[Lit]) -> Result<Lit, Error> {
        let (circuit, truth) = (&self.frame.circuit, self.truth());
        self.shared.inner.resize(circuit.node_count(), truth);
        for gate in circuit.inner_gates(atom).filter(|gate| gate.value() == atom.value()).chain([atom]) {
            let (connective, inputs) = circuit.gate(gate);
            let dual = |lit: Lit| if connective == Connective::And { lit } else { !lit };
            let lit = |input: &Node| dual(*cube.get(input.index()).unwrap_or(&self.shared.inner[input.index()]));
            self.shared.inner[gate.index()] = dual(self.all(inputs.iter().map(lit).collect())?);
        }
        Ok(self.shared.inner[atom.index()])
    }

    /// Where `trigger` holds, the rule of `atom`, clamped or not, gives its value on `cube`.
    pub fn require(&mut self, trigger: Lit, atom: Node, cube: &[Lit]) -> Result<(), Error> {
        if trigger == !self.truth() {
            return Ok(());
        }
        let Some(rule) = self.frame.open(atom) else {
            let gives = self.given(atom, cube)?;
            return self.writer.clause(&[!trigger, gives]);
        };
        let sources = &self.frame.sources[rule];
        let rails = |at: usize| [sources[at].dual(), sources[at]].map(|atom| cube[atom.index()]);
        let set = self.rules[rule].add_subcube(&mut self.writer, atom.value(), trigger, rails)?;
        self.rules[rule].keep(set);
        Ok(())
    }

    fn key(&self, rule: usize, point: &[Lit]) -> (usize, SmallVec<[Lit; 6]>) {
        (rule, self.frame.sources[rule].iter().map(|on| point[on.index()]).collect())
    }

    /// The value of the rule of the atom `on` in the configuration `point`, if that takes no new labelled set.
    fn known_image(&mut self, on: Node, point: &[Lit]) -> Result<Option<Lit>, Error> {
        match self.frame.open(on) {
            Some(rule) => Ok(self.shared.images.get(&self.key(rule, point)).copied()),
            None => self.given(on, point).map(Some),
        }
    }

    /// Makes `value` the value of the open rule of `on` in the configuration `point`.
    fn set_image(&mut self, on: Node, point: &[Lit], value: Lit) -> Result<(), Error> {
        let key = self.key(self.frame.open(on).expect("a given rule's image is known"), point);
        self.shared.images.insert(key, value);
        self.require(value, on, point)?;
        self.require(!value, on.dual(), point)
    }

    /// Updates the component of the atom `on` in the configuration `point`.
    pub fn update(&mut self, on: Node, point: &mut [Lit]) -> Result<(), Error> {
        let value = match self.known_image(on, point)? {
            Some(value) => value,
            None => {
                let value = self.writer.fresh()?;
                self.set_image(on, point, value)?;
                value
            }
        };
        (point[on.index()], point[on.dual().index()]) = (value, !value);
        Ok(())
    }

    pub fn require_fixed(&mut self, point: &[Lit]) -> Result<(), Error> {
        for on in self.unclamped().into_iter().filter(|atom| atom.value()) {
            let own = point[on.index()];
            match self.known_image(on, point)? {
                Some(image) => [[!own, image], [own, !image]].iter().try_for_each(|both| self.writer.clause(both))?,
                None => self.set_image(on, point, own)?,
            }
        }
        Ok(())
    }

    /// Literals of which each implies that `point` is no fixed point, and of which one can hold if it is none.
    pub fn moves(&mut self, point: &[Lit]) -> Result<Vec<Lit>, Error> {
        let mut moves = Vec::new();
        for atom in self.unclamped() {
            let lacks = !point[atom.index()];
            let on = if atom.value() { atom } else { atom.dual() };
            if let Some(image) = self.known_image(on, point)? {
                moves.push(self.writer.both(lacks, if atom.value() { image } else { !image })?);
            } else if lacks != !self.truth() {
                let gains = self.writer.fresh()?;
                self.writer.clause(&[!gains, lacks])?;
                self.require(gains, atom, point)?;
                moves.push(gains);
            }
        }
        Ok(moves)
    }

    /// The fixed atoms of a trap space that has only atoms of `allowed`. An atom needs no support from its rule where
    /// its literal of `locks` holds.
    pub fn trap_space(&mut self, allowed: &[Lit], locks: Option<&[Lit]>) -> Result<Cube, Error> {
        let (mut fixed, mut atoms) = (allowed.to_vec(), self.unclamped());
        atoms.retain(|atom| allowed[atom.index()] != !self.truth());
        for atom in &atoms {
            fixed[atom.index()] = self.writer.fresh()?;
        }
        for atom in atoms {
            let lit = fixed[atom.index()];
            self.writer.clause(&[!lit, allowed[atom.index()]])?;
            if atom.value() && allowed[atom.index()] != !allowed[atom.dual().index()] {
                self.writer.clause(&[!lit, !fixed[atom.dual().index()]])?;
            }
            let mut supported = lit;
            if let Some(lock) = locks.map(|locks| locks[atom.index()]).filter(|&lock| lock != !self.truth()) {
                supported = self.writer.fresh()?;
                self.writer.clause(&[!lit, lock, supported])?;
            }
            self.require(supported, atom, &fixed)?;
        }
        Ok(fixed)
    }

    /// The possible atoms of a subcube that grows from the configuration `start`, one component after another, each
    /// while its rule can give the other value. Nothing forces it to grow.
    pub fn saturation(&mut self, start: &[Lit]) -> Result<Cube, Error> {
        let (truth, mut possible, mut atoms) = (self.truth(), start.to_vec(), self.unclamped());
        atoms.retain(|atom| start[atom.index()] != truth);
        for atom in &atoms {
            possible[atom.index()] = self.writer.fresh()?;
        }
        let (mut order, mut terms) = (Definitions::new(), vec![Term::FALSE; self.frame.circuit.node_count()]);
        for (term, &lit) in terms.iter_mut().zip(&possible) {
            *term = self.term(&mut order, lit);
        }
        let mut has_cycle = false;
        for atom in atoms {
            let (head, at_start) = (possible[atom.index()], start[atom.index()]);
            let mut gained = head;
            if at_start != !truth {
                gained = self.writer.fresh()?;
                self.writer.clause(&[!at_start, head])?;
                self.writer.clause(&[!at_start, !gained])?;
                self.writer.clause(&[!head, at_start, gained])?;
            }
            // Off a cycle, whatever a rule reads can be freed before it.
            if self.shared.cycles[atom.signal()].is_none() {
                self.require(gained, atom, &possible)?;
                continue;
            }
            let cause = match self.frame.open(atom) {
                Some(_) => self.chosen_cause(&mut order, gained, atom, &possible)?,
                None => {
                    self.require(gained, atom, &possible)?;
                    self.given_cause(&mut order, atom, &mut terms)
                }
            };
            let ways = [self.term(&mut order, at_start), cause];
            let body = order.any(ways);
            order.define(head, body);
            has_cycle = true;
        }
        if has_cycle {
            let saturation = order.build_founded().expect("each head is defined once");
            self.writer.solver.add_propagator(self.writer.sheet.region, saturation)?;
        }
        Ok(possible)
    }

    fn term(&self, order: &mut Definitions, lit: Lit) -> Term {
        match lit.var() == self.truth().var() {
            true if lit == self.truth() => Term::TRUE,
            true => Term::FALSE,
            false => order.lit(lit),
        }
    }

    /// The given rule of `atom` over the `terms` of the atoms. Those of its inner gates are overwritten.
    fn given_cause(&self, order: &mut Definitions, atom: Node, terms: &mut [Term]) -> Term {
        let circuit = &self.frame.circuit;
        let mut term_of = |gate: Node, terms: &[Term]| {
            let (connective, inputs) = circuit.gate(gate);
            let inputs = inputs.iter().map(|input| terms[input.index()]);
            if connective == Connective::And { order.all(inputs) } else { order.any(inputs) }
        };
        for gate in circuit.inner_gates(atom).filter(|gate| gate.value() == atom.value()) {
            terms[gate.index()] = term_of(gate, terms);
        }
        term_of(atom, terms)
    }

    /// Gives the open rule of `atom` the set by which it is `gained`. The solver chooses which regulators of its cycle
    /// are members, and the term says that those became possible earlier.
    fn chosen_cause(
        &mut self,
        order: &mut Definitions,
        gained: Lit,
        atom: Node,
        possible: &[Lit],
    ) -> Result<Term, Error> {
        let (truth, rule) = (self.truth(), self.frame.open(atom).expect("the rule is open"));
        let (mut rails, mut terms, mut causes) = (Vec::new(), Vec::new(), Vec::new());
        for (at, &on) in self.frame.sources[rule].iter().enumerate() {
            let mut pair = [!truth; 2];
            for source in [on.dual(), on].into_iter().filter(|&source| source != atom) {
                if self.rules[rule].favours(at, source.value(), atom.value()) == !truth {
                    continue;
                }
                let mut lit = if source == atom.dual() { truth } else { possible[source.index()] };
                causes.push(self.term(order, lit));
                if lit.var() != truth.var() && self.shared.cycles[source.signal()] == self.shared.cycles[atom.signal()]
                {
                    let member = self.writer.fresh()?;
                    self.writer.clause(&[!member, lit])?;
                    self.writer.clause(&[!member, gained])?;
                    self.writer.clause(&[!member, self.rules[rule].effects[at]])?;
                    let ways = [order.lit(!member), order.lit(lit)];
                    terms.push(order.any(ways));
                    lit = member;
                }
                pair[usize::from(source.value())] = lit;
            }
            rails.push(pair);
        }
        if !self.rules[rule].space.may_be_constant {
            // The clauses imply this, but refuting a knot of such sets by its orders takes them far too long.
            terms.push(order.any(causes));
        }
        let set = self.rules[rule].add_subcube(&mut self.writer, atom.value(), gained, |at| rails[at])?;
        self.rules[rule].keep(set);
        Ok(order.all(terms))
    }

    /// Literals of which each implies that an atom of `one` and its opposite in `other` both hold.
    pub fn clashes(&mut self, one: &[Lit], other: &[Lit]) -> Result<Vec<Lit>, Error> {
        let truth = self.truth();
        let pairs = self.frame.circuit.atoms().map(|atom| [one[atom.index()], other[atom.dual().index()]]);
        if pairs.clone().any(|pair| pair == [truth; 2]) {
            return Ok(vec![truth]);
        }
        pairs.filter(|pair| !pair.contains(&!truth)).map(|[a, b]| self.writer.both(a, b)).collect()
    }

    /// Demands one of `options`.
    pub fn one_of(&mut self, options: impl IntoIterator<Item = Lit>) -> Result<(), Error> {
        self.writer.demand(self.truth(), options)
    }
}
