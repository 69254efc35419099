//! Why a property holds, or how a cell escapes it, as numbered sentences or as JSON.

use trapline_cegar::{Case, Checked, Escape, Explanation, Feedback, Oscillation, Reason, Step, Stop, Verdict};
use trapline_network::{Atom, Component, Names};

use super::{assignment_text, escape};
use crate::context::{counted, grouped};

/// The most members of a feedback that a sentence names, and the most sets of feedback. JSON has them all.
const NAMED_MEMBERS: usize = 10;
const NAMED_SETS: usize = 5;

/// The reasons for a verdict.
#[derive(Clone, Copy)]
pub enum Reasons<'a> {
    /// Why the property holds.
    Holds(&'a Explanation),
    /// How a counter-example escapes it, and whether the breach is that there is no fixed point.
    Fails(&'a Escape, bool),
}

impl<'a> Reasons<'a> {
    /// Those of a check, if they were asked for; or what stopped the search for them.
    pub fn of(checked: &'a Checked) -> Option<Result<Self, Stop>> {
        let lacks_fixed_point = matches!(&checked.verdict, Verdict::Fails(example) if example.trap_space().is_none());
        let holds = checked.explanation.as_ref().map(|why| why.as_ref().map(Reasons::Holds));
        let fails = checked.escape.as_ref().map(|how| how.as_ref().map(|how| Reasons::Fails(how, lacks_fixed_point)));
        Some(holds.or(fails)?.map_err(|stop| *stop))
    }

    /// The lines that follow the verdict. `counted` is what the facts are about, such as "minimal trap space".
    pub fn text(self, names: &Names, counted: &str, no_cycles: bool) -> String {
        match self {
            Reasons::Holds(explanation) => explanation_text(names, explanation, counted, no_cycles),
            Reasons::Fails(Escape { oscillation: Some(oscillation), .. }, lacks_fixed_point) => {
                oscillation_text(names, oscillation, lacks_fixed_point)
            }
            Reasons::Fails(escape, _) => wrong_value_text(names, &escape.steps),
        }
    }

    /// One JSON object.
    pub fn json(self, names: &Names) -> String {
        let escape = match self {
            Reasons::Holds(explanation) => return explanation_json(names, explanation),
            Reasons::Fails(escape, _) => escape,
        };
        let oscillation = escape.oscillation.as_ref().map_or("null".to_owned(), |oscillation| {
            let [cycle, path] = [&oscillation.cycle, &oscillation.path].map(|members| names_json(names, members));
            format!("{{\"cycle\":{cycle},\"path\":{path},\"given\":{}}}", atoms_json(names, &oscillation.given))
        });
        format!("{{\"steps\":{},\"oscillation\":{oscillation}}}", steps_json(names, &escape.steps))
    }
}

/// Why a property holds in every one of the things that are `counted`.
pub fn explanation_text(names: &Names, explanation: &Explanation, counted: &str, no_cycles: bool) -> String {
    if explanation.is_vacuous {
        return format!("There is no {counted}, so none breaks it.\n");
    }
    let mut text = if explanation.steps.is_empty() { String::new() } else { format!("In every {counted}:\n") };
    text += &numbered(names, &explanation.steps, true);
    let is_percolation = |step: &Step| matches!(step.reason, Reason::Clamp | Reason::Constant | Reason::Rule);
    if !explanation.cycles_ruled_out.is_empty() {
        text += "Only this feedback could still oscillate for ever, and the search has ruled that out:\n";
        text.extend(feedback_lines(names, &explanation.cycles_ruled_out).iter().map(|line| format!("  {line}\n")));
    } else if no_cycles {
        text += "No negative feedback loop is left, so nothing can oscillate for ever.\n";
    } else if explanation.steps.iter().all(is_percolation) {
        text += "Percolation alone settles it: no feedback loop had to be ruled out.\n";
    }
    text
}

fn wrong_value_text(names: &Names, steps: &[Step]) -> String {
    let of_kind = |reason: Reason| steps.iter().filter(move |step| step.reason == reason);
    let inputs: Vec<Atom> = of_kind(Reason::Input).flat_map(|step| step.atoms.iter().copied()).collect();
    let mut causes = Vec::new();
    if !inputs.is_empty() {
        causes.push(format!(
            "the input{} {}",
            if inputs.len() > 1 { "s" } else { "" },
            assignment_text(names, &inputs)
        ));
    }
    for step in of_kind(Reason::Loop) {
        let members: Vec<Component> = step.atoms.iter().map(|atom| atom.component()).collect();
        causes.push(format!("the feedback loop of {}", listed(names, &members)));
    }
    let opening = match causes.is_empty() {
        true => "No fate can do otherwise, because the clamps and constants alone force it".to_owned(),
        false => format!("The cell escapes through {}", causes.join(", and ")),
    };
    format!("{opening}:\n{}Once these values hold, nothing else can change them.\n", numbered(names, steps, false))
}

fn oscillation_text(names: &Names, oscillation: &Oscillation, lacks_fixed_point: bool) -> String {
    let Oscillation { cycle, path, given, .. } = oscillation;
    let chain = |rest: &[Component]| {
        let members = cycle[..1].iter().chain(rest).map(|&member| escape::name(names.get(member)));
        members.collect::<Vec<_>>().join(" -> ")
    };
    let mut text = match lacks_fixed_point {
        true => "Every fate oscillates. In one of them, this negative feedback loop never settles:\n",
        false => "The cell escapes by oscillating. This negative feedback loop never settles:\n",
    }
    .to_owned();
    text += &format!("  {}\n", chain(&[&cycle[1..], &cycle[..1]].concat()));
    if !given.is_empty() {
        text += &format!("Its other regulators let it run: {}\n", assignment_text(names, given));
    }
    if !path.is_empty() {
        text += &format!("The oscillation is passed on: {}\n", chain(path));
    }
    text
}

/// The steps of an explanation if the property `holds`, and else those of an escape.
fn numbered(names: &Names, steps: &[Step], holds: bool) -> String {
    let (mut text, width) = (String::new(), steps.len().to_string().len() + 2);
    for (number, step) in (1..).zip(steps) {
        text += &format!("{number:>width$}. {}\n", sentence(names, step, holds));
        if let Reason::Cases(open) = &step.reason {
            text.extend(case_lines(names, step, open).iter().map(|line| format!("{:width$}    {line}\n", "")));
        }
    }
    text
}

fn fact(names: &Names, step: &Step, holds: bool) -> String {
    match (step.atoms.is_empty(), holds) {
        (true, true) => "the formula holds".to_owned(),
        (true, false) => "the formula fails".to_owned(),
        (false, _) => assignment_text(names, &step.atoms),
    }
}

fn sentence(names: &Names, step: &Step, holds: bool) -> String {
    let (fact, given) = (fact(names, step, holds), assignment_text(names, &step.given));
    let provided = if given.is_empty() { String::new() } else { format!(", given {given}") };
    match step.reason {
        Reason::Clamp => format!("{fact} is clamped"),
        Reason::Constant => format!("{fact} as a constant"),
        Reason::Input => format!("{fact} is an input"),
        Reason::Source => format!("{fact} holds in the source and sustains itself{provided}"),
        Reason::Loop if holds => {
            format!("{fact} is a feedback loop that sustains itself{provided}; its other states were ruled out")
        }
        Reason::Loop => format!("{fact} is a feedback loop that sustains itself{provided}"),
        Reason::Cases(_) if step.cases.is_empty() => {
            format!("{fact}{provided}, for reasons that differ from fate to fate.")
        }
        Reason::Cases(_) => format!("{fact} in each of {}:", counted(step.cases.len(), "case")),
        _ => format!("{fact} because {given}"),
    }
}

fn case_lines(names: &Names, step: &Step, open: &[Feedback]) -> Vec<String> {
    let line = |case: &Case| {
        let link = |inner: &Step| {
            let earlier: Vec<Atom> = inner.given.iter().copied().filter(|atom| step.given.contains(atom)).collect();
            let with = if earlier.is_empty() {
                String::new()
            } else {
                format!(" (with {})", assignment_text(names, &earlier))
            };
            fact(names, inner, true) + &with
        };
        let links: Vec<String> = case.steps.iter().map(link).collect();
        format!("if {}, then {}", assignment_text(names, &case.when), links.join(", "))
    };
    let mut lines: Vec<String> = step.cases.iter().map(line).collect();
    let is_cited = |atom: &Atom| step.cases.iter().flat_map(|case| &case.steps).any(|inner| inner.given.contains(atom));
    let provided = if step.given.iter().all(is_cited) { "" } else { ", given the values above" };
    lines.push(match step.cases.is_empty() {
        true => "The search has ruled out that any of this undoes it:".to_owned(),
        false => format!("The search has ruled out any other case{provided}. It could only have come from:"),
    });
    lines.extend(feedback_lines(names, open).iter().map(|line| format!("  {line}")));
    lines
}

/// A line for each of the first few loops, and one for all the inputs.
fn feedback_lines(names: &Names, sets: &[Feedback]) -> Vec<String> {
    let (inputs, mut loops): (Vec<&Feedback>, Vec<&Feedback>) = sets.iter().partition(|set| set.is_input);
    loops.sort_by_key(|set| !set.has_negative_loop);
    let describe = |set: &&Feedback| {
        let kind = if set.has_negative_loop { "negative" } else { "positive" };
        format!("{kind} feedback: {}", listed(names, &set.components))
    };
    let mut lines: Vec<String> = loops.iter().take(NAMED_SETS).map(describe).collect();
    if loops.len() > NAMED_SETS {
        lines.push(counted(loops.len() - NAMED_SETS, "more loop"));
    }
    let inputs: Vec<Component> = inputs.iter().map(|set| set.components[0]).collect();
    match inputs.len() {
        0 => {}
        1 => lines.push(format!("input: {}", listed(names, &inputs))),
        2..=NAMED_MEMBERS => lines.push(format!("inputs: {}", listed(names, &inputs))),
        many => lines.push(counted(many, "input")),
    }
    lines
}

fn listed(names: &Names, members: &[Component]) -> String {
    let named: Vec<_> = members.iter().take(NAMED_MEMBERS).map(|&member| escape::name(names.get(member))).collect();
    match members.len() - named.len() {
        0 => named.join(", "),
        more => format!("{} and {} more", named.join(", "), grouped(more)),
    }
}

/// Why a property holds, as one JSON object.
pub fn explanation_json(names: &Names, explanation: &Explanation) -> String {
    let (steps, cycles) = (steps_json(names, &explanation.steps), feedback_json(names, &explanation.cycles_ruled_out));
    format!("{{\"steps\":{steps},\"cycles_ruled_out\":{cycles},\"vacuous\":{}}}", explanation.is_vacuous)
}

fn steps_json(names: &Names, steps: &[Step]) -> String {
    array(steps, |step| {
        let (reason, open) = match &step.reason {
            Reason::Clamp => ("clamp", &[][..]),
            Reason::Constant => ("constant", &[][..]),
            Reason::Input => ("input", &[][..]),
            Reason::Source => ("source", &[][..]),
            Reason::Loop => ("loop", &[][..]),
            Reason::Cases(open) => ("cases", &open[..]),
            _ => ("rule", &[][..]),
        };
        let case = |case: &Case| {
            format!("{{\"when\":{},\"steps\":{}}}", atoms_json(names, &case.when), steps_json(names, &case.steps))
        };
        let cases = if reason == "cases" { format!(",\"cases\":{}", array(&step.cases, case)) } else { String::new() };
        let (fixes, given, open) =
            (atoms_json(names, &step.atoms), atoms_json(names, &step.given), feedback_json(names, open));
        format!("{{\"fixes\":{fixes},\"reason\":\"{reason}\",\"given\":{given},\"feedback\":{open}{cases}}}")
    })
}

fn feedback_json(names: &Names, sets: &[Feedback]) -> String {
    array(sets, |set| {
        format!("{{\"components\":{},\"negative\":{}}}", names_json(names, &set.components), set.has_negative_loop)
    })
}

fn atoms_json(names: &Names, atoms: &[Atom]) -> String {
    let member = |atom: &Atom| format!("{}:{}", escape::json(names.get(atom.component())), u8::from(atom.value()));
    format!("{{{}}}", atoms.iter().map(member).collect::<Vec<_>>().join(","))
}

fn names_json(names: &Names, components: &[Component]) -> String {
    array(components, |&component| escape::json(names.get(component)))
}

fn array<T>(items: &[T], write: impl Fn(&T) -> String) -> String {
    format!("[{}]", items.iter().map(write).collect::<Vec<_>>().join(","))
}
