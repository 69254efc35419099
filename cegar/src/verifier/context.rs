//! What every step of the verifier reads and none changes: the circuit, its variables, and the clamps in hand.

use fixedbitset::FixedBitSet;
use trapline_encoder::{Circuit, Node, TrapSpaceVars};
use trapline_network::Connective;
use trapline_solver::{Assignment, Call, Lit, Region, Solver, Switch, Var};

use super::{selectors::constrain, slots::Slots};
use crate::{ensemble::Restriction, marks::Marks, problem::Problem};

/// The verifier's variables, and the memory behind a [`Context`].
pub(super) struct Variables {
    pub space: TrapSpaceVars,
    pub slots: Slots,
    /// If the problem has a roster.
    restriction: Option<Restriction>,
    costs: Vec<u32>,
    clamped: Clamped,
}

/// Some clamps, in the forms that calls need.
pub(super) struct Clamped {
    clamps: Vec<Node>,
    is_clamp: Marks,
    /// By atom, for those of `clamps`: the literal that says that the clamp is present.
    present: Vec<Lit>,
    switches: Vec<Switch>,
    premises: Vec<Lit>,
}

impl Clamped {
    pub fn new(circuit: &Circuit, space: &TrapSpaceVars) -> Self {
        let (is_clamp, present) = (Marks::new(circuit.node_count()), circuit.atoms().map(|a| space.lit(a)).collect());
        Clamped { clamps: Vec::new(), is_clamp, present, switches: Vec::new(), premises: Vec::new() }
    }

    fn clear(&mut self) {
        self.clamps.clear();
        self.is_clamp.clear();
        self.switches.clear();
        self.premises.clear();
    }

    fn add(&mut self, space: &TrapSpaceVars, clamp: Node, present: Lit) {
        self.clamps.push(clamp);
        self.is_clamp.insert(clamp);
        self.present[clamp.index()] = present;
        self.switches.push(space.switch(clamp).expect("candidates hold only clampable atoms"));
    }

    fn add_surely(&mut self, space: &TrapSpaceVars, clamp: Node) {
        self.add(space, clamp, space.lit(clamp));
        self.premises.push(space.lit(clamp));
    }
}

impl Variables {
    pub fn new(solver: &mut Solver, problem: &Problem, space: TrapSpaceVars) -> Self {
        let (circuit, restriction) = (&problem.circuit, constrain(solver, problem, &space));
        let (slots, clamped) = (Slots::new(solver, &space), Clamped::new(circuit, &space));
        Variables { costs: support_costs(circuit, &space), space, slots, restriction, clamped }
    }

    /// The context in which one clamp of each slot of `family` is present, in one of `networks`.
    pub fn under<'a>(
        &'a mut self,
        solver: &mut Solver,
        problem: &'a Problem,
        family: &'a [Vec<Node>],
        networks: Option<&'a FixedBitSet>,
    ) -> Context<'a> {
        let (Variables { space, slots, restriction, costs, clamped }, circuit) = (self, &problem.circuit);
        slots.prepare(solver, circuit, space, family);
        clamped.clear();
        // The sure clamps come first, since the next call is more likely to share them.
        family.iter().filter(|slot| slot.len() == 1).for_each(|slot| clamped.add_surely(space, slot[0]));
        for (slot, choice) in family.iter().filter_map(|slot| Some((slot, slots.choice(slot)?))) {
            slot.iter().zip(&choice.chosen).for_each(|(&clamp, &chosen)| clamped.add(space, clamp, chosen));
            clamped.premises.push(choice.active);
        }
        if let Some((restriction, networks)) = restriction.as_mut().zip(networks) {
            let before = solver.var_count();
            clamped.premises.extend(restriction.premises(solver, slots.regions()[1], networks));
            slots.count(solver.var_count() - before);
        }
        let Clamped { clamps, switches, premises, .. } = &*clamped;
        Context {
            problem,
            circuit,
            space,
            regions: slots.regions(),
            costs,
            family,
            networks,
            clamps,
            clamped,
            switches,
            premises,
            focus: &[],
        }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Context<'a> {
    pub problem: &'a Problem,
    pub circuit: &'a Circuit,
    pub space: &'a TrapSpaceVars,
    /// By node: a guess at how many clamps could break its smallest support.
    pub costs: &'a [u32],
    /// The perturbations in question: each takes one clamp from each slot.
    pub family: &'a [Vec<Node>],
    /// The networks in question, if they are not the whole roster.
    pub networks: Option<&'a FixedBitSet>,
    /// The clamps that may be present: all of the family's, or those of one [`member`](Self::member).
    pub clamps: &'a [Node],
    regions: &'a [Region],
    clamped: &'a Clamped,
    /// The switches that calls turn on. They lift the rules of the clamped components.
    pub switches: &'a [Switch],
    /// What calls take for granted: the atoms of the clamps, and after them whatever narrows the scope.
    pub premises: &'a [Lit],
    /// The only variables that propagation sets, unless it is empty.
    focus: &'a [Var],
}

impl<'a> Context<'a> {
    /// A call of the solver in this context.
    pub fn call<'s, 'c>(&self, solver: &'s mut Solver) -> Call<'s, 'c>
    where
        'a: 'c,
    {
        solver.call().regions(self.regions).switch_on(self.switches).premises(self.premises).focus(self.focus)
    }

    /// The context with other premises.
    pub fn given(self, premises: &'a [Lit]) -> Self {
        Context { premises, ..self }
    }

    /// The context in which propagation sets only these variables.
    pub fn focused_on(self, focus: &'a [Var]) -> Self {
        Context { focus, ..self }
    }

    /// The context in which an Or leans on the input with the least of these costs.
    pub fn leaning_by(self, costs: &'a [u32]) -> Self {
        Context { costs, ..self }
    }

    /// Whether calls choose among several perturbations.
    pub fn has_choices(&self) -> bool {
        self.clamps.len() > self.family.len()
    }

    /// The context of the one perturbation that `model` has chosen, in which every trap space counts. Only there is the
    /// core of a refutation a certificate.
    pub fn member<'m>(self, model: Assignment<'_>, clamped: &'m mut Clamped) -> Context<'m>
    where
        'a: 'm,
    {
        clamped.clear();
        let present = self.clamps.iter().filter(|&&clamp| model.is_true(self.presence(clamp)));
        present.for_each(|&clamp| clamped.add_surely(self.space, clamp));
        let Clamped { clamps, switches, premises, .. } = &*clamped;
        Context { clamps, clamped, switches, premises, ..self }
    }

    /// The literal that says that one of `clamps` is present.
    #[inline]
    pub fn presence(&self, clamp: Node) -> Lit {
        self.clamped.present[clamp.index()]
    }

    #[inline]
    pub fn lit(&self, node: Node) -> Lit {
        self.space.lit(node)
    }

    pub fn lits(&self, nodes: &[Node]) -> Vec<Lit> {
        nodes.iter().map(|&node| self.lit(node)).collect()
    }

    #[inline]
    pub fn is_clamp(&self, node: Node) -> bool {
        self.clamped.is_clamp.contains(node)
    }

    /// Whether a support that holds `node` must lean on its clamp. A clamped input need not: it supports itself, so
    /// the same trap space exists without the clamp.
    #[inline]
    pub fn needs_clamp(&self, node: Node) -> bool {
        self.is_clamp(node) && !self.circuit.is_input(node)
    }
}

/// By node: a guess at how many clamps could break its smallest support, in 64ths.
fn support_costs(circuit: &Circuit, space: &TrapSpaceVars) -> Vec<u32> {
    const ROUNDS: usize = 6;
    // Keeps the sums finite around cycles, where a true support would count each atom once.
    const DISCOUNT: f32 = 0.9;
    let mut costs = vec![1.0_f32; circuit.node_count()];
    for _ in 0..ROUNDS {
        for on in circuit.atoms().filter(|atom| atom.value()) {
            for node in circuit.inner_gates(on).chain([on, on.dual()]) {
                let (connective, inputs) = circuit.gate(node);
                let own = |input: Node| input.signal() == on.signal();
                let inputs = inputs.iter().map(|&input| if own(input) { 0.0 } else { costs[input.index()] });
                let body = match connective {
                    Connective::And => inputs.sum(),
                    Connective::Or => inputs.fold(f32::MAX, f32::min),
                };
                let weight = if space.switch(node.dual()).is_some() { 1.0 } else { 0.1 };
                costs[node.index()] = if circuit.is_atom(node) { weight + DISCOUNT * body } else { body }.min(1e7);
            }
        }
    }
    costs.into_iter().map(|cost| (64.0 * cost) as u32).collect()
}
