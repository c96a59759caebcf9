//! Runs a user's command against the sandbox.

use std::ffi::{OsStr, OsString};
use std::fs::{self, DirBuilder};
use std::os::unix::fs::DirBuilderExt;
use std::os::unix::process::ExitStatusExt;
use std::path::PathBuf;
use std::process::{self, Command, ExitCode};
use std::sync::Arc;
use std::{env, io};

use signal_hook::consts::SIGINT;

use crate::clock;
use crate::settings::{APP_ID, APP_SECRET};

pub fn run(program: &OsStr, arguments: &[OsString], url: &str, folder: &str) -> Result<ExitCode, String> {
    let scratch = Scratch::create().map_err(|error| format!("cannot make a scratch directory: {error}"))?;
    // Ctrl-C reaches the command too, which needs its server until it has wound down.
    signal_hook::flag::register(SIGINT, Arc::default()).map_err(|error| error.to_string())?;
    let mut command = Command::new(program);
    for (name, _) in env::vars_os() {
        // Real credentials must not take the place of the sandbox's own.
        if name.as_encoded_bytes().starts_with(b"LARKSUITE_CLI_") {
            command.env_remove(name);
        }
    }
    let status = command
        .args(arguments)
        .env("LARKFERRY_BASE_URL", url)
        .env("LARKFERRY_SANDBOX_FOLDER", folder)
        .env("LARKFERRY_CONFIG_DIR", scratch.0.join("config"))
        .env("LARKFERRY_STATE_DIR", scratch.0.join("state"))
        .env("LARKFERRY_TRASH_DIR", scratch.0.join("trash"))
        .env("LARKSUITE_CLI_CONFIG_DIR", scratch.0.join("lark-cli"))
        .env("LARKSUITE_CLI_APP_ID", APP_ID)
        .env("LARKSUITE_CLI_APP_SECRET", APP_SECRET)
        .status()
        .map_err(|error| format!("cannot run {}: {error}", program.display()))?;
    let code = status.code().or(status.signal().map(|signal| 128 + signal));
    Ok(code.and_then(|code| u8::try_from(code).ok()).map_or(ExitCode::FAILURE, ExitCode::from))
}

/// A private directory that is removed when dropped.
struct Scratch(PathBuf);

impl Scratch {
    fn create() -> io::Result<Scratch> {
        let path =
            env::temp_dir().join(format!("larkferry-sandbox-{}-{}", process::id(), clock::system_ms()));
        DirBuilder::new().mode(0o700).create(&path)?;
        Ok(Scratch(path))
    }
}

impl Drop for Scratch {
    fn drop(&mut self) {
        if let Err(error) = fs::remove_dir_all(&self.0) {
            eprintln!("larkferry-sandbox: cannot remove {}: {error}", self.0.display());
        }
    }
}
