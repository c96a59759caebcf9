//! `config init`.

use std::io::{self, IsTerminal};

use serde::Serialize;

use crate::auth::config::edit::{self, NewProfile};
use crate::auth::{Brand, Secret, WORD_RULE, is_word};
use crate::cli::table::account::{APP_ID, BRAND, NAME, SECRET_STDIN};
use crate::cli::table::common::PROFILE;
use crate::commands::Context;
use crate::error::{Error, ErrorKind, Result, Signal};
use crate::input::terminal::{CONTROL_C, read_unseen};
use crate::input::text;
use crate::output::{DryRun, Report};

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct Stored<'a> {
    app_id: &'a str,
    brand: Brand,
    profile: &'a str,
    path: &'a str,
    #[serde(skip_serializing_if = "Option::is_none")]
    copied_from: Option<String>,
}

pub fn run(context: &Context) -> Result<Report> {
    let args = context.args;
    let path = edit::destination(context.env)?;
    let shown_path = path.display().to_string();
    let app_id = app_id(context)?;
    if context.is_dry_run() {
        return DryRun::new(format!("Store the secret of {app_id} in {shown_path}"), Vec::new()).report(None);
    }
    let profile = NewProfile {
        name: args.trimmed(&NAME).or(args.trimmed(&PROFILE)),
        app_id: &app_id,
        brand: args.choice(&BRAND)?,
    };
    let saved = edit::save_profile(context.env, &path, &profile, &secret(context)?)?;
    if context.env.text("LARKSUITE_CLI_APP_ID").is_some() {
        context.observer.warn("while LARKSUITE_CLI_APP_ID is set, it is used in place of any profile");
    }
    let report = Report::bare(&Stored {
        app_id: &app_id,
        brand: saved.brand,
        profile: &saved.label,
        path: &shown_path,
        copied_from: saved.copied_from.map(|source| source.display().to_string()),
    })?;
    Ok(report.with_pretty(move |text| {
        text.line(&format!(
            "Stored profile {} in {shown_path}. Try it with `larkferry doctor`.",
            saved.label
        ));
    }))
}

fn app_id(context: &Context) -> Result<String> {
    let typed = match context.args.trimmed(&APP_ID) {
        None if io::stdin().is_terminal() => context.observer.ask("App id:").unwrap_or_default(),
        _ => context.args.required(&APP_ID)?.to_owned(),
    };
    Some(typed.trim().to_owned()).filter(|id| is_word(id)).ok_or_else(|| {
        Error::invalid(APP_ID, format!("the app id {WORD_RULE}"))
            .with_hint("copy it from the developer console; it starts with cli_")
    })
}

fn secret(context: &Context) -> Result<Secret> {
    let refuse = |problem: &str| {
        Error::invalid(SECRET_STDIN, format!("the app secret {problem}"))
            .with_hint(format!("try: {}", context.args.command.example))
    };
    let typed = if io::stdin().is_terminal() {
        read_unseen(|| context.observer.note("App secret (not shown):"))
    } else if context.args.switch(&SECRET_STDIN) {
        text::read(io::stdin().lock())
    } else {
        return Err(refuse(&format!("needs {SECRET_STDIN}, as there is no terminal to ask on")));
    };
    match typed.map_err(|cause| refuse(&format!("cannot be read: {cause}")))? {
        typed if typed.ends_with(char::from(CONTROL_C)) => Err(Error::new(
            ErrorKind::Interrupted(Signal::Interrupt),
            "stopped at the prompt; nothing was stored",
        )),
        typed if typed.trim().is_empty() => Err(refuse("is empty")),
        typed => Secret::new(&typed).ok_or_else(|| refuse(WORD_RULE)),
    }
}
