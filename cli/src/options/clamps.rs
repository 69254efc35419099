//! Clamps: those that a search may try, how it searches, and those that are given.

use std::collections::BTreeSet;

use clap::ValueEnum;
use trapline_cegar::{Method, Reprogram};
use trapline_network::{Atom, Component, Names, Network};

use super::{Asked, Goal, Model, Named};
use crate::{
    context::Context,
    exit::Failure,
    output,
    subject::{Demand, Kind, Subject},
};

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
        self.bound(Reprogram::new(&model.value, goal.property(&model.set)), &model.set)
    }

    /// Keeps a question to these clamps, and away from the components of the `constants`.
    pub fn bound(&self, question: Reprogram, constants: &[Atom]) -> Reprogram {
        let set: Vec<Atom> = constants.iter().flat_map(|&atom| [atom, atom.opposite()]).collect();
        let question =
            question.max_size(self.max_size).exclude(&self.exclude).exclude(&set).allow_marker(self.allow_marker);
        match &self.only {
            Some(only) => question.only(only),
            None => question,
        }
    }

    /// Whether the goal's own components are all that could be clamped to any effect, and are barred.
    pub fn bar_all_that_matters(&self, Asked { model, goal, .. }: &Asked) -> bool {
        let (subject, own, constants) = (&model.value, model.value.targets(), model.value.constants());
        let is_listed = |atom: Atom| self.only.as_ref().is_none_or(|only| only.binary_search(&atom).is_ok());
        let is_allowed = |atom: Atom| is_listed(atom) && self.exclude.binary_search(&atom).is_err();
        let fixed: BTreeSet<Component> = constants.iter().map(|atom| atom.component()).collect();
        let can_clamp = |component: &Component| {
            [false, true].into_iter().any(|value| is_allowed(Atom::new(*component, value)))
                && !fixed.contains(component)
        };
        let is_about_all = goal.scope.no_cycles || goal.scope.fixed_points;
        let cone = if is_about_all { subject.names().components().collect() } else { subject.cone() };
        let mut clampable = cone.into_iter().filter(can_clamp).peekable();
        !self.allow_marker && self.max_size > 0 && clampable.peek().is_some() && clampable.all(|c| own.contains(&c))
    }

    /// Refuses `--allow-marker` without a marker, and points out what `--set` rules out and `--only` names in vain.
    pub fn review(
        &self,
        context: &Context,
        model: &Model<impl Named>,
        goal: &Goal,
        spares: bool,
    ) -> Result<(), Failure> {
        if self.allow_marker && !goal.has_target() && !spares {
            return Err(Failure::Usage("--allow-marker needs --marker or --phenotype".to_owned()));
        }
        if let Some(clash) = goal.marker.iter().find(|atom| model.set.contains(&atom.opposite())) {
            let name = model.value.names().get(clash.component());
            context.note(format!("--set fixes `{name}` against the marker, and what it fixes is never clamped"));
        }
        let Some(only) = &self.only else { return Ok(()) };
        let is_named = |component| [false, true].iter().any(|&v| only.binary_search(&Atom::new(component, v)).is_ok());
        // A wildcard names nothing in particular.
        if model.value.names().components().all(is_named) {
            return Ok(());
        }
        if let Some(own) = goal.components().into_iter().find(|&own| !self.allow_marker && is_named(own)) {
            let name = model.value.names().get(own);
            context.note(format!("--only names `{name}`, which the goal names too; --allow-marker lets it be clamped"));
        }
        if let Some(set) = model.set.iter().find(|atom| is_named(atom.component())) {
            let name = model.value.names().get(set.component());
            context.note(format!("--only names `{name}`, but what --set fixes is never clamped"));
        }
        Ok(())
    }

    /// The same for what only several networks have.
    pub fn review_subject(&self, context: &Context, subject: &Subject) {
        let named: BTreeSet<Component> = self.only.iter().flatten().map(|atom| atom.component()).collect();
        if named.len() == subject.names().len() {
            return;
        }
        let note = |component: Option<Component>, why: &str| {
            component.inspect(|&barred| context.note(format!("--only names `{}`, {why}", subject.names().get(barred))));
        };
        let first = |barred: &mut dyn Iterator<Item = Component>| barred.filter(|c| named.contains(c)).min();
        note(first(&mut subject.varied_inputs().iter().copied()), "but an input that varies is never clamped");
        if let Kind::Cells(_, healthy) = &subject.kind {
            let Demand { set, targets, .. } = &healthy.1;
            note(
                first(&mut set.iter().map(|atom| atom.component())),
                "but what the healthy cell sets is never clamped",
            );
            let own = first(&mut targets.iter().copied()).filter(|_| !self.allow_marker);
            note(own, "which --spare names too; --allow-marker lets it be clamped");
        }
    }

    /// The option that has taken clamps away, if one has.
    pub fn restriction(&self) -> Option<&'static str> {
        self.only.as_ref().map(|_| "--only").or((!self.exclude.is_empty()).then_some("--exclude"))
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
    pub fn is_given(&self) -> bool {
        !self.perturb.is_empty()
    }

    pub fn resolve(&self, model: &Model<impl Named>) -> Result<Vec<Atom>, Failure> {
        let texts = self.perturb.iter().filter(|text| !text.trim().starts_with(output::NO_CLAMP));
        let clamps = super::assignment("--perturb", &Vec::from_iter(texts), model.value.names())?;
        refuse_clash("--set", &model.set, &clamps, model.value.names())?;
        Ok(clamps)
    }

    /// The same, for a subject that may have a healthy cell.
    pub fn resolve_in(&self, model: &Model<Subject>) -> Result<Vec<Atom>, Failure> {
        let clamps = self.resolve(model)?;
        if let Kind::Cells(_, healthy) = &model.value.kind {
            refuse_clash("--spare-set", &healthy.1.set, &clamps, model.value.names())?;
        }
        Ok(clamps)
    }
}

/// `set` is sorted.
fn refuse_clash(option: &str, set: &[Atom], clamps: &[Atom], names: &Names) -> Result<(), Failure> {
    let Some(clash) = clamps.iter().find(|clamp| set.binary_search(&clamp.opposite()).is_ok()) else { return Ok(()) };
    let name = names.get(clash.component());
    Err(Failure::Usage(format!("{option} and --perturb give `{name}` different values; keep one")))
}
