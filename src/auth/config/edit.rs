//! Changes to our own `config.json`. They are made on the raw JSON, so that keys unknown to us stay.

use std::path::{Path, PathBuf};

use serde_json::{Map, Value, json};

use super::{Config, Profile, SecretSource, User, lark_cli_path, may_exist, own_path};
use crate::auth::{App, Brand, Origin, Secret, store};
use crate::env::Env;
use crate::error::{Error, Result};
use crate::input::json;

pub struct NewProfile<'a> {
    pub name: Option<&'a str>,
    pub app_id: &'a str,
    /// `None` leaves a profile's brand as it is.
    pub brand: Option<Brand>,
}

pub struct Saved {
    pub label: String,
    pub brand: Brand,
    /// lark-cli's file, if ours was started from it.
    pub copied_from: Option<PathBuf>,
}

/// The file as we understand it, and as it is.
struct Draft {
    config: Config,
    settings: Map<String, Value>,
    apps: Vec<Map<String, Value>>,
}

/// Where a profile would be saved. Fails if a file that we cannot understand is there.
pub fn destination(env: &Env) -> Result<PathBuf> {
    let path = own_path(env).ok_or_else(store::nowhere_to_write)?;
    if may_exist(&path) {
        Draft::read(&path)?;
    }
    Ok(path)
}

/// Adds a profile, or gives one a new secret. A first file starts as a copy of lark-cli's, which it will hide,
/// so that scripts keep their profiles and the identity that they run as.
pub fn save_profile(env: &Env, path: &Path, new: &NewProfile, secret: &Secret) -> Result<Saved> {
    let _lock = store::lock(path)?;
    let mut draft = match may_exist(path).then(|| Draft::read(path)).transpose()? {
        Some(own) if own.config.apps.is_some() => own,
        own => Draft::first(env).under(own),
    };
    let profiles = draft.config.profiles();
    let position = match new.name {
        Some(name) => profiles.iter().position(|profile| profile.label() == name),
        None => draft.position_of_app(new.app_id),
    };
    let old = position.and_then(|position| profiles.get(position));
    let saved = Saved {
        label: new.name.or(old.map(Profile::label)).unwrap_or(new.app_id).to_owned(),
        brand: new
            .brand
            .unwrap_or(Brand::named(old.and_then(|old| old.brand.as_deref())).unwrap_or_default()),
        copied_from: Some(draft.config.path.clone()).filter(|source| source != path && !profiles.is_empty()),
    };
    let is_same_app = old.is_some_and(|old| old.app_id() == new.app_id);
    if new.name.is_none() || profiles.is_empty() {
        draft.settings.insert("currentApp".into(), json!(saved.label));
    }
    let app = draft.app_at(position);
    app.extend(new.name.map(|name| ("name".into(), json!(name))));
    app.insert("appId".into(), json!(new.app_id));
    app.insert("appSecret".into(), json!(secret));
    app.insert("brand".into(), json!(saved.brand));
    if !is_same_app {
        app.remove("users");
    }
    draft.write(path).map(|()| saved)
}

/// Notes who is logged in to a profile of ours, so that losing the token file cannot turn its runs into the bot's.
pub fn record_user(env: &Env, app: &App, user: Option<&User>) -> Result<()> {
    let Origin::Profile { label, path } = &app.origin else { return Ok(()) };
    if own_path(env).as_ref() != Some(path) {
        return Ok(());
    }
    let open_id = |user: &User| user.open_id.clone();
    let outdated = |draft: &Draft| {
        let is_outdated = |profile: &Profile| profile.user().map(open_id) != user.map(open_id);
        draft.config.profiles().iter().position(|profile| profile.label() == label && is_outdated(profile))
    };
    // Looked at before it is locked, since a file that needs no change may be in a directory that allows none.
    if outdated(&Draft::read(path)?).is_none() {
        return Ok(());
    }
    let _lock = store::lock(path)?;
    let mut draft = Draft::read(path)?;
    let Some(position) = outdated(&draft) else { return Ok(()) };
    draft.app_at(Some(position)).insert("users".into(), json!(user.as_slice()));
    draft.write(path)
}

impl Draft {
    fn read(path: &Path) -> Result<Draft> {
        let config = Config::read(None, path)?;
        let mut settings: Map<String, Value> = json::read_file(path)?;
        let apps: Option<_> = serde_json::from_value(settings.remove("apps").unwrap_or_default())
            .map_err(|_| json::unusable(path, "each of its apps must be an object"))?;
        Ok(Draft { config, settings, apps: apps.unwrap_or_default() })
    }

    /// lark-cli's file if it can be read, since a broken one must not stand in the way of ours.
    fn first(env: &Env) -> Draft {
        let Some(mut draft) = lark_cli_path(env).and_then(|path| Draft::read(&path).ok()) else {
            return Draft { config: Config::default(), settings: Map::new(), apps: Vec::new() };
        };
        for (profile, app) in draft.config.profiles().iter().zip(&mut draft.apps) {
            if let Some(SecretSource::Elsewhere { source, id }) = &profile.app_secret
                && source == "file"
                && !id.trim().starts_with("~/")
            {
                let file = draft.config.beside(id);
                app.insert("appSecret".into(), json!({"source": source, "id": file.to_string_lossy()}));
            }
        }
        draft
    }

    /// With the settings of a file of ours that has no apps yet.
    fn under(mut self, own: Option<Draft>) -> Draft {
        if let Some(own) = own {
            self.config = self.config.under(own.config);
            self.settings.extend(own.settings);
        }
        self
    }

    /// The current profile if it is this app's, else the first that is.
    fn position_of_app(&self, app_id: &str) -> Option<usize> {
        let profiles = self.config.profiles();
        let current = self.config.current_app.as_deref().and_then(|name| self.config.position(name));
        let is_match =
            |position: &usize| profiles.get(*position).is_some_and(|profile| profile.app_id() == app_id);
        current.into_iter().chain(0..profiles.len()).find(is_match)
    }

    /// A new app, for a position that holds none.
    fn app_at(&mut self, position: Option<usize>) -> &mut Map<String, Value> {
        let position = position.filter(|position| *position < self.apps.len()).unwrap_or_else(|| {
            self.apps.push(Map::new());
            self.apps.len() - 1
        });
        &mut self.apps[position]
    }

    fn write(mut self, path: &Path) -> Result<()> {
        self.settings.insert("apps".into(), json!(self.apps));
        // A link into a repository of dotfiles stays a link.
        let real = path.canonicalize().unwrap_or_else(|_| path.to_owned());
        store::write_json(&real, &self.settings).map_err(|cause| Error::io("write", path, &cause))
    }
}
