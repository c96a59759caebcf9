//! The process environment, read once at the start.

use std::collections::BTreeMap;
use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};

use crate::error::{Error, Result};

pub struct Env {
    vars: BTreeMap<OsString, OsString>,
    /// With its symlinks resolved.
    cwd: PathBuf,
}

impl Env {
    pub fn capture() -> Result<Env> {
        let cwd = std::env::current_dir()
            .map_err(|cause| Error::io("find the working directory", Path::new("."), &cause))?;
        Ok(Env { vars: std::env::vars_os().collect(), cwd })
    }

    #[cfg(test)]
    pub fn of(cwd: &Path, vars: &[(&str, &str)]) -> Env {
        Env { vars: vars.iter().map(|(name, value)| (name.into(), value.into())).collect(), cwd: cwd.into() }
    }

    pub fn cwd(&self) -> &Path {
        &self.cwd
    }

    /// The trimmed value. A blank variable counts as unset, since that is how CI systems pass a missing one.
    pub fn text(&self, name: &str) -> Option<&str> {
        self.raw(name)?.to_str().map(str::trim).filter(|value| !value.is_empty())
    }

    pub fn path(&self, name: &str) -> Option<PathBuf> {
        self.raw(name).map(|value| self.cwd.join(value))
    }

    fn raw(&self, name: &str) -> Option<&OsStr> {
        self.vars.get(OsStr::new(name)).map(OsString::as_os_str).filter(|value| !value.is_empty())
    }

    /// Where configuration and logins live; `None` with no home directory.
    pub fn config_dir(&self) -> Option<PathBuf> {
        self.path("LARKFERRY_CONFIG_DIR")
            .or_else(|| Some(self.path("LARKSUITE_CLI_CONFIG_DIR")?.join("larkferry")))
            .or_else(|| self.xdg_dir("XDG_CONFIG_HOME", ".config"))
    }

    /// lark-cli's own directory, which we read and never write.
    pub fn lark_cli_dir(&self) -> Option<PathBuf> {
        self.path("LARKSUITE_CLI_CONFIG_DIR").or_else(|| Some(self.path("HOME")?.join(".lark-cli")))
    }

    /// Where hashes and bases live; `None` with no home directory.
    pub fn state_dir(&self) -> Option<PathBuf> {
        self.path("LARKFERRY_STATE_DIR").or_else(|| self.xdg_dir("XDG_STATE_HOME", ".local/state"))
    }

    fn xdg_dir(&self, variable: &str, below_home: &str) -> Option<PathBuf> {
        // The XDG specification says to ignore a relative value.
        let named = self.raw(variable).map(PathBuf::from).filter(|dir| dir.is_absolute());
        Some(named.or_else(|| Some(self.path("HOME")?.join(below_home)))?.join("larkferry"))
    }

    pub fn allowed_dirs(&self) -> Vec<PathBuf> {
        let list = self.raw("LARKFERRY_ALLOW_PATHS").unwrap_or_default();
        std::env::split_paths(list).filter(|dir| dir != Path::new("")).map(|dir| self.cwd.join(dir)).collect()
    }

    /// Multiplies every rate, and divides every wait of our own.
    pub fn rate_scale(&self) -> Result<f64> {
        const NAME: &str = "LARKFERRY_RATE_SCALE";
        let Some(text) = self.text(NAME) else { return Ok(1.0) };
        text.parse().ok().filter(|scale| (1e-3..=1e9).contains(scale)).ok_or_else(|| {
            Error::invalid(NAME, format!("{NAME} must be a number from 0.001 to 1000000000, not {text:?}"))
                .with_hint("0.5 halves every rate; unset it for the service's published limits")
        })
    }
}
