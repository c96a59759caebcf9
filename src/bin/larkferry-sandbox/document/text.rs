//! The text of a block: styled runs and other elements, and the comments that are anchored on them.

use std::ops::Range;

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

#[derive(Clone, Default, PartialEq)]
pub struct Text {
    pub elements: Vec<Element>,
    /// Of the whole block: `align`, `done`, `language` and so on.
    pub style: Map<String, Value>,
}

#[derive(Clone, PartialEq)]
pub struct Element {
    pub inline: Inline,
    pub style: Style,
}

#[derive(Clone, PartialEq)]
pub enum Inline {
    Run(String),
    Equation(String),
    /// A mention, a reminder or the like: its key and its fields.
    Other(String, Map<String, Value>),
}

#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Style {
    pub bold: bool,
    pub italic: bool,
    pub strikethrough: bool,
    pub underline: bool,
    pub inline_code: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub text_color: Option<u8>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub background_color: Option<u8>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub link: Option<Link>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub comment_ids: Vec<String>,
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct Link {
    /// As it was sent: percent-encoded whole, as a rule.
    pub url: String,
}

impl Element {
    pub fn run(content: &str, style: Style) -> Element {
        Element { inline: Inline::Run(content.to_owned()), style }
    }

    /// What a reader sees of it.
    pub fn plain(&self) -> &str {
        match &self.inline {
            Inline::Run(content) | Inline::Equation(content) => content,
            Inline::Other(_, fields) => fields.get("title").and_then(Value::as_str).unwrap_or("@"),
        }
    }
}

impl Text {
    pub fn from_plain(content: &str) -> Text {
        Text { elements: vec![Element::run(content, Style::default())], style: Map::new() }
    }

    pub fn plain(&self) -> String {
        self.elements.iter().map(Element::plain).collect()
    }

    pub fn comment_ids(&self) -> impl Iterator<Item = &String> {
        self.elements.iter().flat_map(|element| &element.style.comment_ids)
    }

    /// Adds an element, as part of the last run if they have one style.
    pub fn push(&mut self, element: Element) {
        match (self.elements.last_mut(), &element.inline) {
            (Some(Element { inline: Inline::Run(last), style }), Inline::Run(more))
                if *style == element.style =>
            {
                last.push_str(more);
            }
            _ => self.elements.push(element),
        }
    }

    /// Types over these bytes of the plain text as a person would, in the style that is there.
    pub fn type_over(&mut self, bytes: Range<usize>, typed: &str) {
        let range = self.isolate(bytes);
        let model = if range.is_empty() { range.start.saturating_sub(1) } else { range.start };
        let style = self.elements.get(model).map(|element| element.style.clone()).unwrap_or_default();
        self.elements.splice(range, [Element::run(typed, style)]);
        self.elements.retain(|element| !element.plain().is_empty());
        if self.elements.is_empty() {
            self.elements.push(Element::run("", Style::default()));
        }
    }

    /// Types only what differs, so that the styles and anchors of the start and the end survive.
    pub fn retype(&mut self, new: &str) {
        let old = self.plain();
        let shared = |(one, other): (char, char)| (one == other).then_some(one.len_utf8());
        let start: usize = old.chars().zip(new.chars()).map_while(shared).sum();
        let end: usize = old[start..].chars().rev().zip(new[start..].chars().rev()).map_while(shared).sum();
        self.type_over(start..old.len() - end, &new[start..new.len() - end]);
    }

    pub fn anchor(&mut self, bytes: Range<usize>, comment_id: &str) {
        let range = self.isolate(bytes);
        self.elements[range]
            .iter_mut()
            .for_each(|element| element.style.comment_ids.push(comment_id.to_owned()));
    }

    /// Splits runs so that these bytes of the plain text are whole elements, and gives those.
    fn isolate(&mut self, bytes: Range<usize>) -> Range<usize> {
        self.split_at(bytes.start)..self.split_at(bytes.end)
    }

    fn split_at(&mut self, mut offset: usize) -> usize {
        for index in 0..self.elements.len() {
            let element = &mut self.elements[index];
            let length = element.plain().len();
            match &mut element.inline {
                _ if offset == 0 => return index,
                Inline::Run(content) if offset < length => {
                    let rest = Element::run(&content.split_off(offset), element.style.clone());
                    self.elements.insert(index + 1, rest);
                    return index + 1;
                }
                _ => offset = offset.saturating_sub(length),
            }
        }
        self.elements.len()
    }
}
