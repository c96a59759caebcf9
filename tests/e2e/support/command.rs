//! Running a program to its end, or stopping it on the way.

use std::ffi::OsStr;
use std::io::Write;
use std::path::Path;
use std::process::{self, Output, Stdio};
use std::sync::mpsc::{self, Receiver};
use std::thread::{self, JoinHandle};
use std::time::Duration;

pub use rustix::process::Signal;
use rustix::process::{Pid, kill_process};

use super::outcome::Outcome;

/// Far longer than anything should take, even on a loaded machine. It turns a hang into a failure.
pub const PATIENCE: Duration = Duration::from_secs(120);

pub struct Command {
    inner: process::Command,
    stdin: Vec<u8>,
}

impl Command {
    /// With an empty environment and an empty stdin.
    pub fn new(program: impl AsRef<OsStr>) -> Command {
        let mut inner = process::Command::new(program);
        inner.env_clear();
        Command { inner, stdin: Vec::new() }
    }

    pub fn args(mut self, arguments: impl IntoIterator<Item = impl AsRef<OsStr>>) -> Command {
        self.inner.args(arguments);
        self
    }

    pub fn env(mut self, name: &str, value: impl AsRef<OsStr>) -> Command {
        self.inner.env(name, value);
        self
    }

    pub fn env_remove(mut self, name: &str) -> Command {
        self.inner.env_remove(name);
        self
    }

    pub fn without_credentials(self) -> Command {
        self.env_remove("LARKSUITE_CLI_APP_ID").env_remove("LARKSUITE_CLI_APP_SECRET")
    }

    pub fn cwd(mut self, directory: impl AsRef<Path>) -> Command {
        self.inner.current_dir(directory);
        self
    }

    pub fn stdin(self, input: impl AsRef<[u8]>) -> Command {
        Command { stdin: input.as_ref().to_vec(), ..self }
    }

    /// For a test that must wire the streams itself.
    pub fn into_std(self) -> process::Command {
        self.inner
    }

    #[track_caller]
    pub fn run(self) -> Outcome {
        self.spawn().wait()
    }

    pub fn spawn(self) -> Running {
        let Command { mut inner, stdin: input } = self;
        let line = format!("{:?} {:?}", inner.get_program(), inner.get_args().collect::<Vec<_>>());
        let mut child =
            inner.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        let (pid, mut stdin) = (Pid::from_child(&child), child.stdin.take().unwrap());
        // A program may well end without reading its input.
        thread::spawn(move || stdin.write_all(&input).ok());
        let (sender, output) = mpsc::channel();
        let waiter = thread::spawn(move || drop(sender.send(child.wait_with_output().unwrap())));
        Running { line, pid, output, waiter }
    }
}

/// Killed if it is dropped before it has ended.
pub struct Running {
    line: String,
    pid: Pid,
    output: Receiver<Output>,
    waiter: JoinHandle<()>,
}

impl Running {
    pub fn id(&self) -> i32 {
        self.pid.as_raw_nonzero().get()
    }

    pub fn has_ended(&self) -> bool {
        self.waiter.is_finished()
    }

    pub fn signal(&self, signal: Signal) {
        if !self.has_ended() {
            // It may have ended this very moment.
            kill_process(self.pid, signal).ok();
        }
    }

    /// `kill -9`.
    #[track_caller]
    pub fn kill(self) -> Outcome {
        self.signal(Signal::KILL);
        self.wait()
    }

    #[track_caller]
    pub fn wait(self) -> Outcome {
        if let Ok(output) = self.output.recv_timeout(PATIENCE) {
            return Outcome::new(&self.line, &output);
        }
        self.signal(Signal::KILL);
        panic!("it did not end: {}", Outcome::new(&self.line, &self.output.recv().unwrap()));
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        self.signal(Signal::KILL);
    }
}
