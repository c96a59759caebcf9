//! The command line.

use std::env;
use std::ffi::OsString;
use std::path::PathBuf;

use lexopt::prelude::*;
use serde_json::{Map, Value};

use crate::settings::Settings;

const HELP: &str = "\
An offline Lark / Feishu on loopback, for trying larkferry and testing scripts.

Usage: larkferry-sandbox [OPTIONS] -- COMMAND...
       larkferry-sandbox [OPTIONS]

With a command, runs it against a fresh sandbox and exits with its status. The command gets
LARKFERRY_BASE_URL, credentials, scratch configuration and state directories, and the token of a
folder in LARKFERRY_SANDBOX_FOLDER. Without one, prints the URL, credentials and folder as a line
of JSON and serves until stdin closes.

Options:
      --seed DIR          Fill the folder with a copy of DIR
      --set NAME[=VALUE]  Change a setting, such as rates=false or latency_ms=300; repeatable
      --port PORT         Listen on this port instead of a free one
  -h, --help              Print this help
  -V, --version           Print the version";

pub struct Args {
    pub seed: Option<PathBuf>,
    pub port: u16,
    pub settings: Settings,
    pub command: Vec<OsString>,
}

pub enum Parsed {
    Run(Box<Args>),
    Print(&'static str),
}

pub fn parse() -> Result<Parsed, lexopt::Error> {
    let (mut seed, mut port, mut command) = (None, 0, Vec::new());
    let mut changes = Map::new();
    if let Some(scale) = env::var("LARKFERRY_RATE_SCALE").ok().filter(|scale| !scale.is_empty()) {
        let scale: f64 =
            scale.parse().map_err(|_| format!("LARKFERRY_RATE_SCALE={scale} is not a number"))?;
        changes.insert("rate_scale".into(), scale.into());
    }
    let mut parser = lexopt::Parser::from_env();
    while let Some(argument) = parser.next()? {
        match argument {
            Long("seed") => seed = Some(parser.value()?.into()),
            Long("port") => port = parser.value()?.parse()?,
            Long("set") => changes.extend([setting(&parser.value()?.string()?)]),
            Short('h') | Long("help") => return Ok(Parsed::Print(HELP)),
            Short('V') | Long("version") => {
                return Ok(Parsed::Print(concat!("larkferry-sandbox ", env!("CARGO_PKG_VERSION"))));
            }
            Value(program) => command = [program].into_iter().chain(parser.raw_args()?).collect(),
            _ => return Err(argument.unexpected()),
        }
    }
    let settings = Settings::default().with(changes)?;
    Ok(Parsed::Run(Box::new(Args { seed, port, settings, command })))
}

/// A bare name turns a switch on; a value is JSON where it can be, and otherwise text.
fn setting(argument: &str) -> (String, Value) {
    let (name, value) = argument.split_once('=').unwrap_or((argument, "true"));
    (name.to_owned(), serde_json::from_str(value).unwrap_or_else(|_| value.into()))
}
