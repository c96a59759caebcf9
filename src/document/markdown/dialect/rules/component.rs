//! Components and shortcodes. One with content is that content, under its title. One without is a link, or is
//! left out.

use super::callout::{self, is_among};
use crate::document::markdown::dialect::element::Element;
use crate::document::markdown::dialect::input::Input;
use crate::document::markdown::dialect::rule::{Cue, Found, Holder, Nesting};
use crate::document::markdown::html::decode;
use crate::document::markdown::unpublished::UnpublishedPart;
use crate::document::tree::Alert;
use crate::sort;

const CALLOUTS: &str = "admonition alert aside callout hint notice";
const FOLDS: &str = "accordion collapse details expand expandable";
const TABS: &str = "tab tabitem tabpane";

/// `None` for a tag that is neither closed nor closes itself, which is text.
pub fn opener(input: &Input, element: &Element) -> Option<Found> {
    let bytes = element.bytes.clone();
    let stands_alone = input.stands_alone(bytes.end);
    let is_tab = is_among(element.name, TABS);
    // These always have content, so one that lacks its closer lasts as long as what holds it.
    let has_content = (is_tab || element.name == "hint") && element.has_values();
    if element.is_self_closing || !has_content && !is_closed(input, element, input.line_start.is_some()) {
        let is_tag = input.rest().starts_with('<');
        let found = Found { is_block: stands_alone, ..Found::phrase(bytes, without_content(element)) };
        return (element.is_self_closing || !is_tag).then_some(found);
    }
    let cue = holder(element).map_or(Cue::Break, Cue::Open);
    let mut title =
        element.written(&["label", "title", "header", "summary", "caption", "filename", "file-name"]);
    if is_tab || is_among(element.name, FOLDS) {
        title = title
            .or(element.written(&["name", "value"]))
            .or(element.arguments().find(|word| *word != "open"));
    }
    let found = match title {
        Some(title) if input.line_start.is_some() || is_tab => titled(input, element, cue, title),
        _ if stands_alone || cue != Cue::Break || is_among(element.name, "tabs") => Found::block(bytes, cue),
        _ => Found::phrase(bytes, Cue::Syntax),
    };
    Some(found.nesting(Nesting::Opens(element.key.clone())))
}

fn without_content(element: &Element) -> Cue {
    let title = element.value(&["title", "label", "text"]);
    if let Some(target) = video(element) {
        Cue::Link { words: title.unwrap_or_else(|| target.clone()), target, by_name: false }
    } else if let Some((words, target)) = title.zip(element.value(&["href", "to"])) {
        Cue::Link { words, target, by_name: false }
    } else if is_among(element.name, "toc tocinline") {
        Cue::Omit(UnpublishedPart::Ornament)
    } else {
        Cue::Omit(UnpublishedPart::Component(element.name.to_owned()))
    }
}

/// The address of the video that a player for YouTube shows.
fn video(element: &Element) -> Option<String> {
    const ID_LENGTH: usize = 11;
    let id = element.written(&["id", "videoid"]).or(element.arguments().next())?.split('?').next()?;
    let is_id = id.len() == ID_LENGTH && id.chars().all(|c| c.is_ascii_alphanumeric() || "-_".contains(c));
    (is_id && element.key.contains("youtube")).then(|| format!("https://www.youtube.com/watch?v={id}"))
}

pub fn closer(input: &Input, element: &Element) -> Option<Found> {
    let is_block = input.wrapper(&element.key)?.is_block;
    let found = Found::phrase(element.bytes.clone(), if is_block { Cue::Break } else { Cue::Syntax });
    Some(Found { is_block, ..found.nesting(Nesting::Closes(element.key.clone())) })
}

/// Whether its closer follows. That of a bare tag within a line must be in the same paragraph.
pub fn is_closed(input: &Input, element: &Element, may_hold_blocks: bool) -> bool {
    let may_reach_far = element.has_values()
        || input.line_start.is_some()
        || may_hold_blocks && input.before().ends_with('>');
    let is_in_wrapper = may_hold_blocks && input.wrappers.iter().any(|wrapper| wrapper.is_block);
    let closer = element.closer(input);
    closer.is_some_and(|closer| may_reach_far || is_in_wrapper || closer.end <= input.limit)
}

/// Adds the anchor that an element's `id` makes, and notes the attributes that are not published.
pub fn with_attributes(mut found: Found, element: &Element) -> Found {
    let Some((bytes, first)) = found.pieces.first().cloned() else { return found };
    let names: &[&str] = if element.key == "a" { &["id", "name"] } else { &["id"] };
    if let Some(id) = element.value(names) {
        found.pieces.insert(1, (bytes.clone(), Cue::Anchor(id)));
    }
    if element.says_more_than(&["src", "href", "alt", "width", "height"]) && !matches!(first, Cue::Omit(_)) {
        found.pieces.insert(1, (bytes, Cue::Omit(UnpublishedPart::Setting)));
    }
    found
}

fn holder(element: &Element) -> Option<Holder> {
    if is_among(element.name, FOLDS) {
        return Some(Holder::Fold { is_open: element.arguments().any(|word| word == "open") });
    }
    if is_among(element.name, "note info tip important warning caution danger") {
        return callout::kind(element.name).map(Holder::Callout);
    }
    if !is_among(element.name, CALLOUTS) {
        return None;
    }
    let named = element.written(&["style", "type", "color", "variant"]).or(element.arguments().next());
    Some(Holder::Callout(named.and_then(callout::kind).unwrap_or(Alert::Note)))
}

/// The title stands in one line with the element's number and the name of its file, in the order of the tag.
fn titled(input: &Input, element: &Element, cue: Cue, title: &str) -> Found {
    let given = [Some(title), element.written(&["number"]), element.written(&["filename", "file-name"])];
    let mut parts: Vec<_> = given.into_iter().flatten().map(|part| input.bytes_of(part)).collect();
    sort::by_key(&mut parts, |part| part.start);
    parts.dedup();
    let mut end = parts[0].start;
    let mut found = Found::block(element.bytes.start..end, cue).also(Cue::TitleStart);
    for part in parts {
        if end < part.start {
            found = found.then(end..part.start, Cue::Words(" – ".to_owned()));
        }
        end = part.end;
        // One that has code or emphasis in it is Markdown. Any other may be a file's name, such as `__init__.py`.
        let written = &input.text[part.clone()];
        let is_emphasised = written
            .split(' ')
            .any(|word| word.strip_prefix('*').is_some_and(|it| it.starts_with(char::is_alphanumeric)));
        if !(written.contains('`') || is_emphasised) || written.contains('\n') {
            found = found
                .then(part, Cue::Words(decode(&written.split_whitespace().collect::<Vec<_>>().join(" "))));
        }
    }
    found.then(end..element.bytes.end, Cue::TitleEnd)
}
