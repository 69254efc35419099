//! The nodes and edges of a `.ginml` file, with every name but those in formulas looked up.

use std::borrow::Cow;
use std::collections::BTreeMap;

use ahash::AHashMap;

use crate::error::quote;
use crate::read::rules::check_name;
use crate::read::xml::{Cursor, Element, whole_number};
use crate::{Names, ReadError, limits};

pub(super) struct Node<'a> {
    pub element: Element<'a>,
    pub name: Option<Cow<'a, str>>,
    pub highest: u32,
    /// Its level where no edge into it is active.
    pub base: u32,
    pub is_input: bool,
    /// Each `parameter` element with its level.
    pub parameters: Vec<(u32, Element<'a>)>,
    /// Each `exp` element with its level.
    pub formulas: Vec<(u32, Element<'a>)>,
    /// For each regulator, the thresholds of its edges into this node, rising. An edge is active from its threshold up
    /// to the next one.
    pub thresholds: BTreeMap<usize, Vec<u32>>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Edge {
    pub source: usize,
    pub threshold: u32,
}

#[derive(Default)]
pub(super) struct Document<'a> {
    /// The id of each node.
    pub ids: Names,
    pub nodes: Vec<Node<'a>>,
    /// By target and id.
    edges: AHashMap<(usize, String), Edge>,
    /// The targets of edges whose `maxvalue` is not the level below the next threshold.
    pub odd_ranges: Vec<usize>,
}

impl<'a> Document<'a> {
    pub fn read(text: &'a str) -> Result<Self, ReadError> {
        let mut cursor = Cursor::new(text);
        let root = cursor.root("gxl", "GINML")?;
        let (mut order, mut nodes, mut edges) = (None, Vec::new(), Vec::new());
        cursor.walk(&[], |cursor, graph| {
            if graph.name != "graph" {
                return cursor.skip();
            }
            if order.replace(graph.attribute("nodeorder")?.unwrap_or_default()).is_some() {
                return Err(graph.error("this is a second graph; keep one model in a file"));
            }
            if let Some(class) = graph.attribute("class")?.filter(|class| class != "regulatory") {
                let class = quote(&class);
                return Err(graph.error(format!("this graph is of the class {class}; open GINsim's regulatory graph")));
            }
            cursor.walk(&[], |cursor, element| {
                if element.name == "node" {
                    return Node::read(cursor, element).map(|node| nodes.push(node));
                }
                edges.extend((element.name == "edge").then_some(element));
                cursor.skip()
            })
        })?;
        cursor.end("gxl")?;
        if nodes.is_empty() {
            return Err(root.error("this GINML file has no node, so no rule"));
        }
        let mut document = Self::default();
        document.add_nodes(nodes, &order.unwrap_or_default())?;
        let ranges = edges.into_iter().map(|edge| document.add_edge(edge)).collect::<Result<Vec<_>, _>>()?;
        for (target, edge, last) in ranges.into_iter().flatten() {
            if document.end_of(target, edge).min(document.nodes[edge.source].highest as usize + 1) != last as usize + 1
            {
                document.odd_ranges.push(target);
            }
        }
        document.odd_ranges.sort_unstable();
        document.odd_ranges.dedup();
        Ok(document)
    }

    /// The nodes come in the `order` that the graph states, and any that it leaves out come last.
    fn add_nodes(&mut self, nodes: Vec<Node<'a>>, order: &str) -> Result<(), ReadError> {
        let places: AHashMap<_, _> = order.split_whitespace().zip(0..).collect();
        let nodes = nodes.into_iter().map(|node| Ok((node.element.required("id")?, node)));
        let mut nodes = nodes.collect::<Result<Vec<_>, ReadError>>()?;
        nodes.sort_by_cached_key(|(id, _)| places.get(&**id).copied().unwrap_or(usize::MAX));
        for (id, mut node) in nodes {
            let index = check_name(&id).and_then(|()| self.ids.intern(&id)).map_err(|why| node.element.error(why))?;
            if index.index() < self.nodes.len() {
                return Err(node
                    .element
                    .error(format!("an earlier node has the id {} too; give each its own", quote(&id))));
            }
            node.name.take_if(|name| *name == id);
            self.nodes.push(node);
        }
        Ok(())
    }

    /// Adds the edges of one element. If it states the last level at which it is active, returns its target with that.
    fn add_edge(&mut self, element: Element<'a>) -> Result<Option<(usize, Edge, u32)>, ReadError> {
        let end = |attribute| {
            let id = element.required(attribute)?;
            let unknown = || element.error(format!("no node has the id {}; declare it, or mend the edge", quote(&id)));
            self.ids.lookup(&id).map(|node| node.index()).ok_or_else(unknown)
        };
        let (source, target, id) = (end("from")?, end("to")?, element.attribute("id")?);
        let mut add = |id: Option<String>, threshold: Option<u32>| {
            let threshold = threshold.filter(|threshold| (1..=limits::LEVELS).contains(threshold));
            let threshold = threshold.ok_or_else(|| element.error("a threshold is a whole number from 1 to 100"))?;
            let thresholds = self.nodes[target].thresholds.entry(source).or_default();
            if let Err(place) = thresholds.binary_search(&threshold) {
                thresholds.insert(place, threshold);
            }
            let edge = Edge { source, threshold };
            match id.and_then(|id| self.edges.insert((target, id), edge)) {
                Some(earlier) if earlier != edge => {
                    Err(element.error("an earlier edge has this id too; give each its own"))
                }
                _ => Ok(edge),
            }
        };
        if let Some(effects) = element.attribute("effects")? {
            if id.as_ref().is_some_and(|id| id.len() > limits::EDGE_ID_BYTES) {
                return Err(element.error("the id of an edge with `effects` is at most 1,000 bytes long"));
            }
            for effect in effects.split_whitespace() {
                let threshold = effect.split(':').next().and_then(whole_number);
                add(id.as_ref().zip(threshold).map(|(id, threshold)| format!("{id}:{threshold}")), threshold)?;
            }
            return Ok(None);
        }
        let edge = add(id.map(Cow::into_owned), Some(element.level("minvalue")?.unwrap_or(1)))?;
        Ok(element.attribute("maxvalue")?.and_then(|last| whole_number(&last)).map(|last| (target, edge, last)))
    }

    /// The edge into `target` that a parameter calls `id`. GINsim may append `:1` or `#1` to the id of a single edge.
    pub fn edge(&self, target: usize, id: &str) -> Option<Edge> {
        let stems = [':', '#'].into_iter().filter_map(|mark| Some(id.rsplit_once(mark)?.0));
        [id].into_iter().chain(stems).find_map(|id| self.edges.get(&(target, id.to_owned())).copied())
    }

    /// The first level of its source above those at which an edge is active.
    pub fn end_of(&self, target: usize, edge: Edge) -> usize {
        let thresholds = &self.nodes[target].thresholds[&edge.source];
        thresholds.iter().find(|&&next| next > edge.threshold).map_or(usize::MAX, |&next| next as usize)
    }
}

impl<'a> Node<'a> {
    fn read(cursor: &mut Cursor<'a>, element: Element<'a>) -> Result<Self, ReadError> {
        let highest = element.level("maxvalue")?.unwrap_or(1);
        let in_range = |place: Element<'a>, level: u32| match level > highest {
            true => {
                Err(place.error(format!("the level {level} is above the node's `maxvalue` of {highest}; mend one")))
            }
            false => Ok(level),
        };
        let (mut parameters, mut formulas) = (Vec::new(), Vec::new());
        cursor.walk(&[], |cursor, child| match child.name {
            "parameter" => {
                parameters.push((in_range(child, child.required_level("val")?)?, child));
                cursor.skip()
            }
            "value" => {
                let level = in_range(child, child.required_level("val")?)?;
                cursor.walk(&[], |cursor, formula| {
                    formulas.extend((formula.name == "exp").then_some((level, formula)));
                    cursor.skip()
                })
            }
            _ => cursor.skip(),
        })?;
        let base = in_range(element, element.level("basevalue")?.unwrap_or(0))?;
        let (name, is_input) = (element.attribute("name")?, element.flag("input")?.unwrap_or(false));
        Ok(Self { element, name, highest, base, is_input, parameters, formulas, thresholds: BTreeMap::new() })
    }
}
