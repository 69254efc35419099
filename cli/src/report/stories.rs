//! What a page tells of one treatment: where it fails, and its *stories*, which are drawings with their words.
//!
//! A story is about one network. Where there are several, its caption says which, and that it is about no other.

use serde_json::{Value, json};
use trapline_network::Names;

use super::{Question, picture::Scene, svg::svg};
use crate::{
    options::Scope,
    output::Reasons,
    subject::{Example, Place, Survey},
};

/// The most places of failure that are listed for one treatment.
const LISTED_FAILURES: usize = 200;

pub struct Teller<'a> {
    /// The display names.
    names: Names,
    scope: &'a Scope,
    shared_scene: Option<Scene<'a>>,
}

impl<'a> Teller<'a> {
    pub fn new(question: &Question<'a>) -> Self {
        let subject = &question.asked.model.value;
        let scene = subject.sole_network().map(|sole| Scene::new(&sole, &subject.demand.set, &subject.demand.targets));
        Teller { names: subject.names().with_display_names(), scope: &question.asked.goal.scope, shared_scene: scene }
    }

    pub fn names(&self) -> &Names {
        &self.names
    }

    /// The scene of all stories, if the networks have the same rules.
    pub fn shared_scene(&self) -> Option<&Scene<'a>> {
        self.shared_scene.as_ref()
    }

    /// There is none if the survey was stopped before it had anything to show.
    pub fn account(&self, survey: &Survey) -> Option<Value> {
        let stories: Vec<Value> = survey.examples.iter().filter_map(|example| self.story(example)).collect();
        let failures = survey.failures.iter().filter(|place| !matches!(place, Place::Only | Place::Found(_)));
        let listed: Vec<String> = failures.clone().take(LISTED_FAILURES).map(|place| place.text(&self.names)).collect();
        let (unlisted, is_counted) =
            (failures.count() - listed.len(), survey.of.is_none() || survey.works_in.is_some());
        (survey.works.is_ok() && !(stories.is_empty() && listed.is_empty()))
            .then(|| json!({"stories": stories, "failures": listed, "unlisted": unlisted, "isCounted": is_counted}))
    }

    fn story(&self, example: &Example) -> Option<Value> {
        let (reasons, noun) = (example.reasons()?, self.scope.noun());
        let picture = match &self.shared_scene {
            Some(scene) => scene.reasons(&example.clamps, reasons),
            None => Scene::new(&example.network, &example.demand.set, &example.demand.targets)
                .reasons(&example.clamps, reasons),
        };
        let mut text = reasons.text(&self.names, noun, self.scope.no_cycles);
        if let Place::Found(network) = &example.place {
            let shown = picture.nodes.iter().filter_map(|node| node.component);
            let rule = |own| format!("  {}, {}\n", self.names.get(own), network.formula(own).display(&self.names));
            text += &format!(
                "In this network, the drawn components have these rules:\n{}",
                shown.map(rule).collect::<String>()
            );
        }
        let place = example.place_text(&self.names);
        Some(json!({
            "label": format!("{} in {place}", if example.holds() { "Works" } else { "Fails" }),
            "svg": svg(&picture),
            "caption": example_caption(example, &place, caption(reasons, noun)),
            "text": text,
        }))
    }
}

/// Confines the `caption` of a drawing to the network that it is about, which is called `place`.
pub fn example_caption(example: &Example, place: &str, caption: String) -> String {
    match example.place {
        Place::Only => caption,
        Place::Listed(_) | Place::Found(_) => format!("Drawn only for {place}; other networks may differ. {caption}"),
        _ => format!("Drawn for {place}. {caption}"),
    }
}

/// What the values of a drawing are true of. `counted` is a noun such as "minimal trap space".
pub fn caption(reasons: Reasons, counted: &str) -> String {
    match reasons {
        Reasons::Holds(explanation) if explanation.is_vacuous => format!("There is no {counted}, so none breaks it."),
        Reasons::Holds(_) => format!("These values hold in every {counted}."),
        Reasons::Fails(_, true) => format!("There is no {counted}. This is how one fate oscillates."),
        Reasons::Fails(..) => format!("This is how one {counted} escapes."),
    }
}
