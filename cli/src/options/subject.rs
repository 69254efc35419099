//! The options that make a question one about several networks, and the reading of whatever it is about.

use std::{path::Path, time::Instant};

use trapline_cegar::Share;
use trapline_network::{Atom, Component, Ensemble, Network, inputs_to_vary, printable};

use super::{Goal, GoalArgs, Model, ModelArgs, Models, RuleArgs, Setting, StudyArgs, assignment, model::Prepared};
use crate::{
    context::{Context, counted},
    exit::Failure,
    output::escape,
    subject::{Demand, Domain, Kind, Subject},
};

/// The most inputs that a note names.
const NAMED_INPUTS: usize = 12;

#[derive(clap::Args)]
#[command(next_help_heading = "Several networks")]
#[command(
    mut_arg("model", |arg| arg.help(MODEL_HELP)),
    mut_arg("regulators", |arg| arg.requires("every_network")),
    mut_arg("inputs", |arg| arg.requires("every_network")),
    mut_arg("max_clauses", |arg| arg.requires("every_network")),
)]
pub struct SubjectArgs {
    /// For an ensemble or --vary-inputs: it is enough to work in this share of the networks, such as 90% [default: all]
    #[arg(long, value_name = "SHARE", allow_negative_numbers = true, conflicts_with_all = ["spare", "every_network"])]
    at_least: Option<Share>,

    /// Take each setting of the model's inputs as a network of its own; they are then never clamped
    #[arg(long, conflicts_with_all = ["spare", "every_network"])]
    vary_inputs: bool,

    /// The clamps must also give this marker in the healthy cell, which is the model without --set
    #[arg(long, value_name = "ASSIGNMENT", allow_hyphen_values = true, conflicts_with = "every_network")]
    spare: Vec<String>,

    /// What the healthy cell has in place of --set
    #[arg(long, value_name = "ASSIGNMENT", allow_hyphen_values = true, requires = "spare")]
    spare_set: Vec<String>,

    /// MODEL is a graph, and the clamps must work in every network that synthesize could give for it and the --study
    #[arg(long)]
    pub every_network: bool,

    #[command(flatten)]
    pub study: StudyArgs,
    #[command(flatten)]
    rules: RuleArgs,
}

const MODEL_HELP: &str = "The model: .bnet, BooleanNet, .aeon, SBML-qual, GINsim or MaBoSS, or - for standard input. \
                          Or an ensemble: a folder of models, or the JSON Lines that synthesize prints";

/// A question up to its clamps.
pub struct Asked {
    pub model: Model<Subject>,
    pub goal: Goal,
    /// What the healthy cell must show, if there is one.
    pub spared: Option<Goal>,
    /// The options of [`SubjectArgs`] that were given, by their long names.
    pub settings: Vec<(&'static str, Setting)>,
}

impl SubjectArgs {
    /// The name of a given option that needs several networks.
    pub fn first_given(&self) -> Option<&'static str> {
        let given = [
            ("--at-least", self.at_least.is_some()),
            ("--vary-inputs", self.vary_inputs),
            ("--spare", !self.spare.is_empty()),
        ];
        given.into_iter().find_map(|(option, is_given)| is_given.then_some(option))
    }

    /// Reads the model, the ensemble or the graph, and the goal. Gives up at the `deadline`.
    pub fn load(
        &self,
        model: &ModelArgs,
        goal: &GoalArgs,
        context: &Context,
        deadline: Option<Instant>,
    ) -> Result<Asked, Failure> {
        if self.every_network {
            return self.domain(model, goal, context, deadline);
        }
        if self.study.is_given() {
            let advice = "it needs --every-network; or give reprogram the networks that `synthesize --sample` prints";
            return Err(Failure::in_option("--study", advice));
        }
        match model.network_or_ensemble(context, deadline)? {
            Models::Many(ensemble) => self.listed(ensemble, goal),
            Models::One(network) if self.vary_inputs => self.settings(network, goal, context),
            Models::One(_) if self.at_least.is_some() => Err(Failure::in_option(
                "--at-least",
                "one model has no shares; give a folder of models or JSON Lines, or add --vary-inputs",
            )),
            Models::One(network) if !self.spare.is_empty() => self.cells(network, goal, context),
            Models::One(network) => asked(&network, goal, |_, _| Ok(Kind::One(network.with_set()))),
        }
    }

    /// Fails if one of the `outputs` is a file of the study.
    pub fn spare_study(&self, outputs: [Option<&Path>; 2]) -> Result<(), Failure> {
        outputs.into_iter().try_for_each(|output| self.study.spare(output))
    }

    fn listed(&self, ensemble: Prepared<Ensemble>, goal: &GoalArgs) -> Result<Asked, Failure> {
        if let Some(option) =
            [("--vary-inputs", self.vary_inputs), ("--spare", !self.spare.is_empty())].iter().find(|o| o.1)
        {
            return Err(Failure::in_option(option.0, "it takes one model, and this is an ensemble"));
        }
        let asked = asked(&ensemble, goal, |_, _| Ok(Kind::Listed(ensemble.with_set(), self.share())))?;
        Ok(Asked { settings: self.share_setting().collect(), ..asked })
    }

    fn settings(&self, network: Prepared<Network>, goal: &GoalArgs, context: &Context) -> Result<Asked, Failure> {
        let asked = asked(&network, goal, |goal, _| {
            let given: Vec<Atom> = network.set.iter().chain(goal.scope.source.iter().flatten()).copied().collect();
            refuse_half_given(&network.bare, &given)?;
            let network = network.with_set();
            let inputs = inputs_to_vary(&network, &given);
            context.note(inputs_note(&network, &inputs));
            Ok(Kind::Settings(Ensemble::of_inputs(&network, &inputs), self.share()))
        })?;
        Ok(Asked {
            settings: [("vary-inputs", Setting::Flag)].into_iter().chain(self.share_setting()).collect(),
            ..asked
        })
    }

    fn cells(&self, network: Prepared<Network>, goal: &GoalArgs, context: &Context) -> Result<Asked, Failure> {
        let names = network.bare.names();
        let (marker, given) =
            (assignment("--spare", &self.spare, names)?, assignment("--spare-set", &self.spare_set, names)?);
        if marker.is_empty() {
            return Err(Failure::in_option("--spare", "it is empty; write it as NAME=1 or NAME=0"));
        }
        let set = names.with_implied(network.held.iter().chain(&given).copied());
        if set == network.set {
            context.note("--spare: the healthy cell is the same as the mutant; --set or --spare-set tells them apart");
        }
        if let Some(clash) = marker.iter().find(|atom| set.contains(&atom.opposite())) {
            let name = names.get(clash.component());
            context.note(format!("--spare-set fixes `{name}` against --spare, and what it fixes is never clamped"));
        }
        let spared = |goal: &Goal| Goal { marker: marker.clone(), phenotype: None, scope: goal.scope.clone() };
        let asked = asked(&network, goal, |goal, _| {
            let healthy = (network.bare.with_constants(&set), demand(&spared(goal), &set));
            Ok(Kind::Cells(network.with_set(), Box::new(healthy)))
        })?;
        // The page's command gives the held inputs to --set, so the healthy cell needs them too.
        let own_set = (!set.is_empty()).then_some(("spare-set", Setting::Assignment(set)));
        let settings = [("spare", Setting::Assignment(marker.clone()))].into_iter().chain(own_set).collect();
        Ok(Asked { spared: Some(spared(&asked.goal)), settings, ..asked })
    }

    fn domain(
        &self,
        model: &ModelArgs,
        goal: &GoalArgs,
        context: &Context,
        deadline: Option<Instant>,
    ) -> Result<Asked, Failure> {
        let graph = model.bare_graph(context, deadline)?;
        let asked = asked(&graph, goal, |_, demand| {
            let study = self.study.load(context, graph.bare.names())?;
            let describe = |question| study.iter().fold(self.rules.apply(question), trapline_cegar::Synthesize::study);
            Ok(Kind::Domain(Domain::new(&graph.bare, demand, describe)))
        })?;
        let files = self.study.files().map(|(option, path)| (option, printable(&path.to_string_lossy()).into_owned()));
        let texts = files.chain(self.rules.spelled()).map(|(option, text)| (option, Setting::Text(text)));
        Ok(Asked { settings: [("every-network", Setting::Flag)].into_iter().chain(texts).collect(), ..asked })
    }

    fn share(&self) -> Share {
        self.at_least.unwrap_or_default()
    }

    fn share_setting(&self) -> impl Iterator<Item = (&'static str, Setting)> {
        self.at_least.iter().map(|share| ("at-least", Setting::Text(share.to_string())))
    }
}

/// Reads the goal with the names of `source`, and has `kind` make the networks.
fn asked<T: super::Named>(
    source: &Prepared<T>,
    goal: &GoalArgs,
    kind: impl FnOnce(&Goal, &Demand) -> Result<Kind, Failure>,
) -> Result<Asked, Failure> {
    let goal = goal.resolve(source.bare.names())?;
    let demand = demand(&goal, &source.set);
    let value = Subject { kind: kind(&goal, &demand)?, demand };
    Ok(Asked {
        model: Model { value, set: source.set.clone(), format: source.format },
        goal,
        spared: None,
        settings: Vec::new(),
    })
}

fn demand(goal: &Goal, set: &[Atom]) -> Demand {
    Demand { property: goal.property(set), targets: goal.components(), set: set.to_vec() }
}

fn inputs_note(network: &Network, inputs: &[Component]) -> String {
    if inputs.is_empty() {
        return "--vary-inputs varies nothing, since the model has no input that is still without a value".to_owned();
    }
    let named: Vec<_> = inputs.iter().take(NAMED_INPUTS).map(|&input| escape::name(network.name(input))).collect();
    let more = if inputs.len() > named.len() { ", ..." } else { "" };
    let species = inputs.iter().filter(|&&part| network.names().parts(part).next() == Some(part)).count();
    format!("--vary-inputs varies {}: {}{more}", counted(species, "input"), named.join(", "))
}

/// An input with levels is either held at one or takes them all.
fn refuse_half_given(network: &Network, given: &[Atom]) -> Result<(), Failure> {
    let names = network.names();
    let given: Vec<Component> = names.with_implied(given.iter().copied()).into_iter().map(Atom::component).collect();
    let is_given = |part: Component| given.binary_search(&part).is_ok();
    let mut inputs = inputs_to_vary(network, &[]).into_iter();
    let Some(open) = inputs.find(|&part| !is_given(part) && names.parts(part).any(is_given)) else { return Ok(()) };
    let name = escape::name(names.get(open));
    let cause = format!("`{name}` has no value, but another part of that input has; give the input one level, or none");
    Err(Failure::in_option("--vary-inputs", cause))
}
