//! An offline stand-in for Lark / Feishu: a strict, stateful HTTP server on loopback.
//!
//! It shares no code with the client, so that a misreading of the service is not made on both sides.

mod accounts;
mod api;
mod args;
mod call;
mod clock;
mod control;
mod document;
mod drive;
mod endpoint;
mod faults;
mod gateway;
mod http;
mod limits;
mod log;
mod pending;
mod seed;
mod settings;
mod state;
mod wrap;

use std::io::{self, Write};
use std::net::{Ipv4Addr, TcpListener};
use std::process::ExitCode;
use std::sync::Arc;
use std::thread;

use serde_json::json;

use crate::args::Args;
use crate::settings::{APP_ID, APP_SECRET};
use crate::state::{Sandbox, State};

fn main() -> ExitCode {
    run().unwrap_or_else(|message| {
        eprintln!("larkferry-sandbox: {message}");
        ExitCode::from(2)
    })
}

fn run() -> Result<ExitCode, String> {
    let args = match args::parse().map_err(|error| format!("{error}; see --help"))? {
        args::Parsed::Run(args) => *args,
        args::Parsed::Print(text) => return print(text).map(|()| ExitCode::SUCCESS),
    };
    let (url, folder) = start(&args)?;
    if let Some((program, arguments)) = args.command.split_first() {
        return wrap::run(program, arguments, &url, &folder);
    }
    let greeting = json!({"url": url, "app_id": APP_ID, "app_secret": APP_SECRET, "folder": folder});
    print(&greeting.to_string())?;
    // Whoever started us holds the other end, so we cannot outlive them even if they are killed.
    io::copy(&mut io::stdin(), &mut io::sink()).map_err(|error| format!("cannot read stdin: {error}"))?;
    Ok(ExitCode::SUCCESS)
}

/// Starts serving in the background, and gives the base URL and the token of the seeded folder.
fn start(args: &Args) -> Result<(String, String), String> {
    let cannot_listen = |error| format!("cannot listen on 127.0.0.1:{}: {error}", args.port);
    let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, args.port)).map_err(cannot_listen)?;
    let url = format!("http://{}", listener.local_addr().map_err(cannot_listen)?);
    let mut state = State::new(url.clone(), args.settings.clone());
    let folder = state.drive.shared_folder();
    if let Some(directory) = &args.seed {
        seed::copy_directory(&mut state, directory, folder)?;
    }
    let token = state.drive[folder].token.clone();
    let sandbox = Arc::new(Sandbox::new(state));
    thread::spawn(move || {
        http::serve(&listener, move |request, wire| gateway::handle(&sandbox, request, wire))
    });
    Ok((url, token))
}

fn print(text: &str) -> Result<(), String> {
    writeln!(io::stdout(), "{text}").map_err(|error| format!("cannot write to stdout: {error}"))
}
