//! Tells networks apart as functions.
//!
//! A *probe* is one configuration of a rule's regulators that the solver chooses, with the rule's value there. Two
//! networks differ exactly when some probe can contradict one of them. The configuration that it finds then becomes a
//! *point*, whose value splits the domain into two parts with one of the networks in each.

use ahash::AHashMap;
use trapline_solver::{Assignment, Error, Lit, Region};

use super::{
    ChosenRule,
    rule::OpenRule,
    writer::{Writer, add_long_clause},
};

/// A rule, and the values of its regulators.
pub(super) type Point = (usize, Vec<bool>);

#[derive(Debug)]
struct Probe {
    /// By regulator: it is 1.
    inputs: Vec<Lit>,
    /// By value: the rule has it there.
    values: [Lit; 2],
}

#[derive(Debug, Default)]
pub(super) struct Probes {
    /// By open rule, from the first use.
    probes: Vec<Probe>,
    /// By value: the rule has it at the point.
    points: AHashMap<Point, [Lit; 2]>,
    /// The region of the clauses that rule out one network, and the literal that turns them on.
    pub exclusion: Option<(Region, Lit)>,
}

/// By value, a literal that gives `rule` that value where its regulators are `inputs`.
pub(super) fn values_at(writer: &mut Writer<'_>, rule: &mut OpenRule, inputs: &[Lit]) -> Result<[Lit; 2], Error> {
    let values = [writer.fresh()?, writer.fresh()?];
    for (label, binds) in [false, true].into_iter().zip(values) {
        writer.solver.fix_phase(!binds)?;
        let set = rule.add_subcube(writer, label, binds, |at| [!inputs[at], inputs[at]])?;
        rule.keep(set);
    }
    Ok(values)
}

impl Probes {
    /// Rules out `known`, in place of the network that was ruled out so far.
    pub fn exclude(
        &mut self,
        writer: &mut Writer<'_>,
        rules: &mut [OpenRule],
        known: &[ChosenRule],
    ) -> Result<(), Error> {
        if let Some((region, _)) = self.exclusion.take() {
            writer.solver.retire(region)?;
            writer.solver.recycle_retired();
        }
        for rule in &mut rules[self.probes.len()..] {
            let inputs = writer.fresh_many(rule.width())?;
            self.probes.push(Probe { values: values_at(writer, rule, &inputs)?, inputs });
        }
        let solver = &mut *writer.solver;
        let region = solver.new_region();
        let on = solver.new_var_in(region)?.positive();
        for ((probe, rule), known) in self.probes.iter().zip(&*rules).zip(known) {
            let mut inputs: Vec<_> = rule.space.edges.iter().map(|edge| edge.source).zip(&probe.inputs).collect();
            inputs.sort_unstable();
            let mut some_term = vec![!on, !probe.values[usize::from(!known.value)]];
            for term in &known.terms {
                let holds = solver.new_var_in(region)?.positive();
                let mut not_this_term = vec![!on, !probe.values[usize::from(known.value)]];
                for atom in term {
                    let input = *inputs[inputs.partition_point(|input| input.0 < atom.component())].1;
                    let lit = if atom.value() { input } else { !input };
                    solver.add_clause(&[!holds, lit])?;
                    not_this_term.push(!lit);
                }
                add_long_clause(solver, region, &mut not_this_term)?;
                some_term.push(holds);
            }
            add_long_clause(solver, region, &mut some_term)?;
        }
        let mut some_probe: Vec<Lit> = self.probes.iter().flat_map(|probe| probe.values).chain([!on]).collect();
        add_long_clause(solver, region, &mut some_probe)?;
        self.exclusion = Some((region, on));
        Ok(())
    }

    /// Where `model` differs from the network that is ruled out, and its value there.
    pub fn difference(&self, model: Assignment<'_>) -> Option<(Point, bool)> {
        self.probes.iter().enumerate().find_map(|(rule, probe)| {
            let value = probe.values.iter().position(|&value| model.is_true(value))? == 1;
            Some(((rule, probe.inputs.iter().map(|&input| model.is_true(input)).collect()), value))
        })
    }

    /// By value, the literal that gives its rule that value at `point`.
    pub fn values(&mut self, writer: &mut Writer<'_>, rules: &mut [OpenRule], point: Point) -> Result<[Lit; 2], Error> {
        if let Some(&values) = self.points.get(&point) {
            return Ok(values);
        }
        let inputs: Vec<Lit> = point.1.iter().map(|&value| writer.constant(value)).collect();
        let values = values_at(writer, &mut rules[point.0], &inputs)?;
        self.points.insert(point, values);
        Ok(values)
    }
}
