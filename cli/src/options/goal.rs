//! What must hold (the goal), and of which trap spaces (the scope).

use std::collections::BTreeMap;

use trapline_cegar::Property;
use trapline_network::{Atom, Component, Formula, Names};

use crate::exit::Failure;

#[derive(clap::Args)]
#[command(next_help_heading = "Question")]
pub struct GoalArgs {
    /// What every minimal trap space must fix, as in 'Apoptosis=1,Proliferation=0' or as a JSON object
    #[arg(short, long, value_name = "ASSIGNMENT", allow_hyphen_values = true)]
    marker: Vec<String>,

    /// In place of a marker, a formula that must hold throughout every minimal trap space, as in 'CYCD1 | !BAX'
    #[arg(long, value_name = "FORMULA", conflicts_with = "marker", allow_hyphen_values = true)]
    phenotype: Option<String>,

    #[command(flatten)]
    scope: ScopeArgs,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Question")]
pub struct ScopeArgs {
    /// Demand, with or without a marker, that every minimal trap space is a fixed point
    #[arg(long)]
    no_cycles: bool,

    /// Look only at fixed points: each must show the marker, and there must be one
    #[arg(long)]
    fixed_points: bool,

    /// With --fixed-points, let a network with no fixed point pass
    #[arg(long)]
    allow_no_fixed_point: bool,

    /// Look only at what is reachable from this configuration; if it leaves components out, from each completion
    #[arg(long, value_name = "ASSIGNMENT", allow_hyphen_values = true)]
    reachable_from: Vec<String>,
}

/// The checked goal and scope.
#[derive(Clone)]
pub struct Goal {
    pub marker: Vec<Atom>,
    pub phenotype: Option<Formula>,
    pub scope: Scope,
}

/// Which trap spaces count, and what they must meet besides the marker.
#[derive(Clone)]
pub struct Scope {
    pub no_cycles: bool,
    pub fixed_points: bool,
    pub allow_no_fixed_point: bool,
    /// Sorted, and with the parts of multi-valued species that the given ones imply.
    pub source: Option<Vec<Atom>>,
}

impl GoalArgs {
    pub fn resolve(&self, names: &Names) -> Result<Goal, Failure> {
        let goal = self.resolve_optional(names)?;
        if goal.is_empty() { Err(no_goal()) } else { Ok(goal) }
    }

    /// The same for a question that can do without a goal, and then has no scope either.
    pub fn resolve_optional(&self, names: &Names) -> Result<Goal, Failure> {
        let marker = super::assignment("--marker", &self.marker, names)?;
        if marker.is_empty() && !self.marker.is_empty() {
            return Err(Failure::in_option("--marker", "it is empty; write it as NAME=1 or NAME=0"));
        }
        let phenotype = self.phenotype.as_ref().map(|text| names.parse_formula(text)).transpose();
        let is_marker =
            self.phenotype.as_ref().is_some_and(|text| names.parse_assignment(text).is_ok_and(|a| !a.is_empty()));
        let phenotype = phenotype.map_err(|error| match is_marker {
            true => Failure::in_option("--phenotype", "this is an assignment; give it to --marker, or write `A & !B`"),
            false => Failure::in_option("--phenotype", error),
        })?;
        let goal = Goal { marker, phenotype, scope: self.scope.resolve(names)? };
        if goal.is_empty() && (goal.scope.fixed_points || goal.scope.source.is_some()) {
            Err(no_goal())
        } else {
            Ok(goal)
        }
    }
}

fn no_goal() -> Failure {
    Failure::Usage("say what must hold, with --marker, --phenotype or --no-cycles".to_owned())
}

impl ScopeArgs {
    pub fn resolve(&self, names: &Names) -> Result<Scope, Failure> {
        let &ScopeArgs { no_cycles, fixed_points, allow_no_fixed_point, .. } = self;
        if fixed_points && no_cycles {
            let message = "--fixed-points passes over cyclic attractors, and --no-cycles forbids them; keep one";
            return Err(Failure::Usage(message.to_owned()));
        }
        if allow_no_fixed_point && !fixed_points {
            return Err(Failure::Usage("--allow-no-fixed-point needs --fixed-points".to_owned()));
        }
        let source = names.with_implied(super::assignment("--reachable-from", &self.reachable_from, names)?);
        if source.is_empty() && !self.reachable_from.is_empty() {
            return Err(Failure::in_option("--reachable-from", "it is empty; write it as NAME=1 or NAME=0"));
        }
        Ok(Scope { no_cycles, fixed_points, allow_no_fixed_point, source: (!source.is_empty()).then_some(source) })
    }
}

impl Scope {
    /// What messages call one of the things that count.
    pub fn noun(&self) -> &'static str {
        match (self.fixed_points, self.source.is_some()) {
            (false, false) => "minimal trap space",
            (false, true) => "reachable minimal trap space",
            (true, false) => "fixed point",
            (true, true) => "reachable fixed point",
        }
    }
}

impl Goal {
    /// The constants of `--set` override the source, as clamps do.
    pub fn property(&self, set: &[Atom]) -> Property {
        let mut property = self.phenotype.clone().map_or_else(|| Property::marker(&self.marker), Property::phenotype);
        if self.scope.no_cycles {
            property = property.no_cycles();
        }
        if self.scope.fixed_points {
            property = property.fixed_points();
        }
        if self.scope.allow_no_fixed_point {
            property = property.allow_no_fixed_point();
        }
        let Some(source) = &self.scope.source else { return property };
        let start: BTreeMap<_, _> = source.iter().chain(set).map(|&atom| (atom.component(), atom)).collect();
        property.reachable_from(&start.into_values().collect::<Vec<_>>())
    }

    /// Whether it demands nothing. Alone, `--fixed-points` demands that there is one.
    pub fn is_empty(&self) -> bool {
        !self.has_target() && !self.scope.no_cycles && self.scope.fixed_points == self.scope.allow_no_fixed_point
    }

    /// Whether there is a marker or a phenotype.
    pub fn has_target(&self) -> bool {
        !self.marker.is_empty() || self.phenotype.is_some()
    }

    /// The components that the marker or the phenotype names.
    pub fn components(&self) -> Vec<Component> {
        let of_marker = || self.marker.iter().map(|atom| atom.component()).collect();
        self.phenotype.as_ref().map_or_else(of_marker, Formula::components)
    }

    /// What messages call it, after "the".
    pub fn noun(&self) -> &'static str {
        match self.phenotype {
            _ if self.scope.no_cycles || !self.has_target() => "property",
            Some(_) => "phenotype",
            None => "marker",
        }
    }
}
