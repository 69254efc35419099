//! Names that a format can hold.

use ahash::{AHashMap, AHashSet};

use crate::error::{list, quote};
use crate::formula::is_name_char;
use crate::read::rules::check_formula_name;
use crate::{Format, Names, Note};

const GREEK: [&str; 25] = [
    "alpha", "beta", "gamma", "delta", "epsilon", "zeta", "eta", "theta", "iota", "kappa", "lambda", "mu", "nu", "xi",
    "omicron", "pi", "rho", "sigma", "sigma", "tau", "upsilon", "phi", "chi", "psi", "omega",
];

/// The names to write. Those that the format can hold stay, and the others become similar ones that are still free.
pub(super) fn names_for(names: &Names, format: Format, notes: &mut Vec<Note>) -> Names {
    let (mut written, mut renamed) = (Names::default(), Vec::new());
    let mut last_suffix = AHashMap::new();
    let own: AHashSet<&str> = names.components().map(|component| names.get(component)).collect();
    for component in names.components() {
        let name = names.get(component);
        if holds(format, name) {
            written.push(name);
            continue;
        }
        let stem = similar(format, name);
        let suffix = last_suffix.entry(stem.clone()).or_insert(1);
        let mut free = stem.clone();
        while own.contains(&*free) || written.lookup(&free).is_some() {
            *suffix += 1;
            free = format!("{stem}_{suffix}");
        }
        written.push(&free);
        renamed.push(format!("{} to {}", quote(name), quote(&free)));
    }
    if !renamed.is_empty() {
        notes.push(Note(format!("renamed, as {format} cannot hold the name: {}", list(renamed.into_iter()))));
    }
    let has_display_names = names.components().any(|component| names.display_name(component).is_some());
    if format != Format::Sbml && has_display_names && !names.shows_display_names() {
        notes.push(Note(format!("{format} has no display names, so only the ids are written")));
    }
    written
}

fn holds_char(format: Format, c: char) -> bool {
    match format {
        Format::Bnet => is_name_char(c),
        Format::BooleanNet => c.is_ascii_alphanumeric() || matches!(c, '_' | '+' | '-'),
        _ => c.is_ascii_alphanumeric() || c == '_',
    }
}

fn holds(format: Format, name: &str) -> bool {
    let among = |words: &[&str]| words.iter().any(|word| name.eq_ignore_ascii_case(word));
    let is_identifier = name.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_');
    let is_operand = check_formula_name(name).is_ok() && !among(&["and", "or", "not"]);
    name.chars().all(|c| holds_char(format, c))
        && match format {
            Format::Bnet => is_operand && !among(&["targets"]),
            Format::BooleanNet => is_operand && is_identifier && !among(&["random"]),
            Format::Aeon => is_operand,
            _ => is_identifier,
        }
}

fn similar(format: Format, name: &str) -> String {
    let mut similar = String::new();
    for c in name.chars() {
        match c.to_lowercase().next().unwrap_or(c) {
            _ if holds_char(format, c) => similar.push(c),
            greek @ 'α'..='ω' => similar.push_str(GREEK[greek as usize - 'α' as usize]),
            '+' => similar.push_str("_plus"),
            _ => similar.push('_'),
        }
    }
    if holds(format, &similar) { similar } else { format!("v_{similar}") }
}
