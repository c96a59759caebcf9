//! The links and media of a parsed file that point at other files, which only the caller can look for.

use super::dialect::rules::wiki_link;
use super::target;
use crate::document::tree::{Block, BlockKind, Document, Run, Spelling, Text, Unsaid, Written};
use crate::fingerprint::Digest;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Reference {
    /// A link as it was written, or the decoded path of media.
    pub target: String,
    pub line: usize,
    pub kind: ReferenceKind,
    /// The target is a name to be found anywhere in the tree, as in `[[Page#Heading]]`, and is not encoded.
    pub by_name: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ReferenceKind {
    Link,
    Image,
    Attachment,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Resolved {
    /// Link to this.
    Url(String),
    /// Embed the file, which has this digest.
    Bytes(Digest),
    /// Show only the words.
    Missing,
}

impl Document {
    /// In the order of the file.
    pub fn references(&self) -> Vec<Reference> {
        let of_block = |block: &Block| {
            let mut links: Vec<_> = block.text.runs.iter().filter_map(link_of).collect();
            links.dedup();
            links.into_iter().chain(media_of(block))
        };
        self.walk().flat_map(of_block).collect()
    }

    /// Asks about each of the [references](Self::references), and remembers how it was written.
    pub fn resolve(&mut self, resolve: &mut dyn FnMut(&Reference) -> Resolved) {
        self.walk_mut(&mut |block| {
            // One link may be several runs, and is still one question.
            let mut last: Option<(Reference, Option<String>)> = None;
            for run in &mut block.text.runs {
                let Some(link) = link_of(run) else { continue };
                let known = last.take().filter(|(asked, _)| *asked == link);
                run.style.link = known.map_or_else(|| resolve(&link).url(), |(_, url)| url);
                last = Some((link, run.style.link.clone()));
            }
            if let Some(reference) = media_of(block) {
                resolve_media(block, resolve(&reference), reference);
            }
        });
    }

    /// Has each link that `link` knows a shorter form of written in that form.
    pub(in crate::document) fn write_links(&mut self, link: &dyn Fn(&str) -> Option<String>) {
        self.walk_mut(&mut |block| {
            for run in block.text.runs.iter_mut().filter(|run| run.unsaid.written.is_none()) {
                let short = run.style.link.as_deref().and_then(link);
                run.unsaid.written =
                    short.map(|short| Box::new(Written { link: Some(short), ..Written::default() }));
            }
        });
    }
}

impl Reference {
    /// Whether the target is a `data:` URL, which holds the bytes itself.
    pub fn is_embedded(&self) -> bool {
        self.kind != ReferenceKind::Link && target::is_data(&self.target)
    }
}

impl Resolved {
    fn url(self) -> Option<String> {
        if let Resolved::Url(url) = self { Some(url) } else { None }
    }
}

fn link_of(run: &Run) -> Option<Reference> {
    let written = run.unsaid.written.as_deref()?;
    let link = written.link.as_ref().filter(|link| written.by_name || target::url(link).is_none())?;
    Some(Reference {
        target: link.clone(),
        line: written.line,
        kind: ReferenceKind::Link,
        by_name: written.by_name,
    })
}

fn media_of(block: &Block) -> Option<Reference> {
    let kind = if matches!(block.kind, BlockKind::Image(_)) {
        ReferenceKind::Image
    } else {
        ReferenceKind::Attachment
    };
    let media = block.kind.media()?;
    Some(Reference {
        target: media.path.clone()?,
        line: block.line().unwrap_or(1),
        kind,
        by_name: media.by_name,
    })
}

fn resolve_media(block: &mut Block, resolved: Resolved, reference: Reference) {
    let Some(media) = block.kind.media_mut() else { return };
    if let Resolved::Bytes(digest) = resolved {
        media.digest = Some(digest);
        return;
    }
    let (target, line) = (Some(target::of(media)), reference.line);
    let mut written = match reference.kind {
        ReferenceKind::Image => Written { image: target, line, ..Written::default() },
        _ => Written { link: target, line, ..Written::default() },
    };
    let text = match media.label.trim() {
        "" if reference.is_embedded() => "(image)".to_owned(),
        "" => reference.target,
        _ => media.label.clone(),
    };
    if media.by_name
        && let Some(name) = &media.path
    {
        let markdown = wiki_link::write_embed(name, &media.label, media.width, media.height, false);
        written.spelling = Some(Spelling { words: text.clone(), markdown });
    }
    let unsaid = Unsaid { written: Some(Box::new(written)), ..Unsaid::default() };
    let mut run = Run { text, unsaid, ..Run::default() };
    run.style.link = resolved.url();
    (block.kind, block.text) = (BlockKind::Paragraph, Text { runs: vec![run] }.trimmed_end());
}
