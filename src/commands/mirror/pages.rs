//! Reads `--pages` and the flags that go with it.

use crate::auth::Scope;
use crate::auth::scopes::{DOCX_CREATE, DOCX_READ, DOCX_WRITE, WIKI_CREATE};
use crate::cli::Args;
use crate::cli::table::pages::{ALLOW_LOSS, ASSETS, LINK_BASE, NAV, PAGES, SITE, STRICT};
use crate::commands::Context;
use crate::error::{Error, Result};
use crate::mirror::PageOptions;
use crate::mirror::{IfExists, Job, Side};

pub fn are_wanted(args: &Args) -> bool {
    args.switch(&PAGES) || args.switch(&SITE)
}

/// `if_exists` is as it was typed.
pub fn options(context: &Context, if_exists: Option<IfExists>) -> Result<Option<PageOptions>> {
    let args = context.args;
    let (allow_loss, strict, link_base) = (args.switch(&ALLOW_LOSS), args.switch(&STRICT), link_base(args)?);
    if let Some(flag) = [NAV, ASSETS].iter().find(|flag| args.text(flag).is_some())
        && !args.switch(&SITE)
    {
        return Err(Error::invalid(flag, format!("{flag} requires {SITE}"))
            .with_hint(format!("add {SITE} if the directory is the source of a site, or drop {flag}")));
    }
    if are_wanted(args) {
        let if_exists = if_exists.unwrap_or(IfExists::Smart);
        return Ok(Some(PageOptions { if_exists, allow_loss, strict, link_base }));
    }
    match [(allow_loss, ALLOW_LOSS), (strict, STRICT), (link_base.is_some(), LINK_BASE)]
        .iter()
        .find(|it| it.0)
    {
        Some((_, flag)) => Err(Error::invalid(flag, format!("{flag} requires {PAGES}"))
            .with_hint(format!("add {PAGES} to treat Markdown files as online documents, or drop {flag}"))),
        None => Ok(None),
    }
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
