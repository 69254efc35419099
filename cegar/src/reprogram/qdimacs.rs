//! A reprogramming question for other solvers.

use trapline_encoder::{Node, Qdimacs};

use super::{Model, Reprogram, linked};
use crate::{Error, problem::Problem};

impl Reprogram {
    /// The question as the quantified formula of Riva and others (2023), over the goal's ancestors. It is true exactly
    /// when [`run`](Self::run) would give an answer. Only a marker or a phenotype can be put in this way.
    ///
    /// ```
    /// use trapline_cegar::{Property, Reprogram};
    /// use trapline_network::Network;
    ///
    /// let network = Network::from_bnet("a, !b\nb, !a")?;
    /// let marker = Property::marker(&network.names().parse_assignment("a=1")?);
    /// let text = Reprogram::new(&network, marker).max_size(1).qdimacs()?.to_string();
    /// assert!(text.contains("c clamp 1 b=0\n"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn qdimacs(&self) -> Result<Qdimacs, Error> {
        let (Model::Network(network), None) = (&self.model, &self.spared) else {
            return Err(Error::Incompatible(
                "`qdimacs` is about one network, so it does not go with an ensemble, `spare` or `every-network`",
            ));
        };
        let problem = Problem::new(&linked(network)?, &self.property, &crate::Limits::new().start())?;
        if !problem.is_plain() {
            return Err(Error::Incompatible(
                "`qdimacs` is about all minimal trap spaces and a marker or phenotype; \
                 drop `fixed-points`, `reachable-from` and `no-cycles`",
            ));
        }
        let (circuit, allowed) = (problem.circuit, self.allowed_atoms()?);
        let mut clamps: Vec<Node> =
            circuit.atoms().filter(|&node| allowed.contains(circuit.atom(node).index())).collect();
        clamps.sort_unstable_by_key(|&node| circuit.atom(node));
        let formula = Qdimacs::new(circuit, problem.marker, clamps, self.max_size);
        match formula.variables() {
            variables if variables > i32::MAX as u64 => Err(Error::FormulaTooLarge { variables }),
            _ => Ok(formula),
        }
    }
}
