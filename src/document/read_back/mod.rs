//! Bringing a document's changes into the user's file, and leaving the rest of its bytes alone.

mod gap;
mod patch;
mod relink;
mod spacing;
mod splice;
#[cfg(test)]
mod tests;

use std::collections::HashSet;

use super::markdown::inline::{self, InlineContext};
use super::markdown::{MarkdownFile, Resolved, TitleFrom, front_matter, placeholder, view};
use super::merge::fingerprint;
use super::tree::{Block, BlockKind, Document, Text};
use patch::{Grain, Patcher};
pub use relink::relink;
use spacing::Spacing;
use splice::Splices;

/// The file's text once it says what `target` does. `link` may give a URL a shorter form, such as a page's path.
///
/// An edit in place can change the meaning of the lines around it. So the result is parsed again, and if it does
/// not say the right thing, more is rewritten: first each outermost block that holds a change, then the whole body.
pub fn read_back(
    file: &MarkdownFile,
    target: &Document,
    stem: &str,
    link: &dyn Fn(&str) -> Option<String>,
) -> String {
    let mut wanted = target.clone();
    wanted.write_links(link);
    let changed = changed_blocks(&file.document, &wanted);
    let attempt = |grain| {
        let mut splices = Splices::new(file);
        retitle(file, &wanted, stem, &mut splices);
        Patcher { spacing: Spacing(file), changed: &changed, grain, splices: &mut splices }
            .body(&wanted.blocks);
        splices.apply()
    };
    let expected = outline(wanted.clone());
    let is_right = |text: &String| {
        MarkdownFile::parse(text.clone().into_bytes(), stem)
            .is_ok_and(|file| outline(file.document) == expected)
    };
    let mut attempts = [Grain::Lines, Grain::Outermost].into_iter().map(attempt);
    attempts.find(is_right).unwrap_or_else(|| attempt(Grain::Body))
}

/// The index of each block that stays, but was given another content from the document.
fn changed_blocks(old: &Document, new: &Document) -> HashSet<usize> {
    let old: Vec<_> = old.walk().collect();
    let changed = |block: &Block| {
        let index = block.source.as_ref().filter(|_| block.id.is_some())?.index;
        (fingerprint::own(block) != fingerprint::own(old.get(index)?)).then_some(index)
    };
    new.walk().filter_map(changed).collect()
}

fn retitle(file: &MarkdownFile, wanted: &Document, stem: &str, splices: &mut Splices) {
    let title = view::title(&wanted.title);
    let heading = inline::render(&title, InlineContext::Heading).markdown;
    match &file.layout.title {
        Some(_) if title == file.document.title => {}
        Some(source) if file.title_from == TitleFrom::FrontMatter => {
            splices.replace(
                source.text.clone(),
                front_matter::value(&title.to_string(), &file.text[source.text.clone()]),
            );
        }
        Some(source) => splices.replace_text(source.text.clone(), heading),
        // A heading that came to open the file would be taken for its title.
        None if title == view::title(&Text::plain(stem))
            && wanted
                .blocks
                .first()
                .is_none_or(|first| first.kind != BlockKind::Heading(1) || first.text.is_blank()) => {}
        None => splices.open_body(format!("# {heading}")),
    }
}

/// The title, and each block's depth, class and words, whether or not its references were resolved.
fn outline(mut document: Document) -> Vec<(usize, u64, String)> {
    fn add(blocks: &[Block], depth: usize, lines: &mut Vec<(usize, u64, String)>) {
        for block in blocks {
            let class =
                fingerprint::class(block) ^ u64::from(block.kind == BlockKind::Task { done: true }) << 63;
            lines.push((depth, class, block.text.to_string().split_whitespace().collect()));
            add(&block.children, depth + 1, lines);
        }
    }
    document.resolve(&mut |_| Resolved::Missing);
    document.walk_mut(&mut |block| {
        if matches!(block.kind, BlockKind::Other { .. }) {
            placeholder::make_ordinary(block);
        }
    });
    view::drop_implied_numbers(&mut document.blocks);
    let mut lines = vec![(0, 0, view::title(&document.title).to_string())];
    add(&document.blocks, 0, &mut lines);
    lines
}
