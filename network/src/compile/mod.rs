//! From a formula to the smallest [`Rule`] that is cheap to find.
//!
//! The formula is lowered to an AND/OR circuit over atoms and factored. Most real rules then read each regulator once,
//! which is unate and as small as can be. Any other goes through a decision diagram, which tells exactly which
//! regulators matter and with which sign; if the function is unate, the diagram gives further circuits to choose from.

mod bdd;
mod circuit;
mod factor;
mod lower;
mod monotone;
mod order;

use bdd::Unfinished;
use circuit::{Circuit, Signal};
pub(crate) use monotone::signs;
use order::Order;

use crate::formula::Term;
use crate::{Atom, Bdd, Formula, Rule, Unate, limits};

/// The most operands of a unate circuit that is still searched for regulators without effect.
const LARGEST_CHECKED: usize = 50_000;

/// A rule's decision diagram would pass its bound.
#[derive(Debug)]
pub(crate) struct TooComplex;

/// Working memory that the rules of one network share, so that a small rule allocates next to nothing.
#[derive(Default)]
pub(crate) struct Compiler {
    circuit: Circuit,
    lowering: lower::Lowering,
    atoms: Vec<Atom>,
}

/// How a circuit uses its regulators.
#[derive(PartialEq, Eq)]
enum Shape {
    ReadOnce,
    OneSignEach,
    Mixed,
}

impl Compiler {
    pub fn compile(&mut self, formula: &Formula) -> Result<Rule, TooComplex> {
        match formula.terms[..] {
            [Term::Variable(component)] => return Ok(Rule::of_atom(Atom::new(component, true))),
            [Term::Variable(component), Term::Not] => return Ok(Rule::of_atom(Atom::new(component, false))),
            _ => {}
        }
        self.circuit.clear();
        let root = self.lowering.lower(formula, &mut self.circuit)?;
        if let Some(value) = root.as_constant() {
            return Ok(Rule::Constant(value));
        }
        let plain = self.circuit.extract(root);
        if self.shape(&plain).0 == Shape::ReadOnce {
            return Ok(Rule::Unate(plain));
        }
        let root = factor::factor(&mut self.circuit, root);
        let factored = self.circuit.extract(root);
        let (shape, regulators) = self.shape(&factored);
        let diagram = match shape {
            Shape::ReadOnce => return Ok(Rule::Unate(factored)),
            // The circuit will do as it is, so the diagram is worth only a bounded effort.
            Shape::OneSignEach if factored.size() > LARGEST_CHECKED => return Ok(Rule::Unate(factored)),
            Shape::OneSignEach => match diagram(&factored, &plain, first_bound(&factored)) {
                Ok(diagram) => diagram,
                Err(TooComplex) => return Ok(Rule::Unate(factored)),
            },
            Shape::Mixed => diagram(&factored, &plain, limits::BDD_NODES)?,
        };
        let Rule::Bdd(diagram) = diagram else { return Ok(diagram) };
        let Some(positive) = signs(&diagram).map(|(_, sign)| sign).collect::<Option<Vec<_>>>() else {
            return Ok(Rule::Bdd(diagram));
        };
        let as_written = (shape == Shape::OneSignEach && regulators == positive.len()).then_some(factored);
        let derived = monotone::circuits(&diagram, &positive, &mut self.circuit);
        let candidates =
            as_written.into_iter().chain(derived.into_iter().map(|root: Signal| self.circuit.extract(root)));
        Ok(Rule::Unate(candidates.min_by_key(cost).expect("a diagram gives at least one circuit")))
    }

    /// The shape, and the number of distinct atoms.
    fn shape(&mut self, circuit: &Unate) -> (Shape, usize) {
        self.atoms.clear();
        self.atoms.extend(circuit.atoms());
        let leaves = self.atoms.len();
        self.atoms.sort_unstable();
        self.atoms.dedup();
        let is_tree = circuit.size() - leaves + 1 == circuit.gates().len();
        let shape = if self.atoms.windows(2).any(|pair| pair[0] == pair[1].opposite()) {
            Shape::Mixed
        } else if is_tree && self.atoms.len() == leaves {
            Shape::ReadOnce
        } else {
            Shape::OneSignEach
        };
        (shape, self.atoms.len())
    }
}

/// What a circuit costs the search: a variable for each gate and a literal for each operand.
fn cost(circuit: &Unate) -> usize {
    circuit.size() + circuit.gates().len()
}

/// A bound on nodes that a circuit with a good order seldom passes.
fn first_bound(circuit: &Unate) -> usize {
    (20_000 + (20 * circuit.size()).min(200_000) + 2 * circuit.size()).min(limits::BDD_NODES)
}

/// The smallest diagram among a few variable orders, for a function given as a factored and as a plain circuit.
///
/// A bad order costs exponentially more than a good one. So every order first gets a low bound, and only the one that
/// got furthest within it gets the whole limit.
fn diagram(factored: &Unate, plain: &Unate, limit: usize) -> Result<Rule, TooComplex> {
    let strategies = [Order::top_down, Order::declared, Order::top_down, Order::neighbours];
    let mut bound = first_bound(factored);
    let mut smallest: Option<Bdd> = None;
    let mut furthest: Option<(f64, &Unate, Order)> = None;
    for (circuit, strategy) in [factored, factored, plain, plain].into_iter().zip(strategies) {
        let order = strategy(circuit);
        match bdd::build(circuit, &order, bound) {
            Ok((Rule::Bdd(found), made)) => {
                if found.nodes.len() <= 32 + 3 * order.components.len() {
                    return Ok(Rule::Bdd(found));
                }
                // An order that takes much more work will hardly end smaller.
                bound = bound.min(2 * made);
                smallest = smallest.filter(|best| best.nodes.len() <= found.nodes.len()).or(Some(found));
            }
            Ok((constant, _)) => return Ok(constant),
            Err(Unfinished { share }) => {
                furthest = furthest.filter(|best| best.0 >= share).or(Some((share, circuit, order)))
            }
        }
    }
    match (smallest, furthest) {
        (Some(smallest), _) => Ok(Rule::Bdd(smallest)),
        (None, Some((_, circuit, order))) if bound < limit => {
            bdd::build(circuit, &order, limit).map(|(rule, _)| rule).map_err(|_| TooComplex)
        }
        (None, _) => Err(TooComplex),
    }
}
