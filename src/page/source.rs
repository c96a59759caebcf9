//! A page's Markdown file, as it was read at the start of a run.

use std::collections::{HashMap, HashSet};
use std::io::Read;

use super::headings::name_of_block;
use super::markers;
use crate::document::{
    Anchor, Anchors, BadMarkdown, Document, FrontMatter, MAX_FILE_BYTES, MarkdownFile, Reference,
    ReferenceKind, TitleFrom, Unpublished,
};
use crate::error::{Error, ErrorKind, Result};
use crate::fingerprint::{self, Digest, Hasher, Stat};
use crate::rel_path::RelPath;
use crate::site::{Expansion, Files, Located, Problem, Properties, Refusal};
use crate::state::pages::{Agreement, TextHash};

/// It keeps the text and not the blocks, since a run holds every page and converts only those that have changed.
#[derive(Clone)]
pub struct Source {
    /// Of the file's own bytes, whatever it includes.
    pub digest: Digest,
    pub stat: Stat,
    pub properties: Properties,
    text: String,
    pub(super) expansion: Option<Expansion>,
    /// These three count the lines of the expanded text.
    pub(super) references: Vec<Reference>,
    /// The lines on which unresolved merge conflicts start.
    pub(super) conflicts: Vec<usize>,
    /// What a reader of the document will miss.
    pub(super) omissions: Vec<Unpublished>,
    title: Option<String>,
    opening_heading: Option<String>,
    anchors: Anchors,
    /// A name for each block that has an anchor and is no heading, by the block's index.
    pub(super) anchored: HashMap<usize, String>,
    images: Vec<RelPath>,
    has_unpublished: bool,
}

/// Why a file cannot be a page, as a check lists it and as a run fails it.
pub struct Unusable {
    pub problem: Problem,
    pub error: Error,
}

impl From<Box<Unusable>> for Error {
    fn from(unusable: Box<Unusable>) -> Error {
        unusable.error
    }
}

impl Source {
    pub fn read(files: &Files, path: &RelPath) -> Result<Source, Box<Unusable>> {
        let unreadable =
            |error: Error| Box::new(Unusable { problem: Problem::of_file(path, &error.message), error });
        let (bytes, stat) = read_bytes(files, path).map_err(unreadable)?;
        Ok(Source { stat, ..Source::of(bytes, files, path)? })
    }

    /// For text that is not on the disk yet. Of a site's draft, only the front matter is read.
    pub(super) fn of(mut bytes: Vec<u8>, files: &Files, path: &RelPath) -> Result<Source, Box<Unusable>> {
        let digest = Digest::of(&bytes);
        let own = str::from_utf8(&bytes).ok().filter(|text| files.is_site() && text.len() <= MAX_FILE_BYTES);
        let front_matter = own.and_then(|own| FrontMatter::read(own).ok()?);
        let mut expansion = None;
        if let Some(front_matter) = front_matter.filter(|it| Properties::of(it).is_draft) {
            bytes.truncate(front_matter.end);
        } else if let Some(own) = own {
            expansion = Expansion::of(files, path, own).map_err(|problem| bad_include(path, problem))?;
        }
        let (own, parsed) = match &expansion {
            Some(expansion) => (String::from_utf8(bytes).ok(), expansion.text.clone().into_bytes()),
            None => (None, bytes),
        };
        let file =
            MarkdownFile::parse(parsed, "").map_err(|fault| bad_text(path, expansion.as_ref(), fault))?;
        let blocks: Vec<_> = file.document.walk().collect();
        let named = |index: usize| Some((index, name_of_block(blocks.get(index)?)?));
        let mut source = Source {
            digest,
            stat: Stat::default(),
            properties: file.front_matter.as_ref().map(Properties::of).unwrap_or_default(),
            references: file.document.references(),
            conflicts: markers::conflicts(&file),
            omissions: file.unpublished.iter().filter(|part| part.is_warning()).cloned().collect(),
            title: (file.title_from != TitleFrom::Stem).then(|| file.document.title.to_string()),
            opening_heading: file.opening_heading(),
            anchored: file.anchors.blocks().filter_map(named).collect(),
            anchors: file.anchors,
            images: Vec::new(),
            has_unpublished: !file.unpublished.is_empty()
                || expansion.as_ref().is_some_and(Expansion::has_includes),
            text: own.unwrap_or(file.text),
            expansion,
        };
        let media = source.references.iter().filter(|it| it.kind != ReferenceKind::Link && !it.is_embedded());
        let in_tree = |reference: &Reference| match source.find_media(files, path, reference) {
            Ok(found) => found.path,
            Err(_) => files.spelled(path, &reference.target),
        };
        source.images = media.filter_map(in_tree).collect();
        Ok(source)
    }

    /// As the file has it.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// With all that it includes.
    pub(super) fn expanded(&self) -> &str {
        self.expansion.as_ref().map_or(&self.text, |expansion| &expansion.text)
    }

    /// From the front matter, or the heading that opens the file.
    pub fn title(&self) -> Option<&str> {
        self.title.as_deref()
    }

    /// A heading of any level, which a site's page may take for its title.
    pub fn opening_heading(&self) -> Option<&str> {
        self.opening_heading.as_deref()
    }

    /// The images and attachments that it names inside the root, present or not.
    pub fn images(&self) -> Vec<RelPath> {
        self.images.clone()
    }

    pub fn links(&self) -> impl Iterator<Item = &Reference> {
        self.references.iter().filter(|reference| reference.kind == ReferenceKind::Link)
    }

    pub(super) fn anchor(&self, fragment: &str) -> Option<&Anchor> {
        self.anchors.find(fragment)
    }

    /// Names the file and the line that gave a line of the expanded text.
    pub(super) fn problem_at(&self, path: &RelPath, line: usize, text: &str) -> Problem {
        let (file, line) = self.expansion.as_ref().map_or((path.as_str(), line), |it| it.origin(line));
        Problem::at(file, line, text)
    }

    /// The included file of the tree that holds `reference`. Some generators follow its links from there.
    pub fn included_from(&self, path: &RelPath, reference: &Reference) -> Option<RelPath> {
        RelPath::parse(self.expansion.as_ref()?.origin(reference.line).0).filter(|file| file != path)
    }

    pub(super) fn find_media(
        &self,
        files: &Files,
        path: &RelPath,
        reference: &Reference,
    ) -> Result<Located, Refusal> {
        let find = |from: &RelPath| files.find_media(from, &reference.target, reference.by_name);
        find(path)
            .or_else(|refusal| self.included_from(path, reference).map_or(Err(refusal), |file| find(&file)))
    }

    /// Tells it from another page with its title.
    pub fn words(&self) -> Option<Digest> {
        words_of(&MarkdownFile::parse(self.expanded().into(), "").ok()?.document)
    }

    /// Whether the file may be older than what was last published, whatever line ends its checkout has given it.
    pub(super) fn may_be_older_than(&self, published: &Agreement) -> bool {
        let unix = self.text.replace("\r\n", "\n");
        let forms = [self.digest, Digest::of(unix.replace('\n', "\r\n")), Digest::of(unix)];
        // A record that has no dialect has no earlier versions either.
        let is_earlier =
            |form| published.dialect == 0 || published.earlier.contains(&TextHash::of_digest(form));
        !forms.contains(&published.file) && forms.into_iter().any(is_earlier)
    }

    /// Whether the document has had all that the file says, down to where its links lead.
    pub fn is_all_published(&self, agreed: &Agreement) -> bool {
        let sent: HashSet<_> = agreed.links.iter().map(|link| link.target).collect();
        let (links, media): (Vec<_>, Vec<_>) =
            self.references.iter().partition(|it| it.kind == ReferenceKind::Link);
        agreed.file == self.digest
            && agreed.source.is_some()
            && !self.has_unpublished
            && links.iter().all(|link| sent.contains(&TextHash::of(&link.target)))
            && media.len() == self.images.len()
            && self.images.iter().all(|image| agreed.assets.iter().any(|asset| asset.path == *image))
    }
}

fn read_bytes(files: &Files, path: &RelPath) -> Result<(Vec<u8>, Stat)> {
    let location = path.under(files.root());
    let file = fingerprint::open_regular(&location)?;
    let stat = Stat::at(&location).ok_or_else(|| fingerprint::changed(&location))?;
    let mut bytes = Vec::new();
    let read = file.take(MAX_FILE_BYTES as u64 + 1).read_to_end(&mut bytes);
    read.map_err(|cause| Error::io("read", &location, &cause))?;
    if Stat::at(&location) == Some(stat) { Ok((bytes, stat)) } else { Err(fingerprint::changed(&location)) }
}

fn bad_include(path: &RelPath, problem: Problem) -> Box<Unusable> {
    let error =
        invalid_at(path, &problem).with_hint("mend the include; files outside the directory need --assets");
    Box::new(Unusable { problem, error })
}

fn bad_text(path: &RelPath, expansion: Option<&Expansion>, mut fault: BadMarkdown) -> Box<Unusable> {
    let mut error = invalid(path, &fault);
    let line = fault.line.take();
    let mut problem = Problem { line, ..Problem::of_file(path, &fault) };
    if let Some((file, line)) = expansion.zip(line).map(|(expansion, line)| expansion.origin(line)) {
        problem = Problem::at(file, line, &fault);
        error = invalid_at(path, &problem).with_hint(fault.hint());
    }
    Box::new(Unusable { problem, error })
}

pub(super) fn invalid_at(path: &RelPath, problem: &Problem) -> Error {
    let error = Error::new(ErrorKind::InvalidPage, problem.to_string());
    if problem.file == path.as_str() { error } else { error.during(path) }
}

/// A digest of the letters and digits of a body, which a file and its document have in common. `None` if it has none.
pub fn words_of(body: &Document) -> Option<Digest> {
    let mut hasher = None::<Hasher>;
    for block in body.walk() {
        let letters = block.text.to_string().replace(|letter: char| !letter.is_alphanumeric(), "");
        if !letters.is_empty() {
            hasher.get_or_insert_default().update(letters.as_bytes());
        }
    }
    hasher.map(|hasher| hasher.digest())
}

pub(super) fn invalid(path: &RelPath, fault: &BadMarkdown) -> Error {
    Error::new(ErrorKind::InvalidPage, fault.to_string()).during(path).with_hint(fault.hint())
}
