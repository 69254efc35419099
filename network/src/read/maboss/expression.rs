//! MaBoSS's expressions, which are those of C with words for the logical operators. They are parsed by operator
//! precedence on an explicit stack, into postfix order.

use super::tokens::{Tokens, is_name};
use crate::error::quote;
use crate::{ReadError, limits};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Operation {
    Number(f64),
    /// A node, or else `TRUE` or `FALSE`.
    Name,
    /// `$name`.
    Parameter,
    /// `@name`: another attribute of the same node.
    Attribute,
    Not,
    Negate,
    Binary(Binary),
    /// `condition ? then : otherwise`.
    Choice,
    /// `exp` or `log`, with a base as a second argument or without.
    Function {
        is_exp: bool,
        has_base: bool,
    },
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Binary {
    Xor,
    Or,
    And,
    Equal,
    Unequal,
    Less,
    Greater,
    AtMost,
    AtLeast,
    Add,
    Subtract,
    Multiply,
    Divide,
}

/// The binary operators from the loosest to the tightest. Unlike in `.bnet`, "exclusive or" is the loosest.
const BINARY: [&[(&str, Binary)]; 7] = [
    &[("^", Binary::Xor), ("xor", Binary::Xor)],
    &[("|", Binary::Or), ("||", Binary::Or), ("or", Binary::Or)],
    &[("&", Binary::And), ("&&", Binary::And), ("and", Binary::And)],
    &[("==", Binary::Equal), ("!=", Binary::Unequal)],
    &[("<", Binary::Less), (">", Binary::Greater), ("<=", Binary::AtMost), (">=", Binary::AtLeast)],
    &[("+", Binary::Add), ("-", Binary::Subtract)],
    &[("*", Binary::Multiply), ("/", Binary::Divide)],
];
/// How tightly the other operators bind. The rows of `BINARY` lie between the two.
const CHOICE: usize = 0;
const UNARY: usize = BINARY.len() + 1;

/// An operation and its token.
pub(super) type Step<'a> = (Operation, &'a str);

/// What waits for its last operand, or to be closed.
enum Pending<'a> {
    Operator(Step<'a>, usize),
    /// A bracket, which may be that of a function.
    Bracket(&'a str, Option<Step<'a>>),
    Question(&'a str),
}

struct Parser<'t, 'a> {
    tokens: &'t mut Tokens<'a>,
    steps: Vec<Step<'a>>,
    pending: Vec<Pending<'a>>,
    depth: usize,
}

/// Reads an expression, up to the first token that cannot continue it.
pub(super) fn parse<'a>(tokens: &mut Tokens<'a>) -> Result<Vec<Step<'a>>, ReadError> {
    let mut parser = Parser { tokens, steps: Vec::new(), pending: Vec::new(), depth: 0 };
    parser.operand()?;
    while parser.operator()? {
        parser.operand()?;
    }
    match parser.pending.pop() {
        Some(Pending::Bracket(bracket, _)) if matches!(parser.tokens.next, ";" | "}" | "") => {
            Err(parser.tokens.error(bracket, "this `(` is never closed; add a `)`"))
        }
        Some(Pending::Question(mark)) => {
            Err(parser.tokens.error(mark, "this `?` has no `:`; write `condition ? rate : 0`"))
        }
        Some(_) => Err(parser.tokens.unexpected("an operator or `)`")),
        None => Ok(parser.steps),
    }
}

fn binary(token: &str) -> Option<(Binary, usize)> {
    let find =
        |row: &[(&str, Binary)]| row.iter().find(|(word, _)| token.eq_ignore_ascii_case(word)).map(|found| found.1);
    BINARY.into_iter().zip(CHOICE + 1..).find_map(|(row, tightness)| Some((find(row)?, tightness)))
}

impl<'a> Parser<'_, 'a> {
    /// Reads signs and opening brackets up to and including a number or a name.
    fn operand(&mut self) -> Result<(), ReadError> {
        loop {
            let token = self.tokens.next;
            let is_sign = matches!(token, "(" | "+" | "-" | "!" | "@") || token.len() > 1 && token.starts_with('$');
            let number = token.parse().ok().filter(|_| !is_name(token));
            if !(is_sign || number.is_some() || is_name(token) && binary(token).is_none()) {
                return Err(self.tokens.unexpected("a node, a number, a `$parameter`, an `@attribute` or `(`"));
            }
            self.tokens.take()?;
            let leaf = match (token, number) {
                (_, Some(number)) => Some((Operation::Number(number), token)),
                ("@", _) => Some((Operation::Attribute, self.tokens.name("the name of an attribute")?)),
                _ if token.starts_with('$') => Some((Operation::Parameter, token)),
                _ => self.prefix(token)?,
            };
            if let Some(leaf) = leaf {
                self.steps.push(leaf);
                return Ok(());
            }
        }
    }

    /// Takes note of a token that stands before an operand. A plain name is the operand itself, and is returned.
    fn prefix(&mut self, token: &'a str) -> Result<Option<Step<'a>>, ReadError> {
        match token {
            "+" => {}
            "-" => self.pending.push(Pending::Operator((Operation::Negate, token), UNARY)),
            "(" => self.open(token, None)?,
            _ if token == "!" || token.eq_ignore_ascii_case("not") => {
                self.pending.push(Pending::Operator((Operation::Not, token), UNARY));
            }
            _ if self.tokens.next != "(" => return Ok(Some((Operation::Name, token))),
            "exp" | "log" => {
                let bracket = self.tokens.take()?;
                self.open(bracket, Some((Operation::Function { is_exp: token == "exp", has_base: false }, token)))?;
            }
            _ => {
                let message = format!("{} is used as a function, but MaBoSS has only `exp` and `log`", quote(token));
                return Err(self.tokens.error(token, message));
            }
        }
        Ok(None)
    }

    fn open(&mut self, bracket: &'a str, function: Option<Step<'a>>) -> Result<(), ReadError> {
        self.depth += 1;
        if self.depth > limits::NESTED_BRACKETS {
            return Err(self.tokens.error(bracket, "brackets are nested more than 1,000,000 deep, which is the limit"));
        }
        self.pending.push(Pending::Bracket(bracket, function));
        Ok(())
    }

    /// Reads closing brackets and then an operator. Returns false at the end of the expression.
    fn operator(&mut self) -> Result<bool, ReadError> {
        loop {
            let token = self.tokens.next;
            let operator = binary(token);
            // A choice groups to the right, so a `?` leaves earlier ones open.
            self.reduce(operator.map_or(CHOICE + usize::from(token == "?"), |(_, tightness)| tightness));
            match (token, operator, self.pending.last_mut()) {
                (_, Some((operator, tightness)), _) => {
                    self.pending.push(Pending::Operator((Operation::Binary(operator), token), tightness));
                }
                ("?", ..) => self.pending.push(Pending::Question(token)),
                (":", _, Some(top @ Pending::Question(_))) => {
                    *top = Pending::Operator((Operation::Choice, token), CHOICE)
                }
                (",", _, Some(Pending::Bracket(_, Some((Operation::Function { has_base: base @ false, .. }, _))))) => {
                    *base = true;
                }
                (")", _, Some(Pending::Bracket(_, function))) => {
                    self.steps.extend(*function);
                    self.pending.pop();
                    self.depth -= 1;
                    self.tokens.take()?;
                    continue;
                }
                _ => return Ok(false),
            }
            return self.tokens.take().map(|_| true);
        }
    }

    /// Emits the pending operators that bind at least this tightly.
    fn reduce(&mut self, least: usize) {
        let binds = |top: &mut Pending<'a>| matches!(top, Pending::Operator(_, tightness) if *tightness >= least);
        while let Some(Pending::Operator(step, _)) = self.pending.pop_if(binds) {
            self.steps.push(step);
        }
    }
}
