//! How the trap space of a counter-example escapes the goal.
//!
//! A wrong value is held up by a *support*: a few of the trap space's atoms that keep each other fixed. Told upstream
//! first, its strongly connected parts are the steps.

use trapline_encoder::{Circuit, Node};
use trapline_network::{Atom, Network, Subspace};

use super::{Escape, Fact, Reason, closure_of, oscillation::oscillation, reason_of_constant};
use crate::{
    Breach, CounterExample, Property, Stop, Verdict, closure::Closure, limits::Budget, loops::StrongParts,
    problem::Problem, support::Support, verdict::decide,
};

/// The most other choices that are tried for making a support smaller.
const MOST_TRIALS: usize = 500;

/// Explains `example`, which breaks `problem` on `network`. That has `clamps` as constants.
pub(crate) fn escape(
    network: &Network,
    problem: &Problem,
    example: &CounterExample,
    clamps: &[Atom],
    budget: &Budget,
) -> Result<Escape, Stop> {
    let Some(fate) = example.trap_space() else { return without_fixed_point(network, example, budget) };
    let circuit = &problem.circuit;
    let fixed = fate.atoms().filter_map(|atom| circuit.node(atom));
    // The fate lacks the phenotype's component, whose rule may be a constant.
    let holding = closure_of(circuit, fixed.chain(Closure::constants(circuit)));
    let at_fault = match *example.breach() {
        Breach::WrongValue(atom) | Breach::LeftFree(atom) => atom,
        Breach::Cycle(component) => Atom::new(component, true),
        _ => Atom::new(problem.phenotype.expect("any other breach with a trap space is of a phenotype"), true),
    };
    if let Some(wrong) = circuit.node(at_fault.opposite()).filter(|&wrong| holding.contains(wrong)) {
        let facts = facts(circuit, &small_support(circuit, &holding, wrong, budget)?, clamps);
        return Ok(Escape {
            steps: facts.into_iter().map(|fact| fact.into_step(problem)).collect(),
            oscillation: None,
        });
    }
    let fate = Subspace::from_atoms(circuit.network().len(), fate.atoms());
    let mut oscillation = oscillation(circuit.network(), &fate, at_fault.component());
    oscillation.path.retain(|&component| Some(component) != problem.phenotype);
    Ok(Escape { steps: Vec::new(), oscillation: Some(oscillation) })
}

/// With no fixed point, every minimal trap space oscillates, and any one of them shows how.
fn without_fixed_point(network: &Network, example: &CounterExample, budget: &Budget) -> Result<Escape, Stop> {
    let mut property = Property::marker(&[]).no_cycles();
    property.source = example.source().map(|source| source.atoms().collect());
    let problem = Problem::new(network, &property, budget).expect("the question was checked");
    match decide(network, &property, &problem, budget).0 {
        Verdict::Fails(cyclic) => escape(network, &problem, &cyclic, &[], budget),
        Verdict::Stopped(stop) => Err(stop),
        Verdict::Holds => unreachable!("some minimal trap space counts, and it is no fixed point"),
    }
}

/// A support of `goal` among the `holding` nodes, with few atoms.
fn small_support(circuit: &Circuit, holding: &Closure, goal: Node, budget: &Budget) -> Result<Support, Stop> {
    // What follows from constants, or else from inputs, is derived from them. Only the rest needs a loop.
    let mut derived = closure_of(circuit, Closure::constants(circuit));
    let inputs = circuit.atoms().filter(|&atom| circuit.is_input(atom) && holding.contains(atom));
    inputs.for_each(|input| derived.seed(input));
    derived.spread(circuit, |_| false);
    let cost = |or: Node, input: Node| match (derived.place(or), derived.place(input)) {
        (Some(own), place) => place.filter(|&place| place < own),
        (None, place) => holding.contains(input).then(|| place.unwrap_or(usize::MAX)),
    };

    // Each Or takes its cheapest input at first. Another input replaces that if the whole gets smaller.
    let (mut support, mut chosen) = (Support::new(circuit), vec![None; circuit.node_count()]);
    let grow = |support: &mut Support, chosen: &[Option<Node>]| {
        let cost = |or: Node, input| cost(or, input).filter(|_| chosen[or.index()].is_none_or(|own| own == input));
        support.find(circuit, [goal], |node| derived.is_seed(node), cost).atoms(circuit).count()
    };
    let (mut size, mut trials) = (grow(&mut support, &chosen), 0..MOST_TRIALS);
    'improve: loop {
        budget.check()?;
        let mut others = Vec::new();
        for &or in support.members() {
            if let [taken] = *support.inputs(circuit, or) {
                let inputs = circuit.gate(or).1.iter().copied();
                others.extend(
                    inputs.filter(|&input| input != taken && cost(or, input).is_some()).map(|input| (or, input)),
                );
            }
        }
        for ((or, input), _) in others.into_iter().zip(&mut trials) {
            let earlier = chosen[or.index()].replace(input);
            let tried = grow(&mut support, &chosen);
            if tried < size {
                size = tried;
                continue 'improve;
            }
            chosen[or.index()] = earlier;
        }
        grow(&mut support, &chosen);
        return Ok(support);
    }
}

/// One fact for each strongly connected part of `support` that has an atom, upstream first.
fn facts(circuit: &Circuit, support: &Support, clamps: &[Atom]) -> Vec<Fact> {
    let (mut facts, mut behind) = (Vec::new(), Support::new(circuit));
    let inputs = |node| support.inputs(circuit, node);
    let tell = |part: &[Node]| {
        let atoms: Vec<Node> = part.iter().copied().filter(|&node| circuit.is_atom(node)).collect();
        let Some(&first) = atoms.first() else { return };
        let reason = match inputs(first) {
            _ if circuit.is_input(first) => Reason::Input,
            [] => reason_of_constant(circuit.atom(first), clamps),
            own if part.len() > 1 || own.contains(&first) => Reason::Loop,
            _ => Reason::Rule,
        };
        let is_given = |node: Node| circuit.is_atom(node) && !part.contains(&node) || support.is_leaf(node);
        let as_before = |or, input| inputs(or).contains(&input).then_some(0);
        let read = behind.find(circuit, atoms.iter().copied(), is_given, as_before).atoms(circuit);
        facts.push(Fact { given: read.filter(|node| !part.contains(node)).collect(), atoms, reason });
    };
    StrongParts::new(circuit).for_each(support.members().iter().copied().take(1), inputs, |_| false, tell);
    facts
}
