//! An ignore file or a rename that arrives from Drive is someone else's doing, who must not decide what leaves this
//! machine.

use std::fs;
use std::io;
use std::path::Path;
use std::sync::Arc;

use super::file::{IgnoreFile, IgnoreFiles};
use super::rules::{Rule, Rules, composed};
use super::{Excludes, Exclusion, IGNORE_FILE};
use crate::atomic;
use crate::error::{Error, ErrorKind, Result};
use crate::input::text::read_file_keeping_line_ends;
use crate::pool::lock;
use crate::private::FOREIGN_RULES;
use crate::rel_path::RelPath;

const EXPLANATION: &str = "# These lines of .larkignore came from Drive, so they do not let private files travel.\n\
                           # To agree to one, delete it here.\n";

impl Excludes {
    /// Readies the directory for the file at `incoming` to become the ignore file at `path`, or refuses it. A file
    /// that `is_on_drive` has nothing left to hide. Two ignore files must not arrive at once.
    pub fn admit(
        &self,
        path: &RelPath,
        incoming: &Path,
        is_on_drive: &dyn Fn(&RelPath) -> bool,
    ) -> Result<()> {
        let Some(root) = &self.root else { return Ok(()) };
        let (after, foreign) = self.with_incoming(path, incoming)?;
        let (before, dir) = (self.of_files_alone(), path.parent());
        let was_ignored = |path: &RelPath, is_dir| before.why(path, is_dir) == Some(Exclusion::Ignored);
        let stays_hidden =
            |path: &RelPath, is_dir| after.matches(path, is_dir) || (!is_dir && is_on_drive(path));
        if let Some(uncovered) = first_uncovered(root, &dir, &was_ignored, &stays_hidden) {
            return Err(refusal(path, &format!("would no longer exclude {uncovered:?}")));
        }
        let note = dir.under(root).join(FOREIGN_RULES);
        if foreign.is_empty() {
            return Ok(());
        }
        // The lines of the present file stay foreign, in case it is not replaced after all.
        let earlier = match fs::read_to_string(&note) {
            Err(cause) if cause.kind() == io::ErrorKind::NotFound => Ok(EXPLANATION.to_owned()),
            read => read,
        };
        earlier
            .and_then(|earlier| {
                atomic::write(&note, |out| writeln!(out, "{}\n{foreign}", earlier.trim_end()))
            })
            .map_err(|cause| Error::io("write", &note, &cause))
    }

    /// Refuses to move a directory if that would take something in it out from under a rule. The ignore files in
    /// it go along, so only those above count.
    pub fn admit_move(&self, from: &RelPath, to: &RelPath) -> Result<()> {
        let Some(root) = &self.root else { return Ok(()) };
        let (above_old, above_new) = (self.files_in(&from.parent())?, self.files_in(&to.parent())?);
        let ignores = |files, path: &RelPath, is_dir| {
            let spelled = composed(path.as_str());
            self.ranked(files, false)
                .find_map(|rules| rules.matching(&spelled, is_dir).next())
                .is_some_and(Rule::excludes)
        };
        let was_ignored =
            |path: &RelPath, is_dir| ignores(&above_old, path, is_dir) || self.own_paths.contains(path);
        let stays_hidden = |path: &RelPath, is_dir| ignores(&above_new, &path.moved(from, to), is_dir);
        match first_uncovered(root, from, &was_ignored, &stays_hidden) {
            None => Ok(()),
            Some(path) => Err(Error::new(
                ErrorKind::BothChanged,
                format!("{from:?} was not moved to {to:?}, where {path:?} would no longer be excluded"),
            )
            .with_hint(format!("exclude {:?} too, or move that file away", path.moved(from, to)))),
        }
    }

    /// The rules as they would be with the file at `incoming` as the ignore file at `path`.
    pub fn foresee(&self, path: &RelPath, incoming: &Path) -> Result<Excludes> {
        Ok(Excludes { typed: self.typed.clone(), ..self.with_incoming(path, incoming)?.0 })
    }

    /// Also gives the lines that would lift privacy, were they not from Drive.
    fn with_incoming(&self, path: &RelPath, incoming: &Path) -> Result<(Excludes, String)> {
        let text = read_file_keeping_line_ends(incoming)
            .map_err(|cause| refusal(path, &format!("cannot be read as rules ({cause})")))?;
        let after = self.of_files_alone();
        let mut files = IgnoreFiles::clone(&*after.files_in(&path.parent())?);
        let present = files.extract_if(.., |file| file.path == *path).last();
        let mut rules = Rules::of_file(&text, path.depth() - 1);
        let foreign =
            rules.lifting_beyond(present.as_ref().map_or(&Rules::default(), |file| &file.rules)).join("\n");
        rules.distrust(&Rules::of_file(&foreign, 0));
        IgnoreFile { path: path.clone(), rules, digest: None }.add_to(&mut files);
        lock(&after.files).insert(path.parent(), Ok(Arc::new(files)));
        Ok((after, foreign))
    }

    /// With no flag, since the next run may lack it, and with the files as they are now.
    fn of_files_alone(&self) -> Excludes {
        Excludes { root: self.root.clone(), own_paths: self.own_paths.clone(), ..Excludes::default() }
    }
}

/// A local file below `top` that a rule has kept here, and would not after a change. Each test is given a path and
/// whether it is a directory.
fn first_uncovered(
    root: &Path,
    top: &RelPath,
    was_ignored: &dyn Fn(&RelPath, bool) -> bool,
    stays_hidden: &dyn Fn(&RelPath, bool) -> bool,
) -> Option<RelPath> {
    let mut pending = vec![(top.clone(), false)];
    while let Some((dir, is_in_ignored)) = pending.pop() {
        let Ok(entries) = dir.under(root).read_dir() else {
            if is_in_ignored {
                return Some(dir);
            }
            continue;
        };
        for entry in entries.flatten() {
            let Some(path) = dir.child(&entry.file_name().to_string_lossy()) else { continue };
            let is_dir = entry.file_type().is_ok_and(|kind| kind.is_dir());
            let was_ignored = is_in_ignored || was_ignored(&path, is_dir);
            if stays_hidden(&path, is_dir) {
                continue;
            } else if is_dir {
                pending.push((path, was_ignored));
            } else if was_ignored {
                return Some(path);
            }
        }
    }
    None
}

fn refusal(path: &RelPath, problem: &str) -> Error {
    Error::new(ErrorKind::BothChanged, format!("Drive's ignore file {problem}, so it was not installed"))
        .with_hint(format!(
            "make the two alike; or add the line /{IGNORE_FILE} to {path:?}, so that each side keeps its own"
        ))
}
