//! What a file's links and images stand for, and the way back from a URL to a relative link.

use std::collections::HashMap;

use super::cache::DocumentCache;
use super::media::{Added, Media, STAYS_TEXT, describe, spelled_path};
use super::setting::{Destination, Flow, Page, Setting};
use super::source::{Source, invalid};
use crate::document::{MarkdownFile, Reference, ReferenceKind, Resolved, percent_decode};
use crate::error::{Error, ErrorKind, Result};
use crate::fingerprint::{Digest, Hasher};
use crate::rel_path::RelPath;
use crate::state::pages::{Asset, Draft};

/// A file with all that it refers to.
pub struct Resolution {
    pub draft: Draft,
    /// Changes whenever the file would give other blocks.
    pub digest: Digest,
    pub media: Media,
    pub media_paths: HashMap<Digest, RelPath>,
    /// Its URLs may change when other pages are written.
    pub links_to_headings: bool,
    /// Broken links and images, each with its file and line.
    pub faults: Vec<String>,
    pub warnings: Vec<String>,
}

#[derive(Clone, Copy)]
pub struct Linker<'a> {
    pub setting: &'a Setting<'a>,
    /// `None` where no call may be made, so that links to headings lead to their pages.
    pub cache: Option<&'a DocumentCache<'a>>,
}

/// Where a link leads, and what is wrong with it.
struct Lead {
    url: Option<String>,
    fault: Option<&'static str>,
    is_to_heading: bool,
}

impl Linker<'_> {
    pub fn resolve(&self, page: &Page, source: &Source) -> Result<Resolution> {
        let title = source.title().unwrap_or(page.title).to_owned();
        let mut found = Resolution {
            draft: Draft { text: source.text().to_owned(), title, links: [].into(), media: [].into() },
            digest: source.digest,
            media: Media::default(),
            media_paths: HashMap::new(),
            links_to_headings: false,
            faults: Vec::new(),
            warnings: Vec::new(),
        };
        for reference @ Reference { target, line, kind, .. } in &source.references {
            let note = |problem: &str| format!("{}:{line}: {}", page.path, describe(reference, problem));
            if *kind == ReferenceKind::Link {
                let Lead { url, fault, is_to_heading } = self.follow(page.path, target, Some(source))?;
                found.draft.links.extend(url.map(|url| (target.clone(), url)));
                found.faults.extend(fault.map(note));
                found.links_to_headings |= is_to_heading;
            } else if !found.draft.media.contains_key(target) {
                match found.media.add(
                    &self.setting.transfers.state.own_files,
                    self.setting.root,
                    &page.path.parent(),
                    reference,
                )? {
                    Added::File { path, digest, warning } => {
                        found.draft.media.insert(target.clone(), digest);
                        found.media_paths.entry(digest).or_insert(path);
                        found.warnings.extend(warning.map(note));
                    }
                    Added::Unusable(reason) => match self.recorded_asset(page, target) {
                        // The document may hold the only copy.
                        Some(Asset { path, digest, .. }) => {
                            found.draft.media.insert(target.clone(), digest);
                            found.media_paths.entry(digest).or_insert(path);
                            found.faults.push(note(reason) + ", so it stays as it was last sent");
                        }
                        None => found.faults.push(note(reason) + STAYS_TEXT),
                    },
                }
            }
        }
        found.digest = digest_of(source.digest, &found.draft);
        Ok(found)
    }

    fn recorded_asset(&self, page: &Page, target: &str) -> Option<Asset> {
        let path = spelled_path(&page.path.parent(), target)?;
        self.setting.records.agreement(page.document?)?.assets.into_iter().find(|asset| asset.path == path)
    }

    /// `own` is the file at `from`, which may be newer than the one that the tree has read.
    fn follow(&self, from: &RelPath, link: &str, own: Option<&Source>) -> Result<Lead> {
        let (href, fragment) = link.split_once('#').unwrap_or((link, ""));
        let plain = |url| Lead { url: Some(url), fault: None, is_to_heading: false };
        let (url, document, source) = match self.setting.links.destination(from, href) {
            Destination::Nowhere => {
                let fault = Some("leads to no page or mirrored file, so it stays as text");
                return Ok(Lead { url: None, fault, is_to_heading: false });
            }
            Destination::Url(url) | Destination::Page { url, .. } if fragment.is_empty() => {
                return Ok(plain(url));
            }
            Destination::Url(url) => return Ok(plain(format!("{url}#{fragment}"))),
            Destination::Page { url, document, source } => {
                (url, document, own.filter(|_| href.is_empty()).or(source))
            }
        };
        let slug = percent_decode(fragment).to_lowercase();
        let is_in_file = source.is_some_and(|source| source.has_heading(&slug));
        // On the way down, the heading may be in the document and about to reach the file.
        let may_arrive = source.is_none() || !matches!(self.setting.options.flow, Flow::Up(_));
        let heading = match (self.cache, &document) {
            (Some(cache), Some(document)) if is_in_file || may_arrive => {
                cache.heading(document, false, &|heading| heading.slug == slug).or_else(unless_unreadable)?
            }
            _ => None,
        };
        let is_sound =
            is_in_file || heading.is_some() || source.is_some_and(|source| source.opens_with(&slug));
        Ok(Lead {
            url: Some(heading.map_or(url.clone(), |heading| format!("{url}#{}", heading.block))),
            fault: (!is_sound)
                .then_some("names a heading that the page does not have, so it leads to the page"),
            is_to_heading: true,
        })
    }

    /// The relative link that leads back to exactly this URL, if there is one.
    pub fn shorten(&self, from: &RelPath, url: &str) -> Option<String> {
        let (address, fragment) = url.split_once('#').unwrap_or((url, ""));
        let (href, document) = self.setting.links.href(from, address)?;
        let link = match document {
            _ if fragment.is_empty() => href,
            None => format!("{href}#{fragment}"),
            Some(document) => {
                let find =
                    |must_read| self.cache?.heading(&document, must_read, &|it| it.block == fragment).ok()?;
                let is_own =
                    href.strip_prefix("./").map_or(percent_decode(&href), percent_decode) == from.name();
                format!("{}#{}", if is_own { "" } else { &href }, find(false).or_else(|| find(true))?.slug)
            }
        };
        (self.follow(from, &link, None).ok()?.url? == url).then_some(link)
    }
}

/// A page that cannot be read fails by itself, and does not take along those that link to it.
fn unless_unreadable<T>(error: Error) -> Result<Option<T>> {
    if matches!(error.kind, ErrorKind::PermissionDenied | ErrorKind::NotFound) {
        Ok(None)
    } else {
        Err(error)
    }
}

fn digest_of(file: Digest, draft: &Draft) -> Digest {
    let mut hasher = Hasher::default();
    let mut add = |name: &str, value: &str| hasher.update([name, "\0", value, "\0"].concat().as_bytes());
    add(&file.to_string(), &draft.title);
    draft.links.iter().for_each(|(link, url)| add(link, url));
    draft.media.iter().for_each(|(target, digest)| add(target, &digest.to_string()));
    hasher.digest()
}

/// The blocks that a draft gives, ready to be merged.
pub fn convert(draft: &Draft, path: &RelPath) -> Result<MarkdownFile> {
    let parsed = MarkdownFile::parse(draft.text.clone().into_bytes(), &draft.title);
    let mut file = parsed.map_err(|fault| invalid(path, &fault))?;
    file.document.resolve(&mut |Reference { target, kind, .. }| match kind {
        ReferenceKind::Link => draft.links.get(target).cloned().map_or(Resolved::Missing, Resolved::Url),
        _ => draft.media.get(target).copied().map_or(Resolved::Missing, Resolved::Bytes),
    });
    Ok(file)
}
