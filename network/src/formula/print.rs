//! Formulas as infix text. Operators of different kinds are always bracketed, so no reader's precedence matters.

use std::fmt;

use super::{Formula, Term, operands_backwards};
use crate::Names;

/// How a format writes the operators that all formats have.
pub(crate) struct Spelling {
    pub constants: [&'static str; 2],
    pub not: &'static str,
    pub and: &'static str,
    pub or: &'static str,
}

impl Spelling {
    pub const BNET: Self = Self { constants: ["0", "1"], not: "!", and: " & ", or: " | " };
}

struct Spelled<'a> {
    formula: &'a Formula,
    spelling: &'a Spelling,
    names: &'a Names,
}

enum Step {
    Subformula(usize),
    Text(&'static str),
    Number(u32),
}

impl Formula {
    pub(crate) fn spelled<'a>(&'a self, spelling: &'a Spelling, names: &'a Names) -> impl fmt::Display + 'a {
        Spelled { formula: self, spelling, names }
    }
}

fn needs_brackets(parent: Term, operand: Term) -> bool {
    !matches!(
        (parent, operand),
        (_, Term::Constant(_) | Term::Variable(_) | Term::Not | Term::AtLeast { .. })
            | (Term::AtLeast { .. }, _)
            | (Term::And(_), Term::And(_))
            | (Term::Or(_), Term::Or(_))
    )
}

impl fmt::Display for Spelled<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (terms, starts) = (&self.formula.terms, self.formula.starts());
        let mut steps = vec![Step::Subformula(terms.len() - 1)];
        while let Some(step) = steps.pop() {
            let index = match step {
                Step::Subformula(index) => index,
                Step::Text(text) => {
                    f.write_str(text)?;
                    continue;
                }
                Step::Number(number) => {
                    write!(f, "{number}")?;
                    continue;
                }
            };
            let (opening, separator) = match terms[index] {
                Term::Constant(value) => (self.spelling.constants[usize::from(value)], ""),
                Term::Variable(component) => (self.names.get(component), ""),
                Term::Not => (self.spelling.not, ""),
                Term::And(_) => ("", self.spelling.and),
                Term::Or(_) => ("", self.spelling.or),
                Term::Xor => ("", " ^ "),
                Term::Implies => ("", " => "),
                Term::Iff => ("", " <=> "),
                Term::AtLeast { least, .. } => {
                    steps.extend([Step::Text(")"), Step::Number(least - 1), Step::Text(", ")]);
                    ("sumgt(", ", ")
                }
            };
            f.write_str(opening)?;
            for (position, operand) in operands_backwards(&starts, index).enumerate() {
                if position > 0 {
                    steps.push(Step::Text(separator));
                }
                if needs_brackets(terms[index], terms[operand]) {
                    steps.extend([Step::Text(")"), Step::Subformula(operand), Step::Text("(")]);
                } else {
                    steps.push(Step::Subformula(operand));
                }
            }
        }
        Ok(())
    }
}
