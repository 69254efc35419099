//! A line of a results file, in format version 1, which docs/batch.md describes.

use std::{collections::BTreeMap, io::Write};

use serde::{Deserialize, de::IgnoredAny};
use serde_json::Value;
use sha2::{Digest, Sha256};
use trapline_cegar::{Status, Stop};
use trapline_network::{Atom, Formula, Names, Network};

use crate::{
    listing::Listing,
    options::{Candidates, Model, Scope, Setting, settings},
    output::{PerturbationWriter, Style, escape},
};

const FORMAT: &str = "trapline-batch";
const VERSION: u64 = 1;

/// What all lines of one file share.
pub struct Heading<'a> {
    names: &'a Names,
    model: String,
    question: BTreeMap<String, Value>,
    /// The bytes with which every line opens.
    opening: String,
    /// If the model has multi-valued species: the network before `--set`, and how lines opened before levels counted.
    before_levels: Option<(Network, String)>,
}

/// How much a record holds. Of two records for one marker, the greater is the one to keep.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Extent {
    /// False for a record that took the parts of a multi-valued species for unrelated components. It is never complete.
    pub is_current: bool,
    pub complete: bool,
    complete_up_to: Option<usize>,
    count: u64,
}

/// The result for one marker.
pub struct Record<'a> {
    pub marker: &'a [Atom],
    pub extent: Extent,
    /// With its line end.
    pub line: Vec<u8>,
}

/// What a line of an existing file turns out to be.
pub enum Reading {
    Record(Vec<Atom>, Extent),
    /// A blank line, or what is left of a record whose writing was cut short.
    Scrap,
    /// Not of this batch, for this reason.
    Foreign(String),
}

#[derive(Deserialize)]
struct Label {
    format: String,
    version: u64,
}

#[derive(Deserialize)]
struct Stored {
    #[serde(flatten)]
    label: Label,
    model: String,
    question: BTreeMap<String, Value>,
    marker: Value,
    #[serde(rename = "answers")]
    _answers: IgnoredAny,
    count: u64,
    complete: bool,
    complete_up_to: Option<usize>,
}

impl<'a> Heading<'a> {
    pub fn new(model: &'a Model<Network>, original: Network, candidates: &Candidates, scope: &Scope) -> Self {
        let names = model.value.names();
        let options = settings(model, candidates, scope).into_iter();
        let fields = options.map(|(option, value)| format!("\"{}\":{}", option.replace('-', "_"), json(names, &value)));
        let question = format!("{{{}}}", fields.collect::<Vec<_>>().join(","));
        let opening = |model: &str| {
            format!(r#"{{"format":"{FORMAT}","version":{VERSION},"model":"{model}","question":{question},"#)
        };
        let before_levels = names.has_levels().then(|| (original, opening(&fingerprint(&model.value, &[], false))));
        let model = fingerprint(&model.value, &[], true);
        let (opening, question) = (opening(&model), serde_json::from_str(&question).expect("it was written as JSON"));
        Heading { names, model, question, opening, before_levels }
    }

    /// Takes the answers, until the line passes `max_bytes`.
    pub fn record<'m>(&self, marker: &'m [Atom], mut listing: Listing, max_bytes: usize) -> Record<'m> {
        let mut writer = PerturbationWriter::new(self.names, Style::Jsonl, "marker");
        let mut line = format!("{}\"marker\":", self.opening).into_bytes();
        writer.write(&mut line, marker);
        line.extend(b",\"answers\":[");
        while let Some(clamps) = listing.next() {
            line.extend((listing.taken() > 1).then_some(b','));
            writer.write(&mut line, &clamps);
            if line.len() > max_bytes {
                listing.stop(Stop::Memory);
            }
        }
        let (count, status, complete_up_to) = (listing.taken(), listing.status(), listing.complete_up_to());
        let complete = status == Status::Complete;
        let stopped = match status {
            Status::Complete => "null",
            Status::Stopped(Stop::Timeout) => "\"timeout\"",
            Status::Stopped(Stop::Memory) => "\"memory\"",
            _ => "\"signal\"",
        };
        let size = Value::from(complete_up_to);
        let _ =
            writeln!(line, r#"],"count":{count},"complete":{complete},"complete_up_to":{size},"stopped":{stopped}}}"#);
        Record { marker, extent: Extent { is_current: true, complete, complete_up_to, count }, line }
    }

    pub fn read(&self, line: &[u8]) -> Reading {
        let Ok(mut stored) = serde_json::from_slice::<Stored>(line) else {
            let mut openings =
                [&self.opening].into_iter().chain(self.before_levels.as_ref().map(|(_, opening)| opening));
            return if openings.any(|opening| is_scrap(line, opening.as_bytes())) {
                Reading::Scrap
            } else {
                unreadable(serde_json::from_slice(line).ok())
            };
        };
        if stored.label.format != FORMAT || stored.label.version != VERSION {
            return unreadable(Some(stored.label));
        }
        let is_current = stored.model == self.model;
        let is_outdated = !is_current && self.is_from_before_levels(&mut stored);
        let differs = |key: &&String| self.question.get(*key) != stored.question.get(*key);
        if let Some(key) = self.question.keys().chain(stored.question.keys()).find(differs) {
            return Reading::Foreign(format!("answers another question (--{} differs)", key.replace('_', "-")));
        }
        // An outdated marker may be no level, so it is read as a mere list.
        match self.names.parse_clamps(&stored.marker.to_string()) {
            Ok(marker) if is_current || is_outdated => {
                let Stored { complete, complete_up_to, count, .. } = stored;
                Reading::Record(marker, Extent { is_current, complete: complete && is_current, complete_up_to, count })
            }
            _ => Reading::Foreign("is for another model".to_owned()),
        }
    }

    /// Whether a record is for this model, but from before levels counted. Such a record lacks the parts that its
    /// assignments imply, so these are added to its question.
    fn is_from_before_levels(&self, stored: &mut Stored) -> bool {
        let Some((original, _)) = &self.before_levels else { return false };
        let atoms = |value: &Value| self.names.parse_clamps(&value.to_string()).unwrap_or_default();
        let set = stored.question.get("set").map(atoms).unwrap_or_default();
        for (_, value) in
            stored.question.iter_mut().filter(|(option, _)| ["set", "reachable_from"].contains(&option.as_str()))
        {
            let whole = Setting::Assignment(self.names.with_implied(atoms(value)));
            *value = serde_json::from_str(&json(self.names, &whole)).expect("it was written as JSON");
        }
        stored.model == fingerprint(original, &set, false)
    }
}

/// Whether a line that is no record begins with the `opening` of this batch, or is blank.
fn is_scrap(line: &[u8], opening: &[u8]) -> bool {
    let text = line.trim_ascii();
    let common = text.iter().zip(opening).take_while(|(byte, own)| byte == own).count();
    // A cut record runs into the next one when files are joined.
    let is_joined = (1..=common).any(|cut| text[cut..].starts_with(opening));
    // After a crash of the machine, unwritten parts of a file read as zeros.
    let rest = &text[common..];
    let ends_as_record = rest.rsplit(|&byte| byte == b',').next().is_some_and(|last| last.starts_with(b"\"stopped\":"));
    let has_hole = rest.first() == Some(&0) && (ends_as_record || rest.iter().all(|&byte| byte == 0));
    text.is_empty() || common == opening.len() || is_joined || has_hole || rest.is_empty() && !line.ends_with(b"\n")
}

fn unreadable(label: Option<Label>) -> Reading {
    Reading::Foreign(match label {
        Some(Label { format, version }) if format == FORMAT && version != VERSION => {
            format!("has format version {version}, and this program knows version {VERSION}")
        }
        _ => "is not a result of `trapline batch`".to_owned(),
    })
}

fn json(names: &Names, setting: &Setting) -> String {
    let name = |atom: &Atom| names.get(atom.component());
    let list = |atoms: &[Atom], spell: &dyn Fn(&Atom) -> String| atoms.iter().map(spell).collect::<Vec<_>>().join(",");
    match setting {
        Setting::Flag => "true".to_owned(),
        Setting::Number(number) => number.to_string(),
        Setting::Text(text) => escape::json(text),
        Setting::Assignment(atoms) => {
            format!("{{{}}}", list(atoms, &|atom| format!("{}:{}", escape::json(name(atom)), u8::from(atom.value()))))
        }
        Setting::Clamps(atoms) => {
            format!("[{}]", list(atoms, &|atom| escape::json(&format!("{}={}", name(atom), u8::from(atom.value())))))
        }
    }
}

/// A digest of the names and rules in their order, and `with_levels` also of which components are parts of one species.
/// The sorted `constants` take the place of rules. Comments, spacing and the file's name or encoding play no part.
fn fingerprint(network: &Network, constants: &[Atom], with_levels: bool) -> String {
    let (mut digest, names) = (Sha256::new(), network.names());
    for component in network.components() {
        let constant =
            [false, true].into_iter().find(|&value| constants.binary_search(&Atom::new(component, value)).is_ok());
        let constant = constant.map(Formula::constant);
        let rule = constant.as_ref().unwrap_or(network.formula(component)).display(names);
        digest.update(format!("{}, {rule}\n", network.name(component)));
        if with_levels && names.parts(component).next() != Some(component) {
            digest.update("the next level\n");
        }
    }
    digest.finalize()[..16].iter().map(|byte| format!("{byte:02x}")).collect()
}
