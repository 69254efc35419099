//! The closing lines of a synthesis: what was found, whether that is all, and an optimisation's figures.

use trapline_cegar::{Networks, Optimize, Optimum, Status};
use trapline_network::Names;

use super::Args;
use crate::{
    context::{counted, grouped},
    exit::cause,
    options::Goal,
    output::{assignment_text, escape},
};

/// `count` networks were found.
pub fn lines(args: &Args, goal: &Goal, names: &Names, networks: &Networks, count: &str) -> String {
    let fits = if count == "0" || count == "1" { "fits" } else { "fit" };
    let demands = match (args.study.is_given(), goal.is_empty()) {
        (true, true) => format!(" that {fits} the study"),
        (true, false) => format!(" that {fits} the study and in which the {} holds", goal.noun()),
        (false, true) => String::new(),
        (false, false) => format!(" in which the {} holds", goal.noun()),
    };
    let what = format!("on this graph{demands} ({})", args.domain());
    let (status, found) = (networks.status(), counted(count, "network"));
    if let Some((optimize, optimum)) = args.optimize().zip(networks.optimum()) {
        let figures = figures(optimize, optimum, names);
        let opening = match status {
            Status::Stopped(stop) if !optimum.is_proved() => {
                format!("INCOMPLETE: stopped by {}; this is only the best network so far.", cause(stop))
            }
            Status::Stopped(stop) if args.lists() => {
                format!("INCOMPLETE: stopped by {} with {found} of the best; there may be more.", cause(stop))
            }
            Status::Complete if args.lists() => format!("{found} {what}; that is all of the best."),
            _ if args.lists() => format!("Stopped at --limit with {found} {what}; there may be more as good."),
            _ => format!("Found and verified a best network {what}."),
        };
        return format!("{opening}\n{figures}");
    }
    let even = match args.optimize() {
        Some(Optimize::SelectGenes) => ", whichever components are left out",
        Some(Optimize::Relax) => ", whichever values are forgotten",
        _ => "",
    };
    match status {
        Status::Complete if count == "0" => format!("There is no network {what}{even}; the search is complete."),
        Status::Complete => format!("{found} {what}; that is all of them."),
        Status::Stopped(stop) if count == "0" => {
            format!("INCOMPLETE: stopped by {} with no network found; there may still be one.", cause(stop))
        }
        Status::Stopped(stop) => format!("INCOMPLETE: stopped by {} with {found}; there may be more.", cause(stop)),
        _ if args.sample.is_some() => format!("A sample of {found} {what}, with --seed {}.", args.seed),
        _ if args.list.limit.is_some() => format!("Stopped at --limit with {found} {what}; there may be more."),
        _ => format!("Found and verified a network {what}; there may be more, which --limit lists."),
    }
}

fn figures(optimize: Optimize, optimum: &Optimum, names: &Names) -> String {
    let Optimum { cost, lower_bound, idle, most_idle, .. } = *optimum;
    let least = match cost == lower_bound {
        true => "which is the fewest possible".to_owned(),
        false => format!("and the fewest possible is at least {}", grouped(lower_bound)),
    };
    match optimize {
        Optimize::SelectGenes => {
            let most = |has: usize, bound: usize| match has == bound {
                true => "which is the most possible".to_owned(),
                false => format!("and the most possible is at most {}", grouped(bound)),
            };
            let (all, kept) = (names.len(), names.len() - cost);
            format!(
                "It keeps {} of {}, {}. Of those, {} {} idle, {}.",
                grouped(kept),
                counted(all, "component"),
                most(kept, all - lower_bound),
                grouped(idle),
                if idle == 1 { "is" } else { "are" },
                most(idle, most_idle)
            )
        }
        Optimize::Relax => {
            let lines = optimum.forgotten.chunk_by(|a, b| a.0 == b.0).map(|values| {
                let atoms: Vec<_> = values.iter().map(|value| value.1).collect();
                format!("\n  {}: {}", escape::name(&values[0].0), assignment_text(names, &atoms))
            });
            let end = if cost == 0 { ".".to_owned() } else { format!(":{}", lines.collect::<String>()) };
            format!("It forgets {}, {least}{end}", counted(cost, "observed value"))
        }
        _ => format!("{} {} an effect, {least}.", counted(cost, "edge"), if cost == 1 { "has" } else { "have" }),
    }
}
