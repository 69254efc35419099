//! Which rules a synthesis may give to the components of a graph.

use clap::ValueEnum;
use trapline_cegar::{Inputs, Regulators, Synthesize};

#[derive(clap::Args, Clone)]
#[command(next_help_heading = "Rules")]
pub struct RuleArgs {
    /// What the edges into a component demand of its rule
    #[arg(long, value_name = "DEMAND", default_value = "essential")]
    regulators: RegulatorsName,

    /// What a component with no regulator and no rule does
    #[arg(long, value_name = "RULE", default_value = "constant")]
    inputs: InputsName,

    /// Admit only rules whose disjunctive normal form has at most this many clauses; given rules are exempt
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    max_clauses: Option<u32>,
}

#[derive(Clone, Copy, ValueEnum)]
enum RegulatorsName {
    /// Each edge has an effect, unless the file marks it optional
    Essential,
    /// Some edge has an effect
    Nonconstant,
    /// The rule may be a constant
    Optional,
}

#[derive(Clone, Copy, ValueEnum)]
enum InputsName {
    /// It is 0 or 1, as the search chooses
    Constant,
    /// It keeps its value, so the goal must hold with either
    Keep,
}

impl RuleArgs {
    pub fn apply(&self, question: Synthesize) -> Synthesize {
        let question = question.regulators(match self.regulators {
            RegulatorsName::Essential => Regulators::Essential,
            RegulatorsName::Nonconstant => Regulators::Nonconstant,
            RegulatorsName::Optional => Regulators::Optional,
        });
        let question = question.inputs(match self.inputs {
            InputsName::Constant => Inputs::Constant,
            InputsName::Keep => Inputs::Keep,
        });
        self.max_clauses.into_iter().fold(question, |question, most| question.max_clauses(most as usize))
    }

    pub fn with_optional_regulators(&self) -> RuleArgs {
        RuleArgs { regulators: RegulatorsName::Optional, ..self.clone() }
    }

    /// The options that say which networks are searched, each by its long name and with its value.
    pub fn spelled(&self) -> Vec<(&'static str, String)> {
        let options = [
            ("regulators", self.regulators.to_possible_value().map(|value| value.get_name().to_owned())),
            ("inputs", matches!(self.inputs, InputsName::Keep).then(|| "keep".to_owned())),
            ("max-clauses", self.max_clauses.map(|most| most.to_string())),
        ];
        options.into_iter().filter_map(|(option, value)| Some((option, value?))).collect()
    }
}
