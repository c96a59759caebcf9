//! What a job selects by pattern, list, age and size. All that it passes by is excluded.

use std::collections::BTreeSet;
use std::sync::Arc;
use std::time::Duration;

use super::misread::without_braces;
use super::rules::{Rule, Rules, composed};
use crate::error::{Error, Result};
use crate::rel_path::RelPath;

#[derive(Default)]
pub struct Filters {
    pub includes: Option<Includes>,
    pub listed: Option<Arc<ListedPaths>>,
    pub min_age: Option<Duration>,
    pub max_age: Option<Duration>,
    pub max_size: Option<u64>,
}

/// The values of `--include`.
pub struct Includes(Rules);

/// The paths of `--files-from`, composed.
#[derive(Default)]
pub struct ListedPaths {
    paths: BTreeSet<RelPath>,
    parents: BTreeSet<RelPath>,
}

/// What is known of a file besides its path.
#[derive(Clone, Copy)]
pub struct Measures {
    /// Negative for a time in the future.
    pub age_secs: Option<i64>,
    /// Only a local file has one.
    pub size: Option<u64>,
}

impl Filters {
    pub fn are_given(&self) -> bool {
        self.go_by_name() || self.min_age.is_some() || self.max_age.is_some() || self.max_size.is_some()
    }

    pub fn go_by_name(&self) -> bool {
        self.includes.is_some() || self.listed.is_some()
    }

    pub fn admit_name(&self, path: &RelPath, is_dir: bool) -> bool {
        self.includes.as_ref().is_none_or(|includes| includes.admits(path, is_dir))
            && self.listed.as_ref().is_none_or(|listed| listed.paths.contains(&*composed(path.as_str())))
    }

    /// A file of unknown age meets no bound on it.
    pub fn admit(&self, path: &RelPath, Measures { age_secs, size }: Measures) -> bool {
        let age = age_secs.map(|seconds| Duration::from_secs(seconds.max(0).unsigned_abs()));
        self.admit_name(path, false)
            && self.min_age.is_none_or(|least| age.is_some_and(|age| age >= least))
            && self.max_age.is_none_or(|most| age.is_some_and(|age| age <= most))
            && self.max_size.zip(size).is_none_or(|(most, size)| size <= most)
    }
}

impl Includes {
    /// A pattern is gitignore's, with rclone's braces. `None` if there is none.
    pub fn of(values: &[&str]) -> Result<Option<Includes>> {
        let mut patterns = Vec::new();
        for value in values {
            if value.trim().is_empty() {
                return Err(Error::invalid("--include", "--include is blank")
                    .with_hint("a variable may be unset; give a pattern, such as '*.zip'"));
            }
            patterns.push((*value).to_owned());
            patterns.extend(without_braces(value));
        }
        Ok((!patterns.is_empty()).then(|| Includes(Rules::of_values(&patterns))))
    }

    /// A pattern that matches a directory takes all that it holds.
    pub fn admits(&self, path: &RelPath, is_dir: bool) -> bool {
        for (height, path) in path.lineage().enumerate() {
            if let Some(rule) = self.0.matching(&composed(path), is_dir || height > 0).next() {
                return Rule::excludes(rule);
            }
        }
        false
    }
}

impl ListedPaths {
    pub fn add(&mut self, path: &RelPath) {
        let path = RelPath::parse(&composed(path.as_str())).unwrap_or_else(|| path.clone());
        self.parents.extend(path.ancestors());
        self.paths.insert(path);
    }

    pub fn paths(&self) -> &BTreeSet<RelPath> {
        &self.paths
    }

    /// Whether a walk must look into `dir`.
    pub fn lead_through(&self, dir: &RelPath) -> bool {
        self.parents.contains(&*composed(dir.as_str()))
    }
}
