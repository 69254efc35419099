//! `trapline info`: what a model holds, as a summary, a table of components or a graph.

use std::path::PathBuf;

use clap::{ValueEnum, ValueHint};
use trapline_network::{Atom, Component, InfluenceGraph, Names, Network, Rule, Sign, printable};

use crate::{
    context::{Context, grouped},
    exit::{Exit, Failure},
    options::{ModelArgs, read_list},
    output::{Sink, Written, csv_header, escape},
};

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    model: ModelArgs,

    /// Show the cone of this marker or list of names: the components that can influence it
    #[arg(short, long, value_name = "ASSIGNMENT", allow_hyphen_values = true, help_heading = "Question")]
    marker: Vec<String>,

    /// Show the cone of this formula
    #[arg(long, value_name = "FORMULA", conflicts_with = "marker", help_heading = "Question")]
    phenotype: Option<String>,

    /// A summary (text), a row for each component (jsonl, csv), or the influence graph for Graphviz (dot); with a
    /// marker, the rows and the graph are those of its cone [default: by the extension of -o, else text]
    #[arg(long, value_name = "FORMAT", help_heading = "Output")]
    format: Option<View>,

    /// Write to this file; a run that fails leaves it as it was
    #[arg(short, long, value_name = "FILE", value_hint = ValueHint::FilePath, help_heading = "Output")]
    output: Option<PathBuf>,
}

#[derive(Clone, Copy, ValueEnum)]
enum View {
    Text,
    #[value(alias = "json")]
    Jsonl,
    Csv,
    #[value(alias = "gv")]
    Dot,
}

pub fn run(args: &Args, context: &Context) -> Result<Exit, Failure> {
    let (model, network) = args.model.graph_and_network(context)?;
    let (graph, names) = (&model.value, model.value.names());
    // A level such as `x=2` is a marker, but no clamp.
    let parse = |names: &Names, text: &str| names.parse_assignment(text).or_else(|_| names.parse_clamps(text));
    let marker = read_list("--marker", &args.marker, names, parse)?;
    let mut targets: Vec<Component> = marker.into_iter().map(Atom::component).collect();
    if let Some(text) = &args.phenotype {
        targets = names.parse_formula(text).map_err(|error| Failure::in_option("--phenotype", error))?.components();
    }
    targets.sort_unstable();
    let has_cone = !args.marker.is_empty() || args.phenotype.is_some();
    let shown = if has_cone { graph.cone(targets.iter().copied()) } else { graph.components().collect() };
    let facts = Facts::new(graph, network.as_ref());

    let by_extension = || View::from_str(args.output.as_ref()?.extension()?.to_str()?, true).ok();
    let mut sink = Sink::open(args.output.as_deref(), &args.model.model)?;
    let view = args.format.or_else(by_extension).unwrap_or(View::Text);
    let written = match view {
        View::Text => Written::TEXT,
        View::Jsonl => Written::JSON_LINES,
        View::Csv => Written::CSV,
        View::Dot => Written { name: "a graph for Graphviz", extensions: &["dot", "gv"] },
    };
    written.note_mismatch(context, args.output.as_deref(), "--format chooses text, jsonl, csv or dot");
    match view {
        View::Text => {
            sink.text(&format!("{:<17}{}\n", "format", model.format))?;
            facts.write_summary(&mut sink, has_cone.then_some(&shown))?;
        }
        View::Jsonl => shown.iter().try_for_each(|&component| sink.text(&facts.json(component)))?,
        View::Csv => {
            let columns = ["name", "display_name", "input", "output", "rule", "regulators"];
            sink.text(&csv_header(names, columns.into_iter()))?;
            shown.iter().try_for_each(|&component| sink.text(&facts.csv(component)))?;
        }
        View::Dot => write_dot(&mut sink, graph, &shown, &targets)?,
    }
    sink.finish()?;
    Ok(Exit::ANSWERED)
}

/// What is known of each component.
struct Facts<'a> {
    graph: &'a InfluenceGraph,
    network: Option<&'a Network>,
    is_input: Vec<bool>,
    is_output: Vec<bool>,
}

impl<'a> Facts<'a> {
    fn new(graph: &'a InfluenceGraph, network: Option<&'a Network>) -> Self {
        let (mut is_input, mut is_output) = (vec![false; graph.len()], vec![true; graph.len()]);
        for component in graph.components() {
            let edges = graph.regulations(component);
            edges.iter().for_each(|edge| is_output[edge.source.index()] = false);
            is_input[component.index()] =
                network.is_none() && edges.is_empty() && graph.given_rule(component).is_none();
        }
        for input in network.into_iter().flat_map(Network::inputs) {
            (is_input[input.index()], is_output[input.index()]) = (true, false);
        }
        Facts { graph, network, is_input, is_output }
    }

    fn kind(&self, component: Component) -> &'static str {
        match self.network.map(|network| network.rule(component)).or(self.graph.given_rule(component)) {
            Some(Rule::Constant(_)) => "constant",
            Some(Rule::Unate(_)) => "unate",
            Some(Rule::Bdd(_)) => "non-unate",
            None => "unknown",
        }
    }

    fn regulators(&self, component: Component) -> impl Iterator<Item = &'a str> {
        self.graph.regulations(component).iter().map(|edge| self.graph.names().get(edge.source))
    }

    fn write_summary(&self, sink: &mut Sink, cone: Option<&[Component]>) -> Result<(), Failure> {
        let (all, names) = (self.graph.components(), self.graph.names());
        let edges: usize = all.clone().map(|component| self.graph.regulations(component).len()).sum();
        sink.text(&format!("{:<17}{}\n", "edges", grouped(edges as u64)))?;
        let mut list = |label: &str, has: &dyn Fn(Component) -> bool| {
            let members: Vec<_> = all.clone().filter(|&c| has(c)).map(|c| escape::name(names.get(c))).collect();
            let colon = if members.is_empty() { "" } else { ": " };
            sink.text(&format!("{label:<17}{}{colon}{}\n", grouped(members.len() as u64), members.join(", ")))
        };
        list("components", &|_| true)?;
        list("inputs", &|component| self.is_input[component.index()])?;
        list("outputs", &|component| self.is_output[component.index()])?;
        list("constants", &|component| self.kind(component) == "constant")?;
        list("non-unate rules", &|component| self.kind(component) == "non-unate")?;
        if self.network.is_none() {
            list("unknown rules", &|component| self.kind(component) == "unknown")?;
        }
        if let Some(cone) = cone {
            list("cone", &|component| cone.binary_search(&component).is_ok())?;
        }
        let mut label = "display names";
        for (component, shown) in all.filter_map(|component| Some((component, names.display_name(component)?))) {
            let name = escape::name(names.id(component));
            sink.text(&format!("{:<17}{name}: {}\n", std::mem::take(&mut label), printable(shown)))?;
        }
        Ok(())
    }

    fn json(&self, component: Component) -> String {
        let names = self.graph.names();
        format!(
            "{{\"name\":{},\"display_name\":{},\"input\":{},\"output\":{},\"rule\":\"{}\",\"regulators\":[{}]}}\n",
            escape::json(names.get(component)),
            names.display_name(component).map_or("null".to_owned(), escape::json),
            self.is_input[component.index()],
            self.is_output[component.index()],
            self.kind(component),
            self.regulators(component).map(escape::json).collect::<Vec<_>>().join(","),
        )
    }

    fn csv(&self, component: Component) -> String {
        let names = self.graph.names();
        format!(
            "{},{},{},{},{},{}\n",
            escape::csv(names.get(component)),
            escape::csv(names.display_name(component).unwrap_or_default()),
            self.is_input[component.index()],
            self.is_output[component.index()],
            self.kind(component),
            escape::csv(&self.regulators(component).map(escape::name).collect::<Vec<_>>().join(", ")),
        )
    }
}

/// `shown` holds the regulators of its members; `targets` is sorted.
fn write_dot(
    sink: &mut Sink,
    graph: &InfluenceGraph,
    shown: &[Component],
    targets: &[Component],
) -> Result<(), Failure> {
    let names = graph.names();
    let id = |component| escape::dot(names.get(component));
    sink.text("digraph influences {\n  node [shape=box, style=rounded];\n")?;
    for &component in shown {
        let label = names.display_name(component).map(|name| format!(" [label={}]", escape::dot(name)));
        let mark = if targets.binary_search(&component).is_ok() { " [peripheries=2]" } else { "" };
        sink.text(&format!("  {}{}{mark};\n", id(component), label.unwrap_or_default()))?;
    }
    for &target in shown {
        for edge in graph.regulations(target) {
            let look = match edge.sign {
                Some(Sign::Positive) => "arrowhead=normal, color=darkgreen",
                Some(Sign::Negative) => "arrowhead=tee, color=firebrick",
                None => "arrowhead=dot, color=gray40",
            };
            let dashes = if edge.essential { "" } else { ", style=dashed" };
            sink.text(&format!("  {} -> {} [{look}{dashes}];\n", id(edge.source), id(target)))?;
        }
    }
    sink.text("}\n")
}
