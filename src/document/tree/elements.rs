//! Text from and to the `elements` of the service's JSON.

use serde_json::{Map, Value, json};

use super::percent::{percent_decode, percent_encode};
use super::rich::{Element, Run, Style, Text, Unsaid};
use crate::calendar;

impl Text {
    pub(super) fn from_json(elements: &Value) -> Text {
        let mut text = Text::default();
        for element in elements.as_array().into_iter().flatten() {
            let mut entries = element.as_object().into_iter().flatten();
            if let Some((key, payload)) = entries.find(|(_, payload)| payload.is_object()) {
                text.push(Run::from_json(key, payload));
            }
        }
        text
    }

    /// The `elements` of a text payload, of which there must be at least one.
    pub fn to_json(&self) -> Value {
        if self.is_empty() {
            return json!([{"text_run": {"content": ""}}]);
        }
        self.runs.iter().map(Run::to_json).collect()
    }
}

impl Run {
    fn from_json(key: &str, payload: &Value) -> Run {
        let given = &payload["text_element_style"];
        let mut style = Style {
            bold: given["bold"] == true,
            italic: given["italic"] == true,
            struck: given["strikethrough"] == true,
            underlined: given["underline"] == true,
            code: given["inline_code"] == true,
            maths: key == "equation",
            link: url(&given["link"]["url"]).or_else(|| url(&payload["url"])),
        };
        let content = payload["content"].as_str().unwrap_or_default();
        let text = match key {
            "text_run" => content.to_owned(),
            "equation" => content.trim().to_owned(),
            "mention_user" => format!("@{}", payload["user_id"].as_str().unwrap_or("someone")),
            "reminder" => reminder(payload),
            _ => {
                let title = string(&payload["title"]).filter(|title| !title.trim().is_empty());
                title.or_else(|| style.link.clone()).unwrap_or_else(|| format!("({key})"))
            }
        };
        style.code &= !style.maths;
        let is_element = !matches!(key, "text_run" | "equation");
        let unsaid = Unsaid {
            colour: number(&given["text_color"]),
            background: number(&given["background_color"]),
            comments: strings(&given["comment_ids"]).collect(),
            element: is_element.then(|| Box::new(Element { key: key.to_owned(), payload: payload.clone() })),
            written: None,
        };
        Run { text, style, unsaid }
    }

    fn to_json(&self) -> Value {
        let Run { style, unsaid, .. } = self;
        let (key, mut payload) = match &unsaid.element {
            Some(element) => (element.key.as_str(), element.payload.as_object().cloned().unwrap_or_default()),
            None => {
                let content = Map::from_iter([("content".to_owned(), self.text.as_str().into())]);
                (if style.maths { "equation" } else { "text_run" }, content)
            }
        };
        let flag = |is_set: bool| is_set.then_some(Value::Bool(true));
        let link = if key == "text_run" { style.link.as_ref() } else { None };
        let unreserved = |character: char| character.is_ascii_alphanumeric() || "-._~".contains(character);
        let fields = [
            ("bold", flag(style.bold)),
            ("italic", flag(style.italic)),
            ("strikethrough", flag(style.struck)),
            ("underline", flag(style.underlined)),
            ("inline_code", flag(style.code)),
            ("text_color", unsaid.colour.map(Value::from)),
            ("background_color", unsaid.background.map(Value::from)),
            ("link", link.map(|url| json!({"url": percent_encode(url, unreserved)}))),
            ("comment_ids", (!unsaid.comments.is_empty()).then(|| unsaid.comments.clone().into())),
        ];
        let given: Map<_, _> =
            fields.into_iter().filter_map(|(name, value)| Some((name.to_owned(), value?))).collect();
        payload.remove("text_element_style");
        if key == "mention_doc" {
            payload.remove("title");
        }
        if !given.is_empty() {
            payload.insert("text_element_style".to_owned(), given.into());
        }
        json!({key: payload})
    }
}

/// The service does not say in which zone the time was set, so a whole day is given as its moment too.
fn reminder(payload: &Value) -> String {
    let due = &payload["expire_time"];
    match due.as_i64().or_else(|| due.as_str()?.parse().ok()) {
        Some(milliseconds) => format!("(reminder {})", calendar::civil_time(milliseconds / 1000)),
        None => "(reminder)".to_owned(),
    }
}

/// URLs come encoded whole, but not always, and decoding one that is not would damage its query.
pub fn url(value: &Value) -> Option<String> {
    let url = string(value)?;
    let after_scheme = url.trim_start_matches(|c: char| c.is_ascii_alphanumeric() || "+-.".contains(c));
    let is_encoded = after_scheme.get(..3).is_some_and(|colon| colon.eq_ignore_ascii_case("%3A"));
    Some(if is_encoded { percent_decode(&url) } else { url })
}

pub fn string(value: &Value) -> Option<String> {
    value.as_str().filter(|text| !text.is_empty()).map(str::to_owned)
}

pub fn strings(list: &Value) -> impl Iterator<Item = String> {
    list.as_array().into_iter().flatten().filter_map(string)
}

/// The service numbers everything from 1, and a zero means that a field is not set.
pub fn number(value: &Value) -> Option<u32> {
    value.as_u64().and_then(|number| number.try_into().ok()).filter(|&number| number > 0)
}
