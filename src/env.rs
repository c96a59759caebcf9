//! The process environment, read once at the start.

use std::collections::BTreeMap;
use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};

use crate::error::{Error, Result};

#[derive(Clone)]
pub struct Env {
    vars: BTreeMap<OsString, OsString>,
    /// With its symlinks resolved.
    cwd: PathBuf,
    /// The repository of a linked directory, which a short command may use from anywhere within it.
    repository: Option<PathBuf>,
}

impl Env {
    pub fn capture() -> Result<Env> {
        let cwd = std::env::current_dir()
            .map_err(|cause| Error::io("find the working directory", Path::new("."), &cause))?;
        Ok(Env { vars: std::env::vars_os().collect(), cwd, repository: None })
    }

    #[cfg(test)]
    pub fn of(cwd: &Path, vars: &[(&str, &str)]) -> Env {
        Env {
            vars: vars.iter().map(|(name, value)| (name.into(), value.into())).collect(),
            cwd: cwd.into(),
            repository: None,
        }
    }

    pub fn cwd(&self) -> &Path {
        &self.cwd
    }

    /// The trimmed value. A blank variable counts as unset, since that is how CI systems pass a missing one.
    pub fn text(&self, name: &str) -> Option<&str> {
        self.raw(name)?.to_str().map(str::trim).filter(|value| !value.is_empty())
    }

    pub fn path(&self, name: &str) -> Option<PathBuf> {
        self.absolute(self.raw(name)?.as_ref())
    }

    /// From the working directory, or from the home directory after `~/`. `None` if that is needed and not known.
    pub fn absolute(&self, path: &Path) -> Option<PathBuf> {
        Some(self.cwd.join(in_home(self.raw("HOME"), path)?))
    }

    fn raw(&self, name: &str) -> Option<&OsStr> {
        self.vars.get(OsStr::new(name)).map(OsString::as_os_str).filter(|value| !value.is_empty())
    }

    /// Where configuration and logins live; `None` with no home directory.
    pub fn config_dir(&self) -> Option<PathBuf> {
        self.config_dirs().into_iter().next()
    }

    /// The one in use, and then those that would be without the variable that names it. So are the next three.
    pub fn config_dirs(&self) -> Vec<PathBuf> {
        let mut dirs = Vec::from_iter(self.path("LARKFERRY_CONFIG_DIR"));
        dirs.extend(self.path("LARKSUITE_CLI_CONFIG_DIR").map(|dir| dir.join("larkferry")));
        dirs.extend(self.xdg_dirs("XDG_CONFIG_HOME", ".config", "larkferry"));
        dirs
    }

    pub fn lark_cli_dirs(&self) -> Vec<PathBuf> {
        let usual = self.path("HOME").map(|home| home.join(".lark-cli"));
        self.path("LARKSUITE_CLI_CONFIG_DIR").into_iter().chain(usual).collect()
    }

    pub fn state_dirs(&self) -> Vec<PathBuf> {
        let usual = self.xdg_dirs("XDG_STATE_HOME", ".local/state", "larkferry");
        self.path("LARKFERRY_STATE_DIR").into_iter().chain(usual).collect()
    }

    /// Apart from the state, which CI jobs put in caches that others can read.
    pub fn trash_dirs(&self) -> Vec<PathBuf> {
        let usual = self.xdg_dirs("XDG_DATA_HOME", ".local/share", "larkferry/trash");
        self.path("LARKFERRY_TRASH_DIR").into_iter().chain(usual).collect()
    }

    /// lark-cli's own directory, which we read and never write.
    pub fn lark_cli_dir(&self) -> Option<PathBuf> {
        self.lark_cli_dirs().into_iter().next()
    }

    /// Where hashes and bases live; `None` with no home directory.
    pub fn state_dir(&self) -> Option<PathBuf> {
        self.state_dirs().into_iter().next()
    }

    fn xdg_dirs(&self, variable: &str, below_home: &str, ours: &str) -> Vec<PathBuf> {
        // The XDG specification says to ignore a relative value.
        let named = self.raw(variable).and_then(|dir| in_home(self.raw("HOME"), dir.as_ref()));
        let usual = self.path("HOME").map(|home| home.join(below_home));
        named.filter(|dir| dir.is_absolute()).into_iter().chain(usual).map(|dir| dir.join(ours)).collect()
    }

    pub fn allowing(&self, repository: &Path) -> Env {
        Env { repository: Some(repository.to_owned()), ..self.clone() }
    }

    pub fn allowed_dirs(&self) -> Vec<PathBuf> {
        let list = self.raw("LARKFERRY_ALLOW_PATHS").unwrap_or_default();
        std::env::split_paths(list)
            .filter(|dir| dir != Path::new(""))
            .filter_map(|dir| self.absolute(&dir))
            .chain(self.repository.clone())
            .collect()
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

/// cron, systemd, CI files and a quoted word all pass a leading `~` on as it is. `None` if there is no home.
pub fn in_home(home: Option<&OsStr>, path: &Path) -> Option<PathBuf> {
    match path.strip_prefix("~") {
        Ok(below) => Some(Path::new(home?).join(below)),
        Err(_) => Some(path.to_owned()),
    }
}
