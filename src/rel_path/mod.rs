//! Paths within a mirrored tree.

pub mod names;

use std::borrow::Borrow;
use std::collections::BTreeMap;
use std::fmt::{self, Debug, Display};
use std::ops::Bound;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde::{Deserialize, Deserializer, Serialize, de};

pub use names::{harmless_name, local_name};

/// A `/`-separated path below a root, which cannot lead out of it; the root itself is empty. Paths sort by
/// their bytes, so a directory comes before all that it holds. Symlinks along one are for its user to check.
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize)]
pub struct RelPath(Arc<str>);

impl RelPath {
    pub fn root() -> RelPath {
        RelPath::default()
    }

    pub fn parse(path: &str) -> Option<RelPath> {
        path.split('/').all(is_component).then(|| RelPath(path.into()))
    }

    /// `None` unless `name` is exactly one component.
    pub fn child(&self, name: &str) -> Option<RelPath> {
        is_component(name).then(|| self.joined(name))
    }

    fn joined(&self, rest: &str) -> RelPath {
        RelPath(if self.is_root() { rest.into() } else { [&self.0, "/", rest].concat().into() })
    }

    pub fn is_root(&self) -> bool {
        self.0.is_empty()
    }

    pub fn as_str(&self) -> &str {
        &self.0
    }

    pub fn name(&self) -> &str {
        self.0.rsplit_once('/').map_or(&self.0, |(_, name)| name)
    }

    pub fn parent(&self) -> RelPath {
        RelPath(self.0.rsplit_once('/').map_or("", |(parent, _)| parent).into())
    }

    /// This path's name in another directory.
    pub fn placed_in(&self, dir: &RelPath) -> RelPath {
        dir.joined(self.name())
    }

    /// The directories between the root and this path, outermost first.
    pub fn ancestors(&self) -> impl Iterator<Item = RelPath> {
        self.0.match_indices('/').map(|(end, _)| RelPath(self.0[..end].into()))
    }

    /// This path and then its ancestors, as keys to look up.
    pub fn lineage(&self) -> impl Iterator<Item = &str> {
        std::iter::successors(Some(self.as_str()), |path| Some(path.rsplit_once('/')?.0))
    }

    pub fn depth(&self) -> usize {
        self.0.split_terminator('/').count()
    }

    /// What follows `dir` in a path strictly below it.
    pub fn below(&self, dir: &RelPath) -> Option<&str> {
        self.0.strip_prefix(dir.as_str())?.strip_prefix('/')
    }

    /// Where this path is once `from`, which is it or an ancestor, has moved to `to`.
    pub fn moved(&self, from: &RelPath, to: &RelPath) -> RelPath {
        self.below(from).map_or_else(|| to.clone(), |rest| to.joined(rest))
    }

    pub fn under(&self, root: &Path) -> PathBuf {
        root.join(self.as_str())
    }
}

fn is_component(name: &str) -> bool {
    !matches!(name, "" | "." | "..") && !name.contains(['/', '\0'])
}

/// All that lies strictly below `dir`, which is not the root.
pub fn descendants<'a, T>(
    tree: &'a BTreeMap<RelPath, T>,
    dir: &RelPath,
) -> impl Iterator<Item = (&'a RelPath, &'a T)> + use<'a, T> {
    // '0' is the character after '/'.
    let (first, end) = (format!("{dir}/"), format!("{dir}0"));
    tree.range::<str, _>((Bound::Included(first.as_str()), Bound::Excluded(end.as_str())))
}

/// For a message, as in `"a", "b", "c" and 4 more`.
pub fn named<'a>(mut paths: impl Iterator<Item = &'a RelPath>) -> Option<String> {
    const EXAMPLES: usize = 3;
    let examples: Vec<_> = paths.by_ref().take(EXAMPLES).map(|path| format!("{path:?}")).collect();
    match paths.count() {
        _ if examples.is_empty() => None,
        0 => Some(examples.join(", ")),
        more => Some(format!("{} and {more} more", examples.join(", "))),
    }
}

impl Borrow<str> for RelPath {
    fn borrow(&self) -> &str {
        &self.0
    }
}

impl Display for RelPath {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl Debug for RelPath {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Debug::fmt(&self.0, f)
    }
}

impl<'de> Deserialize<'de> for RelPath {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<RelPath, D::Error> {
        RelPath::parse(&String::deserialize(deserializer)?)
            .ok_or_else(|| de::Error::custom("not a relative path"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_name_leads_out_of_the_root() {
        for name in ["", ".", "..", "a/b", "/", "a\0"] {
            assert_eq!(RelPath::root().child(name), None, "{name:?}");
        }
        assert!(serde_json::from_str::<RelPath>(r#""a/../../b""#).is_err());
    }

    #[test]
    fn descendants_leave_out_siblings_with_a_like_name() {
        let tree: BTreeMap<_, _> =
            ["a", "a.txt", "a/b", "a/b/c", "a0", "ab"].map(|path| (RelPath::parse(path).unwrap(), ())).into();
        let below: Vec<_> =
            descendants(&tree, &RelPath::parse("a").unwrap()).map(|(path, _)| path.as_str()).collect();
        assert_eq!(below, ["a/b", "a/b/c"]);
    }
}
