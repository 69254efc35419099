//! Does one perturbation work in every network that fits?

use trapline_network::{Atom, Network};

use super::{EveryNetwork, Refuter, Synthesize};
use crate::{Error, Limits, Stats, Stop, Verdict, error::check_assignment, limits::Budget, verdict::decide};

/// Checks one perturbation in every network that a synthesis could give, without listing them.
///
/// ```
/// use trapline_cegar::{CheckEveryNetwork, Property, Synthesize, Verdict};
/// use trapline_network::InfluenceGraph;
///
/// // The rule of `growth` is `a & b` or `a | b`.
/// let graph = InfluenceGraph::from_aeon("a -> a\nb -> b\na -> growth\nb -> growth")?;
/// let (names, growth) = (graph.names(), graph.names().find("growth")?);
/// let question = Synthesize::new(&graph, Property::marker(&names.parse_assignment("growth=0")?));
///
/// let checked = CheckEveryNetwork::new(&question).perturb(&names.parse_assignment("a=0")?).run()?;
/// assert_eq!(checked.network.unwrap().formula(growth).display(names).to_string(), "a | b");
///
/// let checked = CheckEveryNetwork::new(&question).perturb(&names.parse_assignment("a=0,b=0")?).run()?;
/// assert!(matches!(checked.verdict, Verdict::Holds));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct CheckEveryNetwork {
    question: Synthesize,
    clamps: Vec<Atom>,
    limits: Limits,
}

/// The answer to a [`CheckEveryNetwork`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct CheckedNetworks {
    /// Whether the property holds in every network. A counter-example is one of `network` under the clamps.
    pub verdict: Verdict,
    /// If it fails: a network in which it does, without the clamps.
    pub network: Option<Network>,
    /// The work that the verdict took.
    pub stats: Stats,
}

impl CheckEveryNetwork {
    /// Asks about the networks that the graph, the options and the study of `question` admit. Its property does not
    /// choose among them: it is what each must have under the clamps. Its method, threads and limits do not count.
    pub fn new(question: &Synthesize) -> Self {
        CheckEveryNetwork { question: question.clone(), clamps: Vec::new(), limits: Limits::new() }
    }

    /// Replaces these components' rules by constants, in each network that fits without them. A later call replaces the
    /// whole list.
    pub fn perturb(mut self, clamps: &[Atom]) -> Self {
        self.clamps = clamps.to_vec();
        self
    }

    /// Bounds the search.
    pub fn limits(mut self, limits: Limits) -> Self {
        self.limits = limits;
        self
    }

    /// Answers the question. It is an [`Error::NoNetwork`] if no network fits.
    pub fn run(self) -> Result<CheckedNetworks, Error> {
        let budget = self.limits.start();
        check_assignment("perturbation", &self.clamps, self.question.graph.names())?;
        let networks = EveryNetwork::new(&self.question, &self.clamps, &budget)?;
        let mut stats = networks.stats.clone();
        let (verdict, network) = match self.find_failure(&networks, &budget, &mut stats) {
            Ok(Some((verdict, network))) => (verdict, Some(network)),
            Ok(None) => (Verdict::Holds, None),
            Err(stop) => (Verdict::Stopped(stop), None),
        };
        Ok(CheckedNetworks { verdict, network, stats })
    }

    fn find_failure(
        &self,
        networks: &EveryNetwork,
        budget: &Budget,
        stats: &mut Stats,
    ) -> Result<Option<(Verdict, Network)>, Stop> {
        let verify = |network: Network| {
            let problem = networks.problem(&network, budget);
            match decide(&network.with_constants(&self.clamps), &networks.property, &problem, budget).0 {
                Verdict::Holds => Ok(None),
                Verdict::Stopped(stop) => Err(stop),
                fails => Ok(Some((fails, network))),
            }
        };
        if let Some(failure) = verify(networks.first.clone()?)? {
            return Ok(Some(failure));
        }
        let mut refuter = Refuter::new(networks, Vec::new(), budget);
        let found = refuter.find(networks, Vec::new(), verify);
        refuter.add_stats(stats);
        found
    }
}
