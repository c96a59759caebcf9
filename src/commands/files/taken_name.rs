//! What `+upload` does where the folder has a file of that name already.

use serde::Deserialize;

use crate::auth::scopes;
use crate::cli::table::files::UPLOAD_IF_EXISTS;
use crate::error::{Error, ErrorKind, Result};
use crate::lark::upload::{Parent, Slot};
use crate::lark::{Client, NodeType, Token};
use crate::mirror::Source as Tree;
use crate::mirror::remote::by_name::{self, Namesakes, Turn};
use crate::transfer::{Source, Transfers};

#[derive(Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum IfExists {
    Overwrite,
    Skip,
    Fail,
    KeepBoth,
}

pub enum Verdict {
    /// With the turn at the name, if it was looked for.
    Create(Option<Turn>),
    Replace(Token),
    /// This file has the content already.
    Unchanged(Token),
    Skipped(Token),
}

pub fn decide(
    transfers: Transfers,
    source: &Source,
    slot: &Slot,
    choice: Option<IfExists>,
) -> Result<Verdict> {
    if slot.replaces.is_some() && matches!(choice, Some(IfExists::Skip | IfExists::Fail)) {
        return Err(Error::invalid(
            UPLOAD_IF_EXISTS,
            format!("--file-token overwrites, which {UPLOAD_IF_EXISTS} forbids"),
        )
        .with_hint("drop one of them"));
    }
    if slot.replaces.is_some() || choice == Some(IfExists::KeepBoth) {
        return Ok(Verdict::Create(None));
    }
    match look(transfers, source, slot, choice) {
        // An app may be allowed to upload and nothing else.
        Err(error) if choice.is_none() && error.kind.label().exit_code == 3 && !is_of_the_login(&error) => {
            transfers.observer.warn(&format!(
                "cannot tell whether {:?} is there already, so a retry would make a second one: {error}; \
                 {UPLOAD_IF_EXISTS} keep-both does not look",
                slot.name
            ));
            Ok(Verdict::Create(None))
        }
        verdict => verdict,
    }
}

fn is_of_the_login(error: &Error) -> bool {
    matches!(error.kind.label().type_name, "auth" | "config" | "app_status")
}

fn look(transfers: Transfers, source: &Source, slot: &Slot, choice: Option<IfExists>) -> Result<Verdict> {
    let (Transfers { client, observer, state }, name) = (transfers, &slot.name);
    let folder = tree_of(client, &slot.parent)?;
    let Namesakes { tokens: mut namesakes, turn } =
        by_name::find(client, state, &folder, name, NodeType::File)?;
    let Some(newest) = namesakes.last().cloned() else { return Ok(Verdict::Create(Some(turn))) };
    match choice {
        Some(IfExists::Skip) => Ok(Verdict::Skipped(newest)),
        Some(IfExists::Fail) => {
            Err(Error::new(ErrorKind::NameCollision, format!("the folder has {name:?} already, as {newest}"))
                .with_hint(format!("give another --name, or {UPLOAD_IF_EXISTS} overwrite")))
        }
        Some(IfExists::Overwrite) if namesakes.len() == 1 => Ok(Verdict::Replace(newest)),
        Some(IfExists::Overwrite) => {
            let tokens: Vec<_> = namesakes.iter().map(Token::as_str).collect();
            Err(Error::new(
                ErrorKind::AmbiguousMatch,
                format!("the folder has {} files named {name:?}", tokens.len()),
            )
            .with_hint(format!("name one with --file-token: {}", tokens.join(", "))))
        }
        Some(IfExists::KeepBoth) | None => {
            client.account().require(&[scopes::DOWNLOAD])?;
            let digest = source.digest()?;
            while let Some(token) = namesakes.pop() {
                if transfers.holds(&token, source.size(), digest)? {
                    return Ok(Verdict::Unchanged(token));
                }
            }
            observer.warn(&format!(
                "the folder has another file named {name:?}, and gains a second, which the mirror commands refuse; \
                 {UPLOAD_IF_EXISTS} overwrite would replace it"
            ));
            Ok(Verdict::Create(Some(turn)))
        }
    }
}

fn tree_of(client: &Client, parent: &Parent) -> Result<Tree> {
    let (tree, scopes) = match parent {
        Parent::WikiPage(page) => {
            (Some(Tree::WikiChildren(page.clone())), &[scopes::WIKI_NODE, scopes::WIKI_CHILDREN][..])
        }
        Parent::Folder(folder) => (Some(Tree::Folder(folder.clone())), &[scopes::LIST][..]),
        Parent::Root => (None, &[scopes::LIST][..]),
    };
    client.account().require(scopes)?;
    tree.map_or_else(|| client.root_folder().map(Tree::Folder), Ok)
}
