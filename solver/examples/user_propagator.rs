//! A user propagator with lazy reasons: the weights of the true literals may not exceed a capacity.
//!
//! It lists the ways to pack a knapsack with a tent or a tarp, and with a stove only if there is fuel.

use trapline_solver::{Assignment, Conflict, Context, Error, Lit, Outcome, Propagator, Region, Solver, Subscriptions};

struct Knapsack {
    items: Vec<(Lit, u32)>,
    capacity: u32,
    /// The weight of the items that the solver has reported as packed.
    load: u32,
}

impl Knapsack {
    fn packed<'a>(&'a self, assignment: Assignment<'a>) -> impl Iterator<Item = Lit> + 'a {
        self.items.iter().map(|&(lit, _)| lit).filter(move |&lit| assignment.is_true(lit))
    }
}

impl Propagator for Knapsack {
    fn name(&self) -> &'static str {
        "knapsack"
    }

    /// The tag of an item is its weight.
    fn subscribe(&mut self, subscriptions: &mut Subscriptions) {
        self.items.iter().for_each(|&(lit, weight)| subscriptions.watch(lit, weight));
    }

    fn notify(&mut self, _: Lit, weight: u32) -> bool {
        self.load += weight;
        true
    }

    fn undo(&mut self, _: Lit, weight: u32) {
        self.load -= weight;
    }

    fn propagate(&mut self, context: &mut Context<'_>) -> Result<(), Conflict> {
        let Some(room) = self.capacity.checked_sub(self.load) else {
            let packed: Vec<Lit> = self.packed(context.assignment()).collect();
            return Err(context.conflict(packed));
        };
        for &(lit, weight) in &self.items {
            if weight > room && context.assignment().value(lit).is_none() {
                context.imply(!lit, 0)?;
            }
        }
        Ok(())
    }

    /// An item was left out because of those that were packed before.
    fn explain(&mut self, _: Lit, _: u32, before: Assignment<'_>, reason: &mut Vec<Lit>) {
        reason.extend(self.packed(before));
    }
}

fn main() -> Result<(), Error> {
    let gear = [("tent", 6), ("tarp", 2), ("stove", 3), ("fuel", 2)];
    let mut solver = Solver::new();
    let lits @ [tent, tarp, stove, fuel] = gear.map(|_| solver.new_var().positive());
    solver.add_clause(&[tent, tarp])?;
    solver.add_clause(&[!stove, fuel])?;
    let items = lits.into_iter().zip(gear.map(|(_, weight)| weight)).collect();
    solver.add_propagator(Region::BASE, Knapsack { items, capacity: 8, load: 0 })?;

    while let Outcome::Sat(model) = solver.solve(&[])? {
        let packed = gear.iter().zip(lits).filter(|&(_, lit)| model.is_true(lit));
        println!("{:?}", packed.map(|(&(name, _), _)| name).collect::<Vec<_>>());
        let another = lits.map(|lit| if model.is_true(lit) { !lit } else { lit });
        solver.add_clause(&another)?;
    }
    println!("{:?}", solver.propagator_stats());
    Ok(())
}
