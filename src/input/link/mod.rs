//! Tokens as they are typed: bare, followed by a path, or inside a link from the browser's address bar.

use std::fmt::{self, Display};

use super::is_invisible;
use crate::auth::Brand;
use crate::error::{Error, Result};
use crate::lark::{NodeType, Token};

/// What a token names.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LinkKind {
    Item(NodeType),
    WikiPage,
    WikiSpace,
}

/// The segments that come before the token in a link. The first of each kind is the one that we write.
const MARKERS: [(&[&str], LinkKind); 18] = [
    (&["wiki", "space"], LinkKind::WikiSpace),
    (&["wiki", "settings"], LinkKind::WikiSpace),
    (&["wiki"], LinkKind::WikiPage),
    (&["drive", "folder"], LinkKind::FOLDER),
    (&["drive", "shr"], LinkKind::FOLDER),
    (&["chat", "drive"], LinkKind::FOLDER),
    (&["folder"], LinkKind::FOLDER),
    (&["file"], LinkKind::FILE),
    (&["docx"], LinkKind::DOCX),
    (&["doc"], LinkKind::Item(NodeType::Doc)),
    (&["docs"], LinkKind::Item(NodeType::Doc)),
    (&["sheets"], LinkKind::Item(NodeType::Sheet)),
    (&["spreadsheets"], LinkKind::Item(NodeType::Sheet)),
    (&["base"], LinkKind::Item(NodeType::Bitable)),
    (&["bitable"], LinkKind::Item(NodeType::Bitable)),
    (&["slides"], LinkKind::Item(NodeType::Slides)),
    (&["mindnote"], LinkKind::Item(NodeType::Mindnote)),
    (&["mindnotes"], LinkKind::Item(NodeType::Mindnote)),
];

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Link {
    pub token: Token,
    /// `None` for a bare token, which does not say.
    pub kind: Option<LinkKind>,
    /// The names that lead down from the token to what is meant.
    pub below: Vec<String>,
    /// What follows the `#` of a link: a block's id, or `share-` and the id of a selection.
    pub fragment: Option<String>,
}

impl LinkKind {
    pub const FILE: LinkKind = LinkKind::Item(NodeType::File);
    pub const FOLDER: LinkKind = LinkKind::Item(NodeType::Folder);
    pub const DOCX: LinkKind = LinkKind::Item(NodeType::Docx);

    /// What a dry run shows where only a call could tell.
    pub const UNKNOWN: LinkKind = LinkKind::Item(NodeType::Unresolved);

    /// Wiki pages, and the items that have links.
    pub fn all_but(others: &[LinkKind]) -> Vec<LinkKind> {
        let mut kinds: Vec<_> = MARKERS.iter().map(|&(_, kind)| kind).collect();
        kinds.dedup();
        kinds.retain(|kind| *kind != LinkKind::WikiSpace && !others.contains(kind));
        kinds
    }

    /// By the service's name for it, as in `--type`.
    pub fn named(name: &str) -> Option<LinkKind> {
        let name = if name == "base" { "bitable" } else { name };
        let mut kinds = MARKERS.iter().map(|&(_, kind)| kind).chain([LinkKind::Item(NodeType::Shortcut)]);
        kinds.find(|kind| kind.name() == name)
    }

    pub fn name(self) -> &'static str {
        match self {
            LinkKind::Item(node_type) => node_type.as_str(),
            LinkKind::WikiPage => "wiki",
            LinkKind::WikiSpace => "wiki_space",
        }
    }

    /// The path of a link to `token`, for the kinds that have links.
    pub fn path_to(self, token: &Token) -> Option<String> {
        let (marker, _) = MARKERS.iter().find(|&&(_, kind)| kind == self)?;
        Some(format!("/{}/{}", marker.join("/"), token.segment()))
    }
}

/// As a noun in a message.
impl Display for LinkKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            LinkKind::Item(NodeType::Other) => "document of an unknown type",
            LinkKind::Item(node_type) => node_type.as_str(),
            LinkKind::WikiPage => "wiki page",
            LinkKind::WikiSpace => "wiki space",
        })
    }
}

impl Link {
    /// `flag` is the one to blame.
    pub fn parse(flag: &dyn Display, typed: &str) -> Result<Link> {
        let typed = typed.trim();
        let (first, rest) = typed.split_once('/').unwrap_or((typed, ""));
        if first.ends_with(':') && rest.starts_with('/') {
            return Link::of_address(flag, typed);
        } else if typed.split('/').any(|segment| matches!(segment, "." | "..")) {
            return Err(bad_token(flag, "must not contain a '..' segment, nor a '.' one"));
        }
        // A link that has lost its scheme, or its host too.
        if !rest.is_empty() && (matches!(first, "" | "drive") || first.contains(['.', ':'])) {
            return Link::of_address(flag, typed);
        }
        let token = Token::new(token(flag, first)?);
        let below = if typed.contains('/') { names(flag, rest)? } else { Vec::new() };
        Ok(Link { token, kind: None, below, fragment: None })
    }

    /// Only the path counts, since a host, a query or a fragment could pass for a marker.
    fn of_address(flag: &dyn Display, typed: &str) -> Result<Link> {
        let (address, fragment) = typed.split_once('#').unwrap_or((typed, ""));
        let (address, query) = address.split_once('?').unwrap_or((address, ""));
        let path =
            address.split_once("://").map_or(address, |(_, rest)| rest.trim_start_matches(|c| c != '/'));
        let segments: Vec<_> = path.trim_start_matches('/').split('/').collect();
        let marked = after_marker(&segments).filter(|(_, after)| after.first() != Some(&""));
        let Some((kind, [found, rest @ ..])) = marked else {
            return Err(no_token_in(flag, typed, &segments));
        };
        // A document's link may go on with a view, such as /edit. That of a parent goes on only as it was typed.
        let is_parent = matches!(kind, LinkKind::FOLDER | LinkKind::WikiPage);
        if is_parent && [query, fragment].into_iter().any(ends_in_path) {
            return Err(Error::invalid(
                flag,
                format!("{flag} seems to have a path after the link's ? or #: {typed:?}"),
            )
            .with_hint("put the path right after the token, and drop the rest of the link"));
        }
        Ok(Link {
            token: Token::new(token(flag, found)?),
            kind: Some(kind),
            below: if is_parent && !matches!(rest, [] | [""]) {
                names(flag, &rest.join("/"))?
            } else {
                Vec::new()
            },
            fragment: Some(fragment.to_owned()).filter(|fragment| !fragment.is_empty()),
        })
    }
}

/// An empty name is usually a variable that was not set, and passing it by would act on the parent.
fn names(flag: &dyn Display, path: &str) -> Result<Vec<String>> {
    if path.split('/').any(|name| name.trim().is_empty()) {
        return Err(Error::invalid(flag, format!("{flag} has an empty name in its path"))
            .with_hint("a variable may be unset; if not, drop the spare /"));
    }
    Ok(path.split('/').map(str::to_owned).collect())
}

/// As `from=home/Reports`, which a script makes by adding a path to a pasted link. A value that is itself a path or
/// a link starts as one.
fn ends_in_path(query: &str) -> bool {
    let last_value = query.rsplit('=').next().unwrap_or_default();
    last_value.split_once('/').is_some_and(|(start, _)| !start.is_empty() && !start.ends_with(':'))
}

/// What a link starts with where the tenant's own host is not known. It sends a browser on to that host.
pub fn site(brand: Brand) -> &'static str {
    match brand {
        Brand::Feishu => "https://www.feishu.cn",
        Brand::Lark => "https://www.larksuite.com",
    }
}

fn after_marker<'a>(segments: &'a [&'a str]) -> Option<(LinkKind, &'a [&'a str])> {
    // A shared form or view, and a link that opens the app, hold ids that no call takes.
    if matches!(segments, ["share" | "client", ..] | ["base", "workspace", ..]) {
        return None;
    }
    (0..segments.len()).find_map(|start| {
        MARKERS.iter().find_map(|&(marker, kind)| Some((kind, segments[start..].strip_prefix(marker)?)))
    })
}

fn no_token_in(flag: &dyn Display, typed: &str, segments: &[&str]) -> Error {
    let hint = match segments {
        ["drive" | "wiki"] | ["drive" | "wiki", "" | "home" | "me" | "shared", ..] => {
            "that is a start page: open the folder or the wiki itself, and copy its link"
        }
        _ => "open the item in a browser, and copy the link from the address bar",
    };
    let message = format!("{flag} is not a link to a folder, a file, a document or a wiki: {typed:?}");
    Error::invalid(flag, message).with_hint(hint)
}

fn bad_token(flag: &dyn Display, problem: &str) -> Error {
    Error::invalid(flag, format!("{flag} {problem}"))
        .with_hint("the token is the last part of the item's link, before any '?'")
}

/// A bare token, trimmed. Tokens are opaque, so only what could change the meaning of a URL is refused.
pub fn token(flag: impl Display, typed: &str) -> Result<&str> {
    let token = typed.trim();
    let problem = if token.is_empty() {
        "is required"
    } else if token.split(['/', '\\']).any(|segment| segment == "..") || token == "." {
        "must not contain a '..' segment"
    } else if token.chars().any(|c| matches!(c, '?' | '#' | '%') || c.is_control() || is_invisible(c)) {
        "contains invalid characters"
    } else {
        return Ok(token);
    };
    Err(bad_token(&flag, problem))
}

#[cfg(test)]
mod tests;
