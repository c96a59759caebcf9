//! The shell in which a page's commands run, one after another, each in a process of its own.

use std::env;
use std::path::PathBuf;

use super::page::Command;
use super::sample::{self, HOST};
use crate::support::world::LARKFERRY;
use crate::support::{Local, World};

/// All that is on the `PATH`, so that a page cannot build, install or fetch anything by mistake.
const TOOLS: &str = "awk basename bash cat chmod cmp cp curl cut date diff dirname env find grep gzip head ln ls mkdir mv \
    printf rm rmdir sed seq sh sha256sum sort tail tar tee touch tr true truncate uniq wc xargs";
const SYSTEM_DIRECTORIES: &str = "backup bin etc home lib media mnt opt root run srv tmp usr var";
/// Stands in a page for the directory that holds the working and the home directory.
const SCRATCH: &str = "/home/you";

pub struct Shell {
    world: World,
    variables: Vec<(&'static str, String)>,
    /// Holds the tools, and what one command leaves for the next.
    private: Local,
    last_code: i32,
}

impl Shell {
    pub fn new() -> Shell {
        let world = World::new();
        let private = Local::create(world.home.with_file_name("shell"));
        let directories: Vec<_> = env::split_paths(&env::var_os("PATH").unwrap_or_default()).collect();
        let find = |tool| directories.iter().map(|directory| directory.join(tool)).find(|path| path.exists());
        let own = [LARKFERRY, env!("CARGO_BIN_EXE_larkferry-sandbox")].map(PathBuf::from);
        for program in TOOLS.split(' ').filter_map(find).chain(own) {
            private.symlink(&format!("bin/{}", program.file_name().unwrap().display()), &program);
        }
        private.write("session", "");
        Shell { variables: sample::arrange(&world), world, private, last_code: 0 }
    }

    /// Gives stdout and stderr as a terminal would interleave them.
    pub fn run(&mut self, command: &Command) -> Result<String, String> {
        check_is_harmless(&command.script)?;
        let script = format!(
            "exec 2>&1; . \"$SESSION\"; trap '{{ export -p; declare -f; printf \"cd %q\" \"$PWD\"; }} >\"$SESSION\"' EXIT\n\
             set -au -o pipefail {}\n(exit {}) && :\n{}",
            if command.shown.is_none() { "-e" } else { "" },
            self.last_code,
            command.script,
        );
        let bash = self.world.program(self.private.path("bin/bash")).args(["-c", &script]);
        let bash = bash.env("PATH", self.private.path("bin")).env("SESSION", self.private.path("session"));
        let outcome = self.variables.iter().fold(bash, |bash, (name, value)| bash.env(name, value)).run();
        self.last_code = outcome.code;
        let scratch = self.world.home.parent().unwrap().to_string_lossy();
        let printed = outcome.stdout.replace(&self.world.drive.url, HOST).replace(&*scratch, SCRATCH);
        if outcome.code == 0 || command.may_fail {
            Ok(printed)
        } else {
            Err(format!("exited with {}:\n{printed}", outcome.code))
        }
    }

    /// A variable in the arguments stands for its token.
    pub fn control(&self, route: &str, arguments: &str) {
        let mut variables: Vec<_> = self.variables.iter().collect();
        variables.sort_by_key(|(name, _)| usize::MAX - name.len());
        let arguments = variables.iter().fold(arguments.to_owned(), |arguments, (name, value)| {
            arguments.replace(&format!("${name}"), value.rsplit('/').next().unwrap())
        });
        let parsed =
            serde_json::from_str(&arguments).unwrap_or_else(|error| panic!("{route} {arguments}: {error}"));
        self.world.drive.control(route, parsed);
    }
}

fn check_is_harmless(script: &str) -> Result<(), String> {
    let mut words = script.split(|mark: char| mark.is_whitespace() || "'\"=<>".contains(mark));
    let is_in_system = |word: &str| {
        let top = word.strip_prefix('/').and_then(|path| path.split('/').next());
        SYSTEM_DIRECTORIES.split(' ').any(|name| top == Some(name))
    };
    let may_fetch =
        script.lines().any(|line| line.contains("curl ") && !line.contains("\"$LARKFERRY_BASE_URL/"));
    if may_fetch || words.any(is_in_system) {
        return Err(
            "reaches outside its scratch directory: use a relative path, or mark it as not run".into()
        );
    }
    Ok(())
}
