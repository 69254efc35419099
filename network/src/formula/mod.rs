//! Formulas as written, in postfix order, so that no walk over one needs the call stack.

mod arguments;
mod expand;
mod parse;
mod print;

use smallvec::{SmallVec, smallvec};

pub(crate) use parse::{Parser, Scope, is_name_char, keyword_constant};
pub(crate) use print::Spelling;

use crate::{Atom, Component, Names};

/// A leaf, or an operator on the subformulas that end just before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Term {
    Constant(bool),
    Variable(Component),
    Not,
    /// Of two or more operands.
    And(u32),
    /// Of two or more operands.
    Or(u32),
    Xor,
    Implies,
    Iff,
    /// At least `least` of `of` operands hold, where `1 < least < of`.
    AtLeast {
        least: u32,
        of: u32,
    },
}

impl Term {
    pub(crate) fn arity(self) -> usize {
        match self {
            Self::Constant(_) | Self::Variable(_) => 0,
            Self::Not => 1,
            Self::Xor | Self::Implies | Self::Iff => 2,
            Self::And(of) | Self::Or(of) | Self::AtLeast { of, .. } => of as usize,
        }
    }
}

/// A Boolean formula over components. Two formulas are equal if they are written alike.
///
/// ```
/// use trapline_network::{Atom, Formula, Network};
///
/// let network = Network::from_bnet("a, b\nb, c")?;
/// let [a, b, c] = ["a", "b", "c"].map(|name| Formula::atom(Atom::new(network.names().find(name).unwrap(), true)));
/// let formula = Formula::all([Formula::any([a, b]), !c]);
/// assert_eq!(formula.display(network.names()).to_string(), "(a | b) & !c");
/// # Ok::<(), trapline_network::ReadError>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Formula {
    pub(crate) terms: SmallVec<[Term; 4]>,
}

impl Formula {
    /// `0` or `1`.
    pub fn constant(value: bool) -> Self {
        Self { terms: smallvec![Term::Constant(value)] }
    }

    /// `x` for the atom `x=1`, and `!x` for `x=0`.
    pub fn atom(atom: Atom) -> Self {
        let variable = Self { terms: smallvec![Term::Variable(atom.component())] };
        if atom.value() { variable } else { !variable }
    }

    /// The conjunction of the operands; `1` if there is none.
    pub fn all(operands: impl IntoIterator<Item = Self>) -> Self {
        Self::join(operands, true, Term::And)
    }

    /// The disjunction of the operands; `0` if there is none.
    pub fn any(operands: impl IntoIterator<Item = Self>) -> Self {
        Self::join(operands, false, Term::Or)
    }

    fn join(operands: impl IntoIterator<Item = Self>, neutral: bool, operator: fn(u32) -> Term) -> Self {
        let mut operands = operands.into_iter();
        let Some(mut joined) = operands.next() else { return Self::constant(neutral) };
        let mut count = 1;
        for operand in operands {
            joined.terms.extend_from_slice(&operand.terms);
            count += 1;
        }
        if count > 1 {
            joined.terms.push(operator(count));
        }
        joined
    }

    /// The components that it mentions, in order, each once.
    pub fn components(&self) -> Vec<Component> {
        let mentioned = |term: &Term| if let Term::Variable(component) = *term { Some(component) } else { None };
        let mut components: Vec<_> = self.terms.iter().filter_map(mentioned).collect();
        components.sort_unstable();
        components.dedup();
        components
    }

    /// Its value in a configuration.
    pub fn evaluate(&self, value_of: impl Fn(Component) -> bool) -> bool {
        let mut values = Vec::new();
        for &term in &self.terms {
            let start = values.len() - term.arity();
            let operands: &[bool] = &values[start..];
            let value = match term {
                Term::Constant(value) => value,
                Term::Variable(component) => value_of(component),
                Term::Not => !operands[0],
                Term::And(_) => !operands.contains(&false),
                Term::Or(_) => operands.contains(&true),
                Term::Xor => operands[0] != operands[1],
                Term::Implies => operands[0] <= operands[1],
                Term::Iff => operands[0] == operands[1],
                Term::AtLeast { least, .. } => operands.iter().filter(|&&holds| holds).count() >= least as usize,
            };
            values.truncate(start);
            values.push(value);
        }
        values[0]
    }

    /// The formula as `.bnet` writes it.
    pub fn display<'a>(&'a self, names: &'a Names) -> impl std::fmt::Display + 'a {
        self.spelled(&Spelling::BNET, names)
    }

    /// For each term, where its subformula begins.
    pub(crate) fn starts(&self) -> Vec<u32> {
        let mut starts: Vec<u32> = Vec::with_capacity(self.terms.len());
        for (end, term) in self.terms.iter().enumerate() {
            starts.push((0..term.arity()).fold(end as u32, |start, _| starts[start as usize - 1]));
        }
        starts
    }
}

/// The last term of each operand of the term at `index`, from the last operand to the first.
pub(crate) fn operands_backwards(starts: &[u32], index: usize) -> impl Iterator<Item = usize> {
    let before = move |end: usize| (end > starts[index] as usize).then(|| end - 1);
    std::iter::successors(before(index), move |&operand| before(starts[operand] as usize))
}

impl std::ops::Not for Formula {
    type Output = Self;

    fn not(mut self) -> Self {
        self.terms.push(Term::Not);
        self
    }
}
