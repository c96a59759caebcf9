//! Pointing a file's relative links elsewhere, for when it or its targets move.

use std::ops::Range;

use pulldown_cmark::{Event, LinkType, Tag, TagEnd};

use crate::document::markdown::events::{Prepared, ends_in_escape};
use crate::document::markdown::{FrontMatter, tag, target};

/// Offers `new_target` each target that is no URL, as it is written, and replaces those bytes with the answer.
/// `None` if nothing changes.
pub fn relink(markdown: &str, new_target: &dyn Fn(&str) -> Option<String>) -> Option<String> {
    let bom = markdown.len() - markdown.trim_start_matches('\u{FEFF}').len();
    let start = FrontMatter::read(markdown).ok()?.map_or(bom, |front_matter| front_matter.end);
    let body = &markdown[start..];
    let (mut relinked, mut copied) = (markdown[..start].to_owned(), 0);
    for bytes in targets(body) {
        let old = &body[bytes.clone()];
        if bytes.start >= copied
            && target::url(old).is_none()
            && let Some(new) = new_target(old)
        {
            relinked.extend([&body[copied..bytes.start], &new]);
            copied = bytes.end;
        }
    }
    Some(relinked + &body[copied..]).filter(|relinked| relinked != markdown)
}

fn targets(body: &str) -> Vec<Range<usize>> {
    let mut targets = Vec::new();
    // For each open link, whether it names its target itself; and where the last thing inside one ended.
    let (mut open, mut label_end) = (Vec::new(), 0);
    let definitions = Prepared::new(body).parse(&mut |event, bytes| {
        match event {
            Event::Start(Tag::Link { link_type, .. } | Tag::Image { link_type, .. }) => {
                open.push(link_type == LinkType::Inline);
                label_end = bytes.start;
                return;
            }
            Event::End(TagEnd::Link | TagEnd::Image) => {
                let is_inline = open.pop() == Some(true);
                targets.extend(is_inline.then(|| destination(body, label_end..bytes.end, "](")).flatten());
            }
            Event::Html(_) | Event::InlineHtml(_) => {
                let html = body[bytes.clone()].to_ascii_lowercase();
                let sources = tag::find(&html, "<img")
                    .filter_map(|tag| tag.locate("src").or_else(|| tag.locate_bare("src")));
                targets
                    .extend(sources.map(|(_, source)| bytes.start + source.start..bytes.start + source.end));
            }
            _ => {}
        }
        label_end = bytes.end;
    });
    targets.extend(definitions.into_iter().filter_map(|definition| destination(body, definition, "]:")));
    targets.sort_unstable_by_key(|target| target.start);
    targets
}

/// The target that follows the first `opener` within `bytes`.
fn destination(body: &str, bytes: Range<usize>, opener: &str) -> Option<Range<usize>> {
    let rest = body.get(bytes.clone())?.split_once(opener)?.1.trim_ascii_start();
    let start = bytes.end - rest.len();
    if let Some(bracketed) = rest.strip_prefix('<') {
        return Some(start + 1..start + 1 + bracketed.find('>')?);
    }
    let mut depth = 0;
    let end = rest.char_indices().find(|&(at, character)| {
        if matches!(character, '(' | ')') && !ends_in_escape(&rest[..at]) {
            depth += if character == '(' { 1 } else { -1 };
        }
        depth < 0 || character.is_ascii_whitespace()
    });
    Some(start..start + end.map_or(rest.len(), |(at, _)| at)).filter(|target| !target.is_empty())
}
