//! The YAML or TOML at the top of a file, which is never published.

use std::ops::Range;

use saphyr_parser::{Event, Parser, ScalarStyle, ScanError, Span};

use super::events::{Lines, with_line_feeds};
use super::limits::{BadMarkdown, Problem};

/// The top-level entries of a file's front matter.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct FrontMatter {
    /// Where the body starts.
    pub end: usize,
    entries: Vec<Entry>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
struct Entry {
    key: String,
    /// The one value, or those of a list. Nested mappings are not read.
    values: Vec<String>,
    /// Those of a single value, as it is written.
    bytes: Option<Range<usize>>,
}

impl FrontMatter {
    /// `None` if the text has none. Prose between two dividers is not front matter.
    pub fn read(text: &str) -> Result<Option<FrontMatter>, BadMarkdown> {
        // Editors leave blank lines above it, and a divider there would be of no use.
        let opening = text.trim_start_matches('\u{FEFF}');
        if !opening.trim_start().starts_with(['-', '+']) {
            return Ok(None);
        }
        let start = text.len() - opening.len();
        let text = &*with_line_feeds(text);
        let mut lines = lines_in(text, start..text.len());
        let Some((at, opener)) = lines.find(|(_, line)| !line.trim().is_empty()) else { return Ok(None) };
        let closers: &[&str] = match opener.trim_end() {
            "---" => &["---", "..."],
            "+++" => &["+++"],
            _ => return Ok(None),
        };
        let Some((closer_at, closer)) = lines.find(|(_, line)| closers.contains(&line.trim_end())) else {
            return Ok(None);
        };
        let inside = at + opener.len()..closer_at;
        let entries = if opener.starts_with('+') { Some(toml(text, inside)) } else { yaml(text, inside)? };
        Ok(entries.map(|entries| FrontMatter { end: closer_at + closer.len(), entries }))
    }

    /// The value of a key, whatever its case, if that is one value and is not blank.
    pub fn get(&self, key: &str) -> Option<&str> {
        self.located(key).map(|(value, _)| value)
    }

    /// The items of a list. A single value is a list of one.
    pub fn list(&self, key: &str) -> &[String] {
        self.entry(key).map_or(&[], |entry| &entry.values)
    }

    /// As [`get`](Self::get), with the bytes of the value as it is written.
    pub(super) fn located(&self, key: &str) -> Option<(&str, Range<usize>)> {
        let entry = self.entry(key)?;
        Some((entry.values.first().filter(|value| !value.is_empty())?, entry.bytes.clone()?))
    }

    fn entry(&self, key: &str) -> Option<&Entry> {
        self.entries.iter().find(|entry| entry.key.eq_ignore_ascii_case(key))
    }
}

fn lines_in(text: &str, bytes: Range<usize>) -> impl Iterator<Item = (usize, &str)> {
    text[bytes.clone()].split_inclusive('\n').scan(bytes.start, |end, line| {
        *end += line.len();
        Some((*end - line.len(), line))
    })
}

fn yaml(text: &str, inside: Range<usize>) -> Result<Option<Vec<Entry>>, BadMarkdown> {
    let written = &text[inside.clone()];
    if written.is_empty() {
        return Ok(Some(Vec::new()));
    }
    match mapping(text, inside.clone()) {
        Ok(entries) => Ok(entries.filter(|entries| !is_prose(written, entries))),
        Err(fault) if opens_with_key(written) => Err(BadMarkdown {
            line: Some(Lines::of(text).at(inside.start) + fault.marker().line().saturating_sub(1)),
            problem: Problem::FrontMatter(fault.info().to_owned()),
        }),
        Err(_) => Ok(None),
    }
}

/// `Note: words` is a mapping to YAML. It is prose where it is laid out as prose, and no key looks like a setting.
fn is_prose(written: &str, entries: &[Entry]) -> bool {
    let is_blank = |line: &str| line.trim().is_empty();
    let is_set_apart =
        written.lines().next().is_some_and(is_blank) && written.lines().last().is_some_and(is_blank);
    let is_headed = written.trim_start().starts_with('#')
        && (written.lines().any(is_blank) || written.trim_end().ends_with(['.', '!', '?', '。']));
    (is_set_apart || is_headed) && !entries.iter().any(|entry| is_setting(&entry.key))
}

fn is_setting(key: &str) -> bool {
    key.eq_ignore_ascii_case("title")
        || key.starts_with(|first: char| first.is_ascii_lowercase()) && !key.contains(' ')
}

/// Whether text that does not parse was meant as front matter, and so may be private.
fn opens_with_key(written: &str) -> bool {
    let mut lines = written.lines().enumerate();
    let Some((index, line)) = lines.find(|(_, line)| !line.trim().is_empty() && !line.starts_with('#'))
    else {
        return false;
    };
    let Some((key, value)) = line.split_once(':') else { return false };
    let is_key = is_bare_key(key) && (value.is_empty() || value.starts_with([' ', '\t']));
    is_key && index == 0 || is_bare_key(key) && is_setting(key) && !value.starts_with("//")
}

fn is_bare_key(key: &str) -> bool {
    key.starts_with(|first: char| first.is_alphanumeric() || first == '_')
        && key.chars().all(|c| c.is_alphanumeric() || "_-.".contains(c))
}

/// `None` if the YAML is anything but a mapping.
fn mapping(text: &str, inside: Range<usize>) -> Result<Option<Vec<Entry>>, ScanError> {
    // The parser counts characters.
    let mut offsets =
        text[inside.clone()].char_indices().map(|(at, _)| inside.start + at).enumerate().peekable();
    let mut end_of = |span: Span| {
        while offsets.next_if(|(index, _)| *index < span.end.index()).is_some() {}
        offsets.peek().map_or(inside.end, |(_, at)| *at)
    };
    let (mut entries, mut depth, mut is_in_list) = (Vec::<Entry>::new(), 0, false);
    // Where the key ends whose value is still to come.
    let mut key_end = None;
    for event in Parser::new_from_str(&text[inside.clone()]) {
        let (event, span) = event?;
        match (event, depth) {
            (Event::Scalar(..) | Event::SequenceStart(..), 0) => return Ok(None),
            (Event::Scalar(scalar, style, ..), 1) => match (key_end.take(), entries.last_mut()) {
                (Some(key_end), Some(entry)) => {
                    let is_null = style == ScalarStyle::Plain && matches!(&*scalar, "" | "~" | "null");
                    if !is_null {
                        entry.values.push(scalar.trim().to_owned());
                        entry.bytes = Some(value_bytes(text, key_end..end_of(span), style));
                    }
                }
                _ => {
                    entries.push(Entry { key: scalar.into_owned(), values: Vec::new(), bytes: None });
                    key_end = Some(end_of(span));
                }
            },
            (Event::Scalar(scalar, ..), 2) if is_in_list => {
                if let Some(entry) = entries.last_mut() {
                    entry.values.push(scalar.into_owned());
                }
            }
            (event @ (Event::MappingStart(..) | Event::SequenceStart(..)), _) => {
                if depth == 1 {
                    is_in_list = key_end.take().is_some() && matches!(event, Event::SequenceStart(..));
                }
                depth += 1;
            }
            (Event::MappingEnd | Event::SequenceEnd, _) => depth -= 1,
            (Event::Alias(_), 1) => key_end = None,
            _ => {}
        }
    }
    Ok(Some(entries).filter(|entries| !entries.is_empty() || text[inside].trim() == "{}"))
}

/// The value among the bytes that follow a key. The parser lets a quoted one run on over a comment.
fn value_bytes(text: &str, after_key: Range<usize>, style: ScalarStyle) -> Range<usize> {
    let written = text[after_key.clone()].trim_start().trim_start_matches(':').trim_start();
    let start = after_key.end - written.len();
    let is_quoted = matches!(style, ScalarStyle::SingleQuoted | ScalarStyle::DoubleQuoted);
    let quoted = if is_quoted { quoted(written) } else { None };
    start..start + quoted.map_or(written.trim_end().len(), |(_, length)| length)
}

/// The lines `key = value` above the first table.
fn toml(text: &str, inside: Range<usize>) -> Vec<Entry> {
    let mut entries = Vec::new();
    for (at, line) in lines_in(text, inside.clone()).take_while(|(_, line)| !line.starts_with('[')) {
        let Some((key, value)) = line.split_once('=') else { continue };
        let key = key.trim().trim_matches(['"', '\'']).to_owned();
        let start = at + line.len() - value.trim_start().len();
        let (values, bytes) = if value.trim_start().starts_with('[') {
            (toml_list(&text[start + 1..inside.end]), None)
        } else {
            let bare = value.split(" #").next().unwrap_or_default().trim();
            let (value, length) = quoted(value.trim()).unwrap_or_else(|| (bare.to_owned(), bare.len()));
            (vec![value.trim().to_owned()], Some(start..start + length))
        };
        entries.push(Entry { key, values, bytes });
    }
    entries
}

fn toml_list(mut rest: &str) -> Vec<String> {
    let mut values = Vec::new();
    while let Some((value, length)) = quoted(rest.trim_start()) {
        values.push(value);
        rest = rest.trim_start()[length..].trim_start().trim_start_matches(',');
    }
    values
}

/// The string in quotes that a value starts with, and how many bytes it takes up.
fn quoted(value: &str) -> Option<(String, usize)> {
    if value.starts_with('"') {
        let mut strings = serde_json::Deserializer::from_str(value).into_iter::<String>();
        return Some((strings.next()?.ok()?, strings.byte_offset()));
    }
    let inside = value.strip_prefix('\'')?;
    let closer = super::events::runs(inside, '\'').find(|quotes| quotes.len() % 2 == 1)?;
    Some((inside[..closer.end - 1].replace("''", "'"), closer.end + 1))
}

/// A title as a value to stand where `old` did. JSON's strings are YAML's and TOML's too.
pub fn value(title: &str, old: &str) -> String {
    let is_plain = title.starts_with(char::is_alphabetic)
        && title.contains(' ')
        && title.chars().all(|c| c.is_alphanumeric() || " -_.,()".contains(c));
    if is_plain && !old.starts_with(['"', '\'']) {
        title.to_owned()
    } else {
        serde_json::json!(title).to_string()
    }
}
