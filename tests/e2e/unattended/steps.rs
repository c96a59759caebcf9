//! Steps that the stories about accounts share.

use std::fs;
use std::path::{Path, PathBuf};

use serde_json::Value;

use crate::support::{Command, Outcome, World};

/// A command that needs a token, and makes one call with it.
pub fn list(world: &World) -> Command {
    world.command(["drive", "files", "list", "--folder-token", &world.drive.folder])
}

#[track_caller]
pub fn assert_acts_as(command: Command, identity: &str) {
    assert_eq!(command.run().assert_ok().json()["identity"], identity);
}

/// Runs `auth login` with these flags, and has the user approve.
pub fn log_in(world: &World, flags: &[&str]) -> Outcome {
    world.drive.set("approve_after_polls", 0);
    world.command(["auth", "login"]).args(flags).run()
}

/// A user is logged in, and no calls are on record.
pub fn logged_in() -> World {
    let world = World::new();
    log_in(&world, &[]).assert_ok();
    world.drive.reset_calls();
    world
}

/// The one stored `login` or `tenant` file.
#[track_caller]
pub fn token_file(world: &World, kind: &str) -> PathBuf {
    let paths = fs::read_dir(world.config_dir.join("tokens")).unwrap().map(|entry| entry.unwrap().path());
    let is_match = |path: &PathBuf| {
        let name = path.file_name().unwrap().to_str().unwrap();
        name.starts_with(kind) && name.ends_with(".json")
    };
    let [path] = paths.filter(is_match).collect::<Vec<_>>().try_into().unwrap();
    path
}

pub fn read_json(path: &Path) -> Value {
    serde_json::from_slice(&fs::read(path).unwrap()).unwrap()
}

pub fn stored_login(world: &World) -> Value {
    read_json(&token_file(world, "login"))
}

/// Sets the access token's `renew_at` or `expires_at` in the past, as time would.
pub fn pass(world: &World, moments: &[&str]) {
    let mut login = stored_login(world);
    for moment in moments {
        login["access"][moment] = 1.into();
    }
    fs::write(token_file(world, "login"), login.to_string()).unwrap();
}

/// The access token has run out, by both clocks.
pub fn outlive_access_token(world: &World) {
    pass(world, &["renew_at", "expires_at"]);
    world.drive.expire("access_tokens");
}

pub fn write_file(dir: &Path, name: &str, content: impl AsRef<[u8]>) -> PathBuf {
    fs::create_dir_all(dir).unwrap();
    fs::write(dir.join(name), content).unwrap();
    dir.join(name)
}
