//! Writing networks. Every rule keeps its function, and the components keep their order.

mod rename;
mod sbml;
mod text;

use std::borrow::Cow;

use crate::error::{list, quote};
use crate::formula::Term;
use crate::{Format, Formula, Network, Note, limits};

/// Why a network cannot be written in a format.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum WriteError {
    /// The format holds influence graphs only.
    #[error("a .{0} file cannot hold rules; write bnet, booleannet, aeon or sbml")]
    NoRules(Format),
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
    let write = match format {
        Format::Bnet => text::bnet,
        Format::BooleanNet => text::booleannet,
        Format::Aeon => text::aeon,
        Format::Sbml => sbml::write,
        Format::Sif => return Err(WriteError::NoRules(format)),
    };
    let mut notes = Vec::new();
    let names = rename::names_for(network.names(), format, &mut notes);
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
        if formula.terms.iter().all(|&term| is_plain(term)) {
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
