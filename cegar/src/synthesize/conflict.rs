//! Why no network fits a study: a few statements that cannot hold together, and the observed values that matter.

use trapline_encoder::Leeway;
use trapline_network::{Atom, Claim, Names, Statement, Study, printable};
use trapline_solver::{Lit, Objective};

use super::{
    search::{Demands, Search},
    template::Template,
};
use crate::{
    Method, Stop,
    error::valid,
    limits::{Budget, solve},
};

/// Statements of a study that no network makes true together.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Conflict {
    /// In the order of the file. Without any one of them, some network would meet the others.
    pub statements: Vec<Statement>,
    /// Whether the question's property is a part of the conflict too.
    pub includes_property: bool,
    /// Observed values, each after the name of its observation, with which the statements fail even if all other values
    /// are unknown. There are none if the question may forget values or leave out genes, as that did not help.
    pub values: Vec<(String, Atom)>,
    /// If a limit stopped the search, the statements still cannot hold together. But some may be needless, and the
    /// values are missing.
    pub stopped: Option<Stop>,
    /// Some edge had to have an effect, so the fault may lie there and not in the study.
    forces_edges: bool,
}

impl Conflict {
    /// The conflict as lines for people to read, with the `names` for which the study was read.
    pub fn describe(&self, names: &Names) -> String {
        let statements = self.statements.iter().map(|statement| format!("  line {}: {statement}", statement.line()));
        let goal = self.includes_property.then(|| "  the goal that is given with the study".to_owned());
        let mut lines: Vec<String> = statements.chain(goal).collect();
        let opening = match (lines.len(), self.stopped) {
            (1, _) => "This statement cannot hold:",
            (_, None) => "These statements cannot hold together, though they can without any one of them:",
            (_, Some(_)) => "These statements cannot hold together, and some of them may be needless for that:",
        };
        lines.insert(0, opening.to_owned());
        lines.extend(self.values.first().map(|_| "These observed values are enough to cause that:".to_owned()));
        for values in self.values.chunk_by(|a, b| a.0 == b.0) {
            let spelled = |(_, atom): &(_, Atom)| format!("{}={}", names.get(atom.component()), u8::from(atom.value()));
            lines.push(format!("  {}: {}", values[0].0, values.iter().map(spelled).collect::<Vec<_>>().join(", ")));
        }
        let hint = "Edges had to have an effect. Set `regulators` to `optional` to let the search leave some out.";
        lines.extend(self.forces_edges.then(|| hint.to_owned()));
        lines.iter().map(|line| printable(line)).collect::<Vec<_>>().join("\n")
    }
}

/// A statement, by its place in the study, or the property.
type Item = Option<usize>;

struct Finder<'a> {
    template: &'a Template,
    study: &'a Study,
    budget: &'a Budget,
    /// Each of these is needed. With `open`, they are a conflict.
    needed: Vec<Item>,
    open: Vec<Item>,
}

/// A conflict of `study`, which no network of the template fits. The property may be a part of it if `has_goal`.
pub(super) fn find(template: &Template, study: &Study, has_goal: bool, budget: &Budget) -> Conflict {
    let mut open: Vec<Item> = (0..study.statements.len()).map(Some).chain(has_goal.then_some(None)).collect();
    // The earlier items are preferred, and they are those that are the quickest to decide and the plainest to read.
    open.sort_by_key(|item| match item.map(|at| &study.statements[at].claim) {
        Some(Claim::Fixed(_) | Claim::Distinct(_)) => 0,
        Some(Claim::Stable(_) | Claim::Reaches(..)) => 1,
        Some(Claim::DoesNotReach(..)) => 2,
        Some(Claim::Every(..)) | None => 3,
    });
    let mut finder = Finder { template, study, budget, needed: Vec::new(), open };
    let values = finder.narrow().and_then(|()| finder.values());
    let mut items = [finder.needed, finder.open].concat();
    items.sort_unstable();
    Conflict {
        statements: items.iter().flatten().map(|&at| study.statements[at].clone()).collect(),
        includes_property: items.contains(&None),
        stopped: values.as_ref().err().copied(),
        values: values.unwrap_or_default(),
        forces_edges: template.forces_edges,
    }
}

impl Finder<'_> {
    /// A search for the needed items and the first `more` of the open ones.
    fn search(&self, more: usize, leeway: Leeway) -> Search {
        let items = || self.needed.iter().chain(&self.open[..more]);
        let statements = items().flatten().map(|&at| self.study.statements[at].clone()).collect();
        let study = Some(Study { statements, ..self.study.clone() });
        let demands = Demands { study, has_goal: items().any(Option::is_none), leeway, switches_edges: false };
        Search::new(self.template, demands, Method::Auto, self.budget)
    }

    /// Finds the shortest beginning of the open items that conflicts with the needed ones. Its last item is needed, and
    /// all after it can go. That is repeated until no item is open.
    fn narrow(&mut self) -> Result<(), Stop> {
        while !self.open.is_empty() {
            // No shorter beginning than this is a conflict. Small searches are cheap, so the steps start small.
            let mut shortest = usize::from(self.needed.is_empty());
            while shortest < self.open.len() {
                let more = (2 * shortest).min((shortest + self.open.len()) / 2);
                if self.search(more, self.template.leeway.clone()).any(self.template)?.is_some() {
                    shortest = more + 1;
                } else {
                    self.open.truncate(more);
                }
            }
            self.needed.extend(self.open.pop());
        }
        Ok(())
    }

    /// The observed values in a core of the needed items.
    fn values(&self) -> Result<Vec<(String, Atom)>, Stop> {
        if self.template.leeway != Leeway::None {
            return Ok(Vec::new());
        }
        let mut search = self.search(0, Leeway::Values);
        let values = search.listing.domain.observed_values();
        let all: Vec<Lit> = values.iter().map(|value| value.1).collect();
        assert!(search.attempt(self.template, &all, u64::MAX)?.found().is_none(), "the needed items are a conflict");
        let solver = &mut search.listing.solver;
        let refutation = solve(solver.call().assume(&all))?.expect_err("the search has refuted this");
        let core = valid(refutation.core()).lits().to_vec();
        let mut core = valid(Objective::shrink(solver, &core));
        if core.len() == 1 && solve(solver.call())?.is_err() {
            core.clear();
        }
        let blamed = values.into_iter().filter(|value| core.contains(&value.1));
        Ok(blamed.map(|((observation, atom), _)| (self.study.observations[observation].0.clone(), atom)).collect())
    }
}
