//! The twin of [`Saturation`](crate::Saturation): it evaluates formulas from scratch until nothing changes.

use super::{
    Dice, Drawn, Twin,
    bdd::{draw_branches, has_path},
    check,
};
use crate::{Branch, BuildError, Definitions, Diagram, Lit, Outcome, Propagator, Region, Solver, Term, Var};

/// Inputs are earlier formulas, by number.
enum Formula {
    Lit(Lit),
    Gate { is_and: bool, inputs: Vec<usize> },
    Reaches { branches: Vec<Branch>, leaf: bool, allowed: Vec<[usize; 2]> },
}

struct Program {
    formulas: Vec<Formula>,
    heads: Vec<(Lit, usize)>,
    closed: bool,
}

impl Program {
    /// Each formula's value, when exactly the literals that `holds` count.
    fn evaluate(&self, holds: impl Fn(Lit) -> bool) -> Vec<bool> {
        let mut values: Vec<bool> = Vec::new();
        for formula in &self.formulas {
            values.push(match formula {
                Formula::Lit(lit) => holds(*lit),
                Formula::Gate { is_and: true, inputs } => inputs.iter().all(|&input| values[input]),
                Formula::Gate { is_and: false, inputs } => inputs.iter().any(|&input| values[input]),
                Formula::Reaches { branches, leaf, allowed } => {
                    has_path(branches, branches.len() + 1, *leaf, &|level, value| values[allowed[level][value]])
                }
            });
        }
        values
    }

    /// The literals that `formula` cannot have `value` without. `can` tells which formulas may still have it.
    fn needs(&self, formula: usize, value: bool, can: &dyn Fn(usize) -> bool, implied: &mut Vec<Lit>) {
        match &self.formulas[formula] {
            Formula::Lit(lit) => implied.push(if value { *lit } else { !*lit }),
            Formula::Gate { is_and, inputs } => {
                let left: Vec<usize> = inputs.iter().copied().filter(|&input| can(input)).collect();
                if *is_and == value || left.len() == 1 {
                    left.into_iter().for_each(|input| self.needs(input, value, can, implied));
                }
            }
            Formula::Reaches { .. } => {}
        }
    }
}

impl Twin for Program {
    fn consequences(&self, known: &[Lit]) -> Option<Vec<Lit>> {
        let is_head = |lit| self.heads.iter().any(|&(head, _)| head == lit);
        let mut derivable = Vec::new();
        loop {
            let values = self.evaluate(|lit| !known.contains(&!lit) && (!is_head(lit) || derivable.contains(&lit)));
            let next: Vec<Lit> = self.heads.iter().filter(|&&(_, body)| values[body]).map(|&(head, _)| head).collect();
            if std::mem::replace(&mut derivable, next).len() == derivable.len() {
                break;
            }
        }
        let mut implied: Vec<Lit> =
            self.heads.iter().filter(|(head, _)| !derivable.contains(head)).map(|h| !h.0).collect();
        let (surely, maybe) = (self.evaluate(|lit| known.contains(&lit)), self.evaluate(|lit| !known.contains(&!lit)));
        for &(head, body) in self.heads.iter().filter(|_| self.closed) {
            implied.extend(surely[body].then_some(head));
            if known.contains(&head) {
                self.needs(body, true, &|formula| maybe[formula], &mut implied);
            } else if known.contains(&!head) {
                self.needs(body, false, &|formula| !surely[formula], &mut implied);
            }
        }
        Some(implied)
    }
}

impl Drawn for Program {
    /// Mostly a tangle of positive loops with a few ways in. Some heads are negative, and some read negated heads.
    fn draw(dice: &mut Dice) -> Program {
        let (head_count, strays) = (1 + dice.below(dice.vars * 2 / 3), 2 + dice.below(30));
        let lits: Vec<Lit> = (0..dice.vars).map(|index| Var(index as u32).lit(!dice.one_in(4))).collect();
        let mut formulas: Vec<Formula> = lits.iter().map(|&lit| Formula::Lit(lit)).collect();
        let mut heads = Vec::new();
        for &head in &lits[..head_count] {
            let first = formulas.len();
            for _ in 0..dice.below(4) {
                let made = formulas.len();
                let input = |dice: &mut Dice| match dice.below(6) {
                    0 => dice.below(made),
                    1 | 2 if made > first => first + dice.below(made - first),
                    3 => head_count + dice.below(lits.len() - head_count),
                    _ => dice.below(head_count),
                };
                formulas.push(if dice.one_in(strays) {
                    Formula::Lit(dice.lit())
                } else if dice.one_in(12) {
                    let allowed = (0..3).map(|_| [input(dice), input(dice)]).collect();
                    Formula::Reaches { branches: draw_branches(dice, 3), leaf: dice.one_in(2), allowed }
                } else {
                    let width = if dice.one_in(20) { dice.below(2) } else { 2 + dice.below(3) };
                    Formula::Gate { is_and: dice.one_in(3), inputs: (0..width).map(|_| input(dice)).collect() }
                });
            }
            heads.push((head, if formulas.len() > first { formulas.len() - 1 } else { dice.below(first) }));
        }
        Program { formulas, heads, closed: !dice.one_in(3) }
    }

    fn propagator(&self) -> impl Propagator + 'static {
        let (mut definitions, mut terms) = (Definitions::new(), Vec::<Term>::new());
        for formula in &self.formulas {
            terms.push(match formula {
                Formula::Lit(lit) => definitions.lit(*lit),
                Formula::Gate { is_and: true, inputs } => definitions.all(inputs.iter().map(|&input| terms[input])),
                Formula::Gate { is_and: false, inputs } => definitions.any(inputs.iter().map(|&input| terms[input])),
                Formula::Reaches { branches, leaf, allowed } => {
                    let allowed: Vec<[Term; 2]> = allowed.iter().map(|pair| pair.map(|input| terms[input])).collect();
                    definitions.reaches(&Diagram::new(branches.clone()).unwrap(), *leaf, &allowed)
                }
            });
        }
        self.heads.iter().for_each(|&(head, body)| definitions.define(head, terms[body]));
        if self.closed { definitions.build() } else { definitions.build_founded() }.unwrap()
    }
}

#[test]
fn agrees_with_its_twin() {
    check::<Program>(1500);
}

#[test]
fn a_loop_of_any_length_needs_a_way_in() {
    let mut solver = Solver::new();
    let spark = solver.new_var().positive();
    let ring: Vec<Lit> = (0..100_000).map(|_| solver.new_var().positive()).collect();
    let mut definitions = Definitions::new();
    let ways = [spark, ring[ring.len() - 1]].map(|lit| definitions.lit(lit));
    let mut body = definitions.any(ways);
    for &head in &ring {
        definitions.define(head, body);
        body = definitions.lit(head);
    }
    solver.add_propagator(Region::BASE, definitions.build().unwrap()).unwrap();
    for (given, expected) in [(spark, true), (!spark, false)] {
        let Outcome::Sat(model) = solver.solve(&[given]).unwrap() else { panic!("there is always a model") };
        assert!(ring.iter().all(|&head| model.value(head) == Some(expected)));
    }
    assert_eq!(solver.stats().decisions, 0);
}

#[test]
fn misuse_is_refused() {
    let head = Var(0).positive();
    let error = |misuse: &dyn Fn(&mut Definitions) -> Term| {
        let mut definitions = Definitions::new();
        let body = misuse(&mut definitions);
        definitions.define(head, body);
        definitions.build().unwrap_err()
    };
    let twice = |definitions: &mut Definitions| {
        definitions.define(head, Term::TRUE);
        Term::FALSE
    };
    assert_eq!(error(&twice), BuildError::RepeatedHead(head));
    assert_eq!(error(&|_| Definitions::new().lit(head)), BuildError::ForeignTerm);
    let diagram = Diagram::new([Branch { level: 0, children: [0, 1] }]).unwrap();
    assert_eq!(error(&|definitions| definitions.reaches(&diagram, true, &[])), BuildError::MissingLevel(0));
}
