//! Backups that can be checked and restored, imports, and the versions of a file.

mod bad_input;
mod beside;
mod failures;
mod formats;
mod histories;
mod import;
mod interrupted;
mod last_copies;
mod left_out;
mod manifest;
mod mending;
mod pages;
mod round_trip;
mod unfinished;
mod verify;
mod versions;

use serde_json::Value;

use crate::support::{Command, Outcome, Put, World};

const MANIFEST: &str = ".larkferry-manifest.json";

/// A folder, a wiki page or a wiki space.
#[derive(Clone)]
struct Place {
    flag: &'static str,
    token: String,
}

impl Place {
    fn folder(token: &str) -> Place {
        Place { flag: "--folder-token", token: token.to_owned() }
    }

    fn home(world: &World) -> Place {
        Place::folder(&world.drive.folder)
    }

    /// Outside the mirrored folder.
    fn new_folder(world: &World) -> Place {
        Place::folder(&world.drive.add(Put::named(&world.drive.root(), "Target").kind("folder")))
    }

    fn new_space(world: &World) -> Place {
        Place { flag: "--wiki-space", token: world.drive.wiki_space() }
    }

    fn page(world: &World, path: &str) -> Place {
        Place { flag: "--wiki-token", token: world.drive.wiki_token(path) }
    }

    fn at(&self, path: &str) -> String {
        format!("{}/{path}", self.token)
    }

    fn command(&self, world: &World, verb: &str) -> Command {
        world.command(["drive", verb, "--local-dir", "local", self.flag, &self.token])
    }

    fn pull(&self, world: &World) -> Command {
        self.command(world, "+pull").args(["--export", "all", "--manifest"])
    }

    fn restore(&self, world: &World) -> Command {
        self.command(world, "+restore")
    }

    /// The path, title, type and text of all below it: in the wiki's order, or sorted for a folder.
    fn shape(&self, world: &World) -> Vec<String> {
        let line = |node: crate::support::Node| {
            let text = if node.kind == "folder" { String::new() } else { world.drive.read(&node.token) };
            format!("{} | {} | {} | {}", node.path, node.name, node.kind, text.trim_end())
        };
        let mut lines: Vec<_> = world.drive.nodes_below(&self.token).into_iter().map(line).collect();
        if self.flag == "--folder-token" {
            lines.sort();
        }
        lines
    }

    /// Files, documents and a sheet, with twin titles and a `/` in a title, in an order that is not that of
    /// their names.
    fn fill(&self, world: &World) -> &Place {
        let add = |parent: &str, title: &str, kind: &str, text: &str| {
            world.drive.add(Put::named(parent, title).kind(kind).content(text))
        };
        let team = match self.flag {
            "--folder-token" => world.drive.mkdir(&self.at("Team")),
            _ => add(&self.token, "Team", "docx", "the team"),
        };
        add(&team, "Plan", "docx", "the first plan");
        add(&team, "map.png", "file", "a map");
        add(&team, "Plan", "docx", "the second plan");
        add(&self.token, "Q1/Q2", "sheet", "figures");
        self
    }

    fn empty(&self, world: &World) {
        let mut nodes = world.drive.nodes_below(&self.token);
        while let Some(node) = nodes.pop() {
            world.drive.delete(&node.token);
        }
    }
}

/// A machine with no state, to which the directory has been copied.
fn copy_of(world: &World) -> World {
    let copy = world.second_machine();
    let from = format!("{}/.", world.local.root().display());
    copy.program("cp").args(["-r", &from, "local"]).run().assert_ok();
    copy
}

fn verify(world: &World) -> Outcome {
    world.run(["drive", "+verify", "--local-dir", "local"])
}

fn complete(world: &World) -> Outcome {
    world.run(["drive", "+verify", "--complete", "--local-dir", "local"])
}

/// What a restore from a copy of the backup makes in an empty folder: `PATH/` or `PATH: TEXT`, sorted.
#[track_caller]
fn contents(world: &World, flags: &[&str]) -> Vec<String> {
    let target = Place::new_folder(world);
    target.restore(&copy_of(world)).args(flags).run().assert_ok();
    let line = |node: crate::support::Node| match &*node.kind {
        "folder" => format!("{}/", node.path),
        _ => format!("{}: {}", node.path, world.drive.read(&node.token).trim_end()),
    };
    let mut lines: Vec<_> = world.drive.nodes_below(&target.token).into_iter().map(line).collect();
    lines.sort();
    lines
}

fn manifest_of(world: &World) -> Value {
    serde_json::from_str(&world.local.read(MANIFEST)).unwrap()
}

fn staging_folders(world: &World) -> Vec<String> {
    let paths = world.drive.nodes_below(&world.drive.root()).into_iter().map(|node| node.path);
    paths.filter(|path| path.starts_with("larkferry-restore-")).collect()
}

#[track_caller]
fn assert_writes_nothing(world: &World, command: Command) -> Outcome {
    world.drive.reset_calls();
    let outcome = command.run();
    let writes: Vec<_> = world.drive.writes().into_iter().map(|call| call.endpoint).collect();
    assert_eq!(writes, [""; 0], "{outcome}");
    outcome
}
