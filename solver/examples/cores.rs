//! Incremental solving with cores: colour a graph with three colours, dropping edges until that can be done.
//!
//! Each edge is a switch. A core names the edges that a refutation needs, so only those are worth dropping.

use trapline_solver::{Error, Lit, Outcome, Solver, Switch};

const COLOURS: [&str; 3] = ["red", "green", "blue"];
const VERTICES: usize = 7;
/// A wheel with hub 0 and five spokes, which needs four colours, and a triangle with vertex 6.
const EDGES: [(usize, usize); 12] =
    [(0, 1), (0, 2), (0, 3), (0, 4), (0, 5), (1, 2), (2, 3), (3, 4), (4, 5), (5, 1), (6, 1), (6, 2)];

fn main() -> Result<(), Error> {
    let mut solver = Solver::new();
    let has: [[Lit; 3]; VERTICES] = [(); VERTICES].map(|()| COLOURS.map(|_| solver.new_var().positive()));
    for colours in &has {
        solver.add_clause(colours)?;
    }
    let switches: [Switch; EDGES.len()] = EDGES.map(|_| solver.new_switch());
    for (&(a, b), switch) in EDGES.iter().zip(switches) {
        for (&at_a, &at_b) in has[a].iter().zip(&has[b]) {
            solver.add_clause_unless(&[!at_a, !at_b], &[switch])?;
        }
    }

    let mut dropped = Vec::new();
    loop {
        match solver.call().switch_on(&dropped).solve()? {
            Outcome::Unsat(refutation) => {
                let needed = refutation.core()?.switches();
                let edges: Vec<_> = needed.iter().map(|switch| EDGES[switch.index()]).collect();
                println!("three colours are too few for {edges:?}; dropping {:?}", edges[0]);
                dropped.push(needed[0]);
            }
            Outcome::Sat(model) => {
                for (vertex, lits) in has.iter().enumerate() {
                    let colour = lits.iter().position(|&lit| model.is_true(lit)).expect("each vertex has a colour");
                    println!("vertex {vertex} is {}", COLOURS[colour]);
                }
                break;
            }
            Outcome::Stopped(stop) => unreachable!("no budget was set: {stop:?}"),
        }
    }

    // Assumptions hold for one call. The core leaves out the wish that plays no part.
    let wishes = [has[4][2], has[6][0], has[1][0]];
    if let Outcome::Unsat(refutation) = solver.call().switch_on(&dropped).assume(&wishes).solve()? {
        println!("of the wishes {wishes:?}, these clash: {:?}", refutation.core()?.lits());
    }
    Ok(())
}
