//! A cursor over XML elements. It streams, so depth costs no call stack, and it never expands a declared entity.

use std::borrow::Cow;

use quick_xml::events::Event;
use quick_xml::events::attributes::Attributes;
use quick_xml::{Reader, XmlVersion};

use crate::error::{offset_in, quote};
use crate::{ReadError, limits};

/// A start tag.
#[derive(Clone, Copy)]
pub(super) struct Element<'a> {
    text: &'a str,
    /// The tag's name without its prefix. It is a slice of the file, so it also says where the element is.
    pub name: &'a str,
    attributes: &'a str,
}

impl<'a> Element<'a> {
    pub fn error(&self, message: impl Into<String>) -> ReadError {
        ReadError::at(self.text, self.name, message)
    }

    /// The trimmed value of an attribute, whatever its prefix; an empty one counts as missing.
    pub fn attribute(&self, name: &str) -> Result<Option<Cow<'a, str>>, ReadError> {
        let mut found = None;
        for attribute in Attributes::new(self.attributes, 0).with_checks(false) {
            let attribute =
                attribute.map_err(|_| self.error("malformed XML: write each attribute as name=\"value\""))?;
            if attribute.key.local_name().into_inner() != name {
                continue;
            }
            let value = match attribute.normalized_value(XmlVersion::Implicit1_0) {
                Ok(Cow::Borrowed(value)) => Cow::Borrowed(value.trim()),
                Ok(Cow::Owned(value)) => Cow::Owned(value.trim().to_owned()),
                Err(_) => return Err(self.error(format!("malformed XML: in `{name}`, write each `&` as `&amp;`"))),
            };
            if found.as_ref().is_some_and(|first| *first != value) {
                return Err(self.error(format!("the attribute `{name}` has two different values; keep one")));
            }
            found = Some(value);
        }
        Ok(found.filter(|value| !value.is_empty()))
    }

    pub fn required(&self, name: &str) -> Result<Cow<'a, str>, ReadError> {
        self.attribute(name)?
            .ok_or_else(|| self.error(format!("this {} needs the attribute `{name}`", quote(self.name))))
    }

    /// An attribute that is a level.
    pub fn level(&self, name: &str) -> Result<Option<u32>, ReadError> {
        let parse = |value: Cow<'_, str>| {
            whole_number(&value).filter(|&level| level <= limits::LEVELS).ok_or_else(|| {
                self.error(format!("`{name}` is {}, but a level is a whole number from 0 to 100", quote(&value)))
            })
        };
        self.attribute(name)?.map(parse).transpose()
    }

    pub fn required_level(&self, name: &str) -> Result<u32, ReadError> {
        self.required(name)?;
        Ok(self.level(name)?.unwrap_or_default())
    }

    /// An attribute that is true or false.
    pub fn flag(&self, name: &str) -> Result<Option<bool>, ReadError> {
        Ok(self.attribute(name)?.map(|flag| flag == "1" || flag.eq_ignore_ascii_case("true")))
    }
}

/// The value of `2` or `2.0`.
pub(super) fn whole_number(text: &str) -> Option<u32> {
    let (whole, fraction) = text.split_once('.').unwrap_or((text, ""));
    whole.parse().ok().filter(|_| fraction.bytes().all(|digit| digit == b'0'))
}

pub(super) struct Cursor<'a> {
    text: &'a str,
    reader: Reader<&'a [u8]>,
    depth: usize,
}

impl<'a> Cursor<'a> {
    pub fn new(text: &'a str) -> Self {
        let text = text.trim_start_matches('\u{feff}');
        let mut reader = Reader::from_str(text);
        reader.config_mut().expand_empty_elements = true;
        reader.config_mut().allow_dangling_amp = true;
        Self { text, reader, depth: 0 }
    }

    /// Enters the first element, which must have the `name` that files of this `format` give it.
    pub fn root(&mut self, name: &str, format: &str) -> Result<Element<'a>, ReadError> {
        let root = self.child()?.ok_or_else(|| ReadError::new("there is no XML element, so no species and no rule"))?;
        if root.name != name {
            return Err(root.error(format!("this is not {format}: it opens with {}, not `{name}`", quote(root.name))));
        }
        Ok(root)
    }

    /// Refuses anything that follows the end of the element `root`.
    pub fn end(&mut self, root: &str) -> Result<(), ReadError> {
        let second =
            |second: Element<'_>| second.error(format!("this follows the end of `{root}`; keep one model in a file"));
        self.child()?.map(second).map_or(Ok(()), Err)
    }

    /// Reads the rest of the current element. It looks inside `containers`, and hands any other child to `visit`, which
    /// must leave that child.
    pub fn walk(
        &mut self,
        containers: &[&str],
        mut visit: impl FnMut(&mut Self, Element<'a>) -> Result<(), ReadError>,
    ) -> Result<(), ReadError> {
        let mut open = 1;
        while open > 0 {
            match self.child()? {
                Some(element) if containers.contains(&element.name) => open += 1,
                Some(element) => visit(self, element)?,
                None => open -= 1,
            }
        }
        Ok(())
    }

    /// Enters the next child of the current element, or leaves that element if it has no more.
    pub fn child(&mut self) -> Result<Option<Element<'a>>, ReadError> {
        self.advance(|_| {})
    }

    /// Leaves the current element, whatever is left of it.
    pub fn skip(&mut self) -> Result<(), ReadError> {
        let depth = self.depth;
        while self.depth >= depth {
            self.child()?;
        }
        Ok(())
    }

    /// Leaves an element that holds only text, and gives that text, trimmed.
    pub fn content(&mut self) -> Result<String, ReadError> {
        let mut content = String::new();
        match self.advance(|piece| content.push_str(piece))? {
            Some(inner) => Err(inner.error("expected a name or a whole number, not an element")),
            None => Ok(content.trim().to_owned()),
        }
    }

    fn advance(&mut self, mut on_text: impl FnMut(&str)) -> Result<Option<Element<'a>>, ReadError> {
        loop {
            let event = self.reader.read_event().map_err(|error| {
                let cause: String = crate::printable(&error.to_string()).chars().take(160).collect();
                self.error(self.reader.error_position(), format!("malformed XML: {cause}"))
            })?;
            match event {
                Event::Start(tag) => {
                    let whole = &self.text[offset_in(self.text, &tag)..][..tag.len()];
                    let (name, attributes) = whole.split_at(tag.name().into_inner().len());
                    let element =
                        Element { text: self.text, name: name.rsplit(':').next().unwrap_or(name), attributes };
                    self.depth += 1;
                    if self.depth > limits::NESTED_ELEMENTS {
                        return Err(element.error("elements are nested more than 1,000,000 deep, which is the limit"));
                    }
                    return Ok(Some(element));
                }
                Event::End(_) => {
                    self.depth -= 1;
                    return Ok(None);
                }
                Event::Eof if self.depth == 0 => return Ok(None),
                Event::Eof => {
                    let end = self.text.trim_end().len() as u64;
                    return Err(self.error(end, "the file ends inside an element; is it cut short?".to_owned()));
                }
                Event::DocType(declaration) if declaration.contains("<!ENTITY") => {
                    let message = "XML entity declarations are refused, and a model needs none; remove the DOCTYPE";
                    return Err(ReadError::at(self.text, &declaration, message));
                }
                Event::Text(text) => on_text(&text),
                Event::CData(text) => on_text(&text),
                Event::GeneralRef(name) => {
                    let reference = format!("&{};", &*name);
                    on_text(&quick_xml::escape::unescape(&reference).unwrap_or(Cow::Borrowed(&reference)));
                }
                _ => {}
            }
        }
    }

    fn error(&self, position: u64, message: String) -> ReadError {
        let rest = (0..=self.text.len().min(position as usize)).rev().find_map(|start| self.text.get(start..));
        ReadError::at(self.text, rest.unwrap_or(self.text), message)
    }
}
