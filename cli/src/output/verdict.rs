//! The result of `check`, in each format.
//!
//! For a single model that is its verdict, with a counter-example or the reasons. For several networks the verdict of
//! the whole comes first, and then the same for single networks, as examples.

use trapline_cegar::{Breach, CounterExample, Share, Verdict};
use trapline_network::{Component, Format, Names, Network, Subspace, write_network};

use super::{PerturbationWriter, Reasons, Style, SubspaceWriter, assignment_text, csv_header, escape};
use crate::{
    context::grouped,
    exit::Failure,
    options::{Asked, Goal},
    subject::{Example, Kind, Place, Survey},
};

/// The most places of failure that the text format lists.
const LISTED_FAILURES: usize = 10;

pub struct VerdictWriter<'a> {
    pub asked: &'a Asked,
    /// It has a verdict.
    pub survey: &'a Survey,
    /// Whether the reasons are printed. A report may have asked for them too.
    pub explains: bool,
}

impl VerdictWriter<'_> {
    pub fn write(&self, style: Style) -> Result<String, Failure> {
        Ok(match (&self.asked.model.value.kind, &self.survey.examples[..], style) {
            (Kind::One(_), [only], Style::Text) => self.example_text(only),
            (Kind::One(_), [only], Style::Jsonl) => format!("{{{}}}\n", self.example_json(only)),
            (_, _, Style::Text) => self.text()?,
            (_, _, Style::Jsonl) => self.json()?,
            (_, _, Style::Csv) => self.csv()?,
        })
    }

    fn works(&self) -> bool {
        self.survey.works == Ok(true)
    }

    fn names(&self) -> &Names {
        self.asked.model.value.names()
    }

    /// Without the reasons, an example in which the treatment works has nothing to show.
    fn examples(&self) -> impl Iterator<Item = &Example> {
        self.survey.examples.iter().filter(|example| self.explains || !example.holds())
    }

    fn goal(&self, example: &Example) -> &Goal {
        self.asked.spared.as_ref().filter(|_| matches!(example.place, Place::Healthy)).unwrap_or(&self.asked.goal)
    }

    fn text(&self) -> Result<String, Failure> {
        let (share, Survey { works_in, failures, .. }) = (self.asked.model.value.share(), self.survey);
        let mut text = format!("T{}", &self.asked.model.value.verdict(self.survey, self.asked.goal.noun())[1..]);
        text += &match share {
            Some(share) if *share != Share::ALL => {
                format!(", which {} --at-least {share}.\n", if self.works() { "meets" } else { "falls short of" })
            }
            _ => ".\n".to_owned(),
        };
        if share.is_some() && !failures.is_empty() {
            text += if works_in.is_some() {
                "It fails in:\n"
            } else {
                "They were not all counted. Among others, it fails in:\n"
            };
            text.extend(failures.iter().take(LISTED_FAILURES).map(|place| format!("  {}\n", place.text(self.names()))));
            if failures.len() > LISTED_FAILURES {
                text +=
                    &format!("  and {} more, which --format jsonl lists\n", grouped(failures.len() - LISTED_FAILURES));
            }
        }
        for example in self.examples() {
            let others = match example.place {
                Place::Listed(_) | Place::Found(_) if example.holds() => " (other networks may have other reasons)",
                _ => "",
            };
            text += &format!("\nIn {}{others}:\n{}", example.place_text(self.names()), self.example_text(example));
            if let Place::Found(network) = &example.place {
                text += &format!("That network has these rules:\n{}", bnet(network)?);
            }
        }
        Ok(text)
    }

    fn json(&self) -> Result<String, Failure> {
        let Survey { works_in, of, failures, .. } = self.survey;
        let mut json = format!("{{\"holds\":{}", self.works());
        if let Some(of) = of {
            json += &format!(
                ",\"works_in\":{},\"of\":{of}",
                works_in.as_ref().map_or("null".to_owned(), ToString::to_string)
            );
        }
        match &failures[..] {
            // With this member, the line is an ensemble of that one network.
            [Place::Found(network)] => json += &format!(",\"rules\":{}", rules_json(network)?),
            _ if matches!(self.asked.model.value.kind, Kind::Domain(_)) => {}
            _ => {
                let places: Result<Vec<_>, _> = failures.iter().map(|place| self.place_json(place)).collect();
                json += &format!(",\"fails_in\":[{}]", places?.join(","));
            }
        }
        let example = |example: &Example| {
            Ok(format!("{{\"in\":{},{}}}", self.place_json(&example.place)?, self.example_json(example)))
        };
        let examples: Result<Vec<_>, Failure> = self.examples().map(example).collect();
        Ok(format!("{json},\"examples\":[{}]}}\n", examples?.join(",")))
    }

    fn place_json(&self, place: &Place) -> Result<String, Failure> {
        Ok(match place {
            Place::Setting(atoms) => {
                line(|out| PerturbationWriter::new(self.names(), Style::Jsonl, "").write(out, atoms))
            }
            Place::Found(network) => rules_json(network)?,
            _ => escape::json(&self.place_cell(place)?),
        })
    }

    fn place_cell(&self, place: &Place) -> Result<String, Failure> {
        Ok(match place {
            Place::Only => String::new(),
            Place::Listed(label) => label.clone(),
            Place::Setting(atoms) => assignment_text(self.names(), atoms),
            Place::Mutant => "mutant".to_owned(),
            Place::Healthy => "healthy".to_owned(),
            Place::Found(network) => rules_json(network)?,
        })
    }

    /// A row for each example that fails, or else one with the verdict alone.
    fn csv(&self) -> Result<String, Failure> {
        let (names, Survey { works_in, of, .. }) = (self.names(), self.survey);
        let has_places = !matches!(self.asked.model.value.kind, Kind::One(_));
        let columns = ["holds"].into_iter().chain(of.iter().flat_map(|_| ["works_in", "of"]));
        let columns = columns.chain(has_places.then_some("fails_in")).chain(["reason", "component"]);
        let mut text = csv_header(names, columns.chain(names.components().map(|component| names.get(component))));

        let failing: Vec<Option<&Example>> = self.examples().filter(|example| !example.holds()).map(Some).collect();
        for example in if failing.is_empty() { vec![None] } else { failing } {
            let mut cells = vec![self.works().to_string()];
            cells.extend(
                of.iter()
                    .flat_map(|of| [works_in.as_ref().map(ToString::to_string).unwrap_or_default(), of.to_string()]),
            );
            if has_places {
                cells.push(
                    example.map_or(Ok(String::new()), |e| self.place_cell(&e.place).map(|cell| escape::csv(&cell)))?,
                );
            }
            let counter_example = example.and_then(counter_example);
            let (reason, component) = counter_example.map_or(("", None), classify);
            cells.extend([reason.to_owned(), component.map(|c| escape::csv(names.get(c))).unwrap_or_default()]);
            let mut values = vec![""; names.len()];
            if let Some((example, trap_space)) = example.zip(counter_example.and_then(CounterExample::trap_space)) {
                for &own in &example.components {
                    values[own.index()] = trap_space.get(own).map_or("*", |value| ["0", "1"][usize::from(value)]);
                }
            }
            text += &format!("{},{}\n", cells.join(","), values.join(","));
        }
        Ok(text)
    }

    fn example_text(&self, example: &Example) -> String {
        let (names, goal) = (self.names(), self.goal(example));
        let (noun, space) = (goal.noun(), goal.scope.noun());
        let why = self.reasons(example).map(|why| why.text(names, space, goal.scope.no_cycles)).unwrap_or_default();
        let Some(counter_example) = counter_example(example) else { return format!("The {noun} holds.\n{why}") };
        let name = |component| escape::name(names.get(component));
        let spelled = |atom| assignment_text(names, &[atom]);
        let reason = match *counter_example.breach() {
            Breach::WrongValue(atom) => {
                format!("This {space} has {}, not {}:", spelled(atom.opposite()), spelled(atom))
            }
            Breach::LeftFree(atom) => {
                format!("This {space} leaves {} free, so it lacks {}:", name(atom.component()), spelled(atom))
            }
            Breach::Cycle(component) => {
                format!("This {space} leaves {} free, so it is cyclic:", name(component))
            }
            Breach::NoFixedPoint => format!("There is no {space}, and one is demanded."),
            _ => format!("The formula does not hold throughout this {space}:"),
        };
        let mut text = format!("The {noun} does not hold. {reason}\n");
        if let Some(trap_space) = counter_example.trap_space() {
            text += &format!("{}\n", self.subspace(example, trap_space, Style::Text));
        }
        if let Some(source) = counter_example.source() {
            text += &format!("The start is this configuration:\n{}\n", self.subspace(example, source, Style::Text));
        }
        text + &why
    }

    /// The members of an object.
    fn example_json(&self, example: &Example) -> String {
        let field = if example.holds() { "explanation" } else { "escape" };
        let why =
            self.reasons(example).map(|why| format!(",\"{field}\":{}", why.json(self.names()))).unwrap_or_default();
        let Some(counter_example) = counter_example(example) else { return format!("\"holds\":true{why}") };
        let (reason, component) = classify(counter_example);
        let component = component.map_or("null".to_owned(), |component| escape::json(self.names().get(component)));
        let spelled = |subspace| self.subspace(example, subspace, Style::Jsonl);
        let trap_space = counter_example.trap_space().map_or("null".to_owned(), spelled);
        let source =
            counter_example.source().map(|source| format!(",\"source\":{}", spelled(source))).unwrap_or_default();
        format!(
            "\"holds\":false,\"reason\":\"{reason}\",\"component\":{component},\"trap_space\":{trap_space}{source}{why}"
        )
    }

    fn reasons<'e>(&self, example: &'e Example) -> Option<Reasons<'e>> {
        example.reasons().filter(|_| self.explains)
    }

    fn subspace(&self, example: &Example, subspace: &Subspace, style: Style) -> String {
        line(|out| {
            SubspaceWriter::showing(self.names(), style, example.components.iter().copied()).write(out, subspace)
        })
    }
}

fn line(fill: impl FnOnce(&mut Vec<u8>)) -> String {
    let mut bytes = Vec::new();
    fill(&mut bytes);
    String::from_utf8_lossy(&bytes).into_owned()
}

fn counter_example(example: &Example) -> Option<&CounterExample> {
    if let Verdict::Fails(counter_example) = &example.checked.verdict { Some(counter_example) } else { None }
}

/// The breach as programs read it, and the component at fault.
fn classify(example: &CounterExample) -> (&'static str, Option<Component>) {
    match *example.breach() {
        Breach::WrongValue(atom) => ("wrong-value", Some(atom.component())),
        Breach::LeftFree(atom) => ("left-free", Some(atom.component())),
        Breach::Cycle(component) => ("cycle", Some(component)),
        Breach::NoFixedPoint => ("no-fixed-point", None),
        _ => ("phenotype", None),
    }
}

fn bnet(network: &Network) -> Result<String, Failure> {
    write_network(network, Format::Bnet).map(|(text, _)| text).map_err(|error| Failure::Usage(error.to_string()))
}

/// The rules as `synthesize` prints them.
fn rules_json(network: &Network) -> Result<String, Failure> {
    Ok(super::rules_object(&bnet(network)?))
}
