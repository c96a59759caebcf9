//! `.larkferry.json`: a directory's target and its saved flags. It may have come with a clone, so it is not trusted.

use std::fs;
use std::io;
use std::path::{Path, PathBuf};

use serde::Serialize;
use serde_json::{Map, Value};

use crate::cli::table::linked::SAVED;
use crate::cli::table::mirror::{EXCLUDE, FOLDER_TOKEN, WIKI_SPACE, WIKI_TOKEN};
use crate::cli::{Flag, Takes};
use crate::error::{Error, Result};
use crate::fingerprint::Digest;
use crate::input::link::{Link, LinkKind};
use crate::input::{json, path, text};
use crate::lark::Token;
use crate::private::LINK_FILE;

const FORMAT: u64 = 1;

pub struct LinkFile {
    pub target: LinkTarget,
    /// Each as it would be typed in the root. A switch is there only if it is on.
    pub flags: Vec<(&'static Flag, String)>,
}

pub struct LinkTarget {
    /// As a browser opens it.
    pub url: String,
    pub token: Token,
    /// The flag that names such a target to the long commands.
    pub flag: &'static Flag,
}

impl LinkTarget {
    pub fn parse(url: &str) -> Option<LinkTarget> {
        let Link { token, kind, below, .. } = Link::parse(&LINK_FILE, url).ok()?;
        let flag = match kind? {
            LinkKind::FOLDER => &FOLDER_TOKEN,
            LinkKind::WikiPage => &WIKI_TOKEN,
            LinkKind::WikiSpace => &WIKI_SPACE,
            LinkKind::Item(_) => return None,
        };
        below.is_empty().then(|| LinkTarget { url: url.trim().to_owned(), token, flag })
    }

    pub fn is_wiki(&self) -> bool {
        !self.flag.is(&FOLDER_TOKEN)
    }
}

impl LinkFile {
    /// The nearest directory at or above `dir` that has a link.
    pub fn root_above(dir: &Path) -> Option<&Path> {
        dir.ancestors().find(|dir| dir.join(LINK_FILE).symlink_metadata().is_ok())
    }

    pub fn read(root: &Path) -> Result<Option<LinkFile>> {
        let location = root.join(LINK_FILE);
        let read = match location.symlink_metadata() {
            Err(cause) if cause.kind() == io::ErrorKind::NotFound => return Ok(None),
            // A symlink could have us quote from any file.
            Ok(metadata) if !metadata.is_file() => Err("it is not a regular file".to_owned()),
            _ => text::read_file(&location).map_err(|cause| cause.to_string()),
        };
        read.and_then(|text| LinkFile::parse(&text, root)).map(Some).map_err(|problem| {
            Error::invalid(LINK_FILE, format!("cannot use {}: {problem}", location.display()))
                .with_hint("mend the file, or write it anew with `larkferry init LINK`")
        })
    }

    /// Every command that walks a linked directory obeys these.
    pub fn saved_excludes(root: &Path) -> Result<Vec<String>> {
        let link = LinkFile::read(root)?;
        Ok(link.iter().flat_map(|link| link.values(&EXCLUDE)).map(str::to_owned).collect())
    }

    fn parse(text: &str, root: &Path) -> Result<LinkFile, String> {
        let parsed = serde_json::from_str(text).map_err(|cause| json::fault(text, &cause))?;
        let Value::Object(mut entries) = parsed else { return Err("it must hold a JSON object".to_owned()) };
        match entries.remove("format").as_ref().and_then(Value::as_u64) {
            Some(FORMAT) => {}
            Some(later @ 2..) => {
                return Err(format!("its \"format\" is {later}, which needs a later release of larkferry"));
            }
            _ => return Err(format!("its \"format\" must be the number {FORMAT}")),
        }
        let target = entries.remove("target").as_ref().and_then(Value::as_str).and_then(LinkTarget::parse);
        let target =
            target.ok_or("its \"target\" must be the link of a folder, a wiki page or a wiki space")?;
        let saved = match entries.remove("flags") {
            None => Map::new(),
            Some(Value::Object(saved)) => saved,
            Some(_) => return Err("its \"flags\" must be an object, such as {\"pages\": true}".to_owned()),
        };
        if let Some(name) = entries.keys().next() {
            return Err(format!("{name:?} is none of \"format\", \"target\" and \"flags\""));
        }
        let mut link = LinkFile { target, flags: Vec::new() };
        for (name, value) in saved {
            let flag = SAVED.iter().find(|flag| flag.long == name.trim_start_matches("--"));
            let flag =
                flag.ok_or_else(|| format!("the flag {name:?} may not be saved; type it when you need it"))?;
            for value in values_of(flag, value).map_err(|problem| format!("the flag {name:?} {problem}"))? {
                link.add(flag, value, root).map_err(|problem| format!("the flag {name:?} {problem}"))?;
            }
        }
        Ok(link)
    }

    /// Refuses a value that would reach beyond what the tree is.
    pub fn add(&mut self, flag: &'static Flag, value: String, root: &Path) -> Result<(), String> {
        match flag.takes {
            _ if value.trim().is_empty() => return Err("has a blank value".to_owned()),
            Takes::Choice(choices) if !choices.contains(&value.as_str()) => {
                return Err(format!("may only be saved as {}", choices.join(" or ")));
            }
            Takes::File | Takes::Directory if saved_path(root, &value).is_none() => {
                return Err(format!("must be a relative path inside the repository, not {value:?}"));
            }
            // It would outrank .larkignore, and uncover what was hidden on this machine.
            _ if flag.is(&EXCLUDE) && value.lines().any(|line| line.starts_with('!')) => {
                return Err(format!(
                    "may not be saved with a !, as in {value:?}; put that rule in .larkignore"
                ));
            }
            _ => self.flags.push((flag, value)),
        }
        Ok(())
    }

    pub fn values(&self, flag: &Flag) -> Vec<&str> {
        self.flags.iter().filter(|(saved, _)| saved.is(flag)).map(|(_, value)| value.as_str()).collect()
    }

    pub fn has(&self, flag: &Flag) -> bool {
        !self.values(flag).is_empty()
    }

    /// The flags as a JSON object.
    pub fn saved(&self) -> Map<String, Value> {
        let mut saved = Map::new();
        for flag in SAVED.iter().filter(|flag| self.has(flag)) {
            let value = match flag.takes {
                Takes::Nothing => Value::Bool(true),
                _ if flag.repeats => self.values(flag).into(),
                _ => self.values(flag).pop().into(),
            };
            saved.insert(flag.long.to_owned(), value);
        }
        saved
    }

    /// Each as it would be typed.
    pub fn typed_flags(&self) -> Vec<String> {
        let typed = self.flags.iter().map(|(flag, value)| match flag.takes {
            Takes::Nothing => flag.to_string(),
            _ => format!("{flag} {}", crate::auth::shell_word(value)),
        });
        typed.collect()
    }

    /// The same for every way of spelling one link.
    pub fn digest(&self) -> Digest {
        Digest::of(self.to_text())
    }

    fn to_text(&self) -> String {
        #[derive(Serialize)]
        struct Written<'a> {
            format: u64,
            target: &'a str,
            flags: Map<String, Value>,
        }
        let written = Written { format: FORMAT, target: &self.target.url, flags: self.saved() };
        serde_json::to_string_pretty(&written).unwrap_or_default() + "\n"
    }

    pub fn write(&self, root: &Path) -> Result<()> {
        let (location, temporary) = (root.join(LINK_FILE), crate::atomic::temporary_in(root));
        // Unlike our state, it is as open as the other files of a checkout.
        let written = fs::write(&temporary, self.to_text()).and_then(|()| fs::rename(&temporary, &location));
        written.map_err(|cause| {
            let _ = fs::remove_file(&temporary);
            Error::io("write", &location, &cause)
        })
    }
}

fn values_of(flag: &Flag, value: Value) -> Result<Vec<String>, &'static str> {
    match (&flag.takes, value) {
        (Takes::Nothing, Value::Bool(true)) => Ok(vec![true.to_string()]),
        (Takes::Nothing, Value::Bool(false)) => Ok(Vec::new()),
        (Takes::Nothing, _) => Err("must be true or false"),
        (_, Value::String(text)) => Ok(vec![text]),
        (_, list) if flag.repeats => serde_json::from_value(list).map_err(|_| "must be a list of strings"),
        _ => Err("must be a string"),
    }
}

/// The checkout that holds `root`, or else `root` itself.
pub fn repository(root: &Path) -> &Path {
    let is_checkout = |dir: &&Path| [".git", ".hg", ".jj"].iter().any(|name| dir.join(name).exists());
    root.ancestors().find(is_checkout).unwrap_or(root)
}

/// Where a saved path leads, unless that is out of the repository.
pub fn saved_path(root: &Path, saved: &str) -> Option<PathBuf> {
    if saved == "-" || saved.starts_with(['/', '~']) {
        return None;
    }
    let real = path::resolve_links(&path::without_dots(&root.join(saved))).ok()?;
    real.starts_with(repository(root)).then_some(real)
}
