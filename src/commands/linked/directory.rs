//! From a short command and the link above the working directory to the flags of a long one.

use std::path::{Path, PathBuf};

use crate::cli::table::common::DRY_RUN;
use crate::cli::table::linked::{Id, SHOW};
use crate::cli::table::mirror::{EXCLUDE, FOLDER_TOKEN, LOCAL_DIR, PREVIEW, WIKI_SPACE, WIKI_TOKEN, YES};
use crate::cli::{Args, Takes, table};
use crate::commands::shared::link_file::{LinkFile, repository, saved_path};
use crate::env::Env;
use crate::error::{Error, ErrorKind, Result};
use crate::input::terminal;
use crate::observer::Observer;
use crate::private::LINK_FILE;
use crate::state::State;

/// The flags and the environment with which a short command runs.
pub struct Linked {
    pub args: Args,
    pub env: Env,
    root: PathBuf,
    link: LinkFile,
}

/// `None` for a command that reads no link.
pub fn expand(args: &Args, env: &Env) -> Result<Option<Linked>> {
    if matches!(args.command.id, table::Id::Linked(Id::Clone | Id::Init))
        || !matches!(args.command.id, table::Id::Linked(_))
    {
        return Ok(None);
    }
    let root = LinkFile::root_above(env.cwd()).ok_or_else(|| not_linked(args))?.to_owned();
    let link = LinkFile::read(&root)?.ok_or_else(|| not_linked(args))?;
    let (args, env) = with_link(args, env, &root, &link)?;
    Ok(Some(Linked { args, env, root, link }))
}

pub fn with_link(typed: &Args, env: &Env, root: &Path, link: &LinkFile) -> Result<(Args, Env)> {
    let mut args = typed.clone();
    args.remove(&DRY_RUN);
    if shows_only(typed) || matches!(args.command.id, table::Id::Linked(Id::Status | Id::Diff)) {
        args.remove(&PREVIEW);
        args.add(&PREVIEW, true.to_string());
    }
    args.add(&LOCAL_DIR, text_of(root)?);
    if [FOLDER_TOKEN, WIKI_TOKEN, WIKI_SPACE].iter().all(|flag| typed.text(flag).is_none()) {
        args.add(link.target.flag, link.target.token.to_string());
    }
    for (flag, value) in &link.flags {
        let is_taken = typed.command.flags().any(|known| known.is(flag));
        // Every command that walks the directory reads the saved excludes for itself.
        if !is_taken || typed.text(flag).is_some() || flag.is(&EXCLUDE) {
            continue;
        }
        match (&flag.takes, saved_path(root, value)) {
            (Takes::File | Takes::Directory, Some(path)) => args.add(flag, text_of(&path)?),
            _ => args.add(flag, value.clone()),
        }
    }
    Ok((args, env.allowing(repository(root))))
}

pub fn shows_only(args: &Args) -> bool {
    args.switch(&SHOW) || args.switch(&DRY_RUN)
}

fn text_of(path: &Path) -> Result<String> {
    path.to_str().map(str::to_owned).ok_or_else(|| {
        Error::new(ErrorKind::InvalidArgument, format!("the path {} is not UTF-8", path.display()))
            .with_hint("rename the directory, or use the long commands with a relative --local-dir")
    })
}

fn not_linked(args: &Args) -> Error {
    let long = args.command.name.replace("diff", "status");
    Error::new(ErrorKind::InvalidArgument, format!("no {LINK_FILE} is in this directory or above it"))
        .with_hint(format!(
            "`larkferry init LINK` links this directory, and `larkferry clone LINK` makes a new one; \
             `larkferry drive +{long}` needs no link"
        ))
}

impl Linked {
    /// Whoever wrote the link chose where our files go, with our credentials.
    pub fn confirm(&self, observer: &dyn Observer) -> Result<()> {
        let Linked { args, env, root, link } = self;
        if matches!(args.command.id, table::Id::Linked(Id::Check | Id::Verify)) {
            return Ok(());
        }
        let state = State::new(env, observer);
        let links = state.confirmed_links();
        let cause = match links.of(root) {
            Some(confirmed) if confirmed == link.digest() => return Ok(()),
            Some(_) => format!("{LINK_FILE} has changed since it was confirmed"),
            None => format!("{LINK_FILE} was not written on this machine"),
        };
        let mut is_confirmed = args.switch(&YES);
        if !is_confirmed && terminal::is_attended() {
            observer.note(&format!("{cause}. It links"));
            observer.note(&format!("  {}", root.display()));
            observer.note(&format!("  to {}", link.target.url));
            link.typed_flags().iter().for_each(|flag| observer.note(&format!("  {flag}")));
            is_confirmed = observer.agrees("Use this link?");
        }
        if !is_confirmed {
            let message = format!("{cause}, and it links this directory to {}", link.target.url);
            return Err(Error::new(ErrorKind::ConfirmationRequired, message)
                .with_hint(format!("nothing was sent; read the file, and if it is right add {YES} once")));
        }
        links.confirm(root, link.digest());
        Ok(())
    }
}
