//! The options that decide a reprogramming question's answers and their spelling, in one canonical form.
//!
//! A results file is tied to its question by this list, and a report states it. Each struct is taken apart in full, so
//! that a new option cannot be forgotten here.

use trapline_network::Atom;

use super::{Candidates, Model, Named, Scope};

/// The value of an option. Atoms are sorted.
#[derive(Clone)]
pub enum Setting {
    Flag,
    Number(usize),
    Text(String),
    Assignment(Vec<Atom>),
    Clamps(Vec<Atom>),
}

/// The size bound and every option that was given, by its long name. The goal is not among them. A check has no
/// `candidates`.
pub fn settings<'a>(
    model: &Model<impl Named>,
    candidates: impl Into<Option<&'a Candidates>>,
    scope: &Scope,
) -> Vec<(&'static str, Setting)> {
    let (max_size, exclude, only, allow_marker) = match candidates.into() {
        Some(Candidates { max_size, exclude, only, allow_marker }) => {
            (Some(*max_size), &exclude[..], only, allow_marker)
        }
        None => (None, &[][..], &None, &false),
    };
    let Scope { no_cycles, fixed_points, allow_no_fixed_point, source } = scope;
    let flag = |given: &bool| given.then_some(Setting::Flag);
    let assignment = |atoms: &[Atom]| {
        let mut atoms = atoms.to_vec();
        atoms.sort_unstable();
        Setting::Assignment(atoms)
    };
    let options = [
        ("max-size", max_size.map(Setting::Number)),
        ("set", (!model.set.is_empty()).then(|| assignment(&model.set))),
        ("exclude", (!exclude.is_empty()).then(|| Setting::Clamps(exclude.to_vec()))),
        ("only", only.clone().map(Setting::Clamps)),
        ("allow-marker", flag(allow_marker)),
        ("no-cycles", flag(no_cycles)),
        ("fixed-points", flag(fixed_points)),
        ("allow-no-fixed-point", flag(allow_no_fixed_point)),
        ("reachable-from", source.as_deref().map(assignment)),
        ("names", flag(&model.value.names().shows_display_names())),
    ];
    options.into_iter().filter_map(|(option, setting)| Some((option, setting?))).collect()
}
