//! One machine and one Drive, shared with no other test.

use std::env;
use std::ffi::OsStr;
use std::path::{Path, PathBuf};

use tempfile::TempDir;

use super::command::Command;
use super::content::tree_of;
use super::drive::{Drive, RATE_SCALE};
use super::fault::Fault;
use super::local::Local;
use super::outcome::Outcome;
use super::service::{APP_ID, APP_SECRET};

/// The program under test: Cargo's, unless `LARKFERRY_TEST_BINARY` names another when the tests are built.
pub const LARKFERRY: &str = match option_env!("LARKFERRY_TEST_BINARY") {
    Some(path) => path,
    None => env!("CARGO_BIN_EXE_larkferry"),
};

pub struct World {
    pub drive: Drive,
    /// The working directory of every command.
    pub work: Local,
    /// The mirrored directory: `local` in the working directory.
    pub local: Local,
    pub home: PathBuf,
    /// These two do not exist until a command makes them.
    pub config_dir: PathBuf,
    pub state_dir: PathBuf,
    /// The client's; set the sandbox's with `enforce_rates`.
    pub rate_scale: f64,
    _scratch: TempDir,
}

impl Default for World {
    fn default() -> World {
        World::new()
    }
}

impl World {
    pub fn new() -> World {
        World::on(Drive::start())
    }

    /// Both sides hold these files, and a pull has recorded as much. No calls are on record.
    #[track_caller]
    pub fn synced(files: &[(impl AsRef<str>, impl AsRef<str>)]) -> World {
        let world = World::new();
        world.drive.put_many(files.iter().map(|(path, text)| (path, text)));
        world.pull([]).assert_ok();
        world.drive.reset_calls();
        world
    }

    /// The same Drive from a machine that has nothing yet.
    pub fn second_machine(&self) -> World {
        World { rate_scale: self.rate_scale, ..World::on(self.drive.clone()) }
    }

    /// An empty directory at another path, with the same Drive, configuration and state.
    pub fn second_checkout(&self) -> World {
        World {
            config_dir: self.config_dir.clone(),
            state_dir: self.state_dir.clone(),
            ..self.second_machine()
        }
    }

    fn on(drive: Drive) -> World {
        let scratch = TempDir::with_prefix("larkferry-test-").unwrap();
        let root = scratch.path().canonicalize().unwrap();
        World {
            drive,
            work: Local::create(root.join("work")),
            local: Local::create(root.join("work/local")),
            home: Local::create(root.join("home")).root().to_owned(),
            config_dir: root.join("config"),
            state_dir: root.join("state"),
            rate_scale: RATE_SCALE,
            _scratch: scratch,
        }
    }

    /// Turns the sandbox's rates on, with both sides at the same multiple of the real ones.
    pub fn enforce_rates(&mut self, scale: f64) {
        self.rate_scale = scale;
        self.drive.set("rate_scale", scale);
        self.drive.switch("rates");
    }

    #[track_caller]
    pub fn status<const N: usize>(&self, flags: [&str; N]) -> Outcome {
        self.mirror("+status", flags).run()
    }

    #[track_caller]
    pub fn pull<const N: usize>(&self, flags: [&str; N]) -> Outcome {
        self.mirror("+pull", flags).run()
    }

    #[track_caller]
    pub fn push<const N: usize>(&self, flags: [&str; N]) -> Outcome {
        self.mirror("+push", flags).run()
    }

    #[track_caller]
    pub fn sync<const N: usize>(&self, flags: [&str; N]) -> Outcome {
        self.mirror("+sync", flags).run()
    }

    /// `drive VERB` between the mirrored directory and folder.
    pub fn mirror<'a>(&self, verb: &str, flags: impl IntoIterator<Item = &'a str>) -> Command {
        self.command(self.mirror_arguments(verb)).args(flags)
    }

    pub fn mirror_arguments<'a>(&'a self, verb: &'a str) -> [&'a str; 6] {
        ["drive", verb, "--local-dir", "local", "--folder-token", &self.drive.folder]
    }

    /// As `mirror`, started by a wrapper such as `env` that ends by running its arguments.
    pub fn mirror_under<'a>(
        &self,
        wrapper: &[&str],
        verb: &str,
        flags: impl IntoIterator<Item = &'a str>,
    ) -> Command {
        self.program(wrapper[0])
            .args(&wrapper[1..])
            .args([LARKFERRY])
            .args(self.mirror_arguments(verb))
            .args(flags)
    }

    /// As `mirror`, bound by file modes even if the tests run as root.
    pub fn mirror_unprivileged<'a>(&self, verb: &str, flags: impl IntoIterator<Item = &'a str>) -> Command {
        match rustix::process::geteuid().is_root() {
            true => {
                self.mirror_under(&["setpriv", "--bounding-set=-dac_override,-dac_read_search"], verb, flags)
            }
            false => self.mirror(verb, flags),
        }
    }

    /// Runs a command, and does something while the first call that `fault` holds is waiting.
    #[track_caller]
    pub fn interfere(&self, command: Command, fault: Fault, meanwhile: impl FnOnce()) -> Outcome {
        let held = self.drive.fault(fault);
        let running = command.spawn();
        held.wait();
        meanwhile();
        held.release();
        running.wait()
    }

    /// Runs a command until `fault` holds a call, and then `kill -9`.
    #[track_caller]
    pub fn kill_at(&self, command: Command, fault: Fault) {
        let held = self.drive.fault(fault);
        let running = command.spawn();
        held.wait();
        running.kill();
        held.disconnect();
    }

    #[track_caller]
    pub fn run<'a>(&self, arguments: impl IntoIterator<Item = &'a str>) -> Outcome {
        self.command(arguments).run()
    }

    pub fn command<'a>(&self, arguments: impl IntoIterator<Item = &'a str>) -> Command {
        self.program(LARKFERRY).args(arguments)
    }

    /// Any program in this world's directory and environment, with larkferry on its `PATH`.
    pub fn program(&self, program: impl AsRef<OsStr>) -> Command {
        let inherited = env::var_os("PATH").unwrap_or_default();
        let binaries = [LARKFERRY, env!("CARGO_BIN_EXE_larkferry-sandbox")]
            .map(|it| Path::new(it).parent().unwrap().to_owned());
        Command::new(program)
            .cwd(self.work.root())
            .env("PATH", env::join_paths(binaries.into_iter().chain(env::split_paths(&inherited))).unwrap())
            .env("HOME", &self.home)
            .env("LARKFERRY_BASE_URL", &self.drive.url)
            .env("LARKFERRY_CONFIG_DIR", &self.config_dir)
            .env("LARKFERRY_STATE_DIR", &self.state_dir)
            .env("LARKFERRY_RATE_SCALE", self.rate_scale.to_string())
            .env("LARKSUITE_CLI_APP_ID", APP_ID)
            .env("LARKSUITE_CLI_APP_SECRET", APP_SECRET)
    }

    #[track_caller]
    pub fn assert_local_holds(&self, files: &[(&str, &str)]) {
        assert_eq!(self.local.tree(), tree_of(files), "the directory holds other files");
    }

    #[track_caller]
    pub fn assert_drive_holds(&self, files: &[(&str, &str)]) {
        assert_eq!(self.drive.tree(), tree_of(files), "the Drive holds other files");
    }

    /// Exactly these files: no temporary one, and no duplicate.
    #[track_caller]
    pub fn assert_both_hold(&self, files: &[(&str, &str)]) {
        self.assert_local_holds(files);
        self.assert_drive_holds(files);
    }

    #[track_caller]
    pub fn assert_sides_equal(&self) {
        assert_eq!(self.local.tree(), self.drive.tree(), "the directory (left) and the Drive differ");
    }
}
