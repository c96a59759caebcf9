//! Bringing a document's changes into the user's file, and leaving the rest of its bytes alone.

mod check;
mod effort;
mod gap;
mod moved;
mod openers;
mod origins;
mod patch;
mod relink;
mod reword;
mod spacing;
mod splice;
mod tables;
#[cfg(test)]
mod tests;
mod trace;

use std::collections::HashSet;

use super::markdown::{MarkdownFile, Unpublished, UnpublishedPart};
use super::tree::Document;
use check::Check;
use effort::Effort;
pub use effort::Misfit;
use patch::Patcher;
pub use relink::relink;

/// The file's text once it says what `target` does. `link` may give a URL a shorter form, such as a page's path.
///
/// An edit can change the meaning of what stands around it. So the result is parsed again, and each block that came
/// out wrong is tried in another way.
pub fn read_back(
    file: &MarkdownFile,
    target: &Document,
    stem: &str,
    link: &dyn Fn(&str) -> Option<String>,
) -> Result<String, Misfit> {
    let mut wanted = target.clone();
    origins::adopt(&file.document, &mut wanted);
    wanted.write_links(link);
    let check = Check::of(&wanted);
    let mut effort = Effort::new(&file.document, &wanted);
    let (mut last, mut wrong) = (None, Vec::new());
    loop {
        let text = Patcher::new(file, &effort).patch_file(&wanted, stem)?;
        if last.as_ref() != Some(&text) {
            let again = MarkdownFile::parse(text.clone().into_bytes(), stem).ok();
            wrong = check.misread(again.map(|again| again.document), &effort);
        }
        if wrong.is_empty() {
            return dropped_part(file, &text).map_or(Ok(text), Err);
        }

        effort.raise(&wrong)?;
        last = Some(text);
    }
}

/// A component, a script or the like that went with a block around it. Whoever deleted that could not see it.
fn dropped_part(file: &MarkdownFile, text: &str) -> Option<Misfit> {
    let unseen =
        |part: &&Unpublished| matches!(part.part, UnpublishedPart::Component(_) | UnpublishedPart::Program);
    let mut parts = file.unpublished.iter().filter(unseen).peekable();
    parts.peek()?;
    let lines: HashSet<&str> = text.lines().collect();
    parts.find_map(|part| {
        let start = file.text[..part.bytes.start].rfind('\n').map_or(0, |end| end + 1);
        let (line, opener) =
            (file.text[start..].lines().next()?, file.text[part.bytes.clone()].lines().next()?);
        (!lines.contains(line) && !text.contains(opener))
            .then(|| Misfit { line: part.line, excerpt: opener.to_owned() })
    })
}

/// As [`read_back`], but the whole body is written anew. Only the front matter, comments and definitions stay.
pub fn rewrite_body(
    file: &MarkdownFile,
    target: &Document,
    stem: &str,
    link: &dyn Fn(&str) -> Option<String>,
) -> String {
    let mut wanted = target.clone();
    wanted.write_links(link);
    wanted.forget_footnotes();
    Patcher::new(file, &Effort::utmost(&wanted)).rewrite_file(&wanted, stem)
}
