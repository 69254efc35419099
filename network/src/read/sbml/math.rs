//! The MathML of a function term: logic over comparisons of levels, read into postfix order.

use super::xml::{Cursor, Element, whole_number};
use crate::ReadError;
use crate::error::quote;
use crate::formula::Term;

/// One side of a comparison.
#[derive(Clone, Debug)]
pub(super) enum Level<'a> {
    Number(u32),
    /// A name that is yet to be looked up, and where it stands.
    Name(String, &'a str),
    /// A species, by its position.
    Species(usize),
}

/// The outcomes that a comparison accepts.
#[derive(Clone, Copy, Debug)]
pub(super) struct Relation {
    pub less: bool,
    pub equal: bool,
    pub greater: bool,
}

impl Relation {
    fn named(name: &str) -> Option<Self> {
        let (less, equal, greater) = match name {
            "eq" => (false, true, false),
            "neq" => (true, false, true),
            "lt" => (true, false, false),
            "leq" => (true, true, false),
            "gt" => (false, false, true),
            "geq" => (false, true, true),
            _ => return None,
        };
        Some(Self { less, equal, greater })
    }

    /// The same relation with its sides exchanged.
    pub fn mirrored(self) -> Self {
        Self { less: self.greater, greater: self.less, ..self }
    }
}

#[derive(Clone, Debug)]
pub(super) enum Math<'a> {
    Compare(Level<'a>, Relation, Level<'a>),
    /// An operator on what precedes it, or a constant.
    Logic(Term),
}

/// Reads the rest of a `math` element. The result is empty if the element is.
pub(super) fn read<'a>(cursor: &mut Cursor<'a>, math: Element<'a>) -> Result<Vec<Math<'a>>, ReadError> {
    let mut output = Vec::new();
    // The operators being applied, each with the number of its operands so far.
    let mut open = vec![(math, 0_u32)];
    while let Some((_, operands)) = open.last_mut() {
        let Some(element) = cursor.child()? else {
            if let Some((operator, operands)) = open.pop() {
                finish(operator, operands, &mut output)?;
            }
            continue;
        };
        if matches!(element.name, "annotation" | "annotation-xml") {
            cursor.skip()?;
            continue;
        }
        *operands += 1;
        match element.name {
            "semantics" => open.push((element, 0)),
            "apply" => {
                let operator =
                    cursor.child()?.ok_or_else(|| element.error("this `apply` is empty; give it an operator"))?;
                cursor.skip()?;
                match (operator.name, Relation::named(operator.name)) {
                    ("and" | "or" | "xor" | "not" | "implies", _) => open.push((operator, 0)),
                    (_, Some(relation)) => compare(cursor, operator, relation, &mut output)?,
                    _ => return Err(unsupported(operator)),
                }
            }
            // A level on its own holds unless it is 0.
            _ => {
                let above = Relation { less: false, equal: false, greater: true };
                output.push(Math::Compare(level(cursor, element)?, above, Level::Number(0)));
            }
        }
    }
    Ok(output)
}

fn finish(operator: Element<'_>, operands: u32, output: &mut Vec<Math<'_>>) -> Result<(), ReadError> {
    let (term, times) = match (operator.name, operands) {
        ("math", 0) | ("math" | "semantics" | "and" | "or" | "xor", 1) => return Ok(()),
        ("and" | "or" | "xor", 0) => (Term::Constant(operator.name == "and"), 1),
        ("and", _) => (Term::And(operands), 1),
        ("or", _) => (Term::Or(operands), 1),
        ("xor", _) => (Term::Xor, operands - 1),
        ("not", 1) => (Term::Not, 1),
        ("implies", 2) => (Term::Implies, 1),
        (name, _) => {
            let wanted = if name == "implies" { "two operands" } else { "one operand" };
            return Err(operator.error(format!("`{name}` takes {wanted}, but has {operands}")));
        }
    };
    output.extend(std::iter::repeat_n(Math::Logic(term), times as usize));
    Ok(())
}

/// Reads the operands of a relation, each of which is compared with the next.
fn compare<'a>(
    cursor: &mut Cursor<'a>,
    operator: Element<'a>,
    relation: Relation,
    output: &mut Vec<Math<'a>>,
) -> Result<(), ReadError> {
    let mut levels = Vec::with_capacity(2);
    while let Some(element) = cursor.child()? {
        levels.push(level(cursor, element)?);
    }
    if levels.len() < 2 || operator.name == "neq" && levels.len() > 2 {
        return Err(operator.error(format!("`{}` takes two operands, but has {}", operator.name, levels.len())));
    }
    output.extend(levels.windows(2).map(|pair| Math::Compare(pair[0].clone(), relation, pair[1].clone())));
    if levels.len() > 2 {
        output.push(Math::Logic(Term::And(levels.len() as u32 - 1)));
    }
    Ok(())
}

fn level<'a>(cursor: &mut Cursor<'a>, element: Element<'a>) -> Result<Level<'a>, ReadError> {
    match element.name {
        "ci" => Ok(Level::Name(cursor.content()?, element.name)),
        "true" | "false" => cursor.skip().map(|()| Level::Number(u32::from(element.name == "true"))),
        "cn" => {
            let number = cursor.content()?;
            let error = || element.error(format!("{} is not a level; write a whole number from 0 up", quote(&number)));
            whole_number(&number).map(Level::Number).ok_or_else(error)
        }
        "apply" => Err(element.error("only species, thresholds and whole numbers can be compared, not expressions")),
        _ => Err(unsupported(element)),
    }
}

fn unsupported(element: Element<'_>) -> ReadError {
    element.error(format!(
        "the MathML element {} is not supported here; use `and`, `or`, `xor`, `not`, `implies` and comparisons of levels",
        quote(element.name)
    ))
}
