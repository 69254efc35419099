//! Synthesis: which rules, on a given influence graph, make a network that has a property?

mod judge;
mod listing;
mod networks;
mod progress;
mod template;

use trapline_network::InfluenceGraph;

use self::template::Template;
pub use self::{networks::Networks, progress::SynthesisProgress};
use crate::{Error, Limits, Method, Property};

/// What the edges into a component demand of its rule, besides their signs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Regulators {
    /// Each edge has an effect, unless the graph marks it optional.
    #[default]
    Essential,
    /// Some edge has an effect.
    Nonconstant,
    /// Nothing: the rule may be a constant.
    Optional,
}

/// The rule of a component that has no regulator and no given rule.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Inputs {
    /// A constant, which the search chooses.
    #[default]
    Constant,
    /// It keeps its value, so the property must hold with either.
    Keep,
}

/// Finds networks that have a property, with unate rules that fit an influence graph, or proves that there is none.
///
/// ```
/// use trapline_cegar::{Property, Status, Synthesize};
/// use trapline_network::InfluenceGraph;
///
/// // `stress` keeps its value. Whichever that is, `repair` must end up on.
/// let graph = InfluenceGraph::from_aeon("stress -> stress\nstress -| rest\nstress -> repair\nrest -> repair")?;
/// let (names, repair) = (graph.names(), graph.names().find("repair")?);
/// let mut networks = Synthesize::new(&graph, Property::marker(&names.parse_assignment("repair=1")?)).run()?;
///
/// let rules: Vec<_> = networks.by_ref().map(|network| network.formula(repair).display(names).to_string()).collect();
/// assert_eq!(rules, ["stress | rest"]);
/// assert_eq!(networks.status(), Status::Complete);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Synthesize {
    graph: InfluenceGraph,
    property: Property,
    regulators: Regulators,
    inputs: Inputs,
    max_clauses: Option<usize>,
    method: Method,
    limits: Limits,
}

impl Synthesize {
    /// Asks for the networks on `graph` that have `property`. Rules that the graph gives are kept as they are.
    pub fn new(graph: &InfluenceGraph, property: Property) -> Self {
        let (regulators, inputs, max_clauses, method, limits) = Default::default();
        Synthesize { graph: graph.clone(), property, regulators, inputs, max_clauses, method, limits }
    }

    /// Says which edges must have an effect.
    pub fn regulators(mut self, regulators: Regulators) -> Self {
        self.regulators = regulators;
        self
    }

    /// Says what a component with no regulator does.
    pub fn inputs(mut self, inputs: Inputs) -> Self {
        self.inputs = inputs;
        self
    }

    /// Admits only rules whose shortest disjunctive normal form has at most this many terms, and writes them so. Given
    /// rules are exempt.
    pub fn max_clauses(mut self, clauses: usize) -> Self {
        self.max_clauses = Some(clauses);
        self
    }

    /// Chooses the refinement: [`Method::Auto`], or one of the three that are named `Cegar`.
    pub fn method(mut self, method: Method) -> Self {
        self.method = method;
        self
    }

    /// Bounds the search.
    pub fn limits(mut self, limits: Limits) -> Self {
        self.limits = limits;
        self
    }

    /// Checks the question, and gives its answers as they are asked for.
    pub fn run(self) -> Result<Networks, Error> {
        let budget = self.limits.start();
        if !matches!(self.method, Method::Auto | Method::Cegar2 | Method::Cegar1 | Method::Cegar0) {
            return Err(Error::Incompatible("the method of synthesis must be auto, cegar2, cegar1 or cegar0"));
        }
        if self.property.fixed_points {
            return Err(Error::Incompatible(
                "synthesis does not take `fixed-points`; `no-cycles` demands that every attractor is a fixed point",
            ));
        }
        if self.max_clauses == Some(0) {
            return Err(Error::Incompatible("the bound on clauses must be at least 1"));
        }
        let template = Template::new(&self, &budget)?;
        Ok(Networks::new(template, self.method, budget))
    }
}
