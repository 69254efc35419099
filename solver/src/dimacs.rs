//! Formulas in the DIMACS CNF format.
//!
//! Only the variables that occur in a clause become variables of the solver, so memory follows the size of the text,
//! whatever numbers it holds.
//!
//! ```
//! use trapline_solver::{Outcome, dimacs::Cnf};
//!
//! let cnf = Cnf::parse(b"p cnf 900 2\n7 -900 0\n900 0\n")?;
//! let mut solver = cnf.solver(None);
//! let Outcome::Sat(model) = solver.solve(&[])? else { unreachable!() };
//! assert!(cnf.vars().map(|(var, number)| (number, model.is_true(var.positive()))).eq([(7, true), (900, true)]));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

use crate::{Config, Lit, Proof, Solver, Var};

const MAX_VAR: u64 = i32::MAX as u64;
/// An error quotes at most this many bytes of a word.
const QUOTED: usize = 24;

/// A formula that was read from DIMACS text.
#[derive(Clone, Debug)]
pub struct Cnf {
    declared_vars: u32,
    /// By variable: its number in the text. They rise.
    numbers: Vec<u32>,
    lits: Vec<Lit>,
    /// Where each clause begins in `lits`, and where the last one ends.
    bounds: Vec<usize>,
}

/// Why a text is not DIMACS CNF, and where.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("line {line}, column {column}: {fault}")]
#[non_exhaustive]
pub struct ParseError {
    /// From 1.
    pub line: usize,
    /// In bytes, from 1.
    pub column: usize,
    /// The cause.
    pub fault: Fault,
}

/// The cause of a [`ParseError`].
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Fault {
    /// Something other than a comment stands before the header, or there is none.
    #[error("expected the header `p cnf VARIABLES CLAUSES`")]
    NoHeader,
    /// The header has another form than `p cnf` and two counts.
    #[error("the header must be `p cnf VARIABLES CLAUSES`, with two whole numbers")]
    BadHeader,
    /// The header declares more variables than a literal can name.
    #[error("the header declares more than {MAX_VAR} variables")]
    TooManyVars,
    /// A word that is no whole number. It is shortened, and its unprintable bytes are escaped.
    #[error("expected a literal or the 0 that ends a clause, found `{0}`")]
    BadLiteral(String),
    /// A literal, and the header's count of variables, which it exceeds.
    #[error("the literal {0} is beyond the header's variable count, {1}")]
    UndeclaredVar(String, u32),
    /// A clause begins after as many as the header declares.
    #[error("there are more clauses than the header's count, {0}")]
    ExtraClause(u64),
    /// The clauses found, and the header's count.
    #[error("the clause count is {0}, but the header says {1}; the file may be cut short")]
    MissingClauses(u64, u64),
    /// The text ends inside a clause.
    #[error("the last clause does not end with 0; the file may be cut short")]
    UnendedClause,
}

impl Cnf {
    /// Reads a header `p cnf VARIABLES CLAUSES` and exactly that many clauses, each ended by `0`.
    ///
    /// Clauses may share or span lines. A comment runs from `c` to the end of its line, and `%` ends the text.
    pub fn parse(text: &[u8]) -> Result<Cnf, ParseError> {
        let mut words = Words { text, next: 0, start: 0 };
        let (declared_vars, declared_clauses) = words.header()?;
        let (mut lits, mut bounds) = (Vec::new(), vec![0]);
        while let Some(word) = words.next().filter(|&word| word != b"%") {
            let digits = word.strip_prefix(b"-").or(word.strip_prefix(b"+")).unwrap_or(word);
            match whole_number(digits) {
                None => return Err(words.error(Fault::BadLiteral(quote(word)))),
                _ if bounds.len() as u64 > declared_clauses => {
                    return Err(words.error(Fault::ExtraClause(declared_clauses)));
                }
                Some(0) => bounds.push(lits.len()),
                Some(number) if number <= declared_vars.into() => lits.push(Var(number as u32).lit(word[0] != b'-')),
                Some(_) => return Err(words.error(Fault::UndeclaredVar(quote(word), declared_vars))),
            }
        }
        let found = bounds.len() as u64 - 1;
        if bounds.last() != Some(&lits.len()) {
            return Err(words.error(Fault::UnendedClause));
        } else if found < declared_clauses {
            return Err(words.error(Fault::MissingClauses(found, declared_clauses)));
        }
        Ok(Cnf { declared_vars, numbers: renumber(&mut lits), lits, bounds })
    }

    /// The header's count of variables.
    pub fn declared_vars(&self) -> u32 {
        self.declared_vars
    }

    /// The variables that occur, each with its number in the text, by rising number.
    pub fn vars(&self) -> impl ExactSizeIterator<Item = (Var, u32)> + '_ {
        self.numbers.iter().enumerate().map(|(index, &number)| (Var(index as u32), number))
    }

    /// The clauses, over the variables of [`vars`](Self::vars).
    pub fn clauses(&self) -> impl ExactSizeIterator<Item = &[Lit]> {
        self.bounds.windows(2).map(|bounds| &self.lits[bounds[0]..bounds[1]])
    }

    /// A new solver that holds the formula. If it has a `proof` to write, it uses the text's numbers there.
    pub fn solver(&self, proof: Option<Proof>) -> Solver {
        let with_proof = |proof: Proof| Solver::with_proof(Config::default(), proof.numbered(self.numbers.clone()));
        let mut solver = proof.map_or_else(Solver::new, with_proof);
        for _ in &self.numbers {
            solver.new_var();
        }
        self.clauses().for_each(|clause| solver.add_clause(clause).expect("its variables were just made"));
        solver
    }
}

/// Numbers the variables of `lits` from 0 with no gaps, in their order. Returns their old numbers.
fn renumber(lits: &mut [Lit]) -> Vec<u32> {
    let mut numbers: Vec<u32> = lits.iter().map(|lit| lit.var().0).collect();
    numbers.sort_unstable();
    numbers.dedup();
    numbers.shrink_to_fit();
    let gapless = numbers.last() == Some(&(numbers.len() as u32));
    for lit in lits {
        let number = lit.var().0;
        let index = if gapless { number - 1 } else { numbers.partition_point(|&other| other < number) as u32 };
        *lit = Var(index).lit(lit.is_positive());
    }
    numbers
}

/// The value of decimal digits, or `u64::MAX` if it is more.
fn whole_number(digits: &[u8]) -> Option<u64> {
    let push = |value: u64, &digit: &u8| {
        digit.is_ascii_digit().then(|| value.saturating_mul(10).saturating_add(u64::from(digit - b'0')))
    };
    digits.iter().try_fold(0, push).filter(|_| !digits.is_empty())
}

fn quote(word: &[u8]) -> String {
    format!("{}{}", word[..word.len().min(QUOTED)].escape_ascii(), if word.len() > QUOTED { "..." } else { "" })
}

fn is_line_end(byte: u8) -> bool {
    matches!(byte, b'\n' | b'\r')
}

/// The words of a text, without its comments.
struct Words<'a> {
    text: &'a [u8],
    next: usize,
    /// Of the last word given out, where errors point.
    start: usize,
}

impl<'a> Words<'a> {
    fn skip_while(&mut self, skipped: impl Fn(u8) -> bool) {
        self.next += self.text[self.next..].iter().take_while(|&&byte| skipped(byte)).count();
    }

    fn word_in_line(&mut self) -> Option<&'a [u8]> {
        self.skip_while(|byte| byte.is_ascii_whitespace() && !is_line_end(byte));
        let start = self.next;
        self.skip_while(|byte| !byte.is_ascii_whitespace());
        (start < self.next).then(|| {
            self.start = start;
            &self.text[start..self.next]
        })
    }

    fn next(&mut self) -> Option<&'a [u8]> {
        loop {
            self.skip_while(|byte| byte.is_ascii_whitespace());
            if *self.text.get(self.next)? != b'c' {
                return self.word_in_line();
            }
            self.skip_while(|byte| !is_line_end(byte));
        }
    }

    /// The counts of variables and of clauses.
    fn header(&mut self) -> Result<(u32, u64), ParseError> {
        if self.next() != Some(b"p") {
            return Err(self.error(Fault::NoHeader));
        }
        if self.word_in_line() != Some(b"cnf") {
            return Err(self.error(Fault::BadHeader));
        }
        let vars = self.count()?;
        if vars > MAX_VAR {
            return Err(self.error(Fault::TooManyVars));
        }
        Ok((vars as u32, self.count()?))
    }

    fn count(&mut self) -> Result<u64, ParseError> {
        self.word_in_line().and_then(whole_number).ok_or_else(|| self.error(Fault::BadHeader))
    }

    fn error(&self, fault: Fault) -> ParseError {
        let before = &self.text[..self.start];
        let crlfs = before.windows(2).filter(|pair| pair == b"\r\n").count();
        let line = 1 + before.iter().filter(|&&byte| is_line_end(byte)).count() - crlfs;
        ParseError { line, column: 1 + before.iter().rev().take_while(|&&byte| !is_line_end(byte)).count(), fault }
    }
}
