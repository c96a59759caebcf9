//! The local files that a page may take in as images, attachments and includes, and where each is looked for.

use std::path::{Component, Path, PathBuf};

use super::href;
use super::names::Names;
use super::nav::Nav;
use super::problem::Problem;
use crate::document::percent_decode;
use crate::fingerprint::Stat;
use crate::private::OwnFiles;
use crate::rel_path::RelPath;

/// What `--site` and its flags ask for. The paths have their symlinks resolved.
#[derive(Clone, Debug, Default)]
pub struct SiteOptions {
    pub nav: Option<Nav>,
    pub assets: Vec<PathBuf>,
}

impl SiteOptions {
    /// In gitignore's syntax, the hidden names, the partials and the navigation file.
    pub fn unpublished(&self, root: &Path) -> Vec<String> {
        let mut patterns = [".*", "_*.md", "_*.mdx", "!_index.md"].map(str::to_owned).to_vec();
        if let Some(nav) = self.nav.as_ref().and_then(|nav| nav.location.strip_prefix(root).ok()?.to_str()) {
            let escaped = |c: char| if "*?[\\".contains(c) { format!("\\{c}") } else { c.to_string() };
            patterns.push(format!("/{}", nav.chars().map(escaped).collect::<String>()));
        }
        patterns
    }
}

#[derive(Default)]
pub struct Files {
    root: PathBuf,
    own: OwnFiles,
    site: Option<SiteOptions>,
    names: Names,
    /// In one of Obsidian's, any link or image may give no more than a file's name.
    is_vault: bool,
    /// What the navigation file appends to every page, as far as it can be read.
    appended: Vec<String>,
    pub problems: Vec<Problem>,
}

pub struct Located {
    /// As it is spelled. `None` if it lies in a directory of assets, outside the root.
    pub path: Option<RelPath>,
    /// With its symlinks resolved.
    pub location: PathBuf,
}

/// Where the path of an include starts.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Start {
    /// At the file that holds it, unless it begins with `/`, `@/` or `@site/`.
    File,
    /// At the top of the project.
    Project,
    /// It is the name of a page, anywhere in the tree.
    Name,
}

/// Why a file is not read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Refusal {
    Missing,
    Outside,
    OnTheWeb,
    NotAFile,
    Empty,
    Private,
    Hidden,
}

impl Files {
    /// `paths` are the files that a page may name by their names alone.
    pub fn new(
        root: &Path,
        own: &OwnFiles,
        site: Option<&SiteOptions>,
        paths: &mut dyn Iterator<Item = &RelPath>,
    ) -> Files {
        let mut files =
            Files { root: root.to_owned(), own: own.clone(), site: site.cloned(), ..Files::default() };
        files.is_vault = site.is_some() && root.join(".obsidian").is_dir();
        paths.for_each(|path| files.names.add(path.name(), path));
        let Some(nav) = site.and_then(|site| site.nav.as_ref()) else { return files };
        for (path, line) in &nav.appended {
            match files.find_include(&nav.location, path, Start::Project) {
                Ok(_) => files.appended.push(path.clone()),
                Err(refusal) => {
                    let text = format!("the include {path:?} {}", files.explain(refusal));
                    files.problems.push(Problem::at(files.name_of(&nav.location), *line, text));
                }
            }
        }
        files
    }

    pub fn root(&self) -> &Path {
        &self.root
    }

    pub fn is_site(&self) -> bool {
        self.site.is_some()
    }

    pub fn is_vault(&self) -> bool {
        self.is_vault
    }

    /// The file in the tree that `[[name]]` in the file `from` means.
    pub fn named(&self, from: &RelPath, name: &str) -> Option<&RelPath> {
        self.names.find(from, name)
    }

    /// An image or attachment of the page `from`.
    pub fn find_media(&self, from: &RelPath, target: &str, by_name: bool) -> Result<Located, Refusal> {
        let find = |target: &str| {
            let page = from.under(&self.root);
            let mut places = Vec::new();
            if by_name {
                places.extend(self.named(from, target).map(|path| path.under(&self.root)));
            }
            places.extend(self.places(&page, target, Start::File));
            if self.is_site() && !target.starts_with('/') {
                // A browser follows the path in an `<img>` from the page, which most sites serve as a directory.
                places.push(page.with_extension("").join(target));
            }
            if by_name {
                places.extend(self.granted().map(|dir| dir.join(target)));
            } else if self.is_vault {
                places.extend(self.named(from, target).map(|path| path.under(&self.root)));
            }
            let found = self.first_of(places, false)?;
            if Stat::at(&found.location).is_some_and(|stat| stat.size == 0) {
                Err(Refusal::Empty)
            } else {
                Ok(found)
            }
        };
        // GitHub reads such endings as `?raw=true` and `#gh-dark-mode-only`.
        find(target)
            .or_else(|refusal| target.split_once(['?', '#']).map_or(Err(refusal), |(bare, _)| find(bare)))
    }

    /// The file that a site serves for a link in the page `from`, unless that is a page.
    pub fn find_served(&self, from: &RelPath, link: &str) -> Option<Located> {
        let target = percent_decode(href::split(link).0);
        if !self.is_site() || Path::new(&target).extension().is_none() {
            return None;
        }
        let found = self.find_media(from, &target, false).ok()?;
        (!is_markdown(&found.location)).then_some(found)
    }

    /// Whether a link leads to a file that only `--assets` grants. It has no path at which it could be mirrored, so
    /// the page carries it.
    pub fn is_attached(&self, from: &RelPath, link: &str) -> bool {
        if !self.has_assets() {
            return false;
        }
        self.find_served(from, link).is_some_and(|Located { location, .. }| {
            !self.is_hidden(&location) && location.strip_prefix(&self.root).map_or(true, has_hidden_name)
        })
    }

    pub(super) fn has_assets(&self) -> bool {
        self.site.as_ref().is_some_and(|site| !site.assets.is_empty())
    }

    /// The path in the tree that an image's target spells, whether or not a file is there.
    pub fn spelled(&self, from: &RelPath, target: &str) -> Option<RelPath> {
        if target.starts_with('/') && !self.is_site() {
            return None;
        }
        href::join(&from.parent(), target)
    }

    pub fn explain(&self, refusal: Refusal) -> &'static str {
        match refusal {
            Refusal::Missing => "is missing",
            Refusal::Outside if self.is_site() => "is not in the directory, or in one that --assets names",
            Refusal::Outside => "lies outside the directory",
            Refusal::OnTheWeb => "is on the web, from which nothing is fetched",
            Refusal::NotAFile => "is not a file",
            Refusal::Empty => "is empty",
            Refusal::Private => "is a private file",
            Refusal::Hidden => "is a hidden file, or lies in a hidden directory that --assets does not name",
        }
    }

    pub(super) fn nav(&self) -> Option<&Nav> {
        self.site.as_ref()?.nav.as_ref()
    }

    pub(super) fn appended(&self) -> &[String] {
        &self.appended
    }

    /// What an include in the file at `from` names.
    pub(super) fn find_include(&self, from: &Path, target: &str, start: Start) -> Result<PathBuf, Refusal> {
        let places = match start {
            _ if target.contains("://") => return Err(Refusal::OnTheWeb),
            Start::Name if target.is_empty() => vec![from.to_owned()],
            Start::Name => {
                let page = self.named(&self.within_root(from).unwrap_or_default(), target);
                let page = page.filter(|path| super::stem_of(path).is_some());
                page.map(|path| path.under(&self.root)).into_iter().collect()
            }
            _ => self.places(from, target, start),
        };
        self.first_of(places, true).map(|found| found.location)
    }

    pub(super) fn within_root(&self, location: &Path) -> Option<RelPath> {
        RelPath::parse(location.strip_prefix(&self.root).ok()?.to_str()?)
    }

    /// The way to it from the root, for a message.
    pub(super) fn name_of(&self, location: &Path) -> String {
        let mut above = self.root.ancestors().enumerate();
        let way = above.find_map(|(levels, dir)| Some((levels, location.strip_prefix(dir).ok()?)));
        let (levels, rest) = way.unwrap_or((0, location));
        format!("{}{}", "../".repeat(levels), rest.display())
    }

    fn granted(&self) -> impl Iterator<Item = &PathBuf> {
        [&self.root].into_iter().chain(self.site.iter().flat_map(|site| &site.assets))
    }

    /// Where `target` may be, the likeliest place first.
    fn places(&self, from: &Path, target: &str, start: Start) -> Vec<PathBuf> {
        let beside = from.parent().unwrap_or(from).join(target);
        let Some(site) = &self.site else {
            return if target.starts_with('/') { vec![PathBuf::from("/")] } else { vec![beside] };
        };
        let assets = || site.assets.iter().map(PathBuf::as_path);
        // No flag names the top of the project, but it is mostly one of these.
        let above = || self.granted().filter_map(|dir| dir.parent());
        let nav_dir = self.nav().and_then(|nav| nav.location.parent());
        let public = self.root.join("public");
        let (tops, rest): (Vec<&Path>, _) = if let Some(rest) = target.strip_prefix('/') {
            (assets().chain([&*self.root, &public]).chain(above()).collect(), rest.trim_start_matches('/'))
        } else if let Some(rest) = target.strip_prefix("@/").or_else(|| target.strip_prefix("@site/")) {
            ([&*self.root].into_iter().chain(assets()).chain(above()).chain(nav_dir).collect(), rest)
        } else if start == Start::Project {
            (nav_dir.into_iter().chain(assets()).chain(above()).chain([&*self.root]).collect(), target)
        } else {
            return [beside].into_iter().chain(assets().map(|dir| dir.join(target))).collect();
        };
        let mut places: Vec<_> = tops.iter().map(|top| top.join(rest)).collect();
        if start == Start::Project && !target.starts_with('/') {
            places.push(beside);
        }
        places
    }

    /// The first of `places` that holds a file decides. If none does, the first says why.
    fn first_of(&self, places: Vec<PathBuf>, is_include: bool) -> Result<Located, Refusal> {
        let mut first_refusal = None;
        for place in places {
            match self.admit(&without_dots(&place), is_include) {
                Err(refusal @ (Refusal::Missing | Refusal::Outside | Refusal::NotAFile)) => {
                    first_refusal.get_or_insert(refusal);
                }
                decided => return decided,
            }
        }
        Err(first_refusal.unwrap_or(Refusal::Missing))
    }

    fn admit(&self, place: &Path, is_include: bool) -> Result<Located, Refusal> {
        let is_granted = |location: &Path| self.granted().any(|dir| location.starts_with(dir));
        let location = match place.canonicalize() {
            Ok(location) if is_granted(&location) => location,
            Err(_) if is_granted(place) => return Err(Refusal::Missing),
            _ => return Err(Refusal::Outside),
        };
        let path = self.within_root(place);
        if path.is_none() && !self.is_site() {
            Err(Refusal::Outside)
        } else if Stat::at(&location).is_none() {
            Err(Refusal::NotAFile)
        } else if self.own.forbids(&location, &self.root) {
            Err(Refusal::Private)
        } else if (is_include || !location.starts_with(&self.root)) && self.is_hidden(&location) {
            // GitBook keeps a tree's images in a hidden directory of it, so those alone are taken.
            Err(Refusal::Hidden)
        } else {
            Ok(Located { path, location })
        }
    }

    fn is_hidden(&self, location: &Path) -> bool {
        self.granted().filter_map(|dir| location.strip_prefix(dir).ok()).all(has_hidden_name)
    }
}

fn has_hidden_name(path: &Path) -> bool {
    path.iter().any(|name| name.as_encoded_bytes().starts_with(b"."))
}

pub(super) fn is_markdown(location: &Path) -> bool {
    location.extension().is_some_and(|it| it == "md" || it == "mdx")
}

/// As a browser reads `..`, whatever symlinks lie on the way.
fn without_dots(path: &Path) -> PathBuf {
    let mut plain = PathBuf::new();
    for component in path.components() {
        match component {
            Component::ParentDir => drop(plain.pop()),
            other => plain.push(other),
        }
    }
    plain
}
