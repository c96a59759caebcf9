//! An `--exclude` value that is written for another tool matches nothing, and so protects nothing.

use std::path::Path;

use super::rules::{Rules, composed};
use crate::env::Env;
use crate::error::{Error, Result};
use crate::input::path::locate;
use crate::rel_path::RelPath;

/// Braces multiply, so they are expanded only this far.
const MAX_EXPANSIONS: usize = 256;

/// A value, and the patterns that it stands for in a shell, on Windows or in other tools.
pub struct Doubt {
    typed: String,
    meant: Vec<String>,
}

impl Doubt {
    /// `None` if every tool reads it as we do.
    pub fn of(env: &Env, root: &Path, typed: &str) -> Option<Doubt> {
        // Quotes that no shell has removed, Windows' separator, and a list with commas.
        let plain = typed.trim().trim_matches(['"', '\'']).replace('\\', "/");
        let mut meant = Vec::new();
        for list in without_braces(&plain) {
            meant.extend(list.split(',').map(|pattern| pattern.trim().to_owned()));
        }
        for pattern in &mut meant {
            if let Some(anchored) = from_root(env, root, pattern) {
                *pattern = anchored;
            }
        }
        (!typed.starts_with('!') && meant != [typed]).then(|| Doubt { typed: typed.to_owned(), meant })
    }

    /// Refuses a value that matches no path as it is written, and one as it was meant. `paths` are those of both
    /// sides, each with whether it may be a directory.
    pub fn check_all(
        doubts: &[Doubt],
        is_excluded: &dyn Fn(&RelPath, bool) -> bool,
        paths: &mut dyn Iterator<Item = (&RelPath, bool)>,
    ) -> Result<()> {
        if doubts.is_empty() {
            return Ok(());
        }
        let paths: Vec<_> = paths.collect();
        for Doubt { typed, meant } in doubts {
            let (written, other) = (Rules::of_values(std::slice::from_ref(typed)), Rules::of_values(meant));
            let hits = |rules: &Rules, path: &RelPath, is_dir| {
                rules.matching(&composed(path.as_str()), is_dir).next().is_some()
            };
            if paths.iter().any(|(path, is_dir)| hits(&written, path, *is_dir)) {
                continue;
            }
            if let Some((path, _)) =
                paths.iter().find(|(path, is_dir)| hits(&other, path, *is_dir) && !is_excluded(path, *is_dir))
            {
                let flags: Vec<_> =
                    meant.iter().map(|it| format!("--exclude '{}'", it.replace('\'', r"'\''"))).collect();
                let message = format!("--exclude {typed:?} matches nothing, so it does not protect {path:?}");
                return Err(Error::invalid("--exclude", message).with_hint(format!(
                    "each --exclude takes one pattern, with no braces, that starts from the local directory: write {}",
                    flags.join(" ")
                )));
            }
        }
        Ok(())
    }
}

pub fn without_braces(typed: &str) -> Vec<String> {
    let (mut done, mut pending) = (Vec::new(), vec![typed.to_owned()]);
    let mut expansions = 0;
    while let Some(pattern) = pending.pop() {
        let innermost =
            pattern.split_once('}').and_then(|(head, after)| Some((head.rsplit_once('{')?, after)));
        match innermost {
            Some(((before, choices), after)) if expansions < MAX_EXPANSIONS => {
                expansions += 1;
                pending.extend(choices.rsplit(',').map(|choice| [before, choice, after].concat()));
            }
            _ if done.contains(&pattern) => {}
            _ => done.push(pattern),
        }
    }
    done
}

/// For a pattern that begins with a path to the local directory, the rest of it.
fn from_root(env: &Env, root: &Path, pattern: &str) -> Option<String> {
    pattern.rmatch_indices('/').find_map(|(slash, _)| {
        let (dir, rest) = pattern.split_at(slash);
        let leads_there = !matches!(dir, "" | ".")
            && rest != "/"
            && locate(env, "--exclude", dir).is_ok_and(|dir| dir == root);
        leads_there.then(|| rest.to_owned())
    })
}

#[test]
fn braces_are_expanded_in_order_and_only_so_far() {
    assert_eq!(without_braces("{a,b{1,2}}/*.{c}"), ["a/*.c", "b1/*.c", "b2/*.c"]);
    assert!(without_braces(&"{a,b}".repeat(60)).len() <= MAX_EXPANSIONS + 1);
}
