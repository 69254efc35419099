//! Writing networks. Every rule keeps its function, and the components keep their order.

mod rename;
mod sbml;
mod text;

use std::borrow::Cow;

use rename::Dialect;

use crate::error::{list, list_note, quote};
use crate::formula::Term;
use crate::{Format, Formula, Network, Note, limits};

/// Why a network cannot be written in a format.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum WriteError {
    /// The format holds influence graphs only.
    #[error("a .{0} file cannot hold rules; write bnet, booleannet, aeon or sbml")]
    NoRules(Format),
    /// The format is read, but not written.
    #[error("{0} files are only read; write bnet, booleannet, aeon or sbml")]
    OnlyRead(Format),
    /// A rule uses operators that the format lacks, and is too long without them.
    #[error("the rule of {} is too long when written with the operators of {format}; write bnet", quote(name))]
    TooLong {
        /// The rule's component.
        name: String,
        /// The format that was asked for.
        format: Format,
    },
}

/// The text of a file that holds the network, and notes on what had to change.
///
/// A name that the format cannot hold is replaced. Rules use only "and", "or" and "not", which every tool reads,
/// unless that would make them very long.
pub fn write_network(network: &Network, format: Format) -> Result<(String, Vec<Note>), WriteError> {
    write(network, Dialect { format, plain_names: false })
}

/// As [`write_network`], and a name is also replaced unless BoolNet, AEON and mpbn all read it. Such a plain name has
/// only ASCII letters, digits and `_`, does not begin with a digit, and is none of BoolNet's functions.
pub fn write_network_with_plain_names(network: &Network, format: Format) -> Result<(String, Vec<Note>), WriteError> {
    write(network, Dialect { format, plain_names: true })
}

fn write(network: &Network, dialect: Dialect) -> Result<(String, Vec<Note>), WriteError> {
    let format = dialect.format;
    let write = match format {
        Format::Bnet => text::bnet,
        Format::BooleanNet => text::booleannet,
        Format::Aeon => text::aeon,
        Format::Sbml => sbml::write,
        Format::Sif => return Err(WriteError::NoRules(format)),
        Format::Ginml | Format::Bnd | Format::Equations => return Err(WriteError::OnlyRead(format)),
    };
    let mut notes = Vec::from_iter(list_note(
        "the levels are lost: each part of these species is written as a Boolean component, and a clamp on one part \
         will no longer move the others",
        network.names().species().map(|(name, _)| quote(name)),
    ));
    let names = rename::names_for(network.names(), dialect, &mut notes);
    let formulas = formulas_for(network, format, &mut notes)?;
    let mut text = String::new();
    write(&mut text, &Model { network, names: &names, formulas: &formulas }).expect("writing to a string cannot fail");
    Ok((text, notes))
}

/// A network with the names and formulas that a format can hold.
struct Model<'a> {
    network: &'a Network,
    names: &'a crate::Names,
    formulas: &'a [Cow<'a, Formula>],
}

/// How much a rule may grow for the sake of tools that know only "and", "or" and "not".
const PORTABLE_GROWTH: usize = 50_000;

fn formulas_for<'a>(
    network: &'a Network,
    format: Format,
    notes: &mut Vec<Note>,
) -> Result<Vec<Cow<'a, Formula>>, WriteError> {
    let is_plain = |term: Term| !matches!(term, Term::Xor | Term::Implies | Term::Iff | Term::AtLeast { .. });
    let format_has = |term: Term| match format {
        Format::Bnet => true,
        Format::Aeon | Format::Sbml => !matches!(term, Term::AtLeast { .. }),
        _ => false,
    };
    let (mut formulas, mut unusual) = (Vec::with_capacity(network.len()), Vec::new());
    let mut allowance = limits::EXPANDED_TERMS;
    for component in network.components() {
        let (formula, name) = (network.formula(component), network.name(component));
        let has_double_negation = formula.terms.windows(2).any(|pair| pair == [Term::Not; 2]);
        if formula.terms.iter().all(|&term| is_plain(term)) && !has_double_negation {
            formulas.push(Cow::Borrowed(formula));
            continue;
        }
        let size = 2 * formula.terms.len();
        let expanded = formula
            .expanded(is_plain, size + PORTABLE_GROWTH.min(allowance))
            .or_else(|| formula.expanded(format_has, size + allowance));
        let expanded = expanded.ok_or_else(|| WriteError::TooLong { name: name.to_owned(), format })?;
        allowance -= expanded.terms.len().saturating_sub(size);
        unusual.extend(expanded.terms.iter().any(|&term| !is_plain(term)).then_some(name));
        formulas.push(Cow::Owned(expanded));
    }
    if !unusual.is_empty() {
        let names = list(unusual.into_iter().map(quote));
        notes.push(Note(format!(
            "these rules keep operators beyond and, or and not, which some tools do not read: {names}"
        )));
    }
    Ok(formulas)
}
