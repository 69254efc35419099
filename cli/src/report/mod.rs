//! `--report`: one self-contained page about a check, or about the answers of a reprogramming question.
//!
//! The page is fixed text around one block of JSON. All drawings are made here, as SVG in which names are escaped, and
//! notebooks show the same ones. The page's script puts any other name into the document as text only.
//!
//! | file | job |
//! |---|---|
//! | `picture`, `layout`, `svg` | what a drawing shows, where, and in which markup |
//! | `question` | the question as the page states it |
//! | `stories` | what the page tells of one treatment: where it fails, and drawings of single networks |
//! | `answers` | the families of a list, and the explanations of as many answers as fit |
//! | `figure.js`, `answers.js`, `check.js` | the viewer of drawings, and what each kind of page does with it |

mod answers;
mod layout;
mod picture;
mod question;
mod stories;
mod svg;

use std::path::{Path, PathBuf};

use clap::ValueHint;
use serde_json::{Value, json};
use trapline_cegar::Status;
use trapline_network::{Atom, Component, Network};

pub use self::{answers::Answers, question::Question};
use self::{
    picture::Scene,
    stories::{Teller, caption, example_caption},
    svg::svg,
};
use crate::{
    context::Context,
    exit::Failure,
    output::{Reasons, Sink, Written, assignment_text},
    subject::{Example, Survey},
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
    pub fn path(&self) -> Option<&Path> {
        self.report.as_deref()
    }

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
    /// Writes the page of one check.
    pub fn write_check(
        self,
        context: &Context,
        question: &Question,
        clamps: &[Atom],
        survey: &Survey,
        ending: &Ending,
    ) -> Result<(), Failure> {
        let teller = Teller::new(question);
        let own = json!({
            "lead": "One treatment, checked for",
            "isGood": survey.works == Ok(true) && survey.cut.is_none(),
            "treatment": assignment_text(teller.names(), clamps),
            "account": teller.account(survey),
        });
        let data = page_data(&teller, question, clamps.iter().map(|clamp| clamp.component()), ending, own);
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
    teller: &Teller,
    question: &Question,
    clamped: impl Iterator<Item = Component>,
    ending: &Ending,
    mut own: Value,
) -> Value {
    let (names, goal, subject) = (teller.names(), &question.asked.goal, &question.asked.model.value);
    // Networks with different rules have no cone in common.
    let cone = teller.shared_scene().map(|scene| {
        let network = scene.network();
        let cone = match !goal.has_target() || goal.scope.no_cycles || goal.scope.fixed_points {
            true => network.components().collect(),
            false => network.cone(goal.components().into_iter().chain(clamped)),
        };
        let size: usize = cone.iter().map(|&component| 1 + network.regulators(component).len()).sum();
        (cone.len(), (size <= LARGEST_CONE).then(|| svg(&scene.cone(&cone))))
    });
    let (cone_size, cone) = cone.unzip();
    let shared = [
        ("version", json!(env!("CARGO_PKG_VERSION"))),
        ("model", json!(question.file_name())),
        ("modelSize", json!(names.len())),
        ("networks", json!(question.networks.map(|networks| subject.counted(networks)))),
        ("goal", json!(question.goal_text(names))),
        ("options", json!(question.options(names))),
        ("checkCommand", json!(question.check_command())),
        ("closingLine", json!(ending.closing_line)),
        ("coneSize", json!(cone_size)),
        ("cone", json!(cone.flatten())),
    ];
    shared.into_iter().for_each(|(field, value)| own[field] = value);
    own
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
    framed(&svg(&Scene::new(network, set, targets).reasons(clamps, reasons)), &caption(reasons, counted))
}

/// The same for one of several networks, if it has its reasons. The caption says which it is.
pub fn example_figure(example: &Example, counted: &str) -> Option<String> {
    let (scene, reasons) =
        (Scene::new(&example.network, &example.demand.set, &example.demand.targets), example.reasons()?);
    let caption = example_caption(example, &example.place_text(scene.network().names()), caption(reasons, counted));
    Some(framed(&svg(&scene.reasons(&example.clamps, reasons)), &caption))
}

fn framed(drawing: &str, caption: &str) -> String {
    let caption = svg::escape(caption);
    format!("<style>{FIGURE_STYLE}</style><div class=\"trapline-figure\"><p>{caption}</p>{drawing}{LEGEND}</div>")
}
