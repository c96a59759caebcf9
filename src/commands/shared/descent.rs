//! Following a path down from a folder or a wiki page, one name at a time.

use unicode_normalization::UnicodeNormalization;

use crate::auth::scopes;
use crate::error::{Error, ErrorKind, Param, Result};
use crate::input::link::{Link, LinkKind};
use crate::lark::{Client, Token};
use crate::sort;

const MOST_CANDIDATES: usize = 20;

pub struct Found {
    pub token: Token,
    /// `None` for a bare token that could name several kinds.
    pub kind: Option<LinkKind>,
    /// As Drive spells it, if a path led to it.
    pub name: Option<String>,
    /// Likewise.
    pub parent: Option<Token>,
}

struct Child {
    name: String,
    token: Token,
    kind: LinkKind,
}

pub fn starts_in_wiki(link: &Link, accepted: &[LinkKind]) -> bool {
    link.kind.map_or(accepted == [LinkKind::WikiPage], |kind| kind == LinkKind::WikiPage)
}

/// What the path of `link` leads to, which must be of an `accepted` kind.
pub fn follow(client: &Client, flag: &str, link: &Link, accepted: &[LinkKind]) -> Result<Found> {
    let (space, mut children) = top(client, link, accepted)?;
    let (mut walked, mut names) = (link.token.to_string(), link.below.iter().peekable());
    let mut found = Found { token: link.token.clone(), kind: link.kind, name: None, parent: None };
    while let Some(name) = names.next() {
        let is_last = names.peek().is_none();
        let kinds = if is_last { accepted } else { &[LinkKind::FOLDER, LinkKind::WikiPage] };
        let child = pick(&children, name, kinds).map_err(|miss| miss.error(flag, &walked, name))?;
        found = Found {
            token: child.token.clone(),
            kind: Some(child.kind),
            name: Some(child.name.clone()),
            parent: Some(found.token),
        };
        walked += &format!("/{name}");
        if !is_last {
            children = list(client, space.as_deref(), &found.token)?;
        }
    }
    Ok(found)
}

/// The children of the link's own token, and its space if it is a wiki page.
fn top(client: &Client, link: &Link, accepted: &[LinkKind]) -> Result<(Option<String>, Vec<Child>)> {
    let as_wiki_page = || {
        client.account().require(&[scopes::WIKI_NODE])?;
        let page = client.wiki_node(&link.token)?;
        let children = list(client, Some(&page.space_id), &page.token)?;
        Ok((Some(page.space_id), children))
    };
    if starts_in_wiki(link, accepted) {
        return as_wiki_page();
    }
    let could_be_page = link.kind.is_none() && accepted.contains(&LinkKind::WikiPage);
    match list(client, None, &link.token) {
        Ok(children) => Ok((None, children)),
        // A bare token does not say what it is, and the folder's error is the likelier one to help.
        Err(error) if could_be_page && !error.kind.is_stop() && !error.kind.is_retryable() => {
            as_wiki_page().map_err(|other: Error| if other.kind.is_stop() { other } else { error })
        }
        Err(error) => Err(error),
    }
}

fn list(client: &Client, space: Option<&str>, parent: &Token) -> Result<Vec<Child>> {
    let Some(space) = space else {
        client.account().require(&[scopes::LIST])?;
        let entries = client.list(parent)?.entries.into_iter();
        return Ok(entries
            .map(|entry| Child {
                name: entry.name,
                token: entry.token,
                kind: LinkKind::Item(entry.node_type),
            })
            .collect());
    };
    client.account().require(&[scopes::WIKI_CHILDREN])?;
    let pages = client.wiki_children(space, Some(parent))?.entries.into_iter();
    Ok(pages.map(|page| Child { name: page.title, token: page.token, kind: LinkKind::WikiPage }).collect())
}

/// Why a name picks no one child, and the children that a person might have meant.
enum Miss<'a> {
    Absent(Vec<&'a Child>),
    WrongKind(Vec<&'a Child>),
    Ambiguous(Vec<&'a Child>),
}

fn pick<'a>(children: &'a [Child], name: &str, kinds: &[LinkKind]) -> Result<&'a Child, Miss<'a>> {
    let (fitting, others): (Vec<_>, Vec<_>) = children.iter().partition(|child| kinds.contains(&child.kind));
    // A keyboard and Drive may spell one name in different Unicode forms, and a space at the end is invisible.
    let is_alike = |child: &&Child| child.name.trim().nfc().eq(name.trim().nfc());
    let mut namesakes: Vec<_> = fitting.iter().copied().filter(is_alike).collect();
    if namesakes.iter().any(|child| child.name == name) {
        namesakes.retain(|child| child.name == name);
    }
    let others: Vec<_> = others.into_iter().filter(is_alike).collect();
    match namesakes[..] {
        [one] => Ok(one),
        [] if others.is_empty() => Err(Miss::Absent(fitting)),
        [] => Err(Miss::WrongKind(others)),
        _ => Err(Miss::Ambiguous(namesakes)),
    }
}

impl Miss<'_> {
    fn error(self, flag: &str, parent: &str, name: &str) -> Error {
        let (kind, cause, lead_in, mut candidates) = match self {
            Miss::Absent(all) => (ErrorKind::InvalidArgument, "nothing", "it holds", all),
            Miss::WrongKind(others) => {
                (ErrorKind::InvalidArgument, "nothing of the right kind", "that name belongs to", others)
            }
            Miss::Ambiguous(twins) => {
                (ErrorKind::AmbiguousMatch, "more than one item", "give the token of", twins)
            }
        };
        let shared_start = |child: &Child| {
            let (ours, theirs) = (name.to_lowercase(), child.name.to_lowercase());
            ours.chars().zip(theirs.chars()).take_while(|(a, b)| a == b).count()
        };
        sort::by_key(&mut candidates, |child| (usize::MAX - shared_start(child), child.name.clone()));
        let more = candidates.len().saturating_sub(MOST_CANDIDATES);
        candidates.truncate(MOST_CANDIDATES);

        let mut error = Error::invalid(flag, format!("{flag}: {parent} holds {cause} named {name:?}"));
        error.kind = kind;
        let param = |child: &&Child| Param {
            name: child.name.clone(),
            reason: format!("{} {}", child.kind, child.token),
        };
        error.facts.params = candidates.iter().map(param).collect();
        let mut listed: Vec<_> =
            error.facts.params.iter().map(|param| format!("{:?} ({})", param.name, param.reason)).collect();
        listed.extend((more > 0).then(|| format!("and {more} more")));
        match listed.is_empty() {
            true => error.with_hint("it holds nothing of that kind under any name"),
            false => error.with_hint(format!("{lead_in}: {}", listed.join(", "))),
        }
    }
}
