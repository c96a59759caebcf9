//! What an edit would destroy, as far as the fetched Markdown shows it.

use pulldown_cmark::{Event, Tag};

use crate::document::markdown::tag;
use crate::document::merge::{Loss, LossKind};
use crate::document::scan::code;
use crate::sort;

const TAGS: [(&str, LossKind); 8] = [
    ("<image", LossKind::Image),
    ("<img", LossKind::Image),
    ("<file", LossKind::Attachment),
    ("<source", LossKind::Attachment),
    ("<whiteboard", LossKind::Block),
    ("<sheet", LossKind::Block),
    ("<bitable", LossKind::Block),
    ("<iframe", LossKind::Block),
];

/// Each resource of `markdown`, after a byte of the tag that stands for it. Its token serves as its id.
pub fn resources(markdown: &str) -> Vec<(usize, Loss)> {
    let markup = code::blanked(markdown);
    let mut found = Vec::new();
    for (opening, kind) in TAGS {
        for tag in tag::find(&markup, opening).filter(|tag| tag.closed && tag.has_attributes()) {
            let first =
                |names: [&str; 2]| names.into_iter().find_map(|name| tag.value(name)).unwrap_or_default();
            let name = if kind == LossKind::Block { &opening[1..] } else { first(["name", "caption"]) };
            found.push((
                tag.end(),
                Loss { kind, id: first(["token", "src"]).to_owned(), name: name.to_owned() },
            ));
        }
    }
    code::parse(markdown, &mut |event, bytes| {
        if let Event::Start(Tag::Image { dest_url, .. }) = event {
            found.push((
                bytes.start,
                Loss { kind: LossKind::Image, id: dest_url.to_string(), name: String::new() },
            ));
        }
    });
    sort::by_key(&mut found, |(at, _)| *at);
    found
}
