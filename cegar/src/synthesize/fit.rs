//! Does one network fit a study? This is synthesis with every rule given: only the configurations are left to choose.

use trapline_network::{Network, Study, Subspace};

use super::{
    Conflict, conflict,
    search::{Demands, Search},
    template::Template,
};
use crate::{Error, Limits, Method, Property, Stats, Stop};

/// Checks whether a network fits a study.
///
/// ```
/// use trapline_cegar::{CheckStudy, Fit};
/// use trapline_network::{Network, Observations, read_study};
///
/// let network = Network::from_bnet("a, !b\nb, !a")?;
/// let text = b"observe Red: a=1\nfixed Red";
/// let (study, _notes) = read_study(text, None, network.names(), &Observations::default())?;
///
/// let (Fit::Fits(configurations), _stats) = CheckStudy::new(&network, &study).run()? else { unreachable!() };
/// assert_eq!(configurations[0].1.to_string(), "10");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct CheckStudy {
    network: Network,
    study: Study,
    property: Property,
    limits: Limits,
}

/// Whether a network fits a study.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Fit {
    /// It does, with these configurations. Each comes after its name in the study, such as `with Spi1=0: Stem@early`.
    Fits(Vec<(String, Subspace)>),
    /// It does not.
    Conflict(Conflict),
    /// The search gave up before it knew.
    Stopped(Stop),
}

impl CheckStudy {
    /// Asks whether `network` fits `study`, which was read with its names. Clamps on names that the network lacks are
    /// passed over, so that a selection of genes can be checked against the whole study.
    pub fn new(network: &Network, study: &Study) -> Self {
        let (property, limits) = (Property::marker(&[]), Limits::new());
        CheckStudy { network: network.clone(), study: study.clone(), property, limits }
    }

    /// Asks for this property too, without clamps.
    pub fn property(mut self, property: Property) -> Self {
        self.property = property;
        self
    }

    /// Bounds the search.
    pub fn limits(mut self, limits: Limits) -> Self {
        self.limits = limits;
        self
    }

    /// Answers the question, and says what work the verdict took.
    pub fn run(self) -> Result<(Fit, Stats), Error> {
        let budget = self.limits.start();
        if self.property.fixed_points {
            return Err(Error::Incompatible("a study does not take `fixed-points`; write `fixed points match` in it"));
        }
        if self.network.components().any(|component| self.network.names().parts(component).len() > 1) {
            return Err(Error::Incompatible(
                "a study speaks of Boolean components, and this model has levels; convert it to .bnet, where each \
                 level is a component, and observe those",
            ));
        }
        let template = Template::of(self.network, Vec::new(), &self.property, Some(&self.study), &budget)?;
        let mut search = Search::new(&template, Demands::of(&template), Method::Auto, &budget);
        let fit = match search.any(&template) {
            Ok(Some((candidate, _))) => {
                let names = self.study.configurations.into_iter().map(|configuration| configuration.name);
                Fit::Fits(names.zip(candidate.witness.configurations).collect())
            }
            Ok(None) => {
                let study = template.study.as_ref().unwrap_or(&self.study);
                Fit::Conflict(conflict::find(&template, study, template.has_goal(), &budget))
            }
            Err(stop) => Fit::Stopped(stop),
        };
        let mut stats = Stats::default();
        search.add_stats(&mut stats);
        stats.add("refinements", search.judge.progress.refinements());
        Ok((fit, stats))
    }
}
