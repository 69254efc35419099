//! The formula syntax that all text formats and options share, parsed by operator precedence on an explicit stack.

use smallvec::SmallVec;

use super::arguments::Arguments;
use super::{Formula, Term};
use crate::error::quote;
use crate::{Component, ReadError, limits};

/// Gives names their meaning.
pub(crate) trait Scope {
    /// The component of this name, if there is one already. It wins over a keyword of the same spelling.
    fn known(&self, name: &str) -> Option<Component>;

    /// The component for any other name, or why there is none.
    fn unknown(&mut self, name: &str) -> Result<Component, String>;
}

const ASCII_NAME: [bool; 256] = {
    let mut table = [false; 256];
    let mut byte = 0_u8;
    while byte < 128 {
        table[byte as usize] = byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'.' | b':' | b'-' | b'/' | b'+');
        byte += 1;
    }
    table
};

/// Letters (with their combining accents), digits and `_ . : - / +`.
pub(crate) fn is_name_char(c: char) -> bool {
    if c.is_ascii() { ASCII_NAME[c as usize] } else { c.is_alphanumeric() || matches!(c, '\u{300}'..='\u{36f}') }
}

/// The value of `0`, `1`, `false` or `true`, in any case.
pub(crate) fn keyword_constant(word: &str) -> Option<bool> {
    let is = |digit, spelled| word == digit || word.eq_ignore_ascii_case(spelled);
    if is("1", "true") { Some(true) } else { is("0", "false").then_some(false) }
}

/// Splits off the run of name characters at the start.
#[inline]
fn split_word(text: &str) -> (&str, &str) {
    let mut end = text.bytes().position(|byte| !ASCII_NAME[usize::from(byte)]).unwrap_or(text.len());
    if text.as_bytes().get(end).is_some_and(|byte| !byte.is_ascii()) {
        end = text.find(|c| !is_name_char(c)).unwrap_or(text.len());
    }
    text.split_at(end)
}

#[inline]
fn skip_space(text: &str) -> &str {
    let text = text.trim_ascii_start();
    if text.as_bytes().first().is_some_and(|byte| !byte.is_ascii()) { text.trim_start() } else { text }
}

/// BoolNet's functions.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Function {
    All,
    Any,
    Majority,
    SumAbove,
    SumBelow,
    SumEqual,
}

impl Function {
    /// Whether the number of arguments that hold matters, and not only whether some or all do.
    fn counts(self) -> bool {
        !matches!(self, Self::All | Self::Any)
    }
}

/// Brackets, then the operators from the loosest to the tightest.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Kind {
    Call(Function),
    Bracket,
    Iff,
    Implies,
    Or,
    And,
    Xor,
    Not,
}

/// An operator or a bracket whose operands are still being read.
struct Pending {
    kind: Kind,
    operands: u32,
    /// The length of the formula's text from here on, which locates it.
    tail: usize,
    /// Whether it is a `{`, which only a `}` closes.
    is_brace: bool,
}

impl Pending {
    fn operator(kind: Kind, operands: u32) -> Self {
        Self { kind, operands, tail: 0, is_brace: false }
    }
}

/// Parses formulas that are slices of one text, against which errors are located.
pub(crate) struct Parser<'a> {
    text: &'a str,
    terms: Vec<Term>,
    pending: Vec<Pending>,
    depth: usize,
    arguments: Arguments,
    dropped_an_argument: bool,
    /// How many more terms `sumis` may copy, in all formulas together.
    budget: usize,
}

impl<'a> Parser<'a> {
    pub fn new(text: &'a str) -> Self {
        let (arguments, budget) = (Arguments::default(), limits::EXPANDED_TERMS);
        Self { text, terms: Vec::new(), pending: Vec::new(), depth: 0, arguments, dropped_an_argument: false, budget }
    }

    /// Whether a counting function in the last formula had the same argument twice.
    pub fn dropped_an_argument(&self) -> bool {
        self.dropped_an_argument
    }

    pub fn parse(&mut self, formula: &'a str, scope: &mut impl Scope) -> Result<Formula, ReadError> {
        self.terms.clear();
        self.pending.clear();
        self.arguments.clear();
        (self.depth, self.dropped_an_argument) = (0, false);
        let mut rest = formula;
        loop {
            rest = skip_space(self.operand(rest, scope)?);
            while let Some((bound, bracket)) = self.closing(rest) {
                self.close(bracket, bound)?;
                rest = skip_space(&bracket[1..]);
            }
            if rest.is_empty() {
                break;
            }
            rest = self.operator(rest)?;
        }
        self.reduce_above(Kind::Bracket);
        match self.pending.last() {
            None => Ok(Formula { terms: SmallVec::from_slice(&self.terms) }),
            Some(open) => {
                let [opening, closing] = if open.is_brace { ['{', '}'] } else { ['(', ')'] };
                let message = format!("this `{opening}` is never closed; add a `{closing}`");
                Err(self.error(&formula[formula.len() - open.tail..], message))
            }
        }
    }

    /// Reads negations and opening brackets up to and including a name or a constant.
    fn operand(&mut self, mut rest: &'a str, scope: &mut impl Scope) -> Result<&'a str, ReadError> {
        loop {
            rest = skip_space(rest);
            match rest.as_bytes().first() {
                Some(b'(' | b'{') => self.open(Kind::Bracket, rest)?,
                Some(b'!' | b'~') => self.negate(),
                _ => {
                    let (word, after) = split_word(rest);
                    let next = skip_space(after);
                    if word.is_empty() {
                        return Err(self.missing_operand(rest));
                    }
                    if let Some(component) = scope.known(word).filter(|_| !next.starts_with('(')) {
                        self.terms.push(Term::Variable(component));
                        return Ok(next);
                    }
                    if word.eq_ignore_ascii_case("not") {
                        self.negate();
                        rest = next;
                        continue;
                    }
                    if word_operator(word).is_some() || !word.contains(|c: char| c.is_alphanumeric() || c == '_') {
                        return Err(self.missing_operand(rest));
                    }
                    if !next.starts_with('(') {
                        return self.leaf(word, next, scope);
                    }
                    self.open(Kind::Call(self.function(word)?), next)?;
                    rest = next;
                }
            }
            rest = &rest[1..];
        }
    }

    /// Reads a constant or a new name.
    fn leaf(&mut self, word: &'a str, next: &'a str, scope: &mut impl Scope) -> Result<&'a str, ReadError> {
        let term = match keyword_constant(word) {
            Some(value) => Term::Constant(value),
            None if next.starts_with('[') => return Err(self.missing_operator(next)),
            None => Term::Variable(scope.unknown(word).map_err(|message| self.error(word, message))?),
        };
        self.terms.push(term);
        Ok(next)
    }

    /// If a `)` comes next, or the `, N)` that ends a sum: that bound, and the text from the bracket on.
    fn closing(&mut self, rest: &'a str) -> Option<(Option<u32>, &'a str)> {
        if rest.starts_with([')', '}']) {
            return Some((None, rest));
        }
        let (word, after) = split_word(skip_space(rest.strip_prefix(',')?));
        let (bound, bracket) = (word.parse().ok()?, skip_space(after));
        self.reduce_above(Kind::Bracket);
        let in_sum = matches!(
            self.pending.last()?.kind,
            Kind::Call(Function::SumAbove | Function::SumBelow | Function::SumEqual)
        );
        (in_sum && bracket.starts_with(')')).then_some((Some(bound), bracket))
    }

    /// Reads an operator or a comma.
    fn operator(&mut self, rest: &'a str) -> Result<&'a str, ReadError> {
        let (kind, length) = match rest.as_bytes() {
            [b'&', b'&', ..] => (Kind::And, 2),
            [b'&' | b'*', ..] => (Kind::And, 1),
            [b'|', b'|', ..] => (Kind::Or, 2),
            [b'|', ..] => (Kind::Or, 1),
            [b'^', ..] => (Kind::Xor, 1),
            [b'=', b'>', ..] => (Kind::Implies, 2),
            [b'<', b'=', b'>', ..] => (Kind::Iff, 3),
            [b',', ..] => return self.comma(rest),
            _ => {
                let word = split_word(rest).0;
                (word_operator(word).ok_or_else(|| self.missing_operator(rest))?, word.len())
            }
        };
        self.reduce_above(kind);
        match self.pending.last_mut() {
            Some(top) if top.kind == kind => top.operands += 1,
            _ => self.pending.push(Pending::operator(kind, 2)),
        }
        Ok(&rest[length..])
    }

    fn comma(&mut self, rest: &'a str) -> Result<&'a str, ReadError> {
        self.reduce_above(Kind::Bracket);
        match self.pending.last_mut() {
            Some(Pending { kind: Kind::Call(function), operands, .. }) => {
                let is_new = !function.counts() || self.arguments.end_one(&mut self.terms);
                *operands += u32::from(is_new);
                self.dropped_an_argument |= !is_new;
            }
            _ => return Err(self.error(rest, "a comma cannot stand here; join names with `&` or `|`")),
        }
        Ok(&rest[1..])
    }

    fn negate(&mut self) {
        if self.pending.pop_if(|top| top.kind == Kind::Not).is_none() {
            self.pending.push(Pending::operator(Kind::Not, 1));
        }
    }

    fn open(&mut self, kind: Kind, rest: &'a str) -> Result<(), ReadError> {
        self.depth += 1;
        if self.depth > limits::NESTED_BRACKETS {
            return Err(self.error(rest, "brackets are nested more than 1,000,000 deep, which is the limit"));
        }
        if matches!(kind, Kind::Call(function) if function.counts()) {
            self.arguments.open(self.terms.len());
        }
        self.pending.push(Pending { kind, operands: 1, tail: rest.len(), is_brace: rest.starts_with('{') });
        Ok(())
    }

    /// Closes the innermost bracket. `bound` is the number that ended its arguments, if one did.
    fn close(&mut self, rest: &'a str, bound: Option<u32>) -> Result<(), ReadError> {
        self.reduce_above(Kind::Bracket);
        let Some(Pending { kind, operands: mut of, is_brace, .. }) = self.pending.pop() else {
            let [opening, closing] = if rest.starts_with('}') { ['{', '}'] } else { ['(', ')'] };
            return Err(self.error(rest, format!("this `{closing}` closes nothing; remove it or add a `{opening}`")));
        };
        if is_brace != rest.starts_with('}') {
            return Err(
                self.error(rest, "this bracket does not match the open one; close `(` with `)`, and `{` with `}`")
            );
        }
        self.depth -= 1;
        let Kind::Call(function) = kind else { return Ok(()) };
        let mut start = self.terms.len();
        if function.counts() {
            let is_new = self.arguments.end_one(&mut self.terms);
            (of, start) = (of - u32::from(!is_new), self.arguments.close());
            self.dropped_an_argument |= !is_new;
        }
        match (function, bound) {
            (Function::All, _) => self.at_least(of, of),
            (Function::Any, _) => self.at_least(1, of),
            (Function::Majority, _) => self.at_least(of / 2 + 1, of),
            (Function::SumAbove, Some(bound)) => self.at_least(bound.saturating_add(1), of),
            (Function::SumBelow, Some(bound)) => {
                self.at_least(bound, of);
                self.terms.push(Term::Not);
            }
            // Exactly so many hold if at least so many do, and not one more.
            (Function::SumEqual, Some(bound)) => {
                let message = "written out, `sumis` passes the limit of 10,000,000 added names and operators";
                let arguments = start..self.terms.len();
                self.budget = self.budget.checked_sub(arguments.len()).ok_or_else(|| self.error(rest, message))?;
                self.at_least(bound, of);
                self.terms.extend_from_within(arguments);
                self.at_least(bound.saturating_add(1), of);
                self.terms.extend([Term::Not, Term::And(2)]);
            }
            (_, None) => return Err(self.error(rest, "a sum ends with a whole number, as in `sumgt(a, b, c, 1)`")),
        }
        Ok(())
    }

    fn at_least(&mut self, least: u32, of: u32) {
        match least {
            0 => self.terms.extend([Term::Constant(true), Term::Or(of + 1)]),
            _ if least > of => self.terms.extend([Term::Constant(false), Term::And(of + 1)]),
            _ if of == 1 => {}
            1 => self.terms.push(Term::Or(of)),
            _ if least == of => self.terms.push(Term::And(of)),
            _ => self.terms.push(Term::AtLeast { least, of }),
        }
    }

    /// Emits the pending operators that bind tighter than `kind`.
    #[inline]
    fn reduce_above(&mut self, kind: Kind) {
        while let Some(Pending { kind, operands, .. }) = self.pending.pop_if(|top| top.kind > kind) {
            // Binary operators that follow all their operands group to the right, as `=>` must.
            let (term, times) = match kind {
                Kind::And => (Term::And(operands), 1),
                Kind::Or => (Term::Or(operands), 1),
                Kind::Xor => (Term::Xor, operands - 1),
                Kind::Implies => (Term::Implies, operands - 1),
                Kind::Iff => (Term::Iff, operands - 1),
                Kind::Not => (Term::Not, 1),
                Kind::Bracket | Kind::Call(_) => unreachable!("brackets are looser than every operator"),
            };
            (0..times).for_each(|_| self.terms.push(term));
        }
    }

    fn function(&self, word: &'a str) -> Result<Function, ReadError> {
        let message = match word.to_ascii_lowercase().as_str() {
            "all" => return Ok(Function::All),
            "any" => return Ok(Function::Any),
            "maj" => return Ok(Function::Majority),
            "sumgt" => return Ok(Function::SumAbove),
            "sumlt" => return Ok(Function::SumBelow),
            "sumis" => return Ok(Function::SumEqual),
            "timeis" | "timegt" | "timelt" => TIME_DELAYS.to_owned(),
            _ if word.contains('+') => PLUS.to_owned(),
            _ => format!(
                "{} is used as a function, and uninterpreted functions are not supported; write out its formula, \
                 or add the missing `&` or `|`",
                quote(word)
            ),
        };
        Err(self.error(word, message))
    }

    fn missing_operand(&self, rest: &'a str) -> ReadError {
        let message = match token(rest) {
            "" => "the formula ends where a name, `0` or `1` should follow".to_owned(),
            token => format!("expected a name, `0`, `1`, `!` or `(`, but found {}", quote(token)),
        };
        self.error(rest, message)
    }

    fn missing_operator(&self, rest: &'a str) -> ReadError {
        let previous = self.text[..crate::error::offset_in(self.text, rest)].trim_end();
        let message = match token(rest) {
            "[" => TIME_DELAYS.to_owned(),
            token if token.starts_with('+') || previous.ends_with('+') => PLUS.to_owned(),
            token => format!(
                "expected `&`, `|` or `)`, but found {}; a name holds only letters, digits and `_ . : - / +`",
                quote(token)
            ),
        };
        self.error(rest, message)
    }

    fn error(&self, part: &'a str, message: impl Into<String>) -> ReadError {
        ReadError::at(self.text, part, message)
    }
}

const TIME_DELAYS: &str = "time delays and time predicates are not supported; give each delay a component of its own";
const PLUS: &str = "`+` means \"or\" only when it stands alone; put spaces around it, or write `|`";

fn word_operator(word: &str) -> Option<Kind> {
    if word.eq_ignore_ascii_case("and") {
        Some(Kind::And)
    } else {
        (word == "+" || word.eq_ignore_ascii_case("or")).then_some(Kind::Or)
    }
}

/// The word or the character at the start.
fn token(text: &str) -> &str {
    match split_word(text).0 {
        "" => &text[..text.chars().next().map_or(0, char::len_utf8)],
        word => word,
    }
}
