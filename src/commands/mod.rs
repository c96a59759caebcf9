//! One short file per command: check the flags, call the modules below, return a report.

mod account;
mod backup;
mod documents;
mod export;
mod files;
mod linked;
mod manual;
mod mirror;
mod shared;
mod trash;
mod wiki;

use std::ffi::OsString;
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use shared::age::age;
use shared::{size, style};

use crate::auth::{Account, Choice, Identity, Origin, Scope};
use crate::cli::table::{Id, common, jobs};
use crate::cli::{self, Args};
use crate::env::Env;
use crate::error::{Error, Result};
use crate::http::Http;
use crate::interrupt;
use crate::lark::{Client, Meter};
use crate::observer::Observer;
use crate::output::{Console, Ending, Format, Report, Style};
use crate::state::runs::JobName;

#[derive(Clone, Copy)]
enum Handler {
    /// Needs no account, or finds its own.
    Local(fn(&Context) -> Result<Report>),
    /// Runs with an account that is not known to lack these scopes.
    Service(&'static [Scope], fn(&Context, &Client) -> Result<Report>),
}

fn handler(id: Id) -> Handler {
    match id {
        Id::Linked(id) => linked::handler(id),
        Id::Mirror(id) => mirror::handler(id),
        Id::Backup(id) => backup::handler(id),
        Id::Trash(id) => trash::handler(id),
        Id::Files(id) => files::handler(id),
        Id::Documents(id) => documents::handler(id),
        Id::Wiki(id) => wiki::handler(id),
        Id::Account(id) => account::handler(id),
        Id::Manual(id) => manual::handler(id),
    }
}

/// What every command is given.
struct Context<'a> {
    args: &'a Args,
    env: &'a Env,
    observer: &'a dyn Observer,
    /// The same observer, for the client to keep.
    tracer: Arc<dyn Observer>,
    meter: Arc<Meter>,
    /// Set once it is resolved, so that errors from then on can name it.
    identity: OnceLock<Identity>,
    /// Set once the journal of runs shows the command as begun.
    job: OnceLock<JobName>,
}

pub fn run(args: &Args, env: &Env) -> Ending {
    let console = Arc::new(Console::new(env, args.switch(&common::VERBOSE)));
    let (observer, tracer) = (&*console, Arc::clone(&console));
    let linked = linked::expand(args, env);
    let (args, env) =
        linked.as_ref().ok().and_then(Option::as_ref).map_or((args, env), |it| (&it.args, &it.env));
    let (meter, identity, job) = Default::default();
    let context = Context { args, env, observer, tracer, meter, identity, job };
    let mut style = style::for_errors(style::format(args, env).unwrap_or_default(), env);
    let result = match &linked {
        Ok(None) => context.dispatch(&mut style),
        Ok(Some(linked)) => linked.confirm(observer).and_then(|()| context.dispatch(&mut style)),
        Err(error) => Err(error.clone()),
    };
    if let Err(error) = &result {
        account::journal::note_refusal(args, env, env.cwd(), context.job.get(), error);
    }
    account::journal::count_calls(&context);
    let stats = args.switch(&common::STATS).then(|| context.meter.stats());
    Ending { result, identity: context.identity.get().copied(), stats, style }
}

/// The outcome of a line of `words` that ended before any command could run.
pub fn refuse(words: &[OsString], error: Error) -> Ending {
    let Ok(env) = Env::capture() else { return Ending::plain(Err(error)) };
    if let Some(args) = cli::salvage(words) {
        let cwd =
            env.absolute(args.text(&common::DIRECTORY).unwrap_or_default().as_ref()).unwrap_or_default();
        account::journal::note_refusal(&args, &env, &cwd, None, &error);
    }
    Ending { style: style::for_refusal(cli::format_in(words), &env), ..Ending::plain(Err(error)) }
}

impl Context<'_> {
    /// Scripts written for lark-cli see an account's errors before those of the flags' values.
    fn dispatch(&self, style: &mut Style) -> Result<Report> {
        for flag in self.args.contradicted() {
            self.observer
                .warn(&format!("{flag} is given more than once, with different values; the last one counts"));
        }
        match handler(self.args.command.id) {
            Handler::Local(run) => {
                *style = style::checked(self.args, self.env)?;
                run(self)
            }
            Handler::Service(scopes, run) => {
                let client = self.connect(self.account()?)?;
                client.account().require(scopes)?;
                *style = style::checked(self.args, self.env)?;
                if let Some(allowed) = age(self.args, &jobs::MAX_DURATION)? {
                    interrupt::limit_time(allowed);
                }
                let report = client.supervise(|| run(self, &client))?;
                if let Err(ending) = client.account().check_renewable() {
                    self.observer.warn(&format!("{ending}; {}", ending.hint.as_deref().unwrap_or_default()));
                }
                Ok(report)
            }
        }
    }

    /// For a command that goes on as another.
    fn with<'b>(&'b self, args: &'b Args, env: &'b Env) -> Context<'b> {
        let (tracer, meter) = (Arc::clone(&self.tracer), Arc::clone(&self.meter));
        Context {
            args,
            env,
            observer: self.observer,
            tracer,
            meter,
            identity: self.identity.clone(),
            job: OnceLock::new(),
        }
    }

    fn account(&self) -> Result<Account> {
        let choice = self.args.choice::<Choice>(&common::AS)?;
        let profile = self.args.trimmed(&common::PROFILE);
        let account = Account::resolve(self.env, profile, choice)?;
        if let (Some(_), Origin::Environment) = (profile, &account.app().origin) {
            self.observer.warn("--profile is ignored, since LARKSUITE_CLI_APP_ID is set");
        }
        account.app().warning.iter().for_each(|warning| self.observer.warn(warning));
        self.identity.get_or_init(|| account.identity());
        Ok(account)
    }

    fn http(&self) -> Result<Http> {
        let seconds = self.args.number(&common::TIMEOUT, 0.001..=86_400.0)?.unwrap_or(60.0);
        let http = Http::new(self.env, Duration::from_secs_f64(seconds)).traced_by(Arc::clone(&self.tracer));
        Ok(http.limited_to(size::rate(self.args, &jobs::BWLIMIT)?))
    }

    /// Makes no call yet.
    fn connect(&self, account: Account) -> Result<Client> {
        Ok(Client::new(self.http()?, account, Arc::clone(&self.meter), self.env.rate_scale()?))
    }

    /// The other formats have no place for `has_more`, so a command must warn of it.
    fn prints_json(&self) -> bool {
        matches!(style::format(self.args, self.env), Ok(None | Some(Format::Json)))
    }

    fn is_dry_run(&self) -> bool {
        self.args.switch(&common::DRY_RUN)
    }
}
