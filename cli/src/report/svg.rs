//! A picture as SVG. It has no script and no style of its own; `figure.css` gives the style.

use std::fmt::Write;

use trapline_network::{Sign, printable};

use super::{
    layout::{Point, lay_out},
    picture::{Edge, Node, Picture, Role, Stroke},
};

/// The widths of a character of a label and of a tag, in their monospaced font.
const LETTER: f64 = 7.85;
const TAG_LETTER: f64 = 6.05;
const MOST_LETTERS: usize = 28;
const MARGIN: f64 = 30.0;

/// A box where it stands.
#[derive(Clone, Copy)]
struct Frame {
    centre: Point,
    width: f64,
    height: f64,
}

/// Components are marked with their numbers, as `data-c` on a box and as `data-e` on an edge between two.
pub fn svg(picture: &Picture) -> String {
    let widths: Vec<f64> = picture.nodes.iter().map(width).collect();
    let ends: Vec<_> = picture.edges.iter().map(|edge| (edge.from, edge.to)).collect();
    let goals: Vec<_> = (0..widths.len()).filter(|&node| picture.nodes[node].is_goal).collect();
    let layout = lay_out(&widths, &ends, &goals);
    let frame = |node: usize| {
        let height = if picture.nodes[node].role.tag().is_empty() { 22.0 } else { 32.0 };
        Frame { centre: layout.centres[node], width: widths[node], height }
    };

    let passes = layout.routes.iter().flatten().map(|&point| (point, 0.0));
    let spots = layout.centres.iter().copied().zip(widths.iter().map(|width| width / 2.0)).chain(passes);
    let left = spots.clone().map(|(at, reach)| at.x - reach).reduce(f64::min).unwrap_or(0.0) - MARGIN;
    let wide = spots.clone().map(|(at, reach)| at.x + reach).reduce(f64::max).unwrap_or(0.0) + MARGIN - left;
    let top = spots.map(|(at, _)| at.y).fold(0.0, f64::min) - MARGIN;
    let high = MARGIN - top;

    let mut out = format!(r#"<svg role="img" width="{wide:.0}" viewBox="{left:.0} {top:.0} {wide:.0} {high:.0}">"#);
    for (edge, route) in picture.edges.iter().zip(&layout.routes) {
        write_edge(&mut out, picture, edge, &shape(frame(edge.from), route, frame(edge.to), edge));
    }
    picture.nodes.iter().enumerate().for_each(|(number, node)| write_node(&mut out, node, frame(number)));
    out + "</svg>"
}

fn label(node: &Node) -> String {
    let (name, most) = (printable(&node.name), if node.component.is_some() { MOST_LETTERS } else { 2 * MOST_LETTERS });
    let mut label: String = name.chars().take(most).collect();
    label.extend((label.len() < name.len()).then_some('…'));
    label.extend(node.value.into_iter().flat_map(|value| ['=', value]));
    label
}

fn width(node: &Node) -> f64 {
    // The scripts of East Asia take two columns a character.
    let columns: usize = label(node).chars().map(|c| if c < '\u{2e80}' { 1 } else { 2 }).sum();
    // In the whole cone, a box leaves room for the value that an explanation lays over it.
    let spare = if node.role == Role::Plain { 1.0 } else { 0.0 };
    ((columns as f64 + spare) * LETTER).max(node.role.tag().len() as f64 * TAG_LETTER) + 14.0
}

fn write_node(out: &mut String, node: &Node, Frame { centre: Point { x, y }, width, height }: Frame) {
    let _ = write!(out, r#"<g data-role="{}" transform="translate({x:.0} {y:.0})""#, node.role.name());
    out.extend(node.component.map(|component| format!(r#" data-c="{}""#, component.index())));
    out.extend(node.value.map(|value| format!(r#" data-value="{value}""#)));
    out.extend(node.is_goal.then_some(" data-goal"));
    if !node.members.is_empty() {
        let members: Vec<_> = node.members.iter().map(|member| member.index().to_string()).collect();
        let _ = write!(out, r#" data-members="{}""#, members.join(" "));
    }
    out.push('>');
    if node.title != node.name || node.name.chars().count() > MOST_LETTERS {
        let _ = write!(out, "<title>{}</title>", escape(&node.title));
    }
    let (left, top) = (-width / 2.0, -height / 2.0);
    let _ = write!(out, r#"<rect x="{left:.0}" y="{top}" width="{width:.0}" height="{height}" rx="5"/>"#);
    let _ = match (escape(&label(node)), node.role.tag()) {
        (label, "") => write!(out, "<text>{label}</text></g>"),
        (label, tag) => write!(out, r#"<text y="-5">{label}</text><text y="8" data-tag>{tag}</text></g>"#),
    };
}

fn write_edge(out: &mut String, picture: &Picture, edge: &Edge, shape: &str) {
    let stroke = match edge.stroke {
        Stroke::Plain => "plain",
        Stroke::Forces => "forces",
        Stroke::InCase => "case",
        Stroke::Bears => "bears",
    };
    let sign = edge.sign.map_or("?", |sign| if sign == Sign::Positive { "+" } else { "-" });
    let _ = write!(out, r#"<path data-stroke="{stroke}" data-sign="{sign}""#);
    if let [Some(from), Some(to)] = [edge.from, edge.to].map(|node| picture.nodes[node].component) {
        let _ = write!(out, r#" data-e="{} {}""#, from.index(), to.index());
    }
    let _ = write!(out, r#" d="{shape}"/>"#);
}

/// Curves that are upright wherever they meet a box or pass a row, and then the head that shows the sign.
fn shape(from: Frame, route: &[Point], to: Frame, edge: &Edge) -> String {
    // Each is 1 for downward. An edge within a row leaves upward and arrives downward.
    let leaves = if to.centre.y > from.centre.y { 1.0 } else { -1.0 };
    let arrives = if to.centre.y >= from.centre.y { 1.0 } else { -1.0 };
    // An edge leans toward its other end. One that runs upward keeps to the side, clear of an edge that runs back.
    let port = |frame: Frame, toward: Point, aside: f64| {
        let lean = (toward.x - frame.centre.x) / 110.0 + aside;
        frame.centre.x + (frame.width / 2.0 - 4.0) * lean / (1.0 + lean * lean).sqrt()
    };
    let (start_aside, end_aside) = match (edge.from == edge.to, arrives < 0.0) {
        (true, _) => (0.4, 1.4),
        (_, true) => (0.6, 0.6),
        _ => (0.0, 0.0),
    };
    let mut at = Point {
        x: port(from, *route.first().unwrap_or(&to.centre), start_aside),
        y: from.centre.y + leaves * from.height / 2.0,
    };
    let end = Point {
        x: port(to, *route.last().unwrap_or(&from.centre), end_aside),
        y: to.centre.y - arrives * (to.height / 2.0 + 3.0),
    };
    let mut shape = format!("M{:.0} {:.0}", at.x, at.y);
    for (stop, is_pass) in route.iter().map(|&pass| (pass, true)).chain([(end, false)]) {
        // A pass is a straight piece as high as a box.
        let half = if is_pass { 11.0 * arrives } else { 0.0 };
        let Point { x, y } = Point { y: stop.y - half, ..stop };
        let bend = ((y - at.y).abs() * 0.6).clamp(16.0, 70.0);
        let _ =
            write!(shape, "C{:.0} {:.0} {x:.0} {:.0} {x:.0} {y:.0}", at.x, at.y + leaves * bend, y - arrives * bend);
        shape.extend(is_pass.then(|| format!("v{}", 2.0 * half)));
        at = Point { y: stop.y + half, ..stop };
    }
    shape.push_str(match edge.sign {
        _ if edge.stroke == Stroke::Bears => "",
        Some(Sign::Positive) if arrives > 0.0 => "m-4-6l4 6l4-6",
        Some(Sign::Positive) => "m-4 6l4-6l4 6",
        Some(Sign::Negative) => "m-6 0h12",
        None => "m-2.5 0a2.5 2.5 0 1 0 5 0a2.5 2.5 0 1 0-5 0",
    });
    shape
}

/// Text for an element's content.
pub fn escape(text: &str) -> String {
    printable(text).replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}
