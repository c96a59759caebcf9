//! Reads `--pages` and the flags that go with it.

use std::path::{Path, PathBuf};

use crate::auth::Scope;
use crate::auth::scopes::{DOCX_CREATE, DOCX_READ, DOCX_WRITE, WIKI_CREATE};
use crate::cli::Args;
use crate::cli::table::pages::{ALLOW_LOSS, ASSETS, LINK_BASE, NAV, NO_DIAGRAMS, PAGES, SITE, STRICT};
use crate::commands::Context;
use crate::error::{Error, Result};
use crate::fingerprint::Stat;
use crate::input::path;
use crate::input::text::read_file;
use crate::mirror::{IfExists, Job, PageOptions, Side};
use crate::site::{Nav, Problem, SiteOptions};

pub fn are_wanted(args: &Args) -> bool {
    args.switch(&PAGES) || args.switch(&SITE)
}

/// `None` without `--pages` or `--site`. `if_exists` is as it was typed.
pub fn options(context: &Context, root: &Path, if_exists: Option<IfExists>) -> Result<Option<PageOptions>> {
    let options = read(context, root, if_exists)?;
    if are_wanted(context.args) {
        return Ok(Some(options));
    }
    let PageOptions { allow_loss, strict, no_diagrams, link_base, .. } = options;
    match [
        (allow_loss, ALLOW_LOSS),
        (strict, STRICT),
        (no_diagrams, NO_DIAGRAMS),
        (link_base.is_some(), LINK_BASE),
    ]
    .iter()
    .find(|it| it.0)
    {
        Some((_, flag)) => Err(Error::invalid(flag, format!("{flag} requires {PAGES}"))
            .with_hint(format!("add {PAGES} to treat Markdown files as online documents, or drop {flag}"))),
        None => Ok(None),
    }
}

pub fn read(context: &Context, root: &Path, if_exists: Option<IfExists>) -> Result<PageOptions> {
    let args = context.args;
    Ok(PageOptions {
        no_diagrams: args.switch(&NO_DIAGRAMS),
        if_exists: if_exists.unwrap_or(IfExists::Smart),
        allow_loss: args.switch(&ALLOW_LOSS),
        strict: args.switch(&STRICT),
        link_base: link_base(args)?,
        site: site(context, root)?,
    })
}

fn site(context: &Context, root: &Path) -> Result<Option<SiteOptions>> {
    let Context { args, env, .. } = context;
    if !args.switch(&SITE) {
        return match [NAV, ASSETS].iter().find(|flag| args.text(flag).is_some()) {
            Some(flag) => Err(Error::invalid(flag, format!("{flag} requires {SITE}"))
                .with_hint(format!("add {SITE} if the directory is the source of a site, or drop {flag}"))),
            None => Ok(None),
        };
    }
    let mut assets = Vec::new();
    for typed in args.all(&ASSETS) {
        assets.push(path::existing_dir(env, ASSETS, typed)?);
    }
    let location = match args.text(&NAV) {
        Some(typed) => Some(path::regular_file(env, &NAV, typed)?.0),
        None => Some(root.join("SUMMARY.md")).filter(|summary| Stat::at(summary).is_some()),
    };
    Ok(Some(SiteOptions { nav: location.map(nav).transpose()?, assets }))
}

fn nav(location: PathBuf) -> Result<Nav> {
    let text = read_file(&location).map_err(|cause| Problem::of_file(location.display(), cause));
    text.and_then(|text| Nav::parse(location, &text)).map_err(|problem| {
        Error::invalid(NAV, format!("cannot read the navigation: {problem}"))
            .with_hint(format!("mend the file, or name another with {NAV}"))
    })
}

fn link_base(args: &Args) -> Result<Option<String>> {
    let Some(typed) = args.text(&LINK_BASE).map(str::trim) else { return Ok(None) };
    let rest = typed.strip_prefix("https://").or_else(|| typed.strip_prefix("http://")).unwrap_or_default();
    if rest.is_empty()
        || rest.starts_with('/')
        || rest.contains(|c: char| "?#".contains(c) || c.is_whitespace())
    {
        return Err(Error::invalid(
            LINK_BASE,
            format!("{LINK_BASE} is not the address of a directory: {typed:?}"),
        )
        .with_hint("give one like https://github.com/OWNER/REPOSITORY/blob/main/docs"));
    }
    Ok(Some(format!("{}/", typed.trim_end_matches('/'))))
}

/// What every run of the job needs. Images, comments and moves need theirs only when they come up.
pub fn scopes(job: &Job) -> Vec<Scope> {
    match job.pages {
        None => Vec::new(),
        Some(_) if job.preview || !job.policy.writes(Side::Remote) => vec![DOCX_READ],
        Some(_) => vec![DOCX_READ, DOCX_WRITE, if job.source.is_wiki() { WIKI_CREATE } else { DOCX_CREATE }],
    }
}
