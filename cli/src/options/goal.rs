//! What must hold (the goal), and of which trap spaces (the scope).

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
}

impl GoalArgs {
    pub fn resolve(&self, names: &Names) -> Result<Goal, Failure> {
        let marker = super::assignment("--marker", &self.marker, names)?;
        if marker.is_empty() && !self.marker.is_empty() {
            return Err(Failure::in_option("--marker", "it is empty; write it as NAME=1 or NAME=0"));
        }
        let phenotype = self.phenotype.as_ref().map(|text| names.parse_formula(text)).transpose();
        let phenotype = phenotype.map_err(|error| Failure::in_option("--phenotype", error))?;
        let goal = Goal { marker, phenotype, scope: self.scope.resolve(names)? };
        if !goal.has_target() && !goal.scope.no_cycles {
            return Err(Failure::Usage("say what must hold, with --marker, --phenotype or --no-cycles".to_owned()));
        }
        Ok(goal)
    }
}

impl ScopeArgs {
    pub fn resolve(&self, _names: &Names) -> Result<Scope, Failure> {
        Ok(Scope { no_cycles: self.no_cycles })
    }
}

impl Goal {
    pub fn property(&self) -> Property {
        let mut property = self.phenotype.clone().map_or_else(|| Property::marker(&self.marker), Property::phenotype);
        if self.scope.no_cycles {
            property = property.no_cycles();
        }
        property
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
            _ if self.scope.no_cycles => "property",
            Some(_) => "phenotype",
            None => "marker",
        }
    }
}
