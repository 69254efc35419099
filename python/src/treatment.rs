//! What one perturbation does: its drawing, and its effects.

use pyo3::prelude::*;
use trapline::Reasons;
use trapline_cegar::{Check, Effects};
use trapline_network::Component;

use crate::{
    atoms,
    job::aside,
    model::Network,
    question::{Bounds, Cancel, Property},
    search::cause,
};

/// The drawing of a check and its reasons in words, both with display names. `None` if a limit stopped it.
///
/// `parts` are the constants of `set`, the components of the goal, and the clamps. `wording` is the noun for what the
/// goal is about, and whether cycles are forbidden.
#[pyfunction]
pub fn draw(
    py: Python<'_>,
    network: &Network,
    property: &Property,
    parts: (Vec<usize>, Vec<usize>, Vec<usize>),
    wording: (String, bool),
    bounds: Bounds,
    cancel: &Cancel,
) -> PyResult<Option<(String, String)>> {
    let (set, clamps, (noun, no_cycles)) = (atoms(&parts.0), atoms(&parts.2), wording);
    let targets: Vec<Component> = parts.1.into_iter().map(Component::new).collect();
    let network = network.0.with_display_names();
    let question =
        Check::new(&network, property.0.clone()).perturb(&clamps).explain(true).limits(bounds.limits(cancel));
    let checked = aside(py, || question.run()).inspect_err(|_| cancel.cancel())?;
    Ok(Reasons::of(&checked).and_then(Result::ok).map(|reasons| {
        let figure = trapline::figure(&network, &set, &targets, &clamps, reasons, &noun);
        (figure, reasons.text(network.names(), &noun, no_cycles))
    }))
}

/// A component's number, and its value in all minimal trap spaces before and after.
type Effect = (usize, Option<bool>, Option<bool>);

/// The effects, or else what stopped the search.
#[pyfunction]
pub fn effects(
    py: Python<'_>,
    network: &Network,
    clamps: Vec<usize>,
    bounds: Bounds,
    cancel: &Cancel,
) -> PyResult<(Vec<Effect>, Option<&'static str>)> {
    let question = Effects::new(&network.0, &atoms(&clamps)).limits(bounds.limits(cancel));
    Ok(match aside(py, || question.run()).inspect_err(|_| cancel.cancel())?.effects {
        Ok(found) => {
            (found.iter().map(|effect| (effect.component.index(), effect.before, effect.after)).collect(), None)
        }
        Err(stop) => (Vec::new(), Some(cause(stop))),
    })
}
