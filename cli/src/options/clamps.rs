//! Clamps: those that a search may try, how it searches, and those that are given.

use clap::ValueEnum;
use trapline_cegar::{Method, Reprogram};
use trapline_network::{Atom, Component, Names, Network, Subspace};

use super::{Goal, Model};
use crate::{context::Context, exit::Failure, output};

#[derive(clap::Args)]
#[command(next_help_heading = "Clamps")]
pub struct ClampArgs {
    /// The most clamps in a perturbation
    #[arg(short = 'k', long, value_name = "N", default_value = "3", allow_negative_numbers = true)]
    max_size: usize,

    /// Components that may not be clamped, as in 'A,B' or @FILE; A=1 names one direction, and '*=1' that of all
    #[arg(long, value_name = "NAMES", allow_hyphen_values = true)]
    exclude: Vec<String>,

    /// The only components that may be clamped, as in 'A,B' or @FILE; A=0 names one direction, and '*=0' is all knock-outs
    #[arg(long, value_name = "NAMES", allow_hyphen_values = true)]
    only: Vec<String>,

    /// Let the marker's or phenotype's own components be clamped
    #[arg(long)]
    allow_marker: bool,
}

/// The checked bounds on perturbations. The lists are sorted.
pub struct Candidates {
    pub max_size: usize,
    pub exclude: Vec<Atom>,
    pub only: Option<Vec<Atom>>,
    pub allow_marker: bool,
}

impl ClampArgs {
    pub fn resolve(&self, names: &Names) -> Result<Candidates, Failure> {
        let list = |option: &str, texts: &[String]| {
            let mut atoms = super::read_list(option, texts, names, Names::parse_clamps)?;
            atoms.sort_unstable();
            atoms.dedup();
            Ok::<_, Failure>(atoms)
        };
        if !self.only.is_empty() && self.only.iter().all(|text| text.trim().is_empty()) {
            return Err(Failure::in_option("--only", "it is empty; name the components that may be clamped"));
        }
        let only = (!self.only.is_empty()).then(|| list("--only", &self.only)).transpose()?;
        let exclude = list("--exclude", &self.exclude)?;
        Ok(Candidates { max_size: self.max_size, exclude, only, allow_marker: self.allow_marker })
    }
}

impl Candidates {
    /// The question for this model and goal.
    pub fn question(&self, model: &Model<Network>, goal: &Goal) -> Reprogram {
        let set: Vec<Atom> = model.set.iter().flat_map(|&atom| [atom, atom.opposite()]).collect();
        let question = Reprogram::new(&model.value, goal.property(&model.set))
            .max_size(self.max_size)
            .exclude(&self.exclude)
            .exclude(&set)
            .allow_marker(self.allow_marker);
        match &self.only {
            Some(only) => question.only(only),
            None => question,
        }
    }

    /// Whether the goal's own components are all that could be clamped to any effect, and are barred.
    pub fn bar_all_that_matters(&self, model: &Model<Network>, goal: &Goal) -> bool {
        let (network, own) = (&model.value, goal.components());
        let is_listed = |atom: Atom| self.only.as_ref().is_none_or(|only| only.binary_search(&atom).is_ok());
        let is_allowed = |atom: Atom| is_listed(atom) && self.exclude.binary_search(&atom).is_err();
        let can_clamp = |&component: &Component| {
            let atoms = [false, true].map(|value| Atom::new(component, value));
            atoms.into_iter().any(is_allowed) && atoms.iter().all(|atom| model.set.binary_search(atom).is_err())
        };
        let is_about_all = goal.scope.no_cycles || goal.scope.fixed_points;
        let cone = if is_about_all { network.components().collect() } else { network.cone(own.iter().copied()) };
        let mut clampable = cone.into_iter().flat_map(|c| network.names().parts(c)).filter(can_clamp).peekable();
        !self.allow_marker && self.max_size > 0 && clampable.peek().is_some() && clampable.all(|c| own.contains(&c))
    }

    /// Refuses `--allow-marker` without a marker, and points out what `--set` rules out and `--only` names in vain.
    pub fn review(&self, context: &Context, model: &Model<Network>, goal: &Goal) -> Result<(), Failure> {
        if self.allow_marker && !goal.has_target() {
            return Err(Failure::Usage("--allow-marker needs --marker or --phenotype".to_owned()));
        }
        if let Some(clash) = goal.marker.iter().find(|atom| model.set.contains(&atom.opposite())) {
            let name = model.value.name(clash.component());
            context.note(format!("--set fixes `{name}` against the marker, and what it fixes is never clamped"));
        }
        let Some(only) = &self.only else { return Ok(()) };
        let is_named = |component| [false, true].iter().any(|&v| only.binary_search(&Atom::new(component, v)).is_ok());
        // A wildcard names nothing in particular.
        if model.value.components().all(is_named) {
            return Ok(());
        }
        if let Some(own) = goal.components().into_iter().find(|&own| !self.allow_marker && is_named(own)) {
            let name = model.value.name(own);
            context.note(format!("--only names `{name}`, which the goal names too; --allow-marker lets it be clamped"));
        }
        if let Some(set) = model.set.iter().find(|atom| is_named(atom.component())) {
            let name = model.value.name(set.component());
            context.note(format!("--only names `{name}`, but what --set fixes is never clamped"));
        }
        Ok(())
    }
}

#[derive(clap::Args)]
pub struct MethodArg {
    /// How to search; all give the same answers. auto is the fastest; the last four are those of Riva et al. (2023)
    #[arg(long, value_name = "METHOD", default_value = "auto", help_heading = "Search")]
    method: MethodName,
}

#[derive(Clone, Copy, ValueEnum)]
enum MethodName {
    Auto,
    Certificates,
    Cegar2,
    Cegar1,
    Cegar0,
    Complementary,
}

impl MethodArg {
    pub fn get(&self) -> Method {
        match self.method {
            MethodName::Auto => Method::Auto,
            MethodName::Certificates => Method::Certificates,
            MethodName::Cegar2 => Method::Cegar2,
            MethodName::Cegar1 => Method::Cegar1,
            MethodName::Cegar0 => Method::Cegar0,
            MethodName::Complementary => Method::Complementary,
        }
    }
}

#[derive(clap::Args)]
pub struct PerturbArg {
    /// Clamp these components, as in 'AKT=0,TP53=1'; any line that reprogram prints as text or JSON will do
    #[arg(short, long, value_name = "ASSIGNMENT", allow_hyphen_values = true, help_heading = "Clamps")]
    perturb: Vec<String>,
}

impl PerturbArg {
    pub fn resolve(&self, model: &Model<Network>) -> Result<Vec<Atom>, Failure> {
        let texts: Vec<_> = self.perturb.iter().filter(|text| !text.trim().starts_with(output::NO_CLAMP)).collect();
        let clamps = super::assignment("--perturb", &texts, model.value.names())?;
        let set = Subspace::from_atoms(model.value.len(), model.set.iter().copied());
        if let Some(clash) = clamps.iter().find(|clamp| set.contains(clamp.opposite())) {
            let name = model.value.name(clash.component());
            return Err(Failure::Usage(format!("--set and --perturb give `{name}` different values; keep one")));
        }
        Ok(clamps)
    }
}
