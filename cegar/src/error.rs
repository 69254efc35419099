//! Why a question cannot be asked.

use trapline_network::{Atom, NameError, Names};

/// A question that makes no sense as it stands.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// An atom or a formula names a component by a number that the network does not have.
    #[error("the {list} names component number {index}, which is not in this network")]
    UnknownComponent {
        /// Where the component stands, such as "marker".
        list: &'static str,
        /// Its number.
        index: usize,
    },
    /// An assignment gives one component both values.
    #[error("the {list} gives `{}` both 0 and 1; keep one", .name.escape_debug())]
    Contradictory {
        /// The assignment, such as "marker".
        list: &'static str,
        /// The component's name.
        name: String,
    },
    /// An assignment puts a multi-valued species both below a level and at or above it.
    #[error("in the {list}, {cause}")]
    NoLevel {
        /// The assignment, such as "perturbation".
        list: &'static str,
        /// The species and the two parts.
        cause: NameError,
    },
    /// Options that do not go together.
    #[error("{0}")]
    Incompatible(&'static str),
    /// A quantified formula would have more variables than QDIMACS solvers can number.
    #[error("the formula would have {variables} variables, and QBF solvers number them in 31 bits; use `reprogram`")]
    FormulaTooLarge {
        /// How many it would have.
        variables: u64,
    },
    /// The phenotype's formula could not be compiled.
    #[error("{0}")]
    Phenotype(String),
    /// The study clamps a component that the graph lacks, or is too large.
    #[error("{0}")]
    Study(String),
    /// A question is about every network that fits a study, and none does. This describes the conflict.
    #[error("no network on this graph fits the study, so there is none to perturb\n{0}")]
    NoNetwork(String),
    /// A network of an ensemble lacks a component of the goal.
    #[error("the goal names `{}`, which the network in {} lacks", .name.escape_debug(), .network.escape_debug())]
    Lacking {
        /// The component's name.
        name: String,
        /// The network's label.
        network: String,
    },
    /// A perturbation clamps an input that the ensemble varies.
    #[error("`{}` is an input that is varied, so it cannot be clamped; hold it with `set`", .name.escape_debug())]
    VariedInput {
        /// The input's name.
        name: String,
    },
    /// A share below 100% is asked of more settings of the inputs than can be counted.
    #[error(
        "{inputs} inputs can affect the goal, and a share is counted over at most {most} of their settings; \
         hold some inputs with `set`, or ask for 100%"
    )]
    TooManySettings {
        /// How many inputs can affect the goal.
        inputs: usize,
        /// The limit.
        most: usize,
    },
}

/// Checks that `atoms` belong to a network of `len` components.
pub(crate) fn check_known(list: &'static str, atoms: &[Atom], len: usize) -> Result<(), Error> {
    let unknown = atoms.iter().map(|atom| atom.component().index()).find(|&index| index >= len);
    unknown.map_or(Ok(()), |index| Err(Error::UnknownComponent { list, index }))
}

/// Checks that, besides, no two of them contradict each other.
pub(crate) fn check_assignment(list: &'static str, atoms: &[Atom], names: &Names) -> Result<(), Error> {
    check_known(list, atoms, names.len())?;
    names.check_consistent(atoms).map_err(|cause| match cause {
        NameError::Contradiction(name) => Error::Contradictory { list, name },
        cause => Error::NoLevel { list, cause },
    })
}

/// Unwraps a result of the solver. Its errors all mean misuse, which no input to this crate can cause.
#[track_caller]
#[inline]
pub(crate) fn valid<T>(result: Result<T, trapline_solver::Error>) -> T {
    result.expect("the engine gives the solver only its own variables")
}
