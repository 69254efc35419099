//! What sharing between the tree and the abstraction gains, and what keeping learned clauses gains.
//!
//! It asks every Nth question of a table on one thread, in three settings, and gives the work of each. Work is counted,
//! so it is the same in every run. Usage: `ablation TABLE.tsv [N]`.

use std::{error::Error, path::Path, time::Duration};

use trapline_benches::{cpu_time, data_folder};
use trapline_cegar::{Property, Reprogram};
use trapline_network::Network;

/// A name, whether nothing is shared, and whether learned clauses are dropped at each refinement.
const SETTINGS: [(&str, bool, bool); 3] =
    [("as released", false, false), ("without sharing", true, false), ("dropping learned clauses", false, true)];
const COUNTERS: [&str; 4] = ["propagations", "conflicts", "refinements", "prunings by clauses of the abstraction"];

fn main() -> Result<(), Box<dyn Error>> {
    let mut arguments = std::env::args().skip(1);
    let table = std::fs::read_to_string(arguments.next().ok_or("give a table of questions")?)?;
    let every = arguments.next().map_or(Ok(1), |every| every.parse())?;
    let rows = table.lines().skip(1).map(|line| line.split('\t').collect::<Vec<_>>());

    let (mut totals, mut asked, mut refined) = ([([0; COUNTERS.len()], Duration::ZERO); SETTINGS.len()], 0, 0);
    for row in rows.filter(|row| !row.contains(&"open")).step_by(every) {
        let [model, marker, size, options, count, ..] = row[..] else { return Err("a row lacks a column".into()) };
        let path = data_folder().join(Path::new(model).strip_prefix("data")?);
        let network = Network::from_bnet(&std::fs::read_to_string(path)?)?;
        let property = Property::marker(&network.names().parse_assignment(marker)?);
        let mut question = Reprogram::new(&network, property).max_size(size.parse()?).threads(1);
        let mut options = options.split_whitespace();
        while let Some(option) = options.next() {
            question = match option {
                "--allow-marker" => question.allow_marker(true),
                "--exclude" => question.exclude(&network.names().parse_clamps(options.next().unwrap_or_default())?),
                _ => return Err(format!("the option {option} is not supported here").into()),
            };
        }
        asked += 1;
        for ((_, shares_nothing, forgets), (work, time)) in SETTINGS.into_iter().zip(&mut totals) {
            let mut answers = question.clone().ablate(shares_nothing, forgets).run()?;
            let (found, spent) = cpu_time(|| answers.count_rest());
            assert_eq!(found.to_string(), count, "{model} {marker} k={size}");
            let stats = answers.stats();
            // Without a turn of the refinement loop, the settings do the same work.
            if stats.get("certificates given to the abstraction") == 0 && !shares_nothing && !forgets {
                break;
            }
            refined += usize::from(forgets);
            work.iter_mut().zip(COUNTERS).for_each(|(total, name)| *total += stats.get(name));
            *time += spent;
        }
    }
    println!("The refinement loop had a turn in {refined} of {asked} questions. In those:\n");
    println!("| setting | {} | CPU s |\n|---|{}--:|", COUNTERS.join(" | "), "--:|".repeat(COUNTERS.len()));
    for ((name, ..), (work, time)) in SETTINGS.into_iter().zip(totals) {
        println!("| {name} | {} | {:.2} |", work.map(|total| total.to_string()).join(" | "), time.as_secs_f64());
    }
    Ok(())
}
