//! Finds a file by its name anywhere in the tree, as `[[Page]]` and `![[image.png]]` ask.

use std::cmp::Reverse;
use std::collections::HashMap;

use super::href;
use crate::exclude::composed;
use crate::rel_path::RelPath;

#[derive(Default)]
pub struct Names(HashMap<String, Vec<RelPath>>);

impl Names {
    pub fn add(&mut self, name: &str, path: &RelPath) {
        self.0.entry(folded(name)).or_default().push(path.clone());
    }

    /// `typed` may name some of the directories, and may leave out a page's extension.
    pub fn find(&self, from: &RelPath, typed: &str) -> Option<&RelPath> {
        [".md", ".mdx", ""].iter().find_map(|ending| self.find_whole(from, &[typed.trim(), ending].concat()))
    }

    /// The pages whose files have this name, less the extension.
    pub fn all_called(&self, stem: &str) -> impl Iterator<Item = &RelPath> + use<'_> {
        [".md", ".mdx"]
            .map(|ending| self.0.get(&folded(&[stem, ending].concat())))
            .into_iter()
            .flatten()
            .flatten()
    }

    /// Of several, it takes the one that is spelled out from the page or from the root, and else the nearest.
    fn find_whole(&self, from: &RelPath, typed: &str) -> Option<&RelPath> {
        let (dirs, name) = typed.rsplit_once('/').unwrap_or(("", typed));
        let spelled =
            [from.parent(), RelPath::root()].map(|dir| Some(folded(href::join(&dir, typed)?.as_str())));
        let tail = folded(&format!("/{dirs}"));
        let ranked = self.0.get(&folded(name))?.iter().filter_map(|path| {
            let whole = Some(folded(path.as_str()));
            let spelling = spelled.iter().position(|it| *it == whole);
            let fits = dirs.is_empty() || folded(&format!("/{}", path.parent())).ends_with(&tail);
            let shared =
                path.ancestors().zip(from.ancestors()).take_while(|(one, other)| one == other).count();
            let rank =
                (spelling.unwrap_or(spelled.len()), path.name() != name, Reverse(shared), path.depth());
            (spelling.is_some() || fits).then_some((rank, path))
        });
        ranked.min().map(|(_, path)| path)
    }
}

fn folded(text: &str) -> String {
    composed(text).to_lowercase()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_finds_the_file_that_is_spelled_out_and_else_the_nearest() {
        let mut names = Names::default();
        let paths = "Plan.md a/Plan.md a/b/Note.md c/Note.md c/d/Note.md img/p.png Caf\u{E9}.mdx v1.2.md";
        for path in paths.split(' ').filter_map(RelPath::parse) {
            names.add(path.name(), &path);
        }
        for (from, typed, expected) in [
            ("a/x.md", "plan", Some("a/Plan.md")),
            ("a/b/x.md", "Plan", Some("Plan.md")),
            ("a/x.md", "Note.md", Some("a/b/Note.md")),
            ("x.md", "Note", Some("c/Note.md")),
            ("x.md", "d/Note", Some("c/d/Note.md")),
            ("c/d/x.md", "../Note", Some("c/Note.md")),
            ("a/x.md", "P.PNG", Some("img/p.png")),
            ("x.md", "cafe\u{301}", Some("Caf\u{E9}.mdx")),
            ("x.md", "v1.2", Some("v1.2.md")),
            ("x.md", "e/Note", None),
            ("x.md", "../Plan", None),
        ] {
            let found = names.find(&RelPath::parse(from).unwrap(), typed);
            assert_eq!(found.map(RelPath::as_str), expected, "{typed} from {from}");
        }
    }
}
