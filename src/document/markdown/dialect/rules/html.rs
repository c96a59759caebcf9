//! Everyday HTML. A tag that is not clearly markup, such as `<your-name>` or that of `Vec<String>`, is text.

use std::ops::Range;

use super::callout::{is_among, split_name};
use super::component;
use crate::document::markdown::dialect::element::Element;
use crate::document::markdown::dialect::input::Input;
use crate::document::markdown::dialect::rule::{
    Cue, Emphasis, Found, Holder, Nesting, Picture, Rule, is_escaped_anyway,
};
use crate::document::markdown::html::decode;
use crate::document::markdown::unpublished::UnpublishedPart;

pub const RULE: Rule = Rule { read, resembles: is_escaped_anyway };

/// Those that are their content alone.
const PHRASES: &str = "abbr bdi bdo big button data font label nobr optgroup option picture q rp rt ruby select small span sub sup time";
const BLOCKS: &str = "address article aside body center colgroup dd div dl fieldset figcaption figure footer form header \
    html main nav noscript p section tbody template tfoot thead";
/// Those whose closers HTML lets one leave out.
const SELF_ENDING: &str = "dd dt li p tbody td tfoot th thead tr";
const PLAYERS: &str = "audio embed iframe object source video";

enum Meaning {
    Emphasis(Emphasis),
    Link,
    Holder(Holder),
    Phrase,
    Block,
}

fn read(input: &Input) -> Option<Found> {
    input.rest().strip_prefix('<').filter(|after| !after.starts_with([' ', '<']))?;
    let Some(tag) = Element::tag(input) else { return Some(Found::literal(input, input.at..input.at + 1)) };
    let found = if tag.is_closer { closer(input, &tag) } else { opener(input, &tag) };
    let written = &input.text[tag.bytes.clone()];
    Some(match found {
        Some(found) => component::with_attributes(found, &tag),
        // Written back as it is, it must not come to pair with another.
        None if tag.is_closer || meaning(&tag).is_some() || written.contains(['\n', '`', '|', '\\', '&']) => {
            Found::literal(input, input.at..input.at + 1)
        }
        None => Found::phrase(tag.bytes, Cue::Spelled(written.to_owned())),
    })
}

fn meaning(tag: &Element) -> Option<Meaning> {
    let span =
        |name| tag.written(&[name]).and_then(|span| span.parse().ok()).unwrap_or(1_usize).clamp(1, 100);
    Some(match tag.key.as_str() {
        "b" | "strong" => Meaning::Emphasis(Emphasis::Bold),
        "i" | "em" | "cite" | "dfn" | "var" => Meaning::Emphasis(Emphasis::Italic),
        "s" | "del" | "strike" => Meaning::Emphasis(Emphasis::Struck),
        "u" | "ins" => Meaning::Emphasis(Emphasis::Underlined),
        "code" | "kbd" | "samp" | "tt" => Meaning::Emphasis(Emphasis::Code),
        "mark" => Meaning::Emphasis(Emphasis::Highlighted),
        "a" | "link" => Meaning::Link,
        "h1" | "h2" | "h3" | "h4" | "h5" | "h6" => {
            Meaning::Holder(Holder::Heading(tag.key.as_bytes()[1] - b'0'))
        }
        "blockquote" => Meaning::Holder(Holder::Quote),
        "details" => Meaning::Holder(Holder::Fold { is_open: tag.arguments().any(|word| word == "open") }),
        "summary" | "caption" | "dt" | "legend" => Meaning::Holder(Holder::Label),
        "ul" => Meaning::Holder(Holder::List(None)),
        "ol" => {
            Meaning::Holder(Holder::List(tag.written(&["start"]).and_then(|it| it.parse().ok()).or(Some(1))))
        }
        "li" => Meaning::Holder(Holder::Item),
        "table" => Meaning::Holder(Holder::Table),
        "tr" => Meaning::Holder(Holder::Row),
        "td" | "th" => Meaning::Holder(Holder::Cell {
            columns: span("colspan"),
            rows: span("rowspan"),
            hides_column: is_hidden_column(tag),
        }),
        name if is_among(name, PHRASES) || is_among(name, PLAYERS) => Meaning::Phrase,
        name if is_among(name, BLOCKS) => Meaning::Block,
        _ => return None,
    })
}

/// GitBook hides the column that says where each card leads too, but in a table that is the only way there.
fn is_hidden_column(cell: &Element) -> bool {
    let says = |start: &str| cell.arguments().any(|word| word.starts_with(start));
    says("data-card-cover") || cell.key == "th" && says("data-hidden") && !says("data-card-target")
}

/// `<Table>` and `<Link>` are components that do what the tags do, and others with a capital are not HTML.
fn html_meaning(tag: &Element) -> Option<Meaning> {
    let is_component = tag.name != tag.key && tag.name != tag.name.to_ascii_uppercase();
    match meaning(tag)? {
        meaning @ (Meaning::Link | Meaning::Holder(_)) if !tag.is_self_closing => Some(meaning),
        _ if is_component => None,
        meaning => Some(meaning),
    }
}

fn opener(input: &Input, tag: &Element) -> Option<Found> {
    let bytes = tag.bytes.clone();
    if let Some(found) = whole(input, tag) {
        return Some(found);
    }
    let Some(meaning) = html_meaning(tag) else {
        let is_component =
            tag.name != tag.key || tag.name.contains('-') || tag.is_self_closing && tag.has_values();
        return if is_component { component::opener(input, tag) } else { None };
    };
    let is_block = matches!(meaning, Meaning::Holder(_) | Meaning::Block);
    let is_closed = component::is_closed(input, tag, is_block);
    let is_implied = is_among(&tag.key, SELF_ENDING)
        && (input.line_start.is_some() || input.wrappers.iter().any(|it| it.is_block));
    if !(is_closed || is_implied || tag.has_values() || tag.is_self_closing) {
        return None;
    }
    let cue = match meaning {
        _ if tag.is_self_closing && !matches!(meaning, Meaning::Holder(Holder::Cell { .. })) => Cue::Syntax,
        Meaning::Emphasis(emphasis) => Cue::Start(emphasis),
        Meaning::Link => tag.value(&["href", "to"]).map_or(Cue::Syntax, Cue::LinkStart),
        Meaning::Holder(holder) => Cue::Open(holder),
        Meaning::Phrase => player(tag).unwrap_or(Cue::Syntax),
        Meaning::Block => Cue::Break,
    };
    let nesting =
        if is_closed && !tag.is_self_closing { Nesting::Opens(tag.key.clone()) } else { Nesting::None };
    Some(Found { is_block, ..Found::phrase(bytes, cue).nesting(nesting) })
}

fn closer(input: &Input, tag: &Element) -> Option<Found> {
    let is_open = input.wrapper(&tag.key).is_some();
    let (cue, is_block) = match html_meaning(tag) {
        _ if tag.key == "br" => (Cue::LineBreak { has_slash: true }, false),
        _ if tag.key == "img" => (Cue::Syntax, false),
        Some(Meaning::Emphasis(emphasis)) if is_open => (Cue::End(emphasis), false),
        Some(Meaning::Link) if is_open => (Cue::LinkEnd, false),
        Some(Meaning::Holder(_) | Meaning::Block) if is_open || input.line_start.is_some() => {
            (Cue::Break, true)
        }
        _ => return component::closer(input, tag),
    };
    Some(Found {
        is_block,
        ..Found::phrase(tag.bytes.clone(), cue).nesting(Nesting::Closes(tag.key.clone()))
    })
}

/// A tag that has no content, or whose content is not Markdown.
fn whole(input: &Input, tag: &Element) -> Option<Found> {
    let bytes = tag.bytes.clone();
    let omit = |bytes: Range<usize>, part| Found {
        is_block: input.stands_alone(bytes.end),
        ..Found::phrase(bytes, Cue::Omit(part))
    };
    match tag.key.as_str() {
        "br" => return Some(Found::phrase(bytes, Cue::LineBreak { has_slash: tag.is_self_closing })),
        "hr" => return Some(Found::block(bytes, Cue::Divider)),
        "wbr" => return Some(Found::phrase(bytes, Cue::Syntax)),
        // GitBook's mark for an icon, which as an image would cut its sentence in two.
        "img" if tag.written(&["data-size"]) == Some("line") && !input.stands_alone(bytes.end) => {
            return Some(omit(bytes, UnpublishedPart::Ornament));
        }
        "img" | "image" if tag.has_values() => {
            let missing = || Cue::Omit(UnpublishedPart::Component(tag.name.to_owned()));
            return Some(Found::phrase(bytes, picture(tag).map_or_else(missing, Cue::Picture)));
        }
        "col" | "input" | "link" | "meta" | "track" if tag.has_values() && tag.name == tag.key => {
            return Some(omit(bytes, UnpublishedPart::Setting));
        }
        _ => {}
    }
    // Only one that starts a line may reach beyond its paragraph, lest a tag that prose names swallow the page.
    let is_in_reach = |closer: &Range<usize>| input.line_start.is_some() || closer.end <= input.limit;
    let closer = tag.closer(input).filter(is_in_reach)?;
    let (all, content) = (bytes.start..closer.end, &input.text[bytes.end..closer.start]);
    if input.text[closer.end..].starts_with('`') && content.contains('`') {
        return None;
    }
    let is_plain = || content.find(['<', '`', '\\', '\n', '{']).is_none();
    match tag.key.as_str() {
        _ if tag.is_self_closing => None,
        "script" | "style" | "head" => Some(omit(all, UnpublishedPart::Program)),
        "svg" if content.contains("<text") => Some(omit(all, UnpublishedPart::Component("svg".to_owned()))),
        "svg" => Some(omit(all, UnpublishedPart::Ornament)),
        "i" if tag.written(&["class"]).is_some_and(|class| class.contains("fa-")) && is_plain() => {
            Some(Found::phrase(all, Cue::Omit(UnpublishedPart::Ornament)))
        }
        "pre" => Some(Found::block(all, preformatted(input, tag, content))),
        "code" | "kbd" | "tt" if is_plain() && !content.is_empty() => {
            let found = Found::phrase(bytes.clone(), Cue::Start(Emphasis::Code));
            Some(
                found
                    .then(bytes.end..closer.start, Cue::Words(decode(content)))
                    .then(closer, Cue::End(Emphasis::Code)),
            )
        }
        "sup" if is_plain() => Some(Found::phrase(all, Cue::Spelled(raised(content)?))),
        _ => None,
    }
}

/// A document has no superscript, and `10<sup>3</sup>` must not become 103.
fn raised(content: &str) -> Option<String> {
    let raise = |c: char| "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁻ⁿ ".chars().nth("0123456789+-−n ".chars().position(|it| it == c)?);
    content.chars().map(raise).collect::<Option<String>>().filter(|raised| !raised.trim().is_empty())
}

fn preformatted(input: &Input, tag: &Element, content: &str) -> Cue {
    let classes =
        &input.text[tag.bytes.start..input.bytes_of(content).start + content.find('>').unwrap_or(0)];
    let language = ["language-", "lang-"].iter().find_map(|prefix| classes.split_once(prefix));
    let info = language.map_or("", |(_, name)| name.split(['"', '\'', ' ']).next().unwrap_or_default());
    let mut pieces = content.split('<');
    let mut text = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        let name = split_name(piece.trim_start_matches('/')).0;
        match piece.split_once('>') {
            Some((_, after)) if name == "br" => text.extend(["\n", after]),
            Some((_, after)) if is_among(name, "a b code div em i mark samp span strong u var") => {
                text.push_str(after)
            }
            _ => text.extend(["<", piece]),
        }
    }
    Cue::Code { info: info.to_owned(), text: decode(&text) }
}

pub fn picture(element: &Element) -> Option<Picture> {
    let style = element.written(&["style"]).unwrap_or_default();
    let styled =
        |name: &str| style.split(';').find_map(|rule| rule.trim().strip_prefix(name)?.strip_prefix(':'));
    let size = |name: &str| pixels(element.written(&[name]).or_else(|| styled(name))?);
    Some(Picture {
        target: element.value(&["src", "path"])?,
        label: element.value(&["alt", "caption", "title"]).unwrap_or_default(),
        width: size("width"),
        height: size("height"),
        ..Picture::default()
    })
}

pub fn pixels(size: &str) -> Option<u32> {
    size.trim().trim_end_matches("px").parse().ok().filter(|&pixels| pixels > 0)
}

/// The link that stands for a frame or a video.
fn player(tag: &Element) -> Option<Cue> {
    if !is_among(&tag.key, PLAYERS) {
        return None;
    }
    match tag.value(&["src", "data"]) {
        Some(target) => {
            let words = tag.value(&["title"]).unwrap_or_else(|| target.clone());
            Some(Cue::Link { words, target, by_name: false })
        }
        None => (tag.key == "iframe").then(|| Cue::Omit(UnpublishedPart::Component(tag.key.clone()))),
    }
}
