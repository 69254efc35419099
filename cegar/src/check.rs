//! Does a network, with some clamps, have a property? If not, why not?

use trapline_network::{Atom, Network};

use crate::{
    Error, Escape, Explanation, Limits, Property, Stats, Stop, Verdict,
    error::check_assignment,
    explain::{escape, explain},
    problem::Problem,
    verdict::decide,
};

/// Checks one perturbation.
///
/// ```
/// use trapline_cegar::{Check, Property, Verdict};
/// use trapline_network::Network;
///
/// let network = Network::from_bnet("a, !b\nb, !a")?;
/// let marker = Property::marker(&network.names().parse_assignment("a=1")?);
/// assert!(matches!(Check::new(&network, marker.clone()).run()?.verdict, Verdict::Fails(_)));
///
/// let clamps = network.names().parse_assignment("b=0")?;
/// assert!(matches!(Check::new(&network, marker).perturb(&clamps).run()?.verdict, Verdict::Holds));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Check {
    network: Network,
    property: Property,
    clamps: Vec<Atom>,
    explains: bool,
    limits: Limits,
}

/// The answer to a [`Check`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Checked {
    /// Whether the property holds.
    pub verdict: Verdict,
    /// If it holds and [`Check::explain`] asked for it: why, unless a limit stopped the search for that.
    pub explanation: Option<Result<Explanation, Stop>>,
    /// If it fails and [`Check::explain`] asked for it: how the counter-example escapes, with the same proviso.
    pub escape: Option<Result<Escape, Stop>>,
    /// The work that the verdict took.
    pub stats: Stats,
}

impl Check {
    /// Asks whether `network` has `property`.
    pub fn new(network: &Network, property: Property) -> Self {
        Check { network: network.clone(), property, clamps: Vec::new(), explains: false, limits: Limits::new() }
    }

    /// Replaces these components' rules by constants first. A later call replaces the whole list.
    pub fn perturb(mut self, clamps: &[Atom]) -> Self {
        self.clamps = clamps.to_vec();
        self
    }

    /// Also asks why the property holds, or how a counter-example escapes it. That may take several more searches.
    ///
    /// ```
    /// use trapline_cegar::{Check, Property, Reason};
    /// use trapline_network::Network;
    ///
    /// let network = Network::from_bnet("a, !b\nb, !a")?;
    /// let atoms = |text| network.names().parse_assignment(text);
    /// let check = Check::new(&network, Property::marker(&atoms("a=1")?)).perturb(&atoms("b=0")?);
    /// let checked = check.explain(true).run()?;
    /// let Some(Ok(explanation)) = checked.explanation else { unreachable!() };
    /// assert_eq!(explanation.steps[0].reason, Reason::Clamp);
    /// assert_eq!((&explanation.steps[1].atoms, &explanation.steps[1].given), (&atoms("a=1")?, &atoms("b=0")?));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn explain(mut self, explain: bool) -> Self {
        self.explains = explain;
        self
    }

    /// Bounds the search.
    pub fn limits(mut self, limits: Limits) -> Self {
        self.limits = limits;
        self
    }

    /// Answers the question.
    pub fn run(self) -> Result<Checked, Error> {
        let budget = self.limits.start();
        check_assignment("perturbation", &self.clamps, self.network.names())?;
        let network = self.network.with_constants(&self.clamps);
        let mut property = self.property;
        property.override_source(&self.clamps, network.names())?;
        let problem = Problem::new(&network, &property, &budget)?;
        let (verdict, stats) = decide(&network, &property, &problem, &budget);
        let mut checked = Checked { verdict, explanation: None, escape: None, stats };
        let clamps = network.names().with_implied(self.clamps);
        match &checked.verdict {
            Verdict::Holds if self.explains => {
                checked.explanation = Some(explain(&problem, &property, &clamps, &budget))
            }
            Verdict::Fails(example) if self.explains => {
                checked.escape = Some(escape(&network, &problem, example, &clamps, &budget));
            }
            _ => {}
        }
        Ok(checked)
    }
}
