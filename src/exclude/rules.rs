//! One list of patterns in gitignore's syntax.

use std::borrow::Cow;

use gix_ignore::glob::pattern::{Case, Mode};
use gix_ignore::glob::{Pattern, wildmatch};
use unicode_normalization::{UnicodeNormalization, is_nfc};

use crate::private::names;

#[derive(Clone, Default)]
pub struct Rules {
    /// The last that matches decides.
    rules: Vec<Rule>,
    /// How far below the root the directory lies that the patterns start from.
    depth: usize,
    /// If that directory lies above the root, the way from it to the root.
    way_to_root: Option<String>,
}

#[derive(Clone)]
pub struct Rule {
    pattern: Pattern,
    /// It takes a private name out of the built-in rules.
    pub lifts_privacy: bool,
}

impl Rules {
    /// The text of an ignore file.
    pub fn of_file(text: &str, depth: usize) -> Rules {
        Rules { rules: lines_of(text).flat_map(parse).collect(), depth, way_to_root: None }
    }

    /// The values of a flag, none of which is a comment.
    pub fn of_values(values: &[String]) -> Rules {
        let mut rules = Vec::new();
        for line in values.iter().flat_map(|value| value.split('\n')) {
            rules.extend(parse(&if line.starts_with('#') { format!("\\{line}") } else { line.to_owned() }));
        }
        Rules { rules, ..Rules::default() }
    }

    pub fn seen_from_above(self, way_to_root: &str) -> Rules {
        Rules { way_to_root: Some(composed(way_to_root).into_owned()), ..self }
    }

    /// For rules that were not written on this machine.
    pub fn untrusted(mut self) -> Rules {
        self.rules.iter_mut().for_each(|rule| rule.lifts_privacy = false);
        self
    }

    /// For a file of which only the `foreign` lines were not written on this machine.
    pub fn distrust(&mut self, foreign: &Rules) {
        for rule in &mut self.rules {
            rule.lifts_privacy &= !foreign.rules.iter().any(|other| other.pattern == rule.pattern);
        }
    }

    /// The lines that lift privacy here and do not in `trusted`.
    pub fn lifting_beyond(&self, trusted: &Rules) -> Vec<String> {
        let is_trusted =
            |rule: &Rule| trusted.rules.iter().any(|it| it.lifts_privacy && it.pattern == rule.pattern);
        let beyond = self.rules.iter().filter(|rule| rule.lifts_privacy && !is_trusted(rule));
        beyond.map(|rule| rule.pattern.to_string()).collect()
    }

    pub fn is_empty(&self) -> bool {
        self.rules.is_empty()
    }

    /// The rules that match `path`, which is composed and starts at the root. The one that decides comes first.
    pub fn matching<'a>(&'a self, path: &'a str, is_dir: bool) -> impl Iterator<Item = &'a Rule> {
        let below = match &self.way_to_root {
            Some(way) => Cow::Owned(format!("{way}/{path}")),
            None => Cow::Borrowed(path.splitn(self.depth + 1, '/').last().unwrap_or_default()),
        };
        let name_start = below.rfind('/').map(|slash| slash + 1);
        self.rules.iter().rev().filter(move |rule| {
            let (below, mode) = (below.as_bytes().into(), wildmatch::Mode::NO_MATCH_SLASH_LITERAL);
            rule.pattern.matches_repo_relative_path(below, name_start, Some(is_dir), Case::Sensitive, mode)
        })
    }

    pub fn has_negation(&self) -> bool {
        self.rules.iter().any(|rule| !rule.excludes())
    }
}

impl Rule {
    pub fn excludes(&self) -> bool {
        !self.pattern.is_negative()
    }

    /// Whether it is one like `cache/**`, to which the last name of a path makes no difference.
    pub fn takes_any_name(&self) -> bool {
        let text = &self.pattern.text;
        (text.ends_with(b"/*") || text.ends_with(b"/**")) && !self.pattern.mode.contains(Mode::MUST_BE_DIR)
    }
}

fn parse(line: &str) -> Option<Rule> {
    // Editors leave tabs and no-break spaces at the end of a line as readily as spaces.
    let trimmed = line.trim_end_matches(|c: char| c.is_whitespace() && c != '\r');
    let line = anchored(&composed(if trimmed.ends_with('\\') { line } else { trimmed }));
    let (pattern, ..) = gix_ignore::parse(line.as_bytes(), false).next()?;
    let lifts_privacy = pattern.is_negative() && names::is_named_by(&pattern.text.to_string());
    Some(Rule { pattern, lifts_privacy })
}

/// As git reads them: a carriage return ends a line only before a line feed, so that the rule for macOS's
/// `Icon\r` can hold one. A file with no line feed at all has the line ends of the classic Mac OS.
fn lines_of(text: &str) -> impl Iterator<Item = &str> {
    let end = if text.contains('\n') { '\n' } else { '\r' };
    text.split(end).map(|line| line.strip_suffix('\r').unwrap_or(line))
}

/// A shell completes a path to `./name`, which git's syntax would never match. It means the top.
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

    fn excludes(rules: &Rules, path: &str, is_dir: bool) -> bool {
        rules.matching(&composed(path), is_dir).next().is_some_and(Rule::excludes)
    }

    fn ignored(text: &str, path: &str) -> bool {
        excludes(&Rules::of_file(text, 0), path, false)
    }

    #[test]
    fn patterns_follow_gitignore() {
        let text = "# a comment\n*.log \t\n!keep.log\nbuild/\n/top\ndocs/**/draft\ncaf\u{E9}\nspace\\ ";
        for path in ["a.log", "d/a.log", "top", "docs/a/b/draft", "cafe\u{301}", "space "] {
            assert!(ignored(text, path), "{path}");
        }
        for path in ["d/keep.log", "build", "d/top", "draft", "# a comment", "space"] {
            assert!(!ignored(text, path), "{path}");
        }
        assert!(excludes(&Rules::of_file(text, 0), "d/build", true));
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
    fn dot_slash_means_the_top() {
        assert_eq!(["mine", "d/mine"].map(|path| ignored("./mine", path)), [true, false]);
        assert_eq!(["a.log", "d/a.log"].map(|path| ignored("*.log\n!./a.log", path)), [false, true]);
    }

    #[test]
    fn only_a_rule_that_spells_a_private_name_lifts_its_privacy() {
        let lines = "!.env\n!/app/.env*\n!.git/\n!*/\n!.*\n!.git*\n!*.json\n.ssh";
        assert_eq!(
            Rules::of_file(lines, 0).lifting_beyond(&Rules::default()),
            ["!.env", "!/app/.env*", "!.git/"]
        );
    }
}
