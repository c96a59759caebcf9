//! What the tests of this module share: a service in miniature, and trees in a form that a person can read.

pub mod random;

use std::collections::HashMap;
use std::sync::atomic::{AtomicUsize, Ordering};

use super::*;
use crate::fingerprint::Digest;

/// Parses a page whose links all work, and whose images have their paths for their bytes.
pub fn file(markdown: &str) -> MarkdownFile {
    let mut file = MarkdownFile::parse(markdown.into(), "Page").unwrap();
    file.document.resolve(&mut |reference| match reference.kind {
        _ if reference.target.contains("missing") => Resolved::Missing,
        ReferenceKind::Link => Resolved::Url(format!("https://lark.example/{}", reference.target)),
        _ => Resolved::Bytes(Digest::of(&reference.target)),
    });
    file
}

pub fn published(markdown: &str) -> Document {
    let empty = Document::default();
    store(&empty, &overwrite(&file(markdown).document, &empty, Side::File).document)
}

/// What the service holds once `current` has been made into `target`. Panics if no edits could do that.
pub fn store(current: &Document, target: &Document) -> Document {
    assert_reachable(&current.blocks, &target.blocks);
    let mut stored = with_ids(target);
    stored.walk_mut(&mut |block| block.source = None);
    stored
}

/// Gives each new block an id, and binds each image.
pub fn with_ids(target: &Document) -> Document {
    static NEXT: AtomicUsize = AtomicUsize::new(0);
    let mut target = target.clone();
    target.walk_mut(&mut |block| {
        let fresh = || format!("b{}", NEXT.fetch_add(1, Ordering::Relaxed));
        block.id.get_or_insert_with(fresh);
        if let Some(media) = block.kind.media_mut() {
            media.token.get_or_insert_with(fresh);
        }
    });
    target
}

fn assert_reachable(current: &[Block], target: &[Block]) {
    let places: HashMap<_, _> = current.iter().enumerate().map(|(index, block)| (&block.id, index)).collect();
    let mut last = None;
    for block in target {
        assert_ne!(block.kind, BlockKind::Row);
        if let BlockKind::Table { columns } = block.kind {
            assert!(!block.children.is_empty() && block.children.len() % columns == 0, "{block:?}");
        }
        let Some(id) = &block.id else {
            assert!(
                block.walk().all(|new| new.id.is_none() && new.comment_ids().next().is_none()),
                "{block:?}"
            );
            assert!(block.walk().all(|new| !matches!(new.kind, BlockKind::Other { .. })), "{block:?}");
            continue;
        };
        let index = *places.get(&block.id).unwrap_or_else(|| panic!("{id} changed its parent"));
        assert!(last.replace(index) < Some(index), "{id} moved");
        assert_eq!(block.kind.number(), current[index].kind.number(), "{id} changed its type");
        assert_reachable(&current[index].children, &block.children);
    }
}

/// Changes the first block whose text holds `phrase`.
pub fn change(document: &mut Document, phrase: &str, change: impl FnOnce(&mut Block)) {
    let mut change = Some(change);
    document.walk_mut(&mut |block| {
        if let Some(change) = change.take_if(|_| block.text.to_string().contains(phrase)) {
            change(block);
        }
    });
    assert!(change.is_none(), "no block holds {phrase:?}");
}

/// Gives a phrase something that Markdown does not show.
pub fn annotate(document: &mut Document, phrase: &str, annotate: impl Fn(&mut Unsaid)) {
    change(document, phrase, |block| {
        let start = block.text.to_string().find(phrase).unwrap();
        let mut text = block.text.slice(0..start);
        for mut run in block.text.slice(start..start + phrase.len()).runs {
            annotate(&mut run.unsaid);
            text.push(run);
        }
        text.append(block.text.slice(start + phrase.len()..usize::MAX));
        block.text = text;
    });
}

/// Anchors a comment whose id is `c`.
pub fn comment(document: &mut Document, phrase: &str) {
    annotate(document, phrase, |unsaid| unsaid.comments.push("c".to_owned()));
}

pub fn commented_words(document: &Document) -> String {
    let runs = document.walk().flat_map(|block| &block.text.runs);
    runs.filter(|run| !run.unsaid.comments.is_empty()).map(|run| run.text.as_str()).collect()
}

pub fn whiteboard() -> Block {
    Block { id: Some("board".to_owned()), kind: BlockKind::Other { number: 43 }, ..Block::default() }
}

/// How many blocks a write adds, changes and removes.
pub fn counts(current: &Document, target: &Document) -> [usize; 3] {
    let old: HashMap<_, _> = current.walk().map(|block| (&block.id, block)).collect();
    let kept: Vec<_> = target.walk().filter_map(|block| Some((block, *old.get(&block.id)?))).collect();
    let changed = kept.iter().filter(|(new, old)| new.text != old.text || new.kind != old.kind).count();
    [target.walk().count() - kept.len(), changed, old.len() - kept.len()]
}

/// One line for each block, such as `Bullet: a {bold b}`, set in below its parent.
pub fn outline(blocks: &[Block]) -> String {
    let mut lines = String::new();
    for block in blocks {
        lines.push_str(&match &block.kind {
            BlockKind::Image(media) | BlockKind::Attachment(media) => {
                let kind = if matches!(block.kind, BlockKind::Image(_)) { "Image" } else { "Attachment" };
                let width = media.width.map(|width| format!(", {width} wide")).unwrap_or_default();
                format!(
                    "{kind}({}{width}) {:?}",
                    media.path.as_ref().or(media.token.as_ref()).map_or("", |name| name),
                    media.label
                )
            }
            BlockKind::Code(number) => format!("Code({})", language::name(number.unwrap_or(language::PLAIN))),
            BlockKind::Numbered(None) => "Numbered".to_owned(),
            BlockKind::Numbered(Some(number)) => format!("Numbered({number})"),
            kind => format!("{kind:?}"),
        });
        lines.push_str(if block.text.is_empty() { "" } else { ": " });
        for Run { text, style, .. } in &block.text.runs {
            let flags = [
                (style.bold, "bold"),
                (style.italic, "italic"),
                (style.struck, "struck"),
                (style.underlined, "underlined"),
                (style.code, "code"),
                (style.maths, "maths"),
            ];
            let names: Vec<_> = flags
                .iter()
                .filter(|(is_set, _)| *is_set)
                .map(|(_, name)| *name)
                .chain(style.link.as_deref())
                .collect();
            let text = text.replace('\n', "⏎");
            lines.push_str(&if names.is_empty() { text } else { format!("{{{} {text}}}", names.join("+")) });
        }
        lines.push('\n');
        lines.extend(outline(&block.children).lines().map(|line| format!("  {line}\n")));
    }
    lines
}
