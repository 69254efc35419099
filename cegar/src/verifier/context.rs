//! What every step of the verifier reads and none changes: the circuit, its variables, and the clamps in hand.

use trapline_encoder::{Circuit, Node, TrapSpaceVars};
use trapline_network::Connective;
use trapline_solver::{Call, Lit, Solver, Switch};

use crate::{marks::Marks, problem::Problem};

/// The verifier's variables, and the memory behind a [`Context`].
pub(super) struct Variables {
    pub space: TrapSpaceVars,
    costs: Vec<u32>,
    is_clamp: Marks,
    switches: Vec<Switch>,
    premises: Vec<Lit>,
}

impl Variables {
    pub fn new(circuit: &Circuit, space: TrapSpaceVars) -> Self {
        let (costs, is_clamp) = (support_costs(circuit, &space), Marks::new(circuit.node_count()));
        Variables { space, costs, is_clamp, switches: Vec::new(), premises: Vec::new() }
    }

    /// The context of the perturbation `clamps`.
    pub fn under<'a>(&'a mut self, problem: &'a Problem, clamps: &'a [Node]) -> Context<'a> {
        self.is_clamp.clear();
        self.switches.clear();
        self.premises.clear();
        for &clamp in clamps {
            self.is_clamp.insert(clamp);
            self.switches.push(self.space.switch(clamp).expect("candidates hold only clampable atoms"));
            self.premises.push(self.space.lit(clamp));
        }
        let Variables { space, costs, is_clamp, switches, premises } = self;
        Context { problem, circuit: &problem.circuit, space, costs, clamps, is_clamp, switches, premises }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Context<'a> {
    pub problem: &'a Problem,
    pub circuit: &'a Circuit,
    pub space: &'a TrapSpaceVars,
    /// By node: a guess at how many clamps could break its smallest support.
    pub costs: &'a [u32],
    pub clamps: &'a [Node],
    is_clamp: &'a Marks,
    /// The switches that calls turn on. They lift the rules of the clamped components.
    pub switches: &'a [Switch],
    /// What calls take for granted: the atoms of the clamps, and after them whatever narrows the scope.
    pub premises: &'a [Lit],
}

impl<'a> Context<'a> {
    /// A call of the solver in this context.
    pub fn call<'s, 'c>(&self, solver: &'s mut Solver) -> Call<'s, 'c>
    where
        'a: 'c,
    {
        solver.call().regions(self.space.regions()).switch_on(self.switches).premises(self.premises)
    }

    /// The context with other premises.
    pub fn given(self, premises: &'a [Lit]) -> Self {
        Context { premises, ..self }
    }

    /// The context in which every trap space counts. Only there is the core of a refutation a certificate.
    pub fn without_scope(self) -> Self {
        self.given(&self.premises[..self.clamps.len()])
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
        self.is_clamp.contains(node)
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
