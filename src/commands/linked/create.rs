//! `init` and `clone`, which write a link.

use std::fs;
use std::path::{Path, PathBuf};

use serde::Serialize;
use serde_json::{Map, Value};

use super::directory::{shows_only, with_link};
use crate::cli::table::common;
use crate::cli::table::linked::{PULL, SAVED};
use crate::cli::table::mirror::{EXCLUDE, EXPORT, MANIFEST};
use crate::cli::table::pages::{PAGES, SITE};
use crate::cli::{Args, Takes};
use crate::commands::shared::descent;
use crate::commands::shared::link_file::{LinkFile, LinkTarget};
use crate::commands::{Context, mirror};
use crate::error::{Error, Result};
use crate::http::url;
use crate::input::link::{self, Link, LinkKind};
use crate::input::path;
use crate::lark::{Client, NodeType, Token};
use crate::output::Report;
use crate::private::LINK_FILE;
use crate::rel_path::local_name;
use crate::state::State;

const OPERAND: &str = "LINK";

#[derive(Serialize)]
struct Data {
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    preview: bool,
    local_dir: String,
    target: String,
    flags: Map<String, Value>,
}

pub fn init(context: &Context, client: &Client) -> Result<Report> {
    let root = context.env.cwd();
    let (target, _) = find(context.args, client)?;
    let link = link_of(context, root, target, earlier_link(context, root))?;
    if !shows_only(context.args) {
        save(context, root, &link)?;
    }
    report(context, root, &link)
}

pub fn clone(context: &Context, client: &Client) -> Result<Report> {
    let named = context.args.operands.get(1).map(|dir| vacant(context, dir)).transpose()?;
    let (target, name) = find(context.args, client)?;
    let root = match (named, name) {
        (Some(root), _) => root,
        // A name from Drive must not make a hidden directory, such as .ssh, nor be taken for the home directory.
        (None, Some(name)) => {
            vacant(context, &format!("./{}", local_name(name.trim().trim_start_matches('.'), &target.token)))?
        }
        (None, None) => {
            return Err(Error::invalid(
                "DIR",
                "DIR is needed, since this identity may not read the folder's name",
            )
            .with_hint("name the directory after the link, as in `larkferry clone LINK Reports`"));
        }
    };
    let link = link_of(context, &root, target, None)?;
    if shows_only(context.args) {
        return report(context, &root, &link);
    }
    let is_new = !root.exists();
    fs::create_dir_all(&root).map_err(|cause| Error::io("make the directory", &root, &cause))?;
    if let Err(error) = save(context, &root, &link) {
        if is_new {
            let _ = fs::remove_dir(&root);
        }
        return Err(error);
    }
    let shown = Path::new(".").join(root.strip_prefix(context.env.cwd()).unwrap_or(&root));
    if !context.args.switch(&common::QUIET) {
        context.observer.note(&format!("Cloning into {}", shown.display()));
    }
    let (args, env) = with_link(&as_pull(context.args), context.env, &root, &link)?;
    mirror::linked::pull(&context.with(&args, &env), client)
        .map_err(|error| error.during(format!("{} is linked, but its first pull failed", shown.display())))
}

/// Without the flags that the link now holds.
fn as_pull(typed: &Args) -> Args {
    let mut args = typed.clone();
    args.command = &PULL;
    SAVED.iter().for_each(|flag| args.remove(flag));
    args
}

fn vacant(context: &Context, typed: &str) -> Result<PathBuf> {
    let dir = path::resolve(context.env, "DIR", typed)?;
    let is_empty = dir.read_dir().is_ok_and(|mut entries| entries.next().is_none());
    if dir.exists() && !is_empty {
        return Err(Error::invalid(
            "DIR",
            format!("{typed:?} is there already, and is not an empty directory"),
        )
        .with_hint("name another DIR, or run `larkferry init LINK` inside it to link what is there"));
    }
    Ok(dir)
}

/// What the operand leads to, and its name if this identity may read it.
fn find(args: &Args, client: &Client) -> Result<(LinkTarget, Option<String>)> {
    let typed = args.operands.first().map_or("", |typed| typed.trim());
    let link = Link::parse(&OPERAND, typed)?;
    let (kind, token, name) = if link.below.is_empty() {
        let (kind, name) = match link.kind {
            Some(kind) => (kind, name_of(client, kind, &link.token)?),
            None => probe(client, &link.token)?,
        };
        (kind, link.token, name)
    } else {
        let found = descent::follow(client, OPERAND, &link, &[LinkKind::FOLDER, LinkKind::WikiPage])?;
        (found.kind.unwrap_or(LinkKind::FOLDER), found.token, found.name)
    };
    let origin = if typed.starts_with("https://") {
        url::origin(typed)
    } else {
        link::site(client.account().app().brand)
    };
    let url = format!("{origin}{}", kind.path_to(&token).unwrap_or_default());
    Ok((LinkTarget::parse(&url).ok_or_else(|| not_a_tree(kind))?, name))
}

/// Fails unless the target is there, and this identity can see it.
fn name_of(client: &Client, kind: LinkKind, token: &Token) -> Result<Option<String>> {
    match kind {
        LinkKind::FOLDER => match client.metadata_of(token, NodeType::Folder) {
            Ok(folder) => Ok(Some(folder.title)),
            // Reading a name is a scope of its own, which a mirror can do without.
            Err(error) if !error.kind.is_stop() => client.list(token).map(|_| None),
            Err(error) => Err(error),
        },
        LinkKind::WikiPage => Ok(Some(client.wiki_node(token)?.title)),
        LinkKind::WikiSpace => Ok(Some(client.wiki_space(token.as_str())?.name)),
        LinkKind::Item(_) => Err(not_a_tree(kind)),
    }
}

/// A bare token does not say what it names. If it names nothing, the folder's error is the likeliest to help.
fn probe(client: &Client, token: &Token) -> Result<(LinkKind, Option<String>)> {
    let as_kind = |kind| name_of(client, kind, token).map(|name| (kind, name));
    if token.as_str().bytes().all(|byte| byte.is_ascii_digit()) {
        return as_kind(LinkKind::WikiSpace);
    }
    match as_kind(LinkKind::FOLDER) {
        Err(error) if !error.kind.is_stop() && !error.kind.is_retryable() => {
            as_kind(LinkKind::WikiPage).map_err(|_| error)
        }
        found => found,
    }
}

fn not_a_tree(kind: LinkKind) -> Error {
    Error::invalid(OPERAND, format!("{OPERAND} leads to a {kind}, which holds no tree"))
        .with_hint("give the link of a folder, a wiki page or a wiki space")
}

/// Of a link that nobody here has confirmed, only the excludes are kept: they can do no harm.
fn earlier_link(context: &Context, root: &Path) -> Option<LinkFile> {
    let replacing = |error: &Error| context.observer.warn(&format!("{error}; it is replaced"));
    let mut link = LinkFile::read(root).inspect_err(replacing).ok()??;
    let state = State::new(context.env, context.observer);
    if state.confirmed_links().of(root) != Some(link.digest()) {
        link.flags.retain(|(flag, _)| flag.is(&EXCLUDE));
    }
    Some(link)
}

fn link_of(
    context: &Context,
    root: &Path,
    target: LinkTarget,
    earlier: Option<LinkFile>,
) -> Result<LinkFile> {
    let args = context.args;
    let mut link = LinkFile { target, flags: Vec::new() };
    for flag in SAVED {
        let values = match (args.text(flag), &flag.takes) {
            (None, _) => earlier.iter().flat_map(|link| link.values(flag)).collect(),
            (Some("false"), Takes::Nothing) => Vec::new(),
            (Some(_), _) if flag.repeats => args.all(flag),
            (Some(last), _) => vec![last],
        };
        for value in values.into_iter().filter(|value| !value.is_empty()) {
            link.add(flag, value.to_owned(), root)
                .map_err(|problem| Error::invalid(flag, format!("{flag} {problem}")))?;
        }
    }
    let says_how =
        [PAGES, SITE, EXPORT, MANIFEST].iter().any(|flag| link.has(flag) || args.text(flag).is_some());
    if link.target.is_wiki() && !says_how {
        link.flags.insert(0, (&PAGES, true.to_string()));
    }
    for flag in [common::AS, common::PROFILE].iter().filter(|flag| args.text(flag).is_some()) {
        context.observer.warn(&format!("{flag} is not saved, since a link picks no identity"));
    }
    Ok(link)
}

/// A link whose flags no command would take is not written.
fn save(context: &Context, root: &Path, link: &LinkFile) -> Result<()> {
    let (args, env) = with_link(&as_pull(context.args), context.env, root, link)?;
    mirror::linked::check_flags(&context.with(&args, &env))?;
    link.write(root)?;
    State::new(context.env, context.observer).confirmed_links().confirm(root, link.digest());
    Ok(())
}

fn report(context: &Context, root: &Path, link: &LinkFile) -> Result<Report> {
    let (preview, flags) = (shows_only(context.args), link.typed_flags());
    let (local_dir, target) = (root.display().to_string(), link.target.url.clone());
    let data = Data { preview, local_dir, target, flags: link.saved() };
    Ok(Report::new(&data)?.with_pretty(move |text| {
        text.line(&format!("{} {}", if preview { "Would link" } else { "Linked" }, data.local_dir));
        text.line(&format!("  to {}", data.target));
        flags.iter().for_each(|flag| text.line(&format!("  {flag}")));
        if !preview {
            text.line(&format!("This is saved in {LINK_FILE}. `larkferry status` compares the two."));
        }
    }))
}
