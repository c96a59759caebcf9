//! `config.json`: ours, or else lark-cli's, which has the same shape.

pub mod edit;

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::identity::{Choice, Policy, StrictMode};
use super::secret::{Secret, WORD_RULE};
use super::store::TOKEN_DIR;
use crate::env::{Env, in_home};
use crate::error::{Error, ErrorKind, Result};
use crate::input::{json, text};

const FILE_NAME: &str = "config.json";

#[derive(Default, Deserialize)]
#[serde(rename_all = "camelCase", expecting = "an object with \"apps\"")]
pub struct Config {
    #[serde(skip)]
    pub path: PathBuf,
    #[serde(skip)]
    home: Option<PathBuf>,
    current_app: Option<String>,
    strict_mode: Option<StrictMode>,
    apps: Option<Vec<Profile>>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase", expecting = "an object with \"appId\" and \"appSecret\"")]
pub struct Profile {
    name: Option<String>,
    app_id: String,
    app_secret: Option<SecretSource>,
    pub brand: Option<String>,
    default_as: Option<Choice>,
    strict_mode: Option<StrictMode>,
    users: Option<Vec<User>>,
}

#[derive(Deserialize)]
#[serde(untagged, expecting = "appSecret must be a string, or an object with \"source\" and \"id\"")]
enum SecretSource {
    Plain(String),
    Elsewhere { source: String, id: String },
}

#[derive(Clone, Serialize, Deserialize)]
pub struct User {
    #[serde(rename = "userOpenId")]
    pub open_id: String,
    #[serde(rename = "userName", default)]
    pub name: String,
}

/// Where our own file is, or would be.
pub fn own_path(env: &Env) -> Option<PathBuf> {
    Some(env.config_dir()?.join(FILE_NAME))
}

fn lark_cli_path(env: &Env) -> Option<PathBuf> {
    Some(env.lark_cli_dir()?.join(FILE_NAME))
}

/// The files that give access by the configuration in `dir`. Any of them may lie elsewhere, or be a link.
pub fn credential_files(env: &Env, dir: &Path) -> Vec<PathBuf> {
    let mut files = vec![dir.join(FILE_NAME), dir.join(TOKEN_DIR)];
    let config = Config::read(env.path("HOME"), &dir.join(FILE_NAME)).unwrap_or_default();
    for profile in config.profiles() {
        if let Some(SecretSource::Elsewhere { source, id }) = &profile.app_secret
            && source == "file"
        {
            files.push(config.beside(id));
        }
    }
    files
}

/// A file that cannot be ruled out counts, so that a lack of access is reported and not passed over.
fn may_exist(path: &Path) -> bool {
    use std::io::ErrorKind::{NotADirectory, NotFound};
    !path.symlink_metadata().is_err_and(|cause| matches!(cause.kind(), NotFound | NotADirectory))
}

impl Config {
    /// Ours if it has `apps`. Else lark-cli's, under any settings of ours.
    pub fn find(env: &Env) -> Result<Config> {
        let read = |path: Option<PathBuf>| {
            path.filter(|path| may_exist(path)).map(|path| Config::read(env.path("HOME"), &path))
        };
        let found = match read(own_path(env)).transpose()? {
            Some(own) if own.apps.is_some() => Some(own),
            own => match (read(lark_cli_path(env)).transpose()?, own) {
                (Some(theirs), Some(own)) => Some(theirs.under(own)),
                (theirs, own) => theirs.or(own),
            },
        };
        found.ok_or_else(|| not_configured("no app id and secret were found"))
    }

    fn under(self, own: Config) -> Config {
        let (current_app, strict_mode) =
            (own.current_app.or(self.current_app), own.strict_mode.or(self.strict_mode));
        Config { current_app, strict_mode, ..self }
    }

    fn read(home: Option<PathBuf>, path: &Path) -> Result<Config> {
        Ok(Config { path: path.to_owned(), home, ..json::read_file(path)? })
    }

    /// The profile asked for, else the current one, else the first.
    pub fn profile(&self, asked: Option<&str>) -> Result<&Profile> {
        let path = self.path.display();
        let first =
            self.profiles().first().ok_or_else(|| not_configured(&format!("{path} lists no apps")))?;
        let Some(name) = asked.or(non_blank(&self.current_app)) else { return Ok(first) };
        self.position(name).and_then(|position| self.profiles().get(position)).ok_or_else(|| {
            let role = if asked.is_some() { "profile" } else { "currentApp" };
            let known: Vec<_> = self.profiles().iter().map(Profile::label).collect();
            Error::new(ErrorKind::NotConfigured, format!("{role} {name:?} matches no app in {path}"))
                .with_hint(format!(
                    "choose one of {} with --profile, or add it with `larkferry config init --name`",
                    known.join(", ")
                ))
        })
    }

    fn profiles(&self) -> &[Profile] {
        self.apps.as_deref().unwrap_or_default()
    }

    /// By name first, then by app id.
    fn position(&self, name: &str) -> Option<usize> {
        let by_name = self.profiles().iter().position(|profile| non_blank(&profile.name) == Some(name));
        by_name.or_else(|| self.profiles().iter().position(|profile| profile.app_id() == name))
    }

    pub fn policy(&self, profile: &Profile) -> Policy {
        Policy {
            default_as: profile.default_as.unwrap_or(Choice::Auto),
            strict_mode: profile.strict_mode.or(self.strict_mode).unwrap_or(StrictMode::Off),
        }
    }

    pub fn secret(&self, profile: &Profile) -> Result<Secret> {
        let unusable = |problem: String| {
            let name = non_blank(&profile.name).map(|name| format!(" --name {}", super::shell_word(name)));
            let (id, name) = (profile.app_id(), name.unwrap_or_default());
            Error::new(
                ErrorKind::NotConfigured,
                format!("the secret of {id} in {} {problem}", self.path.display()),
            )
            .with_hint(format!(
                "copy the app secret from the developer console, and give it to: larkferry config init \
                     --app-id {id}{name} --app-secret-stdin"
            ))
        };
        let secret = match &profile.app_secret {
            None => return Err(unusable("is missing".to_owned())),
            Some(SecretSource::Plain(secret)) if secret.trim().is_empty() => {
                return Err(unusable("is empty".to_owned()));
            }
            Some(SecretSource::Plain(secret)) => Secret::new(secret),
            Some(SecretSource::Elsewhere { source, id }) if source == "file" => {
                let file = self.beside(id);
                let unreadable = |cause| unusable(format!("cannot be read from {}: {cause}", file.display()));
                let text = text::read_file(&file).map_err(unreadable)?;
                if text.trim().is_empty() {
                    return Err(unusable(format!("is to come from {}, which is empty", file.display())));
                }
                Secret::new(&text)
            }
            Some(SecretSource::Elsewhere { source, .. }) => {
                return Err(unusable(format!("is kept in a {source}, which larkferry does not open")));
            }
        };
        secret.ok_or_else(|| unusable(WORD_RULE.to_owned()))
    }

    /// A relative path starts at the configuration, since jobs start in any directory.
    fn beside(&self, path: &str) -> PathBuf {
        let path = Path::new(path.trim());
        self.path.with_file_name(
            in_home(self.home.as_deref().map(Path::as_os_str), path).unwrap_or(path.to_owned()),
        )
    }
}

impl Profile {
    pub fn app_id(&self) -> &str {
        self.app_id.trim()
    }

    /// What `--profile` knows it by.
    pub fn label(&self) -> &str {
        non_blank(&self.name).unwrap_or(self.app_id())
    }

    pub fn user(&self) -> Option<&User> {
        self.users.as_ref()?.first()
    }
}

fn non_blank(text: &Option<String>) -> Option<&str> {
    text.as_deref().map(str::trim).filter(|text| !text.is_empty())
}

fn not_configured(cause: &str) -> Error {
    Error::new(ErrorKind::NotConfigured, format!("not configured: {cause}")).with_hint(
        "run `larkferry config init --app-id ID`, or set LARKSUITE_CLI_APP_ID and LARKSUITE_CLI_APP_SECRET",
    )
}
