//! Perturbations and subspaces as lines. Each atom is spelled once, so that a line is a few copies of bytes.

use std::{collections::BTreeMap, io::Write};

use trapline_cegar::{Count, Family, Perturbation};
use trapline_network::{Atom, Component, Names, Subspace};

use super::{SHARE_MARK, Written, escape, share_text};

/// How the text format opens the line of the empty perturbation.
pub const NO_CLAMP: &str = "(no clamp needed";

/// The format of results.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Style {
    Text,
    #[value(alias = "json", alias = "ndjson")]
    Jsonl,
    Csv,
}

impl Style {
    pub fn written(self) -> Written<'static> {
        match self {
            Style::Text => Written::TEXT,
            Style::Jsonl => Written::JSON_LINES,
            Style::Csv => Written::CSV,
        }
    }
}

/// `AKT=0, TP53=1`.
pub fn assignment_text(names: &Names, atoms: &[Atom]) -> String {
    atoms.iter().map(|&atom| spell(names, atom, Style::Text)).collect::<Vec<_>>().join(", ")
}

fn spell(names: &Names, atom: Atom, style: Style) -> String {
    let (name, value) = (names.get(atom.component()), u8::from(atom.value()));
    match style {
        Style::Text => format!("{}={value}", escape::name(name)),
        Style::Jsonl => format!("{}:{value}", escape::json(name)),
        Style::Csv => format!("{}={value}", escape::name(name).replace('"', "\"\"")),
    }
}

/// The first line of a CSV file that may hold these names.
pub fn csv_header<'a>(names: &Names, columns: impl Iterator<Item = &'a str>) -> String {
    // Excel reads the file as UTF-8 only after a byte-order mark. Other readers are spared it where possible.
    let is_ascii =
        |component| names.get(component).is_ascii() && names.display_name(component).is_none_or(str::is_ascii);
    let mark = if names.components().all(is_ascii) { "" } else { "\u{feff}" };
    format!("{mark}{}\n", columns.map(escape::csv).collect::<Vec<_>>().join(","))
}

/// The names and the rules in the text of a `.bnet` file that this program has written.
pub fn rules_of(bnet: &str) -> impl Iterator<Item = (&str, &str)> + Clone {
    bnet.lines().skip(1).filter_map(|line| line.split_once(", "))
}

/// The same rules as one JSON object, which is a line of an ensemble.
pub fn rules_object(bnet: &str) -> String {
    let members = rules_of(bnet).map(|(name, rule)| format!("{}:{}", escape::json(name), escape::json(rule)));
    format!("{{{}}}", members.collect::<Vec<_>>().join(","))
}

/// Writes perturbations.
pub struct PerturbationWriter<'a> {
    names: &'a Names,
    style: Style,
    /// What holds already, if the perturbation is empty.
    noun: &'static str,
    /// By atom; empty until the atom is first written.
    spelled: Vec<Box<[u8]>>,
    /// The number of networks, if answers come with their shares.
    of: Option<Count>,
    /// How each share that has been written is spelled.
    shares: BTreeMap<Count, String>,
}

impl<'a> PerturbationWriter<'a> {
    pub fn new(names: &'a Names, style: Style, noun: &'static str) -> Self {
        let spelled = vec![Box::default(); 2 * names.len()];
        PerturbationWriter { names, style, noun, spelled, of: None, shares: BTreeMap::new() }
    }

    /// For the answers of an ensemble, which has this many networks.
    pub fn out_of(self, networks: Option<&Count>) -> Self {
        PerturbationWriter { of: networks.cloned(), ..self }
    }

    /// What comes before the first line.
    pub fn header(&self) -> String {
        self.header_of(&["size", "perturbation"])
    }

    fn header_of(&self, columns: &[&str]) -> String {
        let columns = columns.iter().copied().chain(self.of.iter().flat_map(|_| ["works_in", "of"]));
        if self.style == Style::Csv { csv_header(self.names, columns) } else { String::new() }
    }

    /// Appends the line of an answer, with its share if it has one, and without its end.
    #[inline]
    pub fn write_answer(&mut self, out: &mut Vec<u8>, answer: &Perturbation) {
        let Some(works_in) = answer.works_in() else { return self.write(out, answer) };
        let is_json = self.style == Style::Jsonl;
        out.extend_from_slice(if is_json { b"{\"clamps\":" } else { b"" });
        self.write(out, answer);
        self.write_share(out, Some(works_in));
        out.extend(is_json.then_some(b'}'));
    }

    /// Appends a comment, further members of an object, or further cells.
    fn write_share(&mut self, out: &mut Vec<u8>, works_in: Option<&Count>) {
        let Some((works_in, of)) = works_in.zip(self.of.as_ref()) else { return };
        if !self.shares.contains_key(works_in) {
            let spelled = match self.style {
                Style::Text => format!("{SHARE_MARK}{}", share_text(works_in, of)),
                Style::Jsonl => format!(",\"works_in\":{works_in},\"of\":{of}"),
                Style::Csv => format!(",{works_in},{of}"),
            };
            self.shares.insert(works_in.clone(), spelled);
        }
        out.extend_from_slice(self.shares[works_in].as_bytes());
    }

    /// Appends a line, without its end.
    #[inline]
    pub fn write(&mut self, out: &mut Vec<u8>, clamps: &[Atom]) {
        match self.style {
            Style::Text if clamps.is_empty() => _ = write!(out, "{NO_CLAMP}: the {} holds already)", self.noun),
            Style::Text => self.join(out, clamps, b", "),
            Style::Jsonl => {
                out.push(b'{');
                self.join(out, clamps, b",");
                out.push(b'}');
            }
            Style::Csv => {
                let _ = write!(out, "{},\"", clamps.len());
                if clamps.first().is_some_and(|first| escape::is_formula(self.names.get(first.component()))) {
                    out.push(b'\'');
                }
                self.join(out, clamps, b", ");
                out.push(b'"');
            }
        }
    }

    #[inline]
    fn join<const N: usize>(&mut self, out: &mut Vec<u8>, clamps: &[Atom], separator: &[u8; N]) {
        for (position, &atom) in clamps.iter().enumerate() {
            if position > 0 {
                out.extend_from_slice(separator);
            }
            let spelled = &mut self.spelled[atom.index()];
            if spelled.is_empty() {
                *spelled = spell(self.names, atom, self.style).into_bytes().into();
            }
            out.extend_from_slice(spelled);
        }
    }
}

/// Writes families of perturbations.
pub struct FamilyWriter<'a>(PerturbationWriter<'a>);

impl<'a> FamilyWriter<'a> {
    pub fn new(clamps: PerturbationWriter<'a>) -> Self {
        FamilyWriter(clamps)
    }

    /// What comes before the first line.
    pub fn header(&self) -> String {
        self.0.header_of(&["size", "count", "family"])
    }

    /// Appends a line, without its end.
    pub fn write(&mut self, out: &mut Vec<u8>, family: &Family) {
        let (slots, names) = (family.slots(), self.0.names);
        match self.0.style {
            Style::Text if slots.is_empty() => self.0.write(out, &[]),
            Style::Text => self.join(out, slots),
            Style::Jsonl => {
                let clamp =
                    |atom: &Atom| format!("[{},{}]", escape::json(names.get(atom.component())), u8::from(atom.value()));
                let slot = |clamps: &Vec<Atom>| format!("[{}]", clamps.iter().map(clamp).collect::<Vec<_>>().join(","));
                let slots = slots.iter().map(slot).collect::<Vec<_>>().join(",");
                let _ = write!(out, "{{\"one_of_each\":[{slots}],\"count\":{}", family.count());
            }
            Style::Csv => {
                let _ = write!(out, "{},{},\"", slots.len(), family.count());
                if slots
                    .first()
                    .is_some_and(|slot| slot.len() == 1 && escape::is_formula(names.get(slot[0].component())))
                {
                    out.push(b'\'');
                }
                self.join(out, slots);
                out.push(b'"');
            }
        }
        self.0.write_share(out, family.works_in());
        out.extend((self.0.style == Style::Jsonl).then_some(b'}'));
    }

    fn join(&mut self, out: &mut Vec<u8>, slots: &[Vec<Atom>]) {
        for (position, slot) in slots.iter().enumerate() {
            out.extend_from_slice(if position > 0 { b", " } else { b"" });
            out.extend((slot.len() > 1).then_some(b'('));
            self.0.join(out, slot, b" | ");
            out.extend((slot.len() > 1).then_some(b')'));
        }
    }
}

/// Writes subspaces, each with the same components.
pub struct SubspaceWriter<'a> {
    names: &'a Names,
    style: Style,
    /// A whole line with one byte for each value.
    template: Vec<u8>,
    /// Each component, and where its value stands in the line.
    places: Vec<(Component, usize)>,
}

impl<'a> SubspaceWriter<'a> {
    /// A writer of all components.
    pub fn new(names: &'a Names, style: Style) -> Self {
        Self::showing(names, style, names.components())
    }

    pub fn showing(names: &'a Names, style: Style, components: impl IntoIterator<Item = Component>) -> Self {
        let (mut template, mut places) = (Vec::new(), Vec::new());
        let (open, separator, close) = match style {
            Style::Text => ("", ", ", ""),
            Style::Jsonl => ("{", ",", "}"),
            Style::Csv => ("", ",", ""),
        };
        template.extend(open.bytes());
        for component in components {
            if !places.is_empty() {
                template.extend(separator.bytes());
            }
            match style {
                Style::Csv => template.push(b'0'),
                _ => template.extend(spell(names, Atom::new(component, false), style).bytes()),
            }
            places.push((component, template.len() - 1));
        }
        template.extend(close.bytes());
        SubspaceWriter { names, style, template, places }
    }

    /// What comes before the first line. In CSV, the columns `before` precede those of the components.
    pub fn header(&self, before: &[&str]) -> String {
        if self.style != Style::Csv {
            return String::new();
        }
        let columns = before.iter().copied().chain(self.places.iter().map(|&(component, _)| self.names.get(component)));
        csv_header(self.names, columns)
    }

    /// Appends a line, without its end.
    pub fn write(&mut self, out: &mut Vec<u8>, subspace: &Subspace) {
        let mut copied = 0;
        for &(component, place) in &self.places {
            match subspace.get(component) {
                Some(value) => self.template[place] = b'0' + u8::from(value),
                None if self.style == Style::Jsonl => {
                    out.extend_from_slice(&self.template[copied..place]);
                    out.extend_from_slice(b"\"*\"");
                    copied = place + 1;
                }
                None => self.template[place] = b'*',
            }
        }
        out.extend_from_slice(&self.template[copied..]);
    }
}
