//! Reprogramming every network that fits a study, for each marker of one atom, on one thread.
//!
//! Where the networks can be listed, the answers must equal those of the list as an ensemble, and both are timed.

use std::{error::Error, fs, time::Duration};

use trapline_benches::{cpu_time, data_folder};
use trapline_cegar::{Limits, Property, Regulators, Reprogram, Status, Synthesize};
use trapline_network::{Atom, Ensemble, InfluenceGraph, read_observations, read_study};

const CAP: Duration = Duration::from_secs(60);

/// The names are those of files in the folder `studies`.
struct Domain {
    graph: &'static str,
    study: &'static str,
    observations: &'static str,
    regulators: Regulators,
    max_clauses: Option<usize>,
    sizes: &'static [usize],
    is_listed: bool,
}

const HERAULT: Domain = Domain {
    graph: "herault",
    study: "herault",
    observations: "herault",
    regulators: Regulators::Optional,
    max_clauses: Some(3),
    sizes: &[2, 3],
    is_listed: false,
};
const NESTOROWA: &str = "nestorowa-selected";
const DOMAINS: [Domain; 4] = [
    Domain {
        graph: "herault-final",
        study: "herault-mutants",
        regulators: Regulators::Essential,
        sizes: &[3],
        is_listed: true,
        ..HERAULT
    },
    HERAULT,
    Domain { study: "herault-mutants", ..HERAULT },
    Domain { graph: NESTOROWA, study: NESTOROWA, observations: NESTOROWA, max_clauses: None, ..HERAULT },
];

fn main() -> Result<(), Box<dyn Error>> {
    println!(
        "| graph | study | networks | k | markers finished | answers | median, s | slowest, s | slowest as a list, s |"
    );
    println!("|---|---|--:|--:|--:|--:|--:|--:|--:|");
    DOMAINS.iter().try_for_each(measure)
}

fn measure(domain: &Domain) -> Result<(), Box<dyn Error>> {
    let read = |name, extension| fs::read_to_string(data_folder().join(format!("studies/{name}.{extension}")));
    let graph = InfluenceGraph::from_aeon(&read(domain.graph, "aeon")?)?;
    let table = read_observations(read(domain.observations, "csv")?.as_bytes(), None, graph.names())?.0;
    let study = read_study(read(domain.study, "study")?.as_bytes(), None, graph.names(), &table)?.0;
    let question = |marker: &[Atom]| {
        let question = Synthesize::new(&graph, Property::marker(marker)).study(&study).regulators(domain.regulators);
        domain.max_clauses.into_iter().fold(question, Synthesize::max_clauses)
    };
    let list = domain.is_listed.then(|| cpu_time(|| list(question(&[]))));
    let list = list.map(|(list, time)| list.map(|list| (list, time))).transpose()?;

    for &size in domain.sizes {
        let (mut times, mut answers, mut finished, mut as_list) = (Vec::new(), 0, 0, Duration::ZERO);
        for marker in graph.components().flat_map(|component| [false, true].map(|value| [Atom::new(component, value)]))
        {
            let (found, time) = cpu_time(|| search(Reprogram::every_network(&question(&marker), &[]), size));
            times.push(time);
            let Some(found) = found? else { continue };
            (answers, finished) = (answers + found.len(), finished + 1);
            let Some((list, listing)) = &list else { continue };
            let (expected, time) = cpu_time(|| search(Reprogram::ensemble(list, Property::marker(&marker)), size));
            assert_eq!(Some(found), expected?, "the list has other answers for {marker:?}");
            as_list = as_list.max(*listing + time);
        }
        times.sort_unstable();
        let seconds = |time: Duration| format!("{:.3}", time.as_secs_f64());
        let (networks, as_list) =
            list.as_ref().map(|(list, _)| (list.len().to_string(), seconds(as_list))).unwrap_or_default();
        let (Domain { graph, study, .. }, markers) = (domain, times.len());
        let [median, slowest] = [times[markers / 2], times[markers - 1]].map(seconds);
        println!(
            "| {graph} | {study} | {networks} | {size} | {finished} of {markers} | {answers} | {median} | {slowest} | {as_list} |"
        );
    }
    Ok(())
}

fn list(question: Synthesize) -> Result<Ensemble, Box<dyn Error>> {
    let mut ensemble = Ensemble::default();
    question.run()?.try_for_each(|network| ensemble.push("a network of the list", &network))?;
    Ok(ensemble)
}

/// The sorted answers, unless the cap stops the search.
fn search(question: Reprogram, size: usize) -> Result<Option<Vec<Vec<Atom>>>, trapline_cegar::Error> {
    let mut answers = question.max_size(size).threads(1).limits(Limits::new().timeout(CAP)).run()?;
    let mut found: Vec<Vec<Atom>> = answers.by_ref().map(|answer| answer.to_vec()).collect();
    found.sort_unstable();
    Ok((answers.status() == Status::Complete).then_some(found))
}
