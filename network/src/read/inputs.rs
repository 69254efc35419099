//! What the user is told about inputs, the components that keep their value. An input that the user fixes needs no note.

use std::sync::Arc;

use ahash::{AHashMap, AHashSet};

use crate::error::{list, list_note, quote};
use crate::{Atom, Component, Names, Network, Note, ReadError, Rule};

#[derive(Clone, Debug, Default)]
pub(super) struct Inputs {
    names: Arc<Names>,
    /// The components that the file gives no rule, each with a declared name that differs from it only in case.
    pub without_rule: Vec<(Component, Option<Component>)>,
    /// What completes "so it ..." and "so they ...".
    consequence: [&'static str; 2],
    /// The levels that the file states for inputs.
    pub levels: Vec<Atom>,
    /// Why they cannot be held, if the networks of an ensemble state different ones.
    pub disagreement: Option<ReadError>,
}

const IN_A_NETWORK: [&str; 2] = ["is an input that keeps its value", "are inputs that keep their values"];

impl Inputs {
    pub fn of_network(network: &Network, stated: &[Atom]) -> Self {
        Self::of(network, stated, &[], IN_A_NETWORK)
    }

    /// Those of an ensemble, with no level yet. `without_rule` need only be true of some of its networks.
    pub fn of_ensemble(names: &Names, without_rule: Vec<(Component, Option<Component>)>) -> Self {
        let consequence = [
            "is an input that keeps its value, in each network where that is so",
            "are inputs that keep their values, in each network where that is so",
        ];
        Self { names: Arc::new(names.clone()), without_rule, consequence, ..Self::default() }
    }

    /// `stated` has the initial values that the file gives to any component. The rules of `unknown` only stand in.
    pub fn of(network: &Network, stated: &[Atom], unknown: &[Component], consequence: [&'static str; 2]) -> Self {
        let is_known = |component: &Component| unknown.binary_search(component).is_err();
        let (declared, inputs): (Vec<_>, Vec<_>) =
            network.components().filter(is_known).partition(|c| network.definitions[c.index()].written);
        let mut buffer = String::new();
        let mut folded = |component: Component| {
            buffer.clear();
            buffer.push_str(network.name(component));
            if buffer.is_ascii() {
                buffer.make_ascii_lowercase()
            } else {
                buffer = buffer.to_lowercase()
            }
            crate::names::hash(&buffer)
        };
        let declared = declared.iter().filter(|_| !inputs.is_empty());
        let by_folded: AHashMap<_, _> = declared.map(|&component| (folded(component), component)).collect();
        let without_rule = inputs.iter().map(|&input| (input, by_folded.get(&folded(input)).copied())).collect();
        let is_input = |atom: &&Atom| is_known(&atom.component()) && keeps_its_level(network, atom.component());
        let levels = stated.iter().filter(is_input).copied().collect();
        Self { names: Arc::clone(&network.names), without_rule, consequence, levels, disagreement: None }
    }

    /// The notes about the inputs that `fixed` leaves free.
    pub fn notes(&self, fixed: &[Atom]) -> impl Iterator<Item = Note> + use<> {
        let fixed: AHashSet<_> = fixed.iter().map(|atom| atom.component()).collect();
        let is_free = |input: &Component| !fixed.contains(input);
        let stated = self.levels.iter().filter(|atom| is_free(&atom.component()));
        let levels = list_note(
            "the initial levels of these inputs are passed over, so every level counts; `--hold-inputs` (in Python, \
             `hold_inputs=True`) holds them",
            stated.map(|atom| quote(&format!("{}={}", self.names.id(atom.component()), u8::from(atom.value())))),
        );
        self.no_rule_note(is_free).into_iter().chain(levels)
    }

    fn no_rule_note(&self, is_free: impl Fn(&Component) -> bool + Copy) -> Option<Note> {
        let name = |component| quote(self.names.id(component));
        let free = self.without_rule.iter().filter(|(input, _)| is_free(input));
        let shown = list(free.clone().map(|&(input, _)| name(input)));
        let mut note = match free.clone().count() {
            0 => return None,
            1 => format!("{shown} has no rule, so it {}", self.consequence[0]),
            count => format!("{count} names have no rule, so they {}: {shown}", self.consequence[1]),
        };
        let slips =
            list(free.filter_map(|&(input, other)| {
                Some(format!("{} differs from {} only in case", name(input), name(other?)))
            }));
        if !slips.is_empty() {
            note += &format!(". Check the spelling: {slips}");
        }
        Some(Note(note))
    }
}

/// The inputs to which `given` gives no value, with all their parts. A multi-valued species is one if it keeps each level.
pub fn inputs_to_vary(network: &Network, given: &[Atom]) -> Vec<Component> {
    let given: AHashSet<_> = given.iter().flat_map(|atom| network.names().parts(atom.component())).collect();
    let inputs = network.inputs().filter(|input| !given.contains(input) && keeps_its_level(network, *input));
    inputs.flat_map(|input| network.names().parts(input)).collect()
}

/// Whether the rule of each part of the component's species is the conjunction of that part and the lower ones. For a
/// Boolean component, that is the rule `x, x`.
fn keeps_its_level(network: &Network, component: Component) -> bool {
    let parts = network.names().parts(component);
    parts.clone().enumerate().all(|(lower, part)| {
        let (Rule::Unate(unate), read) = (network.rule(part), network.regulators(part)) else { return false };
        let is_needed = |&needed: &Component| !unate.holds(|atom| atom.component() != needed);
        read.iter().copied().eq(parts.clone().take(lower + 1))
            && unate.atoms().all(Atom::value)
            && read.iter().all(is_needed)
    })
}
