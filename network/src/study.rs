//! Studies: observed cell states, and statements about them that a network must make true.

use std::{collections::BTreeMap, fmt};

use crate::{Atom, Component, Formula, Names, Network, ReadError, formula::Term, network::Definition};

/// Named cell states, each with a value for some of the components.
#[derive(Clone, Debug, Default)]
pub struct Observations(pub(crate) BTreeMap<String, Vec<Atom>>);

impl Observations {
    /// The values of the observation with this name, in the order of the components.
    pub fn get(&self, name: &str) -> Option<&[Atom]> {
        self.0.get(name).map(Vec::as_slice)
    }

    /// The names of the observations, sorted.
    pub fn names(&self) -> impl ExactSizeIterator<Item = &str> {
        self.0.keys().map(String::as_str)
    }
}

/// What is known of a network's behaviour: which observed states are stable, and which lead to which.
///
/// A study belongs to the names with which it was read. The default one says nothing, so every network fits it.
///
/// ```
/// use trapline_network::{InfluenceGraph, Observations, read_study};
///
/// let graph = InfluenceGraph::from_aeon("a -| b\nb -| a")?;
/// let text = "observe Stem: a=0, b=0\nobserve Red: a=1\nStem -> Red\nfixed Red";
/// let (study, _notes) = read_study(text.as_bytes(), None, graph.names(), &Observations::default())?;
/// assert_eq!(study.statements().map(|statement| statement.to_string()).collect::<Vec<_>>(), ["Stem -> Red", "fixed Red"]);
/// # Ok::<(), trapline_network::ReadError>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Study {
    /// The number of components that it was read for.
    #[doc(hidden)]
    pub len: usize,
    /// The name and the sorted values of each observation that a statement names.
    #[doc(hidden)]
    pub observations: Vec<(String, Vec<Atom>)>,
    /// The clamps of the wild type, which has none, and of each `with` line.
    #[doc(hidden)]
    pub mutants: Vec<Vec<Atom>>,
    #[doc(hidden)]
    pub configurations: Vec<Configuration>,
    #[doc(hidden)]
    pub statements: Vec<Statement>,
    /// The first clamp on a name that the model lacks. It was passed over.
    #[doc(hidden)]
    pub unknown_clamp: Option<ReadError>,
}

impl Study {
    /// The statements, in the order of the file. A line such as `A -> B -> C` or `fixed A, B` holds several.
    pub fn statements(&self) -> impl ExactSizeIterator<Item = &Statement> {
        self.statements.iter()
    }
}

/// One configuration that agrees with an observation, in one mutant.
#[doc(hidden)]
#[derive(Clone, Debug)]
pub struct Configuration {
    pub mutant: usize,
    pub observation: usize,
    /// As the study spells it, with its tag and its mutant.
    pub name: String,
}

/// One statement of a [`Study`]. It displays as the study would spell it, after the `with` line of its mutant.
#[derive(Clone, Debug)]
pub struct Statement {
    #[doc(hidden)]
    pub mutant: usize,
    #[doc(hidden)]
    pub claim: Claim,
    pub(crate) line: usize,
    pub(crate) text: String,
}

impl Statement {
    /// The line of the file, from 1.
    pub fn line(&self) -> usize {
        self.line
    }
}

impl fmt::Display for Statement {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

/// What a statement says. The numbers are places among the study's configurations.
#[doc(hidden)]
#[derive(Clone, Debug)]
pub enum Claim {
    Reaches(usize, usize),
    DoesNotReach(usize, usize),
    Fixed(usize),
    Stable(usize),
    Distinct(Vec<usize>),
    /// A universal statement: it is about all the attractors within reach of the origin.
    Every(Origin, Ending),
}

/// Which attractors a universal statement is about.
#[doc(hidden)]
#[derive(Clone, Copy, Debug)]
pub enum Origin {
    Anywhere,
    /// Those in the smallest trap space around this configuration.
    Configuration(usize),
    /// The same for each configuration that agrees with this observation.
    Observation(usize),
}

/// What a universal statement asks. The numbers are places among the study's observations.
#[doc(hidden)]
#[derive(Clone, Debug)]
pub enum Ending {
    FixedPointsMatch(Vec<usize>),
    AttractorsMatch(Vec<usize>),
    NoCycles,
}

impl Claim {
    /// The configurations that it names.
    pub fn configurations(&self) -> Vec<usize> {
        match *self {
            Claim::Reaches(from, to) | Claim::DoesNotReach(from, to) => vec![from, to],
            Claim::Fixed(one) | Claim::Stable(one) | Claim::Every(Origin::Configuration(one), _) => vec![one],
            Claim::Distinct(ref all) => all.clone(),
            Claim::Every(..) => Vec::new(),
        }
    }
}

impl Ending {
    /// The observations of which one must be matched.
    pub fn observations(&self) -> &[usize] {
        match self {
            Ending::FixedPointsMatch(observations) | Ending::AttractorsMatch(observations) => observations,
            Ending::NoCycles => &[],
        }
    }
}

impl Network {
    /// The network without the sorted components of `left_out`. The rules of the others must not mention them.
    #[doc(hidden)]
    #[must_use]
    pub fn without(&self, left_out: &[Component]) -> Network {
        let kept = || self.components().filter(|component| left_out.binary_search(component).is_err());
        let mut names = Names::default();
        for old in kept() {
            let new = names.push(self.names.id(old));
            self.names.display_name(old).into_iter().for_each(|shown| names.set_display_name(new, shown.to_owned()));
        }
        let names = if self.names.shows_display_names() { names.with_display_names() } else { names };
        let renumbered = |term: &Term| match *term {
            Term::Variable(old) => {
                let gone_before = left_out.binary_search(&old).expect_err("no rule mentions what is left out");
                Term::Variable(Component::new(old.index() - gone_before))
            }
            other => other,
        };
        let mut compiler = crate::compile::Compiler::default();
        let definitions = kept().map(|old| {
            let formula = Formula { terms: self.formula(old).terms.iter().map(renumbered).collect() };
            Definition::new(self.name(old), formula, &mut compiler).expect("it has been compiled before")
        });
        Network::new(names, definitions.collect())
    }
}
