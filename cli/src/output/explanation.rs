//! Why a property holds, as numbered sentences or as JSON.

use trapline_cegar::{Explanation, Feedback, Reason, Step};
use trapline_network::{Atom, Names};

use super::{PerturbationWriter, Style, assignment_text, escape};

/// The lines that follow the verdict. `counted` is what the facts are about, such as "minimal trap space".
pub fn explanation_text(names: &Names, explanation: &Explanation, counted: &str, no_cycles: bool) -> String {
    if explanation.is_vacuous {
        return format!("There is no {counted}, so none breaks it.\n");
    }
    let mut text = if explanation.steps.is_empty() { String::new() } else { format!("In every {counted}:\n") };
    let width = explanation.steps.len().to_string().len() + 2;
    for (number, step) in (1..).zip(&explanation.steps) {
        text += &format!("{number:>width$}. {}\n", sentence(names, step));
        if let Reason::Cases(open) = &step.reason {
            text.extend(open.iter().map(|feedback| format!("{:width$}    {}\n", "", describe(names, feedback))));
        }
    }
    let is_percolation = |step: &Step| matches!(step.reason, Reason::Clamp | Reason::Constant | Reason::Rule);
    if !explanation.cycles_ruled_out.is_empty() {
        text += "Only this feedback could still oscillate for ever, and the search has ruled that out:\n";
        text.extend(explanation.cycles_ruled_out.iter().map(|feedback| format!("  {}\n", describe(names, feedback))));
    } else if no_cycles {
        text += "No negative feedback loop is left, so nothing can oscillate for ever.\n";
    } else if explanation.steps.iter().all(is_percolation) {
        text += "Percolation alone settles it: no feedback loop had to be ruled out.\n";
    }
    text
}

fn sentence(names: &Names, step: &Step) -> String {
    let fact = if step.atoms.is_empty() { "the formula holds".to_owned() } else { assignment_text(names, &step.atoms) };
    let given = assignment_text(names, &step.given);
    let provided = if given.is_empty() { String::new() } else { format!(", given {given}") };
    match step.reason {
        Reason::Clamp => format!("{fact} is clamped"),
        Reason::Constant => format!("{fact} as a constant"),
        Reason::Source => format!("{fact} holds in the source and sustains itself{provided}"),
        Reason::Loop => {
            format!("{fact} is a feedback loop that sustains itself{provided}; its other states were ruled out")
        }
        Reason::Cases(_) => format!("{fact}{provided}; it was ruled out that this open feedback undoes it:"),
        _ => format!("{fact} because {given}"),
    }
}

fn describe(names: &Names, feedback: &Feedback) -> String {
    let kind = match (feedback.has_negative_loop, feedback.components.len()) {
        (true, _) => "negative feedback",
        (false, 1) => "input or self-activation",
        (false, _) => "positive feedback",
    };
    let members: Vec<_> = feedback.components.iter().map(|&component| escape::name(names.get(component))).collect();
    format!("{kind}: {}", members.join(", "))
}

/// One JSON object.
pub fn explanation_json(names: &Names, explanation: &Explanation) -> String {
    let mut writer = PerturbationWriter::new(names, Style::Jsonl, "");
    let mut object = |atoms: &[Atom]| {
        let mut out = Vec::new();
        writer.write(&mut out, atoms);
        String::from_utf8_lossy(&out).into_owned()
    };
    let list = |sets: &[Feedback]| {
        let set = |feedback: &Feedback| {
            let members: Vec<_> =
                feedback.components.iter().map(|&component| escape::json(names.get(component))).collect();
            format!("{{\"components\":[{}],\"negative\":{}}}", members.join(","), feedback.has_negative_loop)
        };
        format!("[{}]", sets.iter().map(set).collect::<Vec<_>>().join(","))
    };
    let step = |step: &Step| {
        let (reason, open) = match &step.reason {
            Reason::Clamp => ("clamp", &[][..]),
            Reason::Constant => ("constant", &[][..]),
            Reason::Source => ("source", &[][..]),
            Reason::Loop => ("loop", &[][..]),
            Reason::Cases(open) => ("cases", &open[..]),
            _ => ("rule", &[][..]),
        };
        let (fixes, given) = (object(&step.atoms), object(&step.given));
        format!("{{\"fixes\":{fixes},\"reason\":\"{reason}\",\"given\":{given},\"feedback\":{}}}", list(open))
    };
    let steps = explanation.steps.iter().map(step).collect::<Vec<_>>().join(",");
    let (cycles, vacuous) = (list(&explanation.cycles_ruled_out), explanation.is_vacuous);
    format!("{{\"steps\":[{steps}],\"cycles_ruled_out\":{cycles},\"vacuous\":{vacuous}}}")
}
