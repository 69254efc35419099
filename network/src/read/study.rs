//! Study files: one statement a line.

use std::{collections::BTreeMap, path::Path};

use ahash::{AHashMap, AHashSet};

use super::{
    check_size, decode_text, load,
    observations::{Finder, parse_value},
    text::trim,
};
use crate::{
    Atom, Claim, Component, Configuration, Ending, Names, Note, Observations, Origin, ReadError, Statement, Study,
    error::quote,
};

/// Reads a study of the components `names` from a file's bytes, with notes for the user. Its statements may name the
/// observations of `table` and those of its own `observe` lines.
pub fn read_study(
    bytes: &[u8],
    file_name: Option<&Path>,
    names: &Names,
    table: &Observations,
) -> Result<(Study, Vec<Note>), ReadError> {
    let read = || {
        check_size(bytes.len() as u64)?;
        Reader::new(&decode_text(bytes)?, names).read(table)
    };
    let (mut study, notes) = read().map_err(|error| error.in_file(file_name))?;
    study.unknown_clamp = study.unknown_clamp.map(|error| error.in_file(file_name));
    Ok((study, notes))
}

/// Reads a study from a file.
pub fn load_study(
    path: impl AsRef<Path>,
    names: &Names,
    table: &Observations,
) -> Result<(Study, Vec<Note>), ReadError> {
    read_study(&load(path.as_ref())?, Some(path.as_ref()), names, table)
}

const SIGNS: [&str; 6] = ["->", "-/>", ",", ":", "=", "@"];
const STATEMENTS: &str = "this is no statement; write `A -> B` or `A -/> B`, or begin with observe, with, fixed, \
                          stable, distinct, from, `fixed points match`, `attractors match` or `no cycles`";

/// What is left of one line. Every piece that it gives is a slice of the file, so that an error can show its place.
#[derive(Clone, Copy)]
struct Line<'a> {
    text: &'a str,
    rest: &'a str,
}

impl<'a> Line<'a> {
    fn skip(&mut self, len: usize) {
        self.rest = trim(&self.rest[len..]);
        if self.rest.starts_with('#') {
            self.rest = &self.rest[..0];
        }
    }

    fn error(&self, message: impl Into<String>) -> ReadError {
        ReadError::at(self.text, self.rest, message)
    }

    /// Takes `sign` if it comes next.
    fn sign(&mut self, sign: &str) -> bool {
        let found = self.rest.starts_with(sign);
        self.skip(if found { sign.len() } else { 0 });
        found
    }

    fn expect(&mut self, sign: &str, example: &str) -> Result<(), ReadError> {
        if self.sign(sign) { Ok(()) } else { Err(self.error(format!("`{sign}` is missing here, as in `{example}`"))) }
    }

    /// Takes these keywords if they come next, in any case.
    fn keywords(&mut self, keywords: &str) -> bool {
        let mut ahead = *self;
        for keyword in keywords.split(' ') {
            if !plain_word(ahead.rest).eq_ignore_ascii_case(keyword) {
                return false;
            }
            ahead.skip(keyword.len());
        }
        *self = ahead;
        true
    }

    fn name(&mut self, of_what: &str) -> Result<&'a str, ReadError> {
        let (name, quotes) = match self.rest.strip_prefix('"') {
            Some(inner) => (inner.split_once('"').ok_or_else(|| self.error("this quote is never closed"))?.0, 2),
            None => (plain_word(self.rest), 0),
        };
        if name.is_empty() {
            return Err(self.error(format!("the name of {of_what} is missing here")));
        }
        self.skip(name.len() + quotes);
        Ok(name)
    }

    /// An observation's name and its tag, which is empty if there is none.
    fn configuration(&mut self) -> Result<Tagged<'a>, ReadError> {
        Ok((self.name("an observation")?, if self.sign("@") { self.name("a tag")? } else { "" }))
    }

    /// One or more items with `separator` between them.
    fn list<T>(
        &mut self,
        separator: &str,
        mut item: impl FnMut(&mut Self) -> Result<T, ReadError>,
    ) -> Result<Vec<T>, ReadError> {
        let mut items = vec![item(self)?];
        while self.sign(separator) {
            items.push(item(self)?);
        }
        Ok(items)
    }

    /// `A=1, B=0`, perhaps with nothing in it.
    fn assignment(&mut self) -> Result<Vec<(&'a str, Option<bool>)>, ReadError> {
        if self.rest.is_empty() || self.rest.starts_with(':') {
            return Ok(Vec::new());
        }
        let mut seen = AHashMap::new();
        self.list(",", |line| {
            let name = line.name("a component")?;
            line.expect("=", "Gata1=1")?;
            let word = plain_word(line.rest);
            if word.is_empty() {
                return Err(line.error("a value is missing here; write 0 or 1"));
            }
            let value = parse_value(line.text, word)?;
            line.skip(word.len());
            if seen.insert(name, value).is_some_and(|earlier| earlier != value) {
                return Err(ReadError::at(line.text, name, format!("{} is given two values; keep one", quote(name))));
            }
            Ok((name, value))
        })
    }
}

type Tagged<'a> = (&'a str, &'a str);

/// The start of `text` up to a space, a quote, a comment or a sign.
fn plain_word(text: &str) -> &str {
    let ends = |&(at, c): &(usize, char)| {
        c.is_whitespace() || matches!(c, '"' | '#') || SIGNS.iter().any(|sign| text[at..].starts_with(sign))
    };
    &text[..text.char_indices().find(ends).map_or(text.len(), |(at, _)| at)]
}

/// A name as a study must write it.
fn spelled(name: &str) -> String {
    if plain_word(name) == name { name.to_owned() } else { format!("\"{name}\"") }
}

fn spelled_with_tag((name, tag): Tagged<'_>) -> String {
    if tag.is_empty() { spelled(name) } else { format!("{}@{}", spelled(name), spelled(tag)) }
}

struct Reader<'a> {
    text: &'a str,
    names: &'a Names,
    finder: Finder<'a>,
    study: Study,
    line: usize,
    /// The `with` line in force, as statements and configurations are shown after it.
    prefix: String,
    /// What the `observe` lines say.
    observed: BTreeMap<&'a str, BTreeMap<Component, Option<bool>>>,
    /// The observations that statements name, each as it was first written, and their places in that list.
    mentions: Vec<&'a str>,
    observations: AHashMap<&'a str, usize>,
    /// The configurations of the mutant in hand.
    configurations: AHashMap<Tagged<'a>, usize>,
    /// The names of all configurations. Two mutants with the same clamps must not give two the same name.
    shown: AHashSet<String>,
}

impl<'a> Reader<'a> {
    fn new(text: &'a str, names: &'a Names) -> Self {
        let study = Study { len: names.len(), mutants: vec![Vec::new()], ..Study::default() };
        let (line, prefix, observed, mentions, observations, configurations, shown) = Default::default();
        let finder = Finder::new(names);
        Reader { text, names, finder, study, line, prefix, observed, mentions, observations, configurations, shown }
    }

    fn read(mut self, table: &Observations) -> Result<(Study, Vec<Note>), ReadError> {
        for rest in self.text.lines().flat_map(|line| line.split('\r')) {
            self.line += 1;
            let mut line = Line { text: self.text, rest };
            line.skip(0);
            if !line.rest.is_empty() {
                self.read_line(&mut line)?;
            }
            if !line.rest.is_empty() {
                return Err(line.error(match line.rest.starts_with('-') {
                    true => "a line holds one chain of arrows, all of one kind, and nothing else",
                    false => {
                        "the statement should end here; put a comma between names, and quotes around a name that \
                              holds a space"
                    }
                }));
            }
        }
        if self.study.statements.is_empty() {
            return Err(ReadError::new("the study has no statement, such as `A -> B` or `fixed B`"));
        }
        for &name in &self.mentions {
            if table.get(name).is_none() && !self.observed.contains_key(name) {
                return Err(self.no_such_observation(name, table));
            }
            let tabled = table.get(name).unwrap_or_default().iter().map(|atom| (atom.component(), Some(atom.value())));
            let mut values: BTreeMap<_, _> = tabled.collect();
            values.extend(self.observed.get(name).into_iter().flatten());
            let atoms = values.into_iter().filter_map(|(component, value)| Some(Atom::new(component, value?)));
            self.study.observations.push((name.to_owned(), atoms.collect()));
        }
        Ok((self.study, Vec::from_iter(self.finder.note("study"))))
    }

    fn no_such_observation(&self, name: &str, table: &Observations) -> ReadError {
        let folded = |text: &str| text.chars().take(64).flat_map(char::to_lowercase).collect::<String>();
        let known = table.names().chain(self.observed.keys().copied());
        let nearest = known.min_by_key(|other| strsim::osa_distance(&folded(name), &folded(other)));
        let no_table =
            table.names().next().is_none().then_some("give a table of observations, or write an `observe` line");
        let nearest = nearest.map(|nearest| format!("the nearest name is {}", quote(nearest)));
        let advice = no_table.into_iter().chain(nearest.as_deref()).collect::<Vec<_>>().join("; ");
        ReadError::at(self.text, name, format!("there is no observation {}; {advice}", quote(name)))
    }

    fn read_line(&mut self, line: &mut Line<'a>) -> Result<(), ReadError> {
        // An observation may have a keyword as its name, so arrows come first.
        let mut ahead = *line;
        let first = ahead.configuration();
        if let Some(arrow) = ["->", "-/>"].into_iter().find(|arrow| first.is_ok() && ahead.sign(arrow)) {
            for pair in line.list(arrow, Line::configuration)?.windows(2) {
                let (from, to) = (self.configuration(pair[0]), self.configuration(pair[1]));
                let claim = if arrow == "->" { Claim::Reaches(from, to) } else { Claim::DoesNotReach(from, to) };
                self.add(claim, format!("{} {arrow} {}", spelled_with_tag(pair[0]), spelled_with_tag(pair[1])));
            }
        } else if line.keywords("version") {
            if !line.keywords("1") {
                return Err(line.error("this release reads version 1 of the study format; a later one may read this"));
            }
        } else if line.keywords("observe") {
            let name = line.name("an observation")?;
            line.expect(":", "observe Stem: Gata2=1")?;
            let values = line.assignment()?.into_iter().filter_map(|(name, v)| Some((self.finder.find(name)?, v)));
            self.observed.entry(name).or_default().extend(values);
        } else if line.keywords("with") {
            self.read_mutant(line)?;
        } else if line.keywords("from") {
            let mut ahead = *line;
            let (origin, text) = if ahead.keywords("any") && !ahead.rest.starts_with([':', '@']) {
                *line = ahead;
                let name = line.name("an observation")?;
                (Origin::Observation(self.observation(name)), format!("any {}", spelled(name)))
            } else {
                let tagged = line.configuration()?;
                (Origin::Configuration(self.configuration(tagged)), spelled_with_tag(tagged))
            };
            line.expect(":", "from Stem: no cycles")?;
            if !self.read_universal(line, origin, &format!("from {text}: "))? {
                return Err(line.error("`fixed points match`, `attractors match` or `no cycles` must follow here"));
            }
        } else if !self.read_universal(line, Origin::Anywhere, "")? {
            self.read_states(line)?;
        }
        Ok(())
    }

    fn read_mutant(&mut self, line: &mut Line<'a>) -> Result<(), ReadError> {
        let (mut clamps, mut shown) = (Vec::new(), Vec::new());
        for (name, value) in line.assignment()? {
            let value = value.ok_or_else(|| ReadError::at(self.text, name, "a clamp must be 0 or 1"))?;
            shown.push(format!("{}={}", spelled(name), u8::from(value)));
            match self.finder.find(name) {
                Some(component) => clamps.push(Atom::new(component, value)),
                None if self.study.unknown_clamp.is_some() => {}
                None => {
                    let error = self.names.find(name).err().map(|error| error.to_string());
                    self.study.unknown_clamp = error.map(|message| ReadError::at(self.text, name, message));
                }
            }
        }
        clamps.sort_unstable();
        clamps.dedup();
        if clamps.windows(2).any(|pair| pair[0] == pair[1].opposite()) {
            return Err(line.error("one component is clamped to both 0 and 1, under two of its names; keep one"));
        }
        line.expect(":", "with Spi1=0:")?;
        if !line.rest.is_empty() {
            return Err(line.error("the statements of a mutant begin on the next line"));
        }
        self.study.mutants.push(clamps);
        self.configurations.clear();
        self.prefix = if shown.is_empty() { "with: ".to_owned() } else { format!("with {}: ", shown.join(", ")) };
        Ok(())
    }

    /// Returns false if no universal statement comes next. `from` is the spelling of its origin.
    fn read_universal(&mut self, line: &mut Line<'a>, origin: Origin, from: &str) -> Result<bool, ReadError> {
        if line.keywords("no cycles") {
            self.add(Claim::Every(origin, Ending::NoCycles), format!("{from}no cycles"));
            return Ok(true);
        }
        let kinds = [
            ("fixed points match", Ending::FixedPointsMatch as fn(_) -> _),
            ("attractors match", Ending::AttractorsMatch),
        ];
        let Some((keywords, ending)) = kinds.into_iter().find(|(keywords, _)| line.keywords(keywords)) else {
            return Ok(false);
        };
        let names = line.list(",", |line| line.name("an observation"))?;
        if line.rest.starts_with('@') {
            return Err(line.error("`match` takes observations, which have no tag"));
        }
        let ending = ending(names.iter().map(|name| self.observation(name)).collect());
        let names: Vec<String> = names.into_iter().map(spelled).collect();
        self.add(Claim::Every(origin, ending), format!("{from}{keywords} {}", names.join(", ")));
        Ok(true)
    }

    /// `fixed`, `stable` or `distinct`.
    fn read_states(&mut self, line: &mut Line<'a>) -> Result<(), ReadError> {
        let start = *line;
        let keyword = ["fixed", "stable", "distinct"].into_iter().find(|keyword| line.keywords(keyword));
        let keyword = keyword.ok_or_else(|| line.error(STATEMENTS))?;
        let tagged = line.list(",", Line::configuration)?;
        let places: Vec<usize> = tagged.iter().map(|&tagged| self.configuration(tagged)).collect();
        let shown: Vec<String> = tagged.into_iter().map(spelled_with_tag).collect();
        if keyword != "distinct" {
            let claim = if keyword == "fixed" { Claim::Fixed } else { Claim::Stable };
            places.into_iter().zip(shown).for_each(|(place, name)| self.add(claim(place), format!("{keyword} {name}")));
        } else if places.len() > 1 || !line.rest.is_empty() {
            self.add(Claim::Distinct(places), format!("distinct {}", shown.join(", ")));
        } else {
            return Err(start.error("`distinct` needs two names or more, with commas between them"));
        }
        Ok(())
    }

    fn observation(&mut self, name: &'a str) -> usize {
        *self.observations.entry(name).or_insert_with(|| {
            self.mentions.push(name);
            self.mentions.len() - 1
        })
    }

    fn configuration(&mut self, tagged: Tagged<'a>) -> usize {
        let (observation, mutant) = (self.observation(tagged.0), self.study.mutants.len() - 1);
        *self.configurations.entry(tagged).or_insert_with(|| {
            let mut name = format!("{}{}", self.prefix, spelled_with_tag(tagged));
            if !self.shown.insert(name.clone()) {
                name += &format!(" (line {})", self.line);
            }
            self.study.configurations.push(Configuration { mutant, observation, name });
            self.study.configurations.len() - 1
        })
    }

    fn add(&mut self, claim: Claim, text: String) {
        let (mutant, text) = (self.study.mutants.len() - 1, format!("{}{text}", self.prefix));
        self.study.statements.push(Statement { mutant, claim, line: self.line, text });
    }
}
