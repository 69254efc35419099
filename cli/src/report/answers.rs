//! The page of a reprogramming question: its families, and the explanations of as many answers as fit.
//!
//! On the page, a clamp is the index of its atom.

use std::{
    collections::BTreeSet,
    time::{Duration, Instant},
};

use serde_json::{Map, Value, json};
use trapline_cegar::{Check, Limits, Status};
use trapline_network::{Atom, Component, printable};

use super::{Ending, Page, Question, page_data, picture::Scene, story};
use crate::{
    context::Context,
    exit::Failure,
    output::{Reasons, escape},
    signals,
};

/// The most families on a page.
const MOST_FAMILIES: usize = 250_000;
/// What the explanations may take in all. A run that was stopped, or has used up its time, still gets a little.
const STORY_BYTES: usize = 8 << 20;
const STORY_TIME: Duration = Duration::from_secs(5);
const LEAST_STORY_TIME: Duration = Duration::from_millis(500);

/// The slots of a family. It stands for every choice of one clamp from each.
type Slots = Vec<Vec<Atom>>;

/// Gathers families, which must come by rising size.
pub struct Answers {
    page: Page,
    families: Vec<Slots>,
    /// The size of the first family for which there was no room.
    cut_at: Option<usize>,
}

impl Answers {
    pub fn new(page: Page) -> Self {
        Answers { page, families: Vec::new(), cut_at: None }
    }

    pub fn add(&mut self, slots: &[Vec<Atom>]) {
        if self.families.len() < MOST_FAMILIES {
            self.families.push(slots.to_vec());
        } else {
            self.cut_at.get_or_insert(slots.len());
        }
    }

    /// No answer is missing up to the size `complete_up_to`. The run was to end by the `deadline`.
    pub fn write(
        self,
        context: &Context,
        question: &Question,
        ending: &Ending,
        complete_up_to: Option<usize>,
        deadline: Option<Instant>,
    ) -> Result<(), Failure> {
        let targets = question.goal.components();
        let scene = Scene::new(&question.model.value, &question.model.set, &targets);
        let names = scene.network().names();
        let clamped: BTreeSet<Component> =
            self.families.iter().flatten().flatten().map(|atom| atom.component()).collect();
        let component = |&component: &Component| {
            let (name, id) = (names.get(component), names.id(component));
            let record = json!({"name": printable(name), "id": printable(id), "spelling": escape::name(name)});
            (component.index().to_string(), record)
        };
        let slot = |clamps: &Vec<Atom>| clamps.iter().map(|clamp| clamp.index()).collect::<Value>();
        let time = match (ending.status, deadline) {
            (Status::Stopped(_), _) => LEAST_STORY_TIME,
            (_, Some(end)) => end.saturating_duration_since(Instant::now()).clamp(LEAST_STORY_TIME, STORY_TIME),
            (_, None) => STORY_TIME,
        };
        let own = json!({
            "lead": "Perturbations that force",
            "isGood": ending.status == Status::Complete,
            "maxSize": question.candidates.map(|candidates| candidates.max_size.min(names.len())),
            "completeUpTo": self.cut_at.map_or(complete_up_to, |size| complete_up_to.min(size.checked_sub(1))),
            "isCut": self.cut_at.is_some(),
            "components": clamped.iter().map(component).collect::<Map<_, _>>(),
            "families": self.families.iter().map(|slots| slots.iter().map(slot).collect::<Value>()).collect::<Value>(),
            "stories": self.stories(&scene, question, time)?,
        });
        let data = page_data(&scene, question, clamped.into_iter(), ending, own);
        self.page.write(context, &data, include_str!("answers.js"), ending.status)
    }

    /// Explanations by their clamps: those of the first answer of each family, then those of the second, and so on.
    fn stories(&self, scene: &Scene, question: &Question, time: Duration) -> Result<Map<String, Value>, Failure> {
        // A first signal ends this work. If it has come already, the short time does.
        let cancel = Some(signals::cancel_handle()).filter(|cancel| !cancel.is_cancelled()).unwrap_or_default();
        let (end, property) = (Instant::now() + time, question.goal.property(&question.model.set));
        let (mut stories, mut bytes, mut open) = (Map::new(), 0, Vec::from_iter(&self.families));
        for number in 0.. {
            open.retain(|slots| member(slots, number).is_some());
            for clamps in open.iter().filter_map(|slots| member(slots, number)) {
                let left = end.saturating_duration_since(Instant::now());
                if left.is_zero() || bytes > STORY_BYTES || cancel.is_cancelled() {
                    return Ok(stories);
                }
                // One hard answer must not take the time of all.
                let limits = Limits::new().timeout(left.min(time / 2)).cancel(cancel.clone());
                let check = Check::new(&question.model.value, property.clone()).perturb(&clamps).explain(true);
                if let Some(Ok(reasons)) = Reasons::of(&check.limits(limits).run()?) {
                    let story = story(scene, question, &clamps, reasons);
                    bytes +=
                        ["svg", "text"].iter().filter_map(|part| story[part].as_str()).map(str::len).sum::<usize>();
                    stories.insert(
                        clamps.iter().map(|clamp| clamp.index().to_string()).collect::<Vec<_>>().join(" "),
                        story,
                    );
                }
            }
            if open.is_empty() {
                break;
            }
        }
        Ok(stories)
    }
}

/// The sorted clamps of a family's answer of this number, if it has so many. The last slot changes fastest, as in the
/// page's table.
fn member(slots: &Slots, mut number: usize) -> Option<Vec<Atom>> {
    let mut clamps = Vec::new();
    for slot in slots.iter().rev() {
        clamps.push(slot[number % slot.len()]);
        number /= slot.len();
    }
    clamps.sort_unstable();
    (number == 0).then_some(clamps)
}
