//! `--report`: one self-contained page about a check, or about the answers of a reprogramming question.
//!
//! The page is fixed text around one block of JSON. All drawings are made here, as SVG in which names are escaped, and
//! notebooks show the same ones. The page's script puts any other name into the document as text only.
//!
//! | file | job |
//! |---|---|
//! | `picture`, `layout`, `svg` | what a drawing shows, where, and in which markup |
//! | `question` | the question as the page states it |
//! | `answers` | the families of a list, and the explanations of as many answers as fit |
//! | `figure.js`, `answers.js`, `check.js` | the viewer of drawings, and what each kind of page does with it |

mod answers;
mod layout;
mod picture;
mod question;
mod svg;

use std::path::{Path, PathBuf};

use clap::ValueHint;
use serde_json::{Value, json};
use trapline_cegar::Status;
use trapline_network::{Atom, Component, Network};

pub use self::{answers::Answers, question::Question};
use self::{picture::Scene, svg::svg};
use crate::{
    context::Context,
    exit::Failure,
    output::{Reasons, Sink, Written, assignment_text},
};

/// A cone with more components and regulations than this is not drawn as a whole.
const LARGEST_CONE: usize = 60_000;

const FIGURE_STYLE: &str = include_str!("figure.css");
const LEGEND: &str = include_str!("legend.html");

#[derive(clap::Args)]
pub struct ReportArg {
    /// Also write one self-contained web page that shows the results and draws why they hold
    #[arg(long, value_name = "FILE.html", value_hint = ValueHint::FilePath, help_heading = "Output")]
    report: Option<PathBuf>,
}

impl ReportArg {
    /// Opens the page, if one is asked for. Call it before the search, so that a bad path costs no work.
    pub fn open(&self, context: &Context, model: &Path, results: &mut Sink) -> Result<Option<Page>, Failure> {
        let Some(path) = &self.report else { return Ok(None) };
        results.path().map(|output| Sink::spare(output, path)).transpose()?;
        let sink = Sink::open(Some(path), model)?;
        if sink.is_standard_output() && results.is_standard_output() {
            return Err(Failure::Usage("--report and the results both go to standard output; name a file".to_owned()));
        }
        let html = Written { name: "a web page", extensions: &["html", "htm"] };
        html.note_mismatch(context, Some(path), "name it .html, so that a browser opens it");
        results.outlive_reader();
        Ok(Some(Page { sink }))
    }
}

/// A page that is yet to be written.
pub struct Page {
    sink: Sink,
}

/// How a run ended.
pub struct Ending<'a> {
    pub status: Status,
    pub closing_line: &'a str,
}

impl Page {
    /// Writes the page of one check. It has no `reasons` if the search for them was stopped.
    pub fn write_check(
        self,
        context: &Context,
        question: &Question,
        clamps: &[Atom],
        reasons: Option<Reasons>,
        ending: &Ending,
    ) -> Result<(), Failure> {
        let targets = question.goal.components();
        let scene = Scene::new(&question.model.value, &question.model.set, &targets);
        let own = json!({
            "lead": "One treatment, checked for",
            "isGood": matches!(reasons, Some(Reasons::Holds(_))),
            "treatment": assignment_text(scene.network().names(), clamps),
            "story": reasons.map(|reasons| story(&scene, question, clamps, reasons)),
        });
        let data = page_data(&scene, question, clamps.iter().map(|clamp| clamp.component()), ending, own);
        self.write(context, &data, include_str!("check.js"), ending.status)
    }

    fn write(mut self, context: &Context, data: &Value, own_script: &str, status: Status) -> Result<(), Failure> {
        let page = include_str!("page.html")
            .replace("/* style */", &[include_str!("page.css"), FIGURE_STYLE].concat())
            .replace("/* legend */", LEGEND)
            .replace("/* script */", &[include_str!("common.js"), include_str!("figure.js"), own_script].concat());
        // With these escaped, no name can end the block or open a comment in it.
        let data = data.to_string().replace("</", "<\\/").replace("<!", "\\u003c!");
        self.sink.text(&page.replace("/* data */", &data))?;
        self.sink.finish_after(status, context)
    }
}

/// What every page has, with the fields of `own`. The cone is widened to hold the `clamped` components, as questions
/// about the whole network have answers outside the marker's.
fn page_data(
    scene: &Scene,
    question: &Question,
    clamped: impl Iterator<Item = Component>,
    ending: &Ending,
    mut own: Value,
) -> Value {
    let network = scene.network();
    let is_about_all = !question.goal.has_target() || question.goal.scope.no_cycles || question.goal.scope.fixed_points;
    let cone = match is_about_all {
        true => network.components().collect(),
        false => network.cone(question.goal.components().into_iter().chain(clamped)),
    };
    let size: usize = cone.iter().map(|&component| 1 + network.regulators(component).len()).sum();
    let shared = [
        ("version", json!(env!("CARGO_PKG_VERSION"))),
        ("model", json!(question.file_name())),
        ("modelSize", json!(network.len())),
        ("goal", json!(question.goal_text(network.names()))),
        ("options", json!(question.options(network.names()))),
        ("checkCommand", json!(question.check_command())),
        ("closingLine", json!(ending.closing_line)),
        ("coneSize", json!(cone.len())),
        ("cone", json!((size <= LARGEST_CONE).then(|| svg(&scene.cone(&cone))))),
    ];
    shared.into_iter().for_each(|(field, value)| own[field] = value);
    own
}

/// The reasons for one verdict, as a drawing and in words.
fn story(scene: &Scene, question: &Question, clamps: &[Atom], reasons: Reasons) -> Value {
    let scope = &question.goal.scope;
    json!({
        "svg": svg(&scene.reasons(clamps, reasons)),
        "caption": caption(reasons, scope.noun()),
        "text": reasons.text(scene.network().names(), scope.noun(), scope.no_cycles),
    })
}

/// What the values of a drawing are true of. `counted` is a noun such as "minimal trap space".
fn caption(reasons: Reasons, counted: &str) -> String {
    match reasons {
        Reasons::Holds(explanation) if explanation.is_vacuous => format!("There is no {counted}, so none breaks it."),
        Reasons::Holds(_) => format!("These values hold in every {counted}."),
        Reasons::Fails(_, true) => format!("There is no {counted}. This is how one fate oscillates."),
        Reasons::Fails(..) => format!("This is how one {counted} escapes."),
    }
}

/// The drawing of a check as a piece of HTML with no script, for a notebook. `network` has the constants of `set`.
pub fn figure(
    network: &Network,
    set: &[Atom],
    targets: &[Component],
    clamps: &[Atom],
    reasons: Reasons,
    counted: &str,
) -> String {
    let (drawing, caption) =
        (svg(&Scene::new(network, set, targets).reasons(clamps, reasons)), caption(reasons, counted));
    format!("<style>{FIGURE_STYLE}</style><div class=\"trapline-figure\"><p>{caption}</p>{drawing}{LEGEND}</div>")
}
