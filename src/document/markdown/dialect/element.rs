//! Tags as HTML, JSX and Vue write them, and shortcodes as Hugo, Liquid and GitBook do: a name with attributes.

use std::collections::HashMap;
use std::ops::Range;

use super::input::Input;
use crate::document::markdown::events::ends_in_escape;
use crate::document::markdown::html;

const MAX_ATTRIBUTES: usize = 64;
/// How each kind of shortcode opens and closes, and what stands before the name of one that ends a pair.
const SHORTCODES: [(&str, &str, &str); 3] = [("{%", "%}", "end"), ("{{<", ">}}", "/"), ("{{%", "%}}", "/")];

pub struct Element<'a> {
    pub bytes: Range<usize>,
    pub name: &'a str,
    /// The same for an opener and its closer, and different for a tag and a shortcode.
    pub key: String,
    pub is_closer: bool,
    pub is_self_closing: bool,
    /// Each name with its value. A word or a quotation that stands by itself has no name.
    attributes: Vec<(Option<&'a str>, &'a str)>,
}

impl<'a> Element<'a> {
    pub fn tag(input: &Input<'a>) -> Option<Element<'a>> {
        // A component that opens a line may have blank lines among its attributes.
        let limit = if input.line_start.is_some() { input.text.len() } else { input.limit };
        let inside = input.text[input.at..limit].strip_prefix('<')?;
        let name = name_at(inside.strip_prefix('/').unwrap_or(inside))?;
        let after_name = &input.text[input.bytes_of(name).end..limit];
        let (attributes, after) = attributes(input, after_name)?;
        let rest = after.strip_prefix("/>").or_else(|| after.strip_prefix('>'))?;
        Some(Element {
            bytes: input.at..input.bytes_of(rest).start,
            name,
            key: name.to_ascii_lowercase(),
            is_closer: inside.starts_with('/'),
            is_self_closing: after.starts_with('/'),
            attributes,
        })
    }

    pub fn shortcode(input: &Input<'a>) -> Option<Element<'a>> {
        let (opener, closer, ending) =
            SHORTCODES.iter().find(|(opener, ..)| input.rest().starts_with(opener))?;
        let start = input.at + opener.len();
        let end = input.find(closer, start)?;
        let is_unclosed = input.find(opener, start).is_some_and(|next| next < end);
        if is_unclosed || end > input.limit.max(input.line_end) {
            return None;
        }
        let inside = input.text[start..end].trim_matches('-').trim();
        let closed = inside.strip_prefix(ending).and_then(|name| name_at(name.trim_start()));
        let name = closed.or_else(|| name_at(inside))?;
        let arguments = &inside[input.bytes_of(name).end - input.bytes_of(inside).start..];
        Some(Element {
            bytes: input.at..end + closer.len(),
            name,
            key: shortcode_key(name),
            is_closer: closed.is_some(),
            is_self_closing: inside.ends_with('/'),
            attributes: attributes(input, arguments).map_or(Vec::new(), |(attributes, _)| attributes),
        })
    }

    /// The next tag or shortcode that could close it.
    pub fn closer(&self, input: &Input) -> Option<Range<usize>> {
        let closers = input.ahead.closers.get_or_init(|| closers(input.text)).get(&self.key)?;
        closers.get(closers.partition_point(|closer| closer.start < self.bytes.end)).cloned()
    }

    /// Whether it has a value under any other name than these.
    pub fn says_more_than(&self, names: &[&str]) -> bool {
        self.attributes.iter().filter_map(|(name, _)| *name).any(|name| !names.contains(&name))
    }

    /// The value of the first of these attributes that it has and that is not blank, as it is written.
    pub fn written(&self, names: &[&str]) -> Option<&'a str> {
        names.iter().find_map(|wanted| {
            let is_it = |name: &Option<&str>| name.is_some_and(|name| name.eq_ignore_ascii_case(wanted));
            let (_, value) = self.attributes.iter().find(|(name, _)| is_it(name))?;
            Some(*value).filter(|value| !value.trim().is_empty())
        })
    }

    pub fn value(&self, names: &[&str]) -> Option<String> {
        self.written(names).map(html::decode)
    }

    /// The words and quotations that stand by themselves.
    pub fn arguments(&self) -> impl Iterator<Item = &'a str> {
        self.attributes.iter().filter(|(name, _)| name.is_none()).map(|(_, value)| *value)
    }

    /// Whether it says `name=`, which prose between angle brackets does not.
    pub fn has_values(&self) -> bool {
        self.attributes.iter().any(|(name, _)| name.is_some())
    }
}

fn name_at(text: &str) -> Option<&str> {
    let length = text.find(|c: char| !c.is_ascii_alphanumeric() && !"-_.".contains(c)).unwrap_or(text.len());
    Some(&text[..length]).filter(|name| name.starts_with(|first: char| first.is_ascii_alphabetic()))
}

fn shortcode_key(name: &str) -> String {
    format!("%{}", name.to_ascii_lowercase())
}

type Attributes<'a> = Vec<(Option<&'a str>, &'a str)>;

/// Reads attributes for as long as there are any, and gives what follows them.
fn attributes<'a>(input: &Input<'a>, mut rest: &'a str) -> Option<(Attributes<'a>, &'a str)> {
    let mut attributes = Vec::new();
    for _ in 0..MAX_ATTRIBUTES {
        let next = rest.trim_ascii_start();
        let length = next.find(|c: char| !c.is_alphanumeric() && !"-_.:@#".contains(c)).unwrap_or(next.len());
        let (name, after) = next.split_at(length);
        if next.len() == rest.len() && attributes.is_empty()
            || name.is_empty() && !next.starts_with(['"', '\'', '{'])
        {
            return Some((attributes, next));
        }
        let (name, value, after) = match after.trim_ascii_start().strip_prefix('=') {
            _ if name.is_empty() => value(input, next).map(|(value, after)| (None, value, after))?,
            Some(given) => {
                value(input, given.trim_ascii_start()).map(|(value, after)| (Some(name), value, after))?
            }
            None => (None, name, after),
        };
        attributes.push((name, value));
        rest = after;
    }
    None
}

/// A value and what follows it. That of an expression is the string or number in it, if it is no more than that.
fn value<'a>(input: &Input<'a>, text: &'a str) -> Option<(&'a str, &'a str)> {
    if text.starts_with(['"', '\'']) {
        return quoted(text);
    }
    if !text.starts_with('{') {
        let length =
            text.find(|c: char| c.is_ascii_whitespace() || "<>\"'`".contains(c)).unwrap_or(text.len());
        return Some(text.split_at(
            length - usize::from(text[..length].ends_with('/') && text[length..].starts_with('>')),
        ));
    }
    let start = input.bytes_of(text).start;
    let (braces, after) = text.split_at_checked(input.braces_end(start)? - start)?;
    let expression = braces[1..braces.len() - 1].trim();
    let argument = ["require(", "useBaseUrl("].iter().find_map(|call| expression.strip_prefix(call));
    let template = expression.strip_prefix('`').and_then(|rest| rest.strip_suffix('`'));
    if let Some(string) = template.filter(|string| !string.contains('`') && !string.contains("${")) {
        return Some((string, after));
    }
    let plain = match quoted(argument.unwrap_or(expression)) {
        Some((string, rest)) if argument.is_some() || rest.is_empty() => string,
        _ if expression.bytes().all(|digit| digit.is_ascii_digit()) => expression,
        _ => &expression[..0],
    };
    Some((plain, after))
}

fn quoted(text: &str) -> Option<(&str, &str)> {
    let quote = text.chars().next().filter(|quote| matches!(quote, '"' | '\''))?;
    text[1..].split_once(quote)
}

/// The bytes of all that could close a tag or a shortcode, by key.
fn closers(text: &str) -> HashMap<String, Vec<Range<usize>>> {
    let mut closers: HashMap<String, Vec<Range<usize>>> = HashMap::new();
    for (at, _) in text.match_indices(['<', '{']).filter(|(at, _)| !ends_in_escape(&text[..*at])) {
        if let Some((key, after)) = closer_at(&text[at..]) {
            closers.entry(key).or_default().push(at..text.len() - after.len());
        }
    }
    closers
}

fn closer_at(text: &str) -> Option<(String, &str)> {
    if let Some(inside) = text.strip_prefix("</") {
        let name = name_at(inside)?;
        return Some((name.to_ascii_lowercase(), inside[name.len()..].trim_ascii_start().strip_prefix('>')?));
    }
    let (opener, closer, ending) = SHORTCODES.iter().find(|(opener, ..)| text.starts_with(opener))?;
    let inside = text[opener.len()..].trim_start_matches(['-', ' ']).strip_prefix(ending)?.trim_ascii_start();
    let name = name_at(inside)?;
    Some((shortcode_key(name), inside[name.len()..].trim_start_matches(['-', ' ']).strip_prefix(closer)?))
}
