//! The negative feedback loop that keeps a component free in a minimal trap space.
//!
//! Put the trap space's values into the rules, and follow the regulations that still have an effect upstream, to a
//! strongly connected part that nothing else regulates. That part has no fixed point, or the trap space would not be
//! minimal. So it has a negative loop (Remy, Ruet and Thieffry 2008).

use std::collections::{BTreeMap, VecDeque};

use trapline_network::{Atom, Component, Formula, InfluenceGraph, Network, Sign, Subspace};

use super::Oscillation;

/// Why `fate`, a minimal trap space of `network`, leaves `at_fault` free.
pub(super) fn oscillation(network: &Network, fate: &Subspace, at_fault: Component) -> Oscillation {
    let fixed_regulators = |target: Component| {
        network.regulators(target).iter().filter_map(|&source| Some(Atom::new(source, fate.get(source)?)))
    };
    // In a rule that also demands the fixed values, each free regulator acts as it does within the trap space.
    let free_cone = network.cone([at_fault]).into_iter().filter(|&component| fate.get(component).is_none());
    let narrowed = free_cone.map(|target| {
        let demands = fixed_regulators(target).map(Formula::atom);
        (target, Formula::all(demands.chain([network.formula(target).clone()])))
    });
    let graph = InfluenceGraph::of(network.with_rules(narrowed).as_ref().unwrap_or(network));
    let live = Live { graph, fate };

    let toward_fault = live.upstream(at_fault);
    let mut cycle = live.negative_cycle(live.in_source_part(at_fault));
    let nearest = toward_fault.order.iter().find_map(|&(near, _)| cycle.iter().position(|&member| member == near));
    cycle.rotate_left(nearest.expect("the cycle is upstream"));
    let entry = toward_fault.order.iter().find(|&&(component, _)| component == cycle[0]).expect("it was found there");
    let mut given: Vec<Atom> = cycle.iter().flat_map(|&member| fixed_regulators(member)).collect();
    given.sort_unstable();
    given.dedup();
    Oscillation { path: toward_fault.path_from(*entry).split_off(1), cycle, given }
}

/// The regulations between free components that have an effect within a trap space.
struct Live<'a> {
    graph: InfluenceGraph,
    fate: &'a Subspace,
}

/// A component, and whether the path from it to the root of a search is negative.
type Signed = (Component, bool);

/// The shortest paths that lead to one component, of each sign.
struct Paths {
    /// The nearest first.
    order: Vec<Signed>,
    /// The next step toward the root.
    next: BTreeMap<Signed, Option<Signed>>,
}

impl Paths {
    /// The components from `start` to the root, with both.
    fn path_from(&self, start: Signed) -> Vec<Component> {
        std::iter::successors(Some(start), |step| self.next[step]).map(|(component, _)| component).collect()
    }
}

impl Live<'_> {
    fn upstream(&self, root: Component) -> Paths {
        let mut paths = Paths { order: Vec::new(), next: BTreeMap::from([((root, false), None)]) };
        let mut queue = VecDeque::from([(root, false)]);
        while let Some(target @ (component, is_negative)) = queue.pop_front() {
            paths.order.push(target);
            for edge in self.graph.regulations(component).iter().filter(|edge| self.fate.get(edge.source).is_none()) {
                for sign in
                    [Sign::Positive, Sign::Negative].into_iter().filter(|&s| edge.sign.is_none_or(|own| own == s))
                {
                    let source = (edge.source, is_negative != (sign == Sign::Negative));
                    paths.next.entry(source).or_insert_with(|| {
                        queue.push_back(source);
                        Some(target)
                    });
                }
            }
        }
        paths
    }

    /// An ancestor of `start` that reaches all of its own ancestors. Search downstream from each ancestor that no
    /// earlier search has met. Nothing met earlier leads to the last of these, so whatever leads to it is met from it.
    fn in_source_part(&self, start: Component) -> Component {
        let mut targets: BTreeMap<Component, Vec<Component>> = BTreeMap::new();
        let ancestors: Vec<Component> = self.upstream(start).order.iter().map(|&(component, _)| component).collect();
        for &target in &ancestors {
            self.graph.regulations(target).iter().for_each(|edge| targets.entry(edge.source).or_default().push(target));
        }
        let (mut is_met, mut last_root) = (vec![false; self.graph.len()], start);
        for root in ancestors {
            last_root = if is_met[root.index()] { continue } else { root };
            let mut open = vec![root];
            while let Some(component) = open.pop() {
                if !std::mem::replace(&mut is_met[component.index()], true) {
                    open.extend(targets.get(&component).into_iter().flatten());
                }
            }
        }
        last_root
    }

    /// A short negative cycle in the strongly connected part of `start`.
    fn negative_cycle(&self, mut start: Component) -> Vec<Component> {
        loop {
            let mut walk = self.upstream(start).path_from((start, true));
            walk.pop();
            // A component that the walk passes twice lies on a shorter negative walk of its own.
            match (0..walk.len()).find(|&place| walk[..place].contains(&walk[place])) {
                Some(place) => start = walk[place],
                None => return walk,
            }
        }
    }
}
