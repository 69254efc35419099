//! The page of a reprogramming question: its families, and the explanations of as many answers as fit.
//!
//! On the page, a clamp is the index of its atom.

use std::{
    collections::{BTreeMap, BTreeSet},
    time::{Duration, Instant},
};

use serde_json::{Map, Value, json};
use trapline_cegar::{Count, Limits, Status};
use trapline_network::{Atom, Component, printable};

use super::{Ending, Page, Question, page_data, stories::Teller};
use crate::{
    context::Context,
    exit::Failure,
    output::{escape, percent, share_text},
    signals,
    subject::Depth,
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
    /// Each with the number of networks in which its answers work, if they are counted.
    families: Vec<(Slots, Option<Count>)>,
    /// The size of the first family for which there was no room.
    cut_at: Option<usize>,
}

impl Answers {
    pub fn new(page: Page) -> Self {
        Answers { page, families: Vec::new(), cut_at: None }
    }

    pub fn add(&mut self, slots: &[Vec<Atom>], works_in: Option<&Count>) {
        if self.families.len() < MOST_FAMILIES {
            self.families.push((slots.to_vec(), works_in.cloned()));
        } else {
            self.cut_at.get_or_insert(slots.len());
        }
    }

    /// No answer is missing up to the size `complete_up_to`. The run was to end by the `deadline`.
    pub fn write(
        mut self,
        context: &Context,
        question: &Question,
        ending: &Ending,
        complete_up_to: Option<usize>,
        deadline: Option<Instant>,
    ) -> Result<(), Failure> {
        self.families.sort_by(|a, b| b.1.cmp(&a.1));
        let teller = Teller::new(question);
        let names = teller.names();
        let clamped: BTreeSet<Component> =
            self.families.iter().flat_map(|(slots, _)| slots).flatten().map(|atom| atom.component()).collect();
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
            "families": self.families.iter().map(|(slots, _)| slots.iter().map(slot).collect::<Value>()).collect::<Value>(),
            "shares": question.networks.map(|networks| self.shares(networks)),
            "accounts": self.accounts(&teller, question, time)?,
        });
        let data = page_data(&teller, question, clamped.into_iter(), ending, own);
        self.page.write(context, &data, include_str!("answers.js"), ending.status)
    }

    /// The different shares, the largest first, each with its number of families.
    fn shares(&self, networks: &Count) -> Value {
        let mut numbers = BTreeMap::<&Count, usize>::new();
        self.families
            .iter()
            .flat_map(|(_, works_in)| works_in)
            .for_each(|count| *numbers.entry(count).or_default() += 1);
        let share = |(&works_in, &families): (&&Count, &usize)| json!({"families": families, "percent": percent(works_in, networks), "text": share_text(works_in, networks)});
        numbers.iter().rev().map(share).collect()
    }

    /// Accounts by their clamps: those of the first answer of each family, then those of the second, and so on.
    fn accounts(&self, teller: &Teller, question: &Question, time: Duration) -> Result<Map<String, Value>, Failure> {
        // A first signal ends this work. If it has come already, the short time does.
        let cancel = Some(signals::cancel_handle()).filter(|cancel| !cancel.is_cancelled()).unwrap_or_default();
        let end = Instant::now() + time;
        let (mut accounts, mut bytes, mut open) = (Map::new(), 0, Vec::from_iter(&self.families));
        for number in 0.. {
            open.retain(|(slots, _)| member(slots, number).is_some());
            for (clamps, works_in) in
                open.iter().filter_map(|(slots, works_in)| Some((member(slots, number)?, works_in)))
            {
                if Instant::now() >= end || bytes > STORY_BYTES || cancel.is_cancelled() {
                    return Ok(accounts);
                }
                // One hard answer must not take the time of all.
                let own_end = end.min(Instant::now() + time / 2);
                let limits =
                    || Limits::new().timeout(own_end.saturating_duration_since(Instant::now())).cancel(cancel.clone());
                let depth =
                    if works_in.as_ref() == question.networks { Depth::ReasonsOfSuccess } else { Depth::Reasons };
                if let Some(account) = teller.account(&question.asked.model.value.survey(&clamps, depth, &limits)?) {
                    bytes += account.to_string().len();
                    let key: Vec<String> = clamps.iter().map(|clamp| clamp.index().to_string()).collect();
                    accounts.insert(key.join(" "), account);
                }
            }
            if open.is_empty() {
                break;
            }
        }
        Ok(accounts)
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
