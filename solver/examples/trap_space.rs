//! TS(x), the smallest trap space around a configuration x of a Boolean network, by the saturation propagator.
//!
//! TS(x) allows a component a value if x gives it that value, or if its rule can give it within TS(x). That is a
//! least fixed point. As x is made of variables, the solver can compute TS(x), and also search for an x.

use trapline_solver::{Assignment, Definitions, Lit, Outcome, Region, Solver};

/// Each rule is an OR of ANDs of (component, value): `a = b`, `b = c & d`, `c = d & !b` and `d = !a | d`.
/// The network is from the appendix of Riva and others (2023).
const RULES: [&[&[(usize, bool)]]; 4] =
    [&[&[(1, true)]], &[&[(2, true), (3, true)]], &[&[(3, true), (1, false)]], &[&[(0, false)], &[(3, true)]]];

/// By component and value: the literal that says a subcube allows the value.
type Subcube = [[Lit; 2]; RULES.len()];

fn spell(subcube: &Subcube, model: Assignment<'_>) -> String {
    let symbol = |values: &[Lit; 2]| match values.map(|lit| model.is_true(lit)) {
        [true, true] => '*',
        [_, true] => '1',
        _ => '0',
    };
    subcube.iter().map(symbol).collect()
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut solver = Solver::new();
    let x: Subcube = RULES.map(|_| solver.new_var()).map(|var| [var.negative(), var.positive()]);
    let space: Subcube = RULES.map(|_| [(); 2].map(|()| solver.new_var().positive()));

    let mut definitions = Definitions::new();
    for (component, rule) in RULES.iter().enumerate() {
        for value in [false, true] {
            // A unate rule can give 1 if some AND can have all its literals, and 0 if every AND can miss one.
            let mut ands = Vec::new();
            for and in *rule {
                let allows = |&(other, sign): &(usize, bool)| definitions.lit(space[other][usize::from(sign == value)]);
                let terms: Vec<_> = and.iter().map(allows).collect();
                ands.push(if value { definitions.all(terms) } else { definitions.any(terms) });
            }
            let by_rule = if value { definitions.any(ands) } else { definitions.all(ands) };
            let by_x = definitions.lit(x[component][usize::from(value)]);
            let body = definitions.any([by_x, by_rule]);
            definitions.define(space[component][usize::from(value)], body);
        }
    }
    solver.add_propagator(Region::BASE, definitions.build()?)?;

    let questions = [
        ("x is 0000", x.map(|values| values[0]).to_vec(), Some("****")),
        ("TS(x) fixes d to 1", vec![!space[3][0]], Some("***1")),
        ("TS(x) fixes a to 1", vec![!space[0][0]], None),
    ];
    for (question, assumptions, expected) in questions {
        let found = match solver.solve(&assumptions)? {
            Outcome::Sat(model) => Some((spell(&x, model), spell(&space, model))),
            _ => None,
        };
        match &found {
            Some((x, space)) => println!("{question}: TS({x}) = {space}"),
            None => println!("{question}: there is no such x"),
        }
        assert_eq!(found.as_ref().map(|(_, space)| space.as_str()), expected);
    }
    Ok(())
}
