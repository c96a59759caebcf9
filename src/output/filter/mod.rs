//! `--jq`. A filter is a program, and can overflow the stack or eat all memory. It therefore runs in a second
//! copy of this binary, which has no secrets in its environment, and whose death cannot cost us the report.

#[cfg(feature = "jq")]
mod jaq;

use std::io::{self, Read, Write};
use std::process::{Command, ExitCode, Output, Stdio};

use rustix::process::{Resource, Rlimit, getrlimit, setrlimit};

use crate::error::{Error, ErrorKind, Result};

/// The first argument of the second copy. The filter follows it.
const WORKER: &str = "--internal-jq-worker";
const CPU_SECONDS: u64 = 60;
const MEMORY_BYTES: u64 = 2 << 30;

pub struct Filter {
    source: String,
}

impl Filter {
    pub fn compile(source: &str) -> Result<Filter> {
        if cfg!(not(feature = "jq")) {
            return Err(Error::invalid("--jq", "this build of larkferry has no --jq")
                .with_hint("pipe the output to jq"));
        }
        match evaluate_apart(source, "") {
            Ok(_) => Ok(Filter { source: source.to_owned() }),
            Err(cause) => Err(Error::invalid("--jq", format!("invalid jq expression: {cause}"))
                .with_hint("the filter reads the whole output, as in --jq '.data.summary.failed'")),
        }
    }

    /// The lines to print for one JSON document.
    pub fn run(&self, json: &str) -> Result<Vec<u8>> {
        evaluate_apart(&self.source, json).map_err(|cause| {
            Error::new(ErrorKind::Filter, format!("jq error: {cause}"))
                .with_hint("the command itself ran, and its whole output is on stdout")
        })
    }

    /// Does the work of the second copy, if that is what this process is.
    pub fn serve() -> Option<ExitCode> {
        let mut args = std::env::args_os().skip(1);
        let source = args.next().filter(|first| first == WORKER).and(args.next())?;
        limit(Resource::Cpu, CPU_SECONDS);
        limit(Resource::Data, MEMORY_BYTES);
        limit(Resource::Core, 0);
        let mut json = Vec::new();
        io::stdin().read_to_end(&mut json).ok()?;
        let (written, code) = match evaluate(&source.to_string_lossy(), &json) {
            Ok(lines) => (io::stdout().write_all(&lines), ExitCode::SUCCESS),
            Err(cause) => (io::stderr().write_all(cause.as_bytes()), ExitCode::FAILURE),
        };
        Some(written.map_or(ExitCode::FAILURE, |()| code))
    }
}

fn limit(resource: Resource, most: u64) {
    let most = Some(getrlimit(resource).current.unwrap_or(most).min(most));
    let _ = setrlimit(resource, Rlimit { current: most, maximum: most });
}

/// With no JSON, only checks the filter.
fn evaluate_apart(source: &str, json: &str) -> Result<Vec<u8>, String> {
    // There is no second copy to start where /proc is missing, or the binary was replaced during the run.
    let Ok(output) = run_worker(source, json) else { return evaluate(source, json.as_bytes()) };
    match output.status.code() {
        Some(0) => Ok(output.stdout),
        Some(1) => Err(String::from_utf8_lossy(&output.stderr).into_owned()),
        _ => Err("the filter was stopped: it nests too deeply, or needs over 2 GiB or a minute".to_owned()),
    }
}

fn run_worker(source: &str, json: &str) -> io::Result<Output> {
    let mut worker = Command::new(std::env::current_exe()?)
        .args([WORKER, source])
        .env_clear()
        .envs(std::env::var_os("TZ").map(|zone| ("TZ", zone)))
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()?;
    // The worker reads everything before it writes. If it dies first, its status says so.
    let _ = worker.stdin.take().map(|mut stdin| stdin.write_all(json.as_bytes()));
    worker.wait_with_output()
}

#[cfg(feature = "jq")]
use jaq::evaluate;

#[cfg(not(feature = "jq"))]
fn evaluate(_source: &str, _json: &[u8]) -> Result<Vec<u8>, String> {
    Err("this build of larkferry has no --jq".to_owned())
}
