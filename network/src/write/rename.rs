//! Names that a format can hold.

use ahash::{AHashMap, AHashSet};

use crate::error::{list_note, quote};
use crate::formula::is_name_char;
use crate::read::rules::check_formula_name;
use crate::{Format, Names, Note};

const GREEK: [&str; 25] = [
    "alpha", "beta", "gamma", "delta", "epsilon", "zeta", "eta", "theta", "iota", "kappa", "lambda", "mu", "nu", "xi",
    "omicron", "pi", "rho", "sigma", "sigma", "tau", "upsilon", "phi", "chi", "psi", "omega",
];

/// BoolNet takes these for its functions, in any case.
const BOOLNET_WORDS: [&str; 9] = ["all", "any", "maj", "sumis", "sumgt", "sumlt", "timeis", "timegt", "timelt"];

/// A format, and whether only those names are written that other tools read too.
#[derive(Clone, Copy)]
pub(super) struct Dialect {
    pub format: Format,
    pub plain_names: bool,
}

/// The names to write. Those that the format can hold stay, and the others become similar ones that are still free.
pub(super) fn names_for(names: &Names, dialect: Dialect, notes: &mut Vec<Note>) -> Names {
    let format = dialect.format;
    let (mut written, mut renamed) = (Names::default(), Vec::new());
    let mut last_suffix = AHashMap::new();
    let own: AHashSet<&str> = names.components().map(|component| names.get(component)).collect();
    for component in names.components() {
        let name = names.get(component);
        if holds(dialect, name) {
            written.push(name);
            continue;
        }
        let stem = similar(dialect, name);
        let suffix = last_suffix.entry(stem.clone()).or_insert(1);
        let mut free = stem.clone();
        while own.contains(&*free) || written.lookup(&free).is_some() {
            *suffix += 1;
            free = format!("{stem}_{suffix}");
        }
        written.push(&free);
        renamed.push(format!("{} to {}", quote(name), quote(&free)));
    }
    let cause =
        if dialect.plain_names { "other tools do not read".to_owned() } else { format!("{format} cannot hold") };
    notes.extend(list_note(&format!("renamed, as {cause} the name"), renamed.into_iter()));
    if format == Format::Bnet {
        let is_unusual = |name: &&str| !holds(Dialect { format, plain_names: true }, name);
        notes.extend(list_note(
            "BoolNet, AEON or mpbn refuse or misread these names; `convert --plain-names` (in Python, \
             `plain_names=True`) renames them",
            written.components().map(|component| written.get(component)).filter(is_unusual).map(quote),
        ));
    }
    let has_display_names = names.components().any(|component| names.display_name(component).is_some());
    if format != Format::Sbml && has_display_names && !names.shows_display_names() {
        notes.push(Note(format!("{format} has no display names, so only the ids are written")));
    }
    written
}

fn holds_char(dialect: Dialect, c: char) -> bool {
    match dialect.format {
        Format::Bnet if !dialect.plain_names => is_name_char(c),
        Format::BooleanNet if !dialect.plain_names => c.is_ascii_alphanumeric() || matches!(c, '_' | '+' | '-'),
        _ => c.is_ascii_alphanumeric() || c == '_',
    }
}

fn holds(dialect: Dialect, name: &str) -> bool {
    let among = |words: &[&str]| words.iter().any(|word| name.eq_ignore_ascii_case(word));
    let is_identifier = name.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_');
    let is_operand = check_formula_name(name).is_ok() && !among(&["and", "or", "not"]);
    name.chars().all(|c| holds_char(dialect, c))
        && (!dialect.plain_names || is_operand && is_identifier && !among(&BOOLNET_WORDS))
        && match dialect.format {
            Format::Bnet => is_operand && !among(&["targets"]),
            Format::BooleanNet => is_operand && is_identifier && !among(&["random"]),
            Format::Aeon => is_operand,
            _ => is_identifier,
        }
}

fn similar(dialect: Dialect, name: &str) -> String {
    let mut similar = String::new();
    for c in name.chars() {
        match c.to_lowercase().next().unwrap_or(c) {
            _ if holds_char(dialect, c) => similar.push(c),
            greek @ 'α'..='ω' => similar.push_str(GREEK[greek as usize - 'α' as usize]),
            '+' => similar.push_str("_plus"),
            _ => similar.push('_'),
        }
    }
    if holds(dialect, &similar) { similar } else { format!("v_{similar}") }
}
