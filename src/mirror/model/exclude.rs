//! Which paths are left alone: `.larkignore`, `--exclude`, and larkferry's own files.

use std::borrow::Cow;
use std::io;
use std::path::{Path, PathBuf};

use gix_ignore::glob::pattern::Case;
use gix_ignore::glob::{Pattern, wildmatch};
use unicode_normalization::{UnicodeNormalization, is_nfc};

use crate::atomic;
use crate::error::{Error, Result};
use crate::input;
use crate::manifest;
use crate::rel_path::RelPath;

pub const IGNORE_FILE: &str = ".larkignore";

#[derive(Default)]
pub struct Excludes {
    patterns: Vec<Pattern>,
    /// No pattern brings these back.
    private: Vec<RelPath>,
}

impl Excludes {
    /// `private` are directories of ours, which count if they lie within `root`.
    pub fn load(root: &Path, flags: &[String], private: &[PathBuf]) -> Result<Excludes> {
        let file = root.join(IGNORE_FILE);
        let text = match input::text::read_file_keeping_line_ends(&file) {
            Err(cause) if cause.kind() == io::ErrorKind::NotFound && !file.is_symlink() => String::new(),
            // Going on without it would transfer or delete what it protects.
            read => read.map_err(|cause| {
                Error::invalid(IGNORE_FILE, format!("cannot read {}: {cause}", file.display()))
            })?,
        };
        let mut excludes = Excludes::of(lines_of(&text).chain(flags.iter().map(String::as_str)));
        let within_root = |dir: &PathBuf| RelPath::parse(dir.strip_prefix(root).ok()?.to_str()?);
        excludes.private = private.iter().filter_map(within_root).collect();
        Ok(excludes)
    }

    pub fn of<'a>(lines: impl Iterator<Item = &'a str>) -> Excludes {
        let mut patterns = Vec::new();
        for line in lines {
            // Editors leave tabs and no-break spaces at the end of a line as readily as spaces.
            let trimmed = line.trim_end_matches(|c: char| c.is_whitespace() && c != '\r');
            let line = anchored(&composed(if trimmed.ends_with('\\') { line } else { trimmed }));
            patterns.extend(gix_ignore::parse(line.as_bytes(), false).map(|(pattern, ..)| pattern));
        }
        Excludes { patterns, private: Vec::new() }
    }

    /// Asked from the top down, so the directories above `path` are known not to match.
    pub fn matches(&self, path: &RelPath, is_dir: bool) -> bool {
        if atomic::is_temporary(path.name())
            || path.as_str() == manifest::FILE_NAME
            || self.private.contains(path)
        {
            return true;
        }
        if self.patterns.is_empty() {
            return false;
        }
        let path = composed(path.as_str());
        let name_start = path.rfind('/').map(|slash| slash + 1);
        let applies = |pattern: &&Pattern| {
            let mode = wildmatch::Mode::NO_MATCH_SLASH_LITERAL;
            pattern.matches_repo_relative_path(
                path.as_bytes().into(),
                name_start,
                Some(is_dir),
                Case::Sensitive,
                mode,
            )
        };
        self.patterns.iter().rev().find(applies).is_some_and(|pattern| !pattern.is_negative())
    }
}

/// As git reads them: a carriage return ends a line only before a line feed, so that the rule for macOS's
/// `Icon\r` can hold one. A file with no line feed at all has the line ends of the classic Mac OS.
fn lines_of(text: &str) -> impl Iterator<Item = &str> {
    let end = if text.contains('\n') { '\n' } else { '\r' };
    text.split(end).map(|line| line.strip_suffix('\r').unwrap_or(line))
}

/// A shell completes a path to `./name`, which git's syntax would never match. It means the root.
fn anchored(line: &str) -> String {
    let (negation, pattern) = line.split_at(usize::from(line.starts_with('!')));
    match pattern.strip_prefix("./") {
        Some(below) => format!("{negation}/{}", below.trim_start_matches("./")),
        None => line.to_owned(),
    }
}

/// In NFC, so that two spellings of one name compare equal.
pub fn composed(text: &str) -> Cow<'_, str> {
    if text.is_ascii() || is_nfc(text) { Cow::Borrowed(text) } else { Cow::Owned(text.nfc().collect()) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn patterns_follow_gitignore() {
        let lines = [
            "# a comment",
            "*.log \t",
            "!keep.log",
            "build/",
            "/top",
            "docs/**/draft",
            "caf\u{E9}",
            "space\\ ",
        ];
        let excludes = Excludes::of(lines.into_iter());
        let matches = |path: &str, is_dir| excludes.matches(&RelPath::parse(path).unwrap(), is_dir);
        for path in
            ["a.log", "d/a.log", "top", "docs/a/b/draft", "cafe\u{301}", "space ", "d/.larkferry-1.part"]
        {
            assert!(matches(path, false), "{path}");
        }
        for path in ["d/keep.log", "build", "d/top", "draft", "# a comment", "space"] {
            assert!(!matches(path, false), "{path}");
        }
        assert!(matches("d/build", true));
    }

    fn ignored(text: &str, path: &str) -> bool {
        Excludes::of(lines_of(text)).matches(&RelPath::parse(path).unwrap(), false)
    }

    #[test]
    fn a_carriage_return_within_a_line_is_part_of_the_pattern() {
        for text in ["Icon\r\r\n*.log\r\n", "Icon[\r]\n*.log\n"] {
            assert_eq!(
                ["Icon\r", "Icon", "]", "a.log"].map(|path| ignored(text, path)),
                [true, false, false, true]
            );
        }
        assert!(ignored("*.tmp\r*.log\r", "a.log"));
    }

    #[test]
    fn dot_slash_means_the_root() {
        assert_eq!(["mine", "d/mine"].map(|path| ignored("./mine", path)), [true, false]);
        assert_eq!(["a.log", "d/a.log"].map(|path| ignored("*.log\n!./a.log", path)), [false, true]);
    }
}
