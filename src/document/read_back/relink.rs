//! Pointing a file's relative links elsewhere, for when it or its targets move.

use std::ops::Range;

use pulldown_cmark::{Event, LinkType, Tag, TagEnd};

use crate::document::markdown::dialect::{self, Cue, Picture, Step};
use crate::document::markdown::events::{ends_in_escape, with_line_feeds};
use crate::document::markdown::{FrontMatter, target};
use crate::sort;

/// Offers `new_target` each target that is no URL, as it is written, and replaces those bytes with the answer.
/// `None` if nothing changes.
pub fn relink(markdown: &str, new_target: &dyn Fn(&str) -> Option<String>) -> Option<String> {
    let bom = markdown.len() - markdown.trim_start_matches('\u{FEFF}').len();
    let start = FrontMatter::read(markdown).ok()?.map_or(bom, |front_matter| front_matter.end);
    let (mut relinked, mut copied) = (String::new(), 0);
    for bytes in targets(&with_line_feeds(markdown), start)? {
        let old = &markdown[bytes.clone()];
        if bytes.start >= copied
            && !old.starts_with('{')
            && target::url(old).is_none()
            && let Some(new) = new_target(old)
        {
            relinked.extend([&markdown[copied..bytes.start], &new]);
            copied = bytes.end;
        }
    }
    Some(relinked + &markdown[copied..]).filter(|relinked| relinked != markdown)
}

fn targets(text: &str, start: usize) -> Option<Vec<Range<usize>>> {
    let mut targets = Vec::new();
    // For each open link, whether it names its target itself; and where the last thing inside one ended.
    let (mut open, mut label_end) = (Vec::new(), 0);
    let (rewritten, _) = dialect::scan(text, start).ok()?;
    let definitions = rewritten.parse(&mut |step, bytes| {
        match step {
            Step::Event(Event::Start(Tag::Link { link_type, .. } | Tag::Image { link_type, .. })) => {
                open.push(link_type == LinkType::Inline);
                label_end = bytes.start;
                return;
            }
            Step::Event(Event::End(TagEnd::Link | TagEnd::Image)) => {
                let is_inline = open.pop() == Some(true);
                targets.extend(is_inline.then(|| destination(text, label_end..bytes.end, "](")).flatten());
            }
            Step::Cue(
                Cue::Picture(Picture { target, by_name: false, .. })
                | Cue::Link { target, by_name: false, .. }
                | Cue::LinkStart(target),
            ) => targets.extend(attribute(text, bytes.clone(), target)),
            _ => {}
        }
        label_end = bytes.end;
    });
    targets.extend(definitions.into_iter().filter_map(|definition| destination(text, definition, "]:")));
    sort::by_key(&mut targets, |target| target.start);
    Some(targets)
}

/// Where a tag or a shortcode has this value for its address.
fn attribute(text: &str, tag: Range<usize>, value: &str) -> Option<Range<usize>> {
    let written = &text[tag.clone()];
    let is_address = |at: &usize| {
        let name = written[..*at].trim_end_matches(['"', '\'', '=', ' ', '{']).to_ascii_lowercase();
        ["src", "href", "to", "url", "require("].iter().any(|known| name.ends_with(known))
    };
    let start = tag.start + written.match_indices(value).map(|(at, _)| at).find(is_address)?;
    Some(start..start + value.len())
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
