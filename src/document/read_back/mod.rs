//! Bringing a document's changes into the user's file, and leaving the rest of its bytes alone.

mod check;
mod effort;
mod gap;
mod moved;
mod origins;
mod patch;
mod relink;
mod reword;
mod spacing;
mod splice;
#[cfg(test)]
mod tests;
mod trace;

use super::markdown::MarkdownFile;
use super::tree::Document;
use check::Check;
use effort::Effort;
use patch::Patcher;
pub use relink::relink;

/// A change that the file cannot take without losing some of its syntax or text.
#[derive(Debug, PartialEq, Eq)]
pub struct Misfit {
    pub line: usize,
    /// The first words of the block, as the document has them.
    pub excerpt: String,
}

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
            return Ok(text);
        }

        effort.raise(&wrong)?;
        last = Some(text);
    }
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
