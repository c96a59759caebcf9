//! Stdin, or bytes in memory, as a file. An upload must announce its size first, and be able to send its bytes again.

use std::fmt::Display;
use std::fs::File;
use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};

use crate::env::Env;
use crate::error::{Error, Result};
use crate::{atomic, interrupt};

/// All of stdin, in a file that has no name, so that even a killed run leaves nothing behind.
pub fn stdin(env: &Env, flag: &dyn Display) -> Result<File> {
    if io::stdin().is_terminal() {
        return Err(Error::invalid(flag, format!("{flag} - reads stdin, which is a terminal"))
            .with_hint("pipe the content in, or write ./- for a file of that name"));
    }
    // /tmp is often held in memory, and a container may have neither of the two.
    let dirs = env
        .path("TMPDIR")
        .map_or_else(|| vec!["/var/tmp".into(), "/tmp".into(), env.cwd().into()], |dir| vec![dir]);
    let dir: &PathBuf = dirs.iter().find(|dir| atomic::unnamed_in(dir).is_ok()).unwrap_or(&dirs[0]);
    let fill = |mut file: File| io::copy(&mut io::stdin().lock(), &mut file).map(|_| file);
    // So that a limit on file size is an error. A signal still ends the wait for the writer.
    interrupt::catch_signals();
    interrupt::at_prompt(|| atomic::unnamed_in(dir).and_then(fill)).map_err(|cause| {
        Error::io("copy stdin to a file in", dir, &cause)
            .with_hint("nothing was sent; TMPDIR can name a directory that has room for all of it")
    })
}

/// `bytes` in a file that has no name. It is made in `last_resort` if there is no directory for temporary files.
pub fn bytes(bytes: &[u8], last_resort: &Path) -> Result<File> {
    let file = atomic::unnamed_in(Path::new("/tmp")).or_else(|_| atomic::unnamed_in(last_resort));
    let filled = file.and_then(|mut file| file.write_all(bytes).map(|()| file));
    filled.map_err(|cause| Error::io("make a temporary file in /tmp or", last_resort, &cause))
}
