//! The app that a run belongs to, from the environment or from a profile.

use std::path::PathBuf;

use serde::de::{DeserializeOwned, IntoDeserializer, value};

use super::config::{Config, User};
use super::hosts::{Brand, Hosts};
use super::identity::{Choice, Policy, StrictMode};
use super::secret::{Secret, WORD_RULE, is_word};
use super::store::{Slot, TOKEN_DIR};
use crate::env::Env;
use crate::error::{Error, ErrorKind, Result};
use crate::input::json;

const APP_ID: &str = "LARKSUITE_CLI_APP_ID";
pub const APP_SECRET: &str = "LARKSUITE_CLI_APP_SECRET";
pub const USER_TOKEN: &str = "LARKSUITE_CLI_USER_ACCESS_TOKEN";
pub const TENANT_TOKEN: &str = "LARKSUITE_CLI_TENANT_ACCESS_TOKEN";
const BRAND: &str = "LARKSUITE_CLI_BRAND";
const AUTH_PROXY: &str = "LARKSUITE_CLI_AUTH_PROXY";

#[derive(Clone)]
pub struct App {
    pub id: String,
    pub brand: Brand,
    pub hosts: Hosts,
    pub policy: Policy,
    pub origin: Origin,
    /// Who is known to have logged in. Their tokens may be lost, or lark-cli's and so out of our reach.
    pub listed_user: Option<User>,
    /// About a setting that was not understood, and what was assumed in its place.
    pub warning: Option<String>,
    pub(super) secret: Option<Secret>,
    pub(super) user_token: Option<Secret>,
    pub(super) tenant_token: Option<Secret>,
    /// Tokens lie here and not in the state directory, which CI jobs put in caches that others can read.
    config_dir: Option<PathBuf>,
}

#[derive(Clone)]
pub enum Origin {
    Environment,
    Profile { label: String, path: PathBuf },
}

impl App {
    pub fn load(env: &Env, profile: Option<&str>) -> Result<App> {
        if env.text(AUTH_PROXY).is_some() {
            return Err(Error::invalid(
                AUTH_PROXY,
                format!("{AUTH_PROXY} is set, but credential sidecars are not supported"),
            )
            .with_hint("unset it, and give larkferry an app secret or a token"));
        }
        let stray = [APP_SECRET, USER_TOKEN, TENANT_TOKEN].into_iter().find(|name| env.text(name).is_some());
        let app = match (env.text(APP_ID), stray) {
            (Some(id), _) => App::from_environment(env, id),
            (None, Some(stray)) => Err(bad_variable(stray, &format!("is set, but {APP_ID} is not"))),
            (None, None) => App::from_profile(env, profile.or(env.text("LARKSUITE_CLI_PROFILE"))),
        }?;
        Ok(App { listed_user: app.listed_user.clone().or_else(|| app.noted_user()), ..app })
    }

    fn from_environment(env: &Env, id: &str) -> Result<App> {
        let credential = |name| {
            env.text(name)
                .map(|text| Secret::new(text).ok_or_else(|| bad_variable(name, WORD_RULE)))
                .transpose()
        };
        let (secret, user_token, tenant_token) =
            (credential(APP_SECRET)?, credential(USER_TOKEN)?, credential(TENANT_TOKEN)?);
        let implied_mode = match (&user_token, &tenant_token) {
            _ if !is_word(id) => return Err(bad_variable(APP_ID, WORD_RULE)),
            (None, None) if secret.is_none() => {
                return Err(bad_variable(
                    APP_ID,
                    &format!("is set, but neither {APP_SECRET} nor a token is"),
                ));
            }
            (Some(_), None) => StrictMode::User,
            (None, Some(_)) => StrictMode::Bot,
            _ => StrictMode::Off,
        };
        let policy = Policy {
            default_as: keyword(env, "LARKSUITE_CLI_DEFAULT_AS", "user, bot or auto")?
                .unwrap_or(Choice::Auto),
            strict_mode: keyword(env, "LARKSUITE_CLI_STRICT_MODE", "user, bot or off")?
                .unwrap_or(implied_mode),
        };
        let app = App::new(env, id, (env.text(BRAND), BRAND), policy)?;
        Ok(App { secret, user_token, tenant_token, ..app })
    }

    fn from_profile(env: &Env, name: Option<&str>) -> Result<App> {
        let config = Config::find(env)?;
        let profile = config.profile(name)?;
        if !is_word(profile.app_id()) {
            return Err(json::unusable(&config.path, format!("appId {WORD_RULE}")));
        }
        let brand_setting = format!("the brand of {} in {}", profile.label(), config.path.display());
        Ok(App {
            origin: Origin::Profile { label: profile.label().to_owned(), path: config.path.clone() },
            listed_user: profile.user().cloned(),
            secret: Some(config.secret(profile)?),
            ..App::new(
                env,
                profile.app_id(),
                (profile.brand.as_deref(), &brand_setting),
                config.policy(profile),
            )?
        })
    }

    fn new(env: &Env, id: &str, (typed, setting): (Option<&str>, &str), policy: Policy) -> Result<App> {
        let named = Brand::named(typed);
        let warning = match (typed, named) {
            (Some(typed), None) => Some(format!(
                "{setting} is {typed:?}, which is neither feishu nor lark; taking it for feishu"
            )),
            _ => None,
        };
        let brand = named.unwrap_or_default();
        Ok(App {
            id: id.to_owned(),
            brand,
            hosts: Hosts::new(env, brand)?,
            policy,
            origin: Origin::Environment,
            listed_user: None,
            warning,
            secret: None,
            user_token: None,
            tenant_token: None,
            config_dir: env.config_dir(),
        })
    }

    /// Every step of a login needs it, and so does a tenant token.
    pub fn secret(&self) -> Result<&Secret> {
        self.secret.as_ref().ok_or_else(|| {
            Error::new(
                ErrorKind::TokenMissing,
                "there is no token for this identity, and no app secret to get one with",
            )
            .with_hint(format!("set {APP_SECRET}"))
        })
    }

    pub fn has_bot(&self) -> bool {
        self.secret.is_some() || self.tenant_token.is_some()
    }

    pub fn has_user_token(&self) -> bool {
        self.user_token.is_some()
    }

    /// The same app, acting with this user's token and no other.
    pub fn with_user_token(&self, token: &Secret) -> App {
        App { user_token: Some(token.clone()), ..self.clone() }
    }

    /// Two profiles of one app may have different users. The secret has no part, since a login outlives it.
    pub(super) fn login_slot(&self) -> Option<Slot> {
        Some(Slot::new(&self.token_dir()?, "login", &self.login_owner()))
    }

    /// Says who logged in, apart from their tokens, so that losing those cannot turn their runs into the bot's.
    pub(super) fn user_slot(&self) -> Option<Slot> {
        Some(Slot::new(self.config_dir.as_ref()?, "user", &self.login_owner()))
    }

    /// A token in the environment may be anyone's.
    fn noted_user(&self) -> Option<User> {
        if self.user_token.is_some() {
            return None;
        }
        self.user_slot()?.read().ok()?
    }

    fn login_owner(&self) -> [&str; 3] {
        [&self.hosts.open, &self.id, self.label()]
    }

    fn token_dir(&self) -> Option<PathBuf> {
        Some(self.config_dir.as_ref()?.join(TOKEN_DIR))
    }

    pub(super) fn tenant_slot(&self) -> Option<Slot> {
        let owner = [self.hosts.open.as_str(), &self.id, self.secret.as_ref()?.expose()];
        Some(Slot::new(&self.token_dir()?, "tenant", &owner))
    }

    /// Empty for credentials from the environment.
    fn label(&self) -> &str {
        match &self.origin {
            Origin::Environment => "",
            Origin::Profile { label, .. } => label,
        }
    }

    /// A command line for a hint, which reaches this app whichever profile is current.
    pub fn command(&self, words: &str) -> String {
        match self.label() {
            "" => format!("larkferry {words}"),
            label => format!("larkferry --profile {} {words}", super::shell_word(label)),
        }
    }
}

fn keyword<T: DeserializeOwned>(env: &Env, name: &str, allowed: &str) -> Result<Option<T>> {
    let parse = |text: &str| {
        T::deserialize(text.to_lowercase().into_deserializer())
            .map_err(|_: value::Error| bad_variable(name, &format!("must be {allowed}, not {text:?}")))
    };
    env.text(name).map(parse).transpose()
}

fn bad_variable(name: &str, problem: &str) -> Error {
    Error::new(ErrorKind::NotConfigured, format!("{name} {problem}")).with_hint(format!(
        "set {APP_ID} and {APP_SECRET} to the values in the developer console, or unset them and any token to use config.json"
    ))
}
