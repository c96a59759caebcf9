//! Measures a built larkferry against the sandbox, and prints each figure beside its baseline from the same run
//! and its limit, as a Markdown table. Each module says how it measures. Exits 1 if a figure misses its limit.
//!
//! `just bench [--binary PATH] [TOPIC...]`. Needs Linux, GNU time, util-linux and openssl.

mod backup;
mod bench;
mod calls;
mod confined;
mod convert;
mod exports;
mod footprint;
mod hashing;
mod jobs;
mod pages;
mod quota;
mod rates;
mod row;
mod scale;
mod sites;
mod streams;
// Public, so that the parts which only the tests use do not count as dead here.
#[path = "../../tests/e2e/support/mod.rs"]
pub mod support;
mod text;
mod transfers;

use std::env::consts::ARCH;
use std::path::PathBuf;
use std::process::ExitCode;
use std::{fs, panic, thread};

use lexopt::prelude::*;

use bench::Bench;
use row::Row;

type Topic = (&'static str, fn(&Bench) -> Vec<Row>);

const TOPICS: &[Topic] = &[
    ("size", footprint::size),
    ("startup", footprint::startup),
    ("confined", confined::figures),
    ("calls", calls::figures),
    ("rates", rates::figures),
    ("hashing", hashing::figures),
    ("scale", scale::figures),
    ("transfers", transfers::figures),
    ("exports", exports::figures),
    ("text", text::figures),
    ("streams", streams::figures),
    ("jobs", jobs::figures),
    ("quota", quota::figures),
    ("backup", backup::figures),
    ("convert", convert::figures),
    ("pages", pages::figures),
    ("sites", sites::figures),
];

fn main() -> ExitCode {
    let (bench, topics) = match arguments() {
        Ok(arguments) => arguments,
        Err(error) => {
            eprintln!("error: {error}");
            return ExitCode::from(2);
        }
    };
    println!("Measured on {}.\n\n{}", machine(), Row::HEADER);
    let mut all_hold = true;
    for (name, measure) in topics {
        let rows = panic::catch_unwind(|| measure(&bench)).unwrap_or_else(|_| vec![Row::failed(name)]);
        for row in rows {
            println!("{row}");
            all_hold &= row.holds();
        }
    }
    if all_hold { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}

fn arguments() -> Result<(Bench, Vec<Topic>), lexopt::Error> {
    let mut binary = PathBuf::from(format!("target/{ARCH}-unknown-linux-musl/release/larkferry"));
    let mut topics = Vec::new();
    let mut parser = lexopt::Parser::from_env();
    while let Some(argument) = parser.next()? {
        match argument {
            // cargo passes this to every benchmark.
            Long("bench") => {}
            Long("binary") => binary = parser.value()?.into(),
            Value(name) => topics.push(topic(&name.string()?)?),
            _ => return Err(argument.unexpected()),
        }
    }
    let binary =
        binary.canonicalize().map_err(|cause| format!("cannot measure {}: {cause}", binary.display()))?;
    Ok((Bench { binary }, if topics.is_empty() { TOPICS.to_vec() } else { topics }))
}

fn topic(name: &str) -> Result<Topic, String> {
    TOPICS.iter().copied().find(|(known, _)| *known == name).ok_or_else(|| {
        let names: Vec<_> = TOPICS.iter().map(|(name, _)| *name).collect();
        format!("no topic is named {name:?}; there are {}", names.join(", "))
    })
}

fn machine() -> String {
    let cpus = fs::read_to_string("/proc/cpuinfo").unwrap_or_default();
    let model = cpus.lines().find_map(|line| line.strip_prefix("model name")?.split_once(": "));
    let cores = thread::available_parallelism().map_or(1, usize::from);
    format!("{cores} cores of {}", model.map_or(ARCH, |(_, model)| model))
}
