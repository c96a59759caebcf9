//! What a file's links and images stand for, and the way back from a URL to a relative link.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::fmt::{self, Display};
use std::sync::Arc;

use super::cache::DocumentCache;
use super::copies::beside;
use super::headings::Headings;
use super::media::{Added, Media, STAYS_TEXT, describe};
use super::setting::{Destination, Flow, Links, Page, Setting};
use super::source::{Source, invalid};
use crate::document::{Block, Document, MarkdownFile, Reference, ReferenceKind, Resolved, percent_decode};
use crate::error::{Error, ErrorKind, Result};
use crate::fingerprint::{Digest, Hasher};
use crate::lark::Token;
use crate::rel_path::RelPath;
use crate::site::{Files, Problem};
use crate::state::pages::{Agreement, Asset, Draft, TextHash};

/// A file with all that it refers to.
pub struct Resolution {
    pub draft: Draft,
    /// Changes whenever the file would give other blocks.
    pub digest: Digest,
    pub media: Media,
    pub media_paths: HashMap<Digest, RelPath>,
    /// Its URLs may change once the pages are written, as those of links to headings do.
    pub may_change: bool,
    pub faults: Vec<Fault>,
    pub warnings: Vec<Problem>,
}

impl Resolution {
    pub fn sum_up(&mut self, source: &Source) {
        let text = source.expansion.as_ref().map_or(source.digest, |expansion| Digest::of(&expansion.text));
        self.digest = digest_of(text, &self.draft);
    }

    /// For the record, media that is no file in the tree has the path at which a pull would put it.
    pub fn recorded_paths(&self, page: &RelPath) -> HashMap<Digest, RelPath> {
        let (mut paths, dir) = (self.media_paths.clone(), beside(page, ".assets"));
        for digest in self.draft.media.values().filter(|digest| !self.media_paths.contains_key(digest)) {
            let name =
                self.media.get(digest).map(|media| format!("{:.12}-{}", digest.to_string(), media.name()));
            paths.extend(name.and_then(|name| dir.child(&name)).map(|path| (*digest, path)));
        }
        paths
    }
}

/// A broken link or image, a merge conflict, or a part of a site that is left out. It is a warning, and
/// under `--strict` a failure.
pub struct Fault {
    pub problem: Problem,
    /// What is published all the same, as the end of a sentence.
    consequence: &'static str,
}

impl Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}", self.problem, self.consequence)
    }
}

const STAYS_AS_SENT: &str = ", so it stays as it was last sent";
const LEADS_NOWHERE: &str = "leads to no page or mirrored file";

#[derive(Clone, Copy)]
pub struct Linker<'a> {
    files: &'a Files,
    links: &'a dyn Links,
    /// `None` for a check, which knows of no document.
    run: Option<(&'a Setting<'a>, &'a DocumentCache<'a>)>,
    /// If not, `resolve` makes no call, and a link to a heading that has no record leads to its page.
    may_read: bool,
}

/// All that is wrong with one page, found with no call.
pub fn problems(files: &Files, links: &dyn Links, path: &RelPath, source: &Source) -> Vec<Problem> {
    let page = Page { path, source: Some(source), title: "", document: None, modified: None };
    match (Linker { files, links, run: None, may_read: false }).resolve(&page, source) {
        Ok(resolution) => resolution.faults.into_iter().map(|fault| fault.problem).collect(),
        Err(error) => vec![Problem::of_file(path, &error.message)],
    }
}

/// Where a link leads, and what is wrong with it.
struct Lead {
    url: Option<String>,
    /// The problem and its consequence.
    fault: Option<(&'static str, &'static str)>,
    is_to_heading: bool,
}

impl<'a> Linker<'a> {
    pub fn new(setting: &'a Setting<'a>, cache: &'a DocumentCache<'a>) -> Linker<'a> {
        Linker { files: setting.files, links: setting.links, run: Some((setting, cache)), may_read: true }
    }

    pub fn without_calls(self) -> Linker<'a> {
        Linker { may_read: false, ..self }
    }

    pub fn resolve(&self, page: &Page, source: &Source) -> Result<Resolution> {
        let title = source.title().unwrap_or(page.title).to_owned();
        let no_diagrams = self.run.is_some_and(|(setting, _)| setting.options.no_diagrams);
        let mut found = Resolution {
            draft: Draft {
                text: source.expanded().to_owned(),
                title,
                links: [].into(),
                media: [].into(),
                no_diagrams,
            },
            digest: source.digest,
            media: Media::default(),
            media_paths: HashMap::new(),
            may_change: false,
            faults: Vec::new(),
            warnings: Vec::new(),
        };
        let agreed = page.document.zip(self.run).and_then(|(it, (setting, _))| setting.records.agreement(it));
        let sent = agreed.iter().flat_map(|agreed| &agreed.links);
        let sent: HashMap<_, _> = sent.map(|link| (link.target, link.url.as_str())).collect();
        for &line in &source.conflicts {
            let problem = source.problem_at(page.path, line, "a merge conflict has not been resolved");
            found.faults.push(Fault { problem, consequence: ", so its markers are published too" });
        }
        for reference @ Reference { target, line, kind, .. } in &source.references {
            let note = |problem: &str| source.problem_at(page.path, *line, &describe(reference, problem));
            let fault = |(problem, consequence)| Fault { problem: note(problem), consequence };
            if *kind == ReferenceKind::Link {
                let last_sent = sent.get(&TextHash::of(target)).copied();
                let lead = self.follow_in(page.path, source, reference, last_sent)?;
                found.draft.links.extend(lead.url.map(|url| (target.clone(), url)));
                found.faults.extend(lead.fault.map(fault));
                found.may_change |= lead.is_to_heading;
            } else if !found.draft.media.contains_key(target) {
                match found.media.add(self.files, page.path, source, reference)? {
                    Added::File { path, digest, warning } => {
                        found.draft.media.insert(target.clone(), digest);
                        if let Some(path) = path {
                            found.media_paths.entry(digest).or_insert(path);
                        }
                        found.warnings.extend(warning.map(note));
                    }
                    Added::Unusable(reason) => match self.recorded_asset(agreed.as_ref(), page, reference) {
                        // The document may hold the only copy.
                        Some(Asset { path, digest, .. }) => {
                            found.draft.media.insert(target.clone(), digest);
                            found.media_paths.entry(digest).or_insert(path);
                            found.faults.push(fault((reason, STAYS_AS_SENT)));
                        }
                        None => found.faults.push(fault((reason, STAYS_TEXT))),
                    },
                }
            }
        }
        for part in &source.omissions {
            let problem = source.problem_at(page.path, part.line, &part.to_string());
            if self.files.is_site() || self.run.is_none() {
                found.faults.push(Fault { problem, consequence: "" });
            } else {
                found.warnings.push(problem);
            }
        }
        found.sum_up(source);
        Ok(found)
    }

    fn recorded_asset(
        &self,
        agreed: Option<&Agreement>,
        page: &Page,
        reference: &Reference,
    ) -> Option<Asset> {
        let path = self.files.spelled(page.path, &reference.target);
        let is_it = |asset: &&Asset| {
            Some(&asset.path) == path.as_ref() || reference.by_name && asset.path.name() == reference.target
        };
        agreed?.assets.iter().find(is_it).cloned()
    }

    /// A link in included text starts at the page, or else at the file that holds it.
    fn follow_in(
        &self,
        page: &RelPath,
        own: &Source,
        link: &Reference,
        last_sent: Option<&str>,
    ) -> Result<Lead> {
        let lead = self.follow(page, &link.target, link.by_name, Some(own), last_sent)?;
        if lead.fault.is_some() && !link.by_name && self.files.is_attached(page, &link.target) {
            return Ok(Lead { url: None, fault: None, is_to_heading: false });
        }
        // A link that finds nothing has no fault if `--link-base` takes it.
        let href = link.target.split('#').next().unwrap_or_default();
        let finds = |from: &RelPath| {
            !matches!(self.links.destination(from, href, link.by_name), Destination::Nowhere { .. })
        };
        if let Some(file) = own.included_from(page, link)
            && (lead.fault.is_some() || !finds(page) && finds(&file))
            && let other @ Lead { fault: None, .. } =
                self.follow(&file, &link.target, link.by_name, None, None)?
        {
            return Ok(other);
        }
        Ok(lead)
    }

    /// `own` is the file at `from`, which may be newer than the one that the tree has read.
    fn follow(
        &self,
        from: &RelPath,
        link: &str,
        by_name: bool,
        own: Option<&Source>,
        last_sent: Option<&str>,
    ) -> Result<Lead> {
        let (href, fragment) = link.split_once('#').unwrap_or((link, ""));
        let plain = |url| Lead { url: Some(url), fault: None, is_to_heading: false };
        let with_fragment = |url| plain(if fragment.is_empty() { url } else { format!("{url}#{fragment}") });
        // What it led to was deleted on Drive, or lies where this run cannot see. Both can be undone.
        let as_sent = || last_sent.filter(|url| self.links.is_unlisted(url)).map(str::to_owned);
        let (url, document, source) = match self.links.destination(from, href, by_name) {
            Destination::Nowhere { path, web } => {
                if let Some(url) = as_sent() {
                    let is_gone = |path: RelPath| path.under(self.files.root()).symlink_metadata().is_err();
                    let is_broken = web.is_none() && path.is_none_or(is_gone);
                    return Ok(Lead {
                        fault: is_broken.then_some((LEADS_NOWHERE, STAYS_AS_SENT)),
                        ..plain(url)
                    });
                }
                let broken =
                    Lead { url: None, fault: Some((LEADS_NOWHERE, STAYS_TEXT)), is_to_heading: false };
                return Ok(web.map_or(broken, with_fragment));
            }
            Destination::Unpublished => {
                return Ok(Lead { url: as_sent(), fault: None, is_to_heading: false });
            }
            Destination::Url(url) => return Ok(with_fragment(url)),
            Destination::Page { url, .. } if fragment.is_empty() => return Ok(plain(url)),
            Destination::Page { url, document, source } => {
                (url, document, if href.is_empty() { own.or(source) } else { source })
            }
        };
        let name = if by_name { fragment.to_owned() } else { percent_decode(fragment) };
        let anchor = source.and_then(|source| source.anchor(&name));
        let block = match (&document, source.zip(anchor)) {
            (None, _) => None,
            (Some(document), Some((source, anchor))) => {
                let own_block = anchor.block.and_then(|index| source.anchored.get(&index));
                let find =
                    |name: Option<&String>| name.map_or(Ok(None), |it| self.heading(document, it, true));
                find(own_block)?.map_or_else(|| find(anchor.heading.as_ref()), |block| Ok(Some(block)))?
            }
            (Some(document), None) => {
                // On the way down, the heading may be in the document and about to reach the file.
                let is_push =
                    self.run.is_some_and(|(setting, _)| matches!(setting.options.flow, Flow::Up(_)));
                self.heading(document, &name.to_lowercase(), source.is_none() || !is_push)?
            }
        };
        // A page that cannot be read has that fault alone.
        let is_unknown = source.is_none() && (document.is_none() || self.files.is_site());
        let is_sound = anchor.is_some() || block.is_some() || is_unknown;
        Ok(Lead {
            url: Some(block.map_or(url.clone(), |block| format!("{url}#{block}"))),
            fault: (!is_sound)
                .then_some(("names a heading that the page does not have", ", so it leads to the page")),
            is_to_heading: true,
        })
    }

    /// The block of the heading that `slug` names. One that is not expected can only be a heading that someone has
    /// renamed in the document.
    fn heading(&self, document: &Token, slug: &str, is_expected: bool) -> Result<Option<String>> {
        let Some((_, cache)) = self.run else { return Ok(None) };
        let headings = match cache.known_headings(document) {
            None if is_expected && self.may_read => {
                cache.read_headings(document).map(Some).or_else(unless_unreadable)?
            }
            known => known,
        };
        let heading = headings.as_ref().and_then(|headings| headings.named(slug));
        Ok(heading.filter(|heading| is_expected || heading.is_former).map(|heading| heading.block.clone()))
    }

    /// The relative link to what this URL leads to, if that is in the tree. Only a heading can be named in a page.
    pub fn shorten(&self, from: &RelPath, url: &str) -> Option<String> {
        let (address, fragment) = url.split_once('#').unwrap_or((url, ""));
        let ((href, document), (_, cache)) = self.links.href(from, address).zip(self.run)?;
        let document = match document {
            _ if fragment.is_empty() => return Some(href),
            None => return Some(format!("{href}#{fragment}")),
            Some(document) => document,
        };
        let slug_in = |headings: Arc<Headings>| headings.slug_of(fragment).map(str::to_owned);
        let slug = match cache.known_headings(&document).and_then(slug_in) {
            Some(slug) => Some(slug),
            None => slug_in(cache.read_headings(&document).ok()?),
        };
        let is_own = href.strip_prefix("./").map_or(percent_decode(&href), percent_decode) == from.name();
        Some(match slug {
            Some(slug) if is_own => format!("#{slug}"),
            Some(slug) => format!("{href}#{slug}"),
            None => href,
        })
    }

    /// Where the document has a link of the draft only as someone pasted it, with another host or a query, the
    /// draft's gets that URL too. Otherwise the two would never look alike.
    pub fn spell_as_in(&self, document: &Document, from: &RelPath, draft: &mut Draft) {
        let runs = document.walk().flat_map(|block| &block.text.runs);
        let urls: BTreeSet<&String> = runs.filter_map(|run| run.style.link.as_ref()).collect();
        let wanted: HashSet<&String> = draft.links.values().collect();
        if wanted.iter().all(|url| urls.contains(url)) {
            return;
        }
        let mut pasted = HashMap::new();
        for &url in urls.iter().filter(|url| !wanted.contains(*url)) {
            let ours = self
                .shorten(from, url)
                .and_then(|link| self.follow(from, &link, false, None, None).ok()?.url);
            if let Some(ours) = ours.filter(|ours| !urls.contains(ours)) {
                pasted.entry(ours).or_insert(url);
            }
        }
        for url in draft.links.values_mut() {
            if let Some(&theirs) = pasted.get(url) {
                url.clone_from(theirs);
            }
        }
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
    if draft.no_diagrams && draft.text.contains("mermaid") {
        add("diagrams", "none");
    }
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
    if draft.no_diagrams {
        file.document.walk_mut(&mut Block::make_diagram_code);
    }
    Ok(file)
}
