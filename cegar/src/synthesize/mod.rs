//! Synthesis: which rules, on a given influence graph, make a network that has a property?

mod check_every;
mod conflict;
mod every;
mod fit;
mod judge;
mod listing;
mod networks;
mod optimum;
mod progress;
mod refuter;
mod sample;
mod search;
mod template;
mod universal;

use trapline_network::{InfluenceGraph, Names, Study};

use self::template::Template;
pub use self::{
    check_every::{CheckEveryNetwork, CheckedNetworks},
    conflict::Conflict,
    fit::{CheckStudy, Fit},
    networks::Networks,
    optimum::{Optimize, Optimum},
    progress::SynthesisProgress,
};
pub(crate) use self::{every::EveryNetwork, refuter::Refuter};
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
    pub(crate) property: Property,
    regulators: Regulators,
    inputs: Inputs,
    max_clauses: Option<usize>,
    method: Method,
    limits: Limits,
    study: Option<Study>,
    optimize: Option<Optimize>,
    /// The size and the seed.
    sample: Option<(usize, u64)>,
    threads: usize,
}

impl Synthesize {
    /// Asks for the networks on `graph` that have `property`. Rules that the graph gives are kept as they are.
    pub fn new(graph: &InfluenceGraph, property: Property) -> Self {
        let (regulators, inputs, max_clauses, method, limits, study, optimize, sample, threads) = Default::default();
        let graph = graph.clone();
        Synthesize {
            graph,
            property,
            regulators,
            inputs,
            max_clauses,
            method,
            limits,
            study,
            optimize,
            sample,
            threads,
        }
    }

    /// Admits only networks that fit `study`, which was read with the graph's names. The property then holds too,
    /// without clamps; an empty marker asks for nothing more.
    ///
    /// ```
    /// use trapline_cegar::{Property, Synthesize};
    /// use trapline_network::{InfluenceGraph, Observations, read_study};
    ///
    /// let graph = InfluenceGraph::from_aeon("a -> a\nb -> b\na -> c\nb -> c")?;
    /// let text = b"observe Rest: a=1, b=0, c=0\nfixed Rest";
    /// let (study, _notes) = read_study(text, None, graph.names(), &Observations::default())?;
    /// let networks = Synthesize::new(&graph, Property::marker(&[])).study(&study).run()?;
    ///
    /// let c = graph.names().find("c")?;
    /// let rules: Vec<_> = networks.map(|network| network.formula(c).display(graph.names()).to_string()).collect();
    /// assert_eq!(rules, ["a & b"]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn study(mut self, study: &Study) -> Self {
        self.study = Some(study.clone());
        self
    }

    /// Asks for a best network only. [`Networks::optimum`] then has its figures. With [`Optimize::FewestEdges`] the
    /// answers are all the best networks, and else there is at most one.
    pub fn optimize(mut self, optimize: Optimize) -> Self {
        self.optimize = Some(optimize);
        self
    }

    /// Asks for `size` networks that are spread over all the answers, or for all if there are fewer. The same size
    /// and seed give the same networks in the same order. They are not drawn with equal chances.
    pub fn sample(mut self, size: usize, seed: u64) -> Self {
        self.sample = Some((size, seed));
        self
    }

    /// Draws a sample on at most this many threads, which changes only the speed. The default, 0, takes all cores.
    pub fn threads(mut self, threads: usize) -> Self {
        self.threads = threads;
        self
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

    pub(crate) fn names(&self) -> &Names {
        self.graph.names()
    }

    /// Checks the question, and gives its answers as they are asked for.
    pub fn run(mut self) -> Result<Networks, Error> {
        let budget = self.limits.start();
        if !matches!(self.method, Method::Auto | Method::Cegar2 | Method::Cegar1 | Method::Cegar0) {
            return Err(Error::Incompatible("the method of synthesis must be auto, cegar2, cegar1 or cegar0"));
        }
        if self.property.fixed_points {
            return Err(Error::Incompatible(
                "synthesis does not take `fixed-points`; `no-cycles` demands that every attractor is a fixed point",
            ));
        }
        if self.sample.is_some() && self.optimize.is_some() {
            return Err(Error::Incompatible("a sample is drawn from all networks, and not from the best; ask for one"));
        }
        if self.optimize == Some(Optimize::SelectGenes) {
            self.regulators = Regulators::Optional;
        }
        if self.sample.is_some() || self.optimize.is_some() {
            self.study.get_or_insert_default();
        }
        if self.study.is_some() && self.method != Method::Auto {
            return Err(Error::Incompatible("the method must be auto with a study, a sample or an optimisation"));
        }
        let template = Template::new(&self, &budget)?;
        Ok(Networks::new(template, &self, budget))
    }
}
