//! The MathML of a function term: logic over comparisons of levels, read into postfix order.

use crate::ReadError;
use crate::error::quote;
use crate::formula::Term;
use crate::read::xml::{Cursor, Element, whole_number};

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
    pub const AT_LEAST: Self = Self { less: false, equal: true, greater: true };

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
    /// A name or a number as a condition of its own. The document turns it into a comparison.
    Alone(Level<'a>),
    /// An operator on what precedes it, or a constant.
    Logic(Term),
}

/// Reads the rest of a `math` element. The result is empty if the element is.
pub(super) fn read<'a>(cursor: &mut Cursor<'a>, math: Element<'a>) -> Result<Vec<Math<'a>>, ReadError> {
    let mut output = Vec::new();
    // The operators being applied, each with the number of its operands so far.
    let mut open = vec![(math, 0_u32)];
    // The first child of an `apply` that has no operator, and only wraps that child.
    let mut wrapped = None;
    while let Some((_, operands)) = open.last_mut() {
        let Some(element) = wrapped.take().map_or_else(|| cursor.child(), |child| Ok(Some(child)))? else {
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
            "apply" => match cursor.child()? {
                None if matches!(open[..], [(_, 1)]) => open[0].1 = 0,
                None => return Err(element.error("this `apply` is empty; give it an operator")),
                Some(child) if OPERANDS.contains(&child.name) => {
                    open.push((element, 0));
                    wrapped = Some(child);
                }
                Some(operator) => {
                    cursor.skip()?;
                    match (operator.name, Relation::named(operator.name)) {
                        ("and" | "or" | "xor" | "not" | "implies", _) => open.push((operator, 0)),
                        (_, Some(relation)) => compare(cursor, operator, relation, &mut output)?,
                        _ => return Err(unsupported(operator)),
                    }
                }
            },
            _ => output.push(Math::Alone(level(cursor, element)?)),
        }
    }
    Ok(output)
}

/// The elements that are no operators.
const OPERANDS: [&str; 6] = ["apply", "semantics", "ci", "cn", "true", "false"];

fn finish(operator: Element<'_>, operands: u32, output: &mut Vec<Math<'_>>) -> Result<(), ReadError> {
    let (term, times) = match (operator.name, operands) {
        ("math", 0) | ("math" | "semantics" | "apply" | "and" | "or" | "xor", 1) => return Ok(()),
        ("and" | "or" | "xor", 0) => (Term::Constant(operator.name == "and"), 1),
        ("and", _) => (Term::And(operands), 1),
        ("or", _) => (Term::Or(operands), 1),
        ("xor", _) => (Term::Xor, operands - 1),
        ("not", 1) => (Term::Not, 1),
        ("implies", 2) => (Term::Implies, 1),
        ("apply", _) => return Err(operator.error("this `apply` has no operator; put `<and/>` or `<or/>` first")),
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

/// Reads a name or a number, which `apply` elements may wrap.
fn level<'a>(cursor: &mut Cursor<'a>, outer: Element<'a>) -> Result<Level<'a>, ReadError> {
    let refusal = || outer.error("only species, thresholds and whole numbers can be compared, not expressions");
    let (mut element, mut wrappers) = (outer, 0);
    while element.name == "apply" {
        element = cursor.child()?.filter(|child| OPERANDS.contains(&child.name)).ok_or_else(refusal)?;
        wrappers += 1;
    }
    let level = plain_level(cursor, element)?;
    (0..wrappers).try_for_each(|_| cursor.child()?.map_or(Ok(()), |_| Err(refusal())))?;
    Ok(level)
}

fn plain_level<'a>(cursor: &mut Cursor<'a>, element: Element<'a>) -> Result<Level<'a>, ReadError> {
    match element.name {
        "ci" => Ok(Level::Name(cursor.content()?, element.name)),
        "true" | "false" => cursor.skip().map(|()| Level::Number(u32::from(element.name == "true"))),
        "cn" => {
            let number = cursor.content()?;
            let error = || element.error(format!("{} is not a level; write a whole number from 0 up", quote(&number)));
            whole_number(&number).map(Level::Number).ok_or_else(error)
        }
        _ => Err(unsupported(element)),
    }
}

fn unsupported(element: Element<'_>) -> ReadError {
    element.error(format!(
        "the MathML element {} is not supported here; use `and`, `or`, `xor`, `not`, `implies` and comparisons of levels",
        quote(element.name)
    ))
}
