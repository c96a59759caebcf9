//! Keeps path flags inside the directories that the user has opened to us.

use std::fmt::Display;
use std::fs::Metadata;
use std::path::{Component, Path, PathBuf};

use super::is_invisible;
use crate::env::Env;
use crate::error::{Error, ErrorKind, Result};

const WAY_OUT: &str = "use -C DIR to work from another directory, or list it in LARKFERRY_ALLOW_PATHS";

/// The real location of `typed`, which need not exist, and may lie anywhere. It is for comparing, not for opening.
pub fn locate(env: &Env, flag: impl Display, typed: &str) -> Result<PathBuf> {
    let refuse = |cause: &str| Error::invalid(&flag, format!("{flag} {typed:?} {cause}"));
    let absolute = env.absolute(typed.as_ref()).ok_or_else(|| {
        refuse("starts from the home directory, and HOME is not set").with_hint("write the path in full")
    })?;
    resolve_links(&without_dots(&absolute)).map_err(|cause| refuse(&format!("cannot be resolved: {cause}")))
}

/// The real location of `typed`, which need not exist yet.
pub fn resolve(env: &Env, flag: impl Display, typed: &str) -> Result<PathBuf> {
    let refuse = |cause: &str| Error::invalid(&flag, format!("{flag} {typed:?} {cause}"));
    if typed.chars().any(|c| is_invisible(c) || (c.is_control() && !matches!(c, '\t' | '\n'))) {
        return Err(refuse("contains a control or invisible character").with_hint("type the path afresh"));
    }
    let real = locate(env, &flag, typed);
    let allowed = |real: &PathBuf| {
        env.allowed_dirs().iter().any(|dir| dir.canonicalize().is_ok_and(|dir| real.starts_with(dir)))
    };
    if real.as_ref().is_ok_and(allowed) {
        return real;
    }
    match real {
        Ok(real) if real.starts_with(env.cwd()) && !is_from_windows(typed) => Ok(real),
        _ if typed.starts_with('/') || is_from_windows(typed) => {
            Err(refuse("must be a relative path, or lie inside the working directory").with_hint(WAY_OUT))
        }
        Ok(_) => Err(refuse("resolves outside the current working directory").with_hint(WAY_OUT)),
        Err(error) => Err(error),
    }
}

/// As `resolve`, for a directory that must exist.
pub fn existing_dir(env: &Env, flag: impl Display, typed: &str) -> Result<PathBuf> {
    let dir = resolve(env, &flag, typed)?;
    match dir.metadata() {
        Ok(metadata) if metadata.is_dir() => Ok(dir),
        Ok(_) => Err(Error::invalid(&flag, format!("{flag} is not a directory: {typed:?}"))),
        Err(cause) => {
            Err(Error::new(ErrorKind::InvalidArgument, format!("cannot read file {typed:?}: {cause}"))
                .with_hint(format!("{flag} is never created: check the path, or make it with mkdir")))
        }
    }
}

/// As `resolve`, for a file to send.
pub fn regular_file(env: &Env, flag: &dyn Display, typed: &str) -> Result<(PathBuf, Metadata)> {
    let path = resolve(env, flag, typed)?;
    match path.metadata() {
        Ok(metadata) if metadata.is_file() => Ok((path, metadata)),
        Ok(_) => Err(Error::invalid(flag, format!("{flag} is not a regular file: {typed:?}"))
            .with_hint(format!("`larkferry drive +push` uploads a directory, and {flag} - reads a pipe"))),
        Err(cause) => Err(Error::invalid(flag, format!("cannot read file {typed:?}: {cause}"))),
    }
}

/// Absolute there, and here the odd name of a new file.
fn is_from_windows(typed: &str) -> bool {
    match typed.as_bytes() {
        [b'\\', ..] => true,
        [drive, b':', b'/' | b'\\', ..] => drive.is_ascii_alphabetic(),
        _ => false,
    }
}

/// Removes `..` as text, before links are followed, so that `link/..` cannot climb out through a link.
pub fn without_dots(path: &Path) -> PathBuf {
    let mut clean = PathBuf::new();
    for component in path.components() {
        match component {
            Component::ParentDir => drop(clean.pop()),
            other => clean.push(other),
        }
    }
    clean
}

/// Resolves the part of an absolute path that exists, and keeps the rest as it is.
pub fn resolve_links(path: &Path) -> std::io::Result<PathBuf> {
    let existing = path.ancestors().find(|above| above.symlink_metadata().is_ok()).unwrap_or(path);
    let mut real = existing.canonicalize()?;
    real.extend(path.components().skip(existing.components().count()));
    Ok(real)
}

#[cfg(test)]
mod tests {
    use std::os::unix::fs::symlink;

    use super::*;

    #[test]
    fn paths_stay_inside_the_working_directory_unless_allowed() {
        let scratch = tempfile::tempdir().unwrap();
        let top = scratch.path().canonicalize().unwrap();
        let (cwd, outside) = (top.join("cwd"), top.join("outside"));
        std::fs::create_dir_all(cwd.join("d")).unwrap();
        std::fs::create_dir(&outside).unwrap();
        symlink(&outside, cwd.join("link")).unwrap();
        symlink(outside.join("missing"), cwd.join("dangling")).unwrap();

        let closed = Env::of(&cwd, &[]);
        let refusal = |typed: &str| resolve(&closed, "--f", typed).unwrap_err().message.clone();
        assert_eq!(resolve(&closed, "--f", "./d/").unwrap(), cwd.join("d"));
        assert_eq!(resolve(&closed, "--f", "link/..").unwrap(), cwd);
        assert_eq!(resolve(&closed, "--f", "d/new/file").unwrap(), cwd.join("d/new/file"));
        assert!(resolve(&closed, "--f", &"a/".repeat(20_000)).unwrap().starts_with(&cwd));
        assert!(refusal("link/new").contains("resolves outside"));
        assert!(refusal("../outside").contains("resolves outside"));
        assert!(refusal("dangling").contains("cannot be resolved"));
        assert!(refusal("d\u{202E}").contains("invisible"));
        assert_eq!(resolve(&closed, "--f", cwd.join("d/new").to_str().unwrap()).unwrap(), cwd.join("d/new"));
        for absolute in ["/x", "\\x", "C:/x", cwd.join("link").to_str().unwrap()] {
            assert!(refusal(absolute).contains("must be a relative path"), "{absolute}");
        }

        let open = Env::of(&cwd, &[("LARKFERRY_ALLOW_PATHS", &format!(":/nowhere:{}", outside.display()))]);
        assert_eq!(resolve(&open, "--f", outside.to_str().unwrap()).unwrap(), outside);
        assert_eq!(resolve(&open, "--f", "link").unwrap(), outside);
        assert!(resolve(&open, "--f", top.to_str().unwrap()).is_err());
    }
}
