//! Where one download or export is saved: inside the allowed paths, never through a link, and whole or not at all.

use std::fs;
use std::path::{Path, PathBuf};

use serde::Serialize;

use super::keeping;
use crate::cli::table::common::{DRY_RUN, JQ};
use crate::cli::{Args, Flag};
use crate::commands::Context;
use crate::env::Env;
use crate::error::{Error, Result};
use crate::fingerprint::{Digest, Stat};
use crate::input::path;
use crate::output::{Colour, Report, raw_stdout};
use crate::state::State;
use crate::transfer::{Fetched, Part, Received, Sink};

/// A file, or `-` for stdout.
pub enum Output {
    File(OutputFile),
    Stdout,
}

#[derive(Clone)]
pub struct OutputFile {
    /// Real, and allowed. It is made if it is missing.
    dir: PathBuf,
    path: PathBuf,
    may_replace: bool,
}

#[derive(Serialize)]
pub struct Saved {
    pub saved_path: String,
    pub size_bytes: u64,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub content_type: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub kept_as: Option<String>,
}

impl Output {
    pub fn of(args: &Args, env: &Env, flag: &Flag, may_replace: bool) -> Result<Option<Output>> {
        match args.text(flag) {
            Some("-") if args.trimmed(&JQ).is_some() && !args.switch(&DRY_RUN) => {
                Err(Error::invalid(JQ, format!("--jq and {flag} - are mutually exclusive"))
                    .with_hint("stdout holds only the file's bytes, so there is no JSON to filter"))
            }
            Some("-") => Ok(Some(Output::Stdout)),
            typed => typed
                .map(|typed| OutputFile::typed(env, flag, typed, may_replace).map(Output::File))
                .transpose(),
        }
    }

    /// Gives `fetch` the place for its bytes. `None` if they went to stdout; the report is then `Report::silent`.
    pub fn fill(
        &self,
        context: &Context,
        fetch: impl FnOnce(Sink) -> Result<Received>,
    ) -> Result<Option<Saved>> {
        let Output::File(target) = self else { return fetch(Sink::Stream(&mut raw_stdout()?)).map(|_| None) };
        let mut part = target.part()?;
        let Received { fetched, content_type, .. } = fetch(Sink::Part(&mut part))?;
        Ok(Some(Saved { content_type, ..target.install(context, part, fetched)? }))
    }
}

impl OutputFile {
    pub fn typed(env: &Env, flag: &Flag, typed: &str, may_replace: bool) -> Result<OutputFile> {
        path::resolve(env, flag, typed)?;
        // The last component is not resolved, since a link there would lead the write to another file.
        let (dir, name) = typed.rsplit_once('/').unwrap_or((".", typed));
        if matches!(name, "" | "." | "..") {
            return Err(Error::invalid(flag, format!("{flag} {typed:?} names no file"))
                .with_hint("end the path with the file's name"));
        }
        let dir = directory(env, flag, if dir.is_empty() { "/" } else { dir })?;
        OutputFile::named(&dir, flag, name, may_replace)
    }

    /// `name` is one component. `flag` is the one that would choose another.
    pub fn named(dir: &Path, flag: &Flag, name: &str, may_replace: bool) -> Result<OutputFile> {
        let path = dir.join(name);
        let (obstacle, hint) = match path.symlink_metadata() {
            Ok(found) if found.is_symlink() => ("is a symbolic link", "remove it"),
            Ok(found) if found.is_dir() => ("is a directory", "add the file's name to the path"),
            Ok(found) if !found.is_file() => ("is not a regular file", "remove it"),
            Ok(_) if !may_replace => ("already exists", "pass --overwrite to replace it"),
            _ => return Ok(OutputFile { dir: dir.to_owned(), path, may_replace }),
        };
        Err(Error::invalid(flag, format!("{} {obstacle}", path.display()))
            .with_hint(format!("{hint}, or choose another name with {flag}")))
    }

    pub fn name(&self) -> String {
        self.path.file_name().unwrap_or_default().to_string_lossy().into_owned()
    }

    pub fn part(&self) -> Result<Part> {
        part_in(&self.dir, &self.path)
    }

    pub fn install(&self, context: &Context, mut part: Part, fetched: Fetched) -> Result<Saved> {
        let trash = keeping::trash(context, &self.dir);
        if self.may_replace {
            let earlier = State::new(context.env, context.observer).swap_saved(&self.path, fetched.digest);
            part.close()?;
            if let Some(stat) = Stat::at(&self.path) {
                let is_known = |digest| digest == fetched.digest || Some(digest) == earlier;
                trash.keep(&self.path, &|| Digest::of_file(&self.path, stat).is_ok_and(is_known))?;
            }
            part.install_over(&self.path)?;
            keeping::close(context, &trash, &self.dir);
        } else {
            part.install_new(&self.path)?;
        }
        Ok(Saved {
            saved_path: self.path.display().to_string(),
            size_bytes: fetched.size,
            content_type: None,
            kept_as: trash.copy_of(&self.path),
        })
    }
}

/// A directory that need not exist yet.
pub fn directory(env: &Env, flag: &Flag, typed: &str) -> Result<PathBuf> {
    let dir = path::resolve(env, flag, typed)?;
    if dir.exists() { path::existing_dir(env, flag, typed) } else { Ok(dir) }
}

pub fn part_in(dir: &Path, replaces: &Path) -> Result<Part> {
    fs::create_dir_all(dir).map_err(|cause| Error::io("create", dir, &cause))?;
    Part::create(dir, replaces)
}

impl Saved {
    /// `data` is all that the command reports.
    pub fn report(&self, data: &impl Serialize) -> Result<Report> {
        Ok(self.described(Report::new(data)?))
    }

    pub fn described(&self, report: Report) -> Report {
        let line = format!("{} ({} bytes)", self.saved_path, self.size_bytes);
        report.with_pretty(move |text| text.marked(Colour::Green, "saved", &line))
    }
}
