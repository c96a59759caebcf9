//! Creates, moves, renames and deletes, on Drive and in a wiki alike. A creation whose reply is lost is looked for
//! before it is sent again, and a task that reports failure is checked, since it may have done its work.

use std::collections::HashSet;
use std::sync::Arc;

use super::absence::{self, Answer, Question};
use super::source::Source;
use crate::error::{Error, ErrorKind, Recovery, Result};
use crate::lark::tree::{Completion, TaskStatus};
use crate::lark::wiki::{Arrival, NewNode, WikiNode};
use crate::lark::{Client, Entry, NodeType, Token};

/// A file, folder or document that is there.
#[derive(Clone, Copy)]
pub struct TreeItem<'a> {
    pub token: &'a Token,
    /// Its page, if it is in a wiki.
    pub node: Option<&'a Token>,
    pub node_type: NodeType,
}

/// A folder or an empty document that is to be made. In a wiki both are a page.
#[derive(Clone, Copy)]
pub struct NewItem<'a> {
    pub parent: &'a Source,
    pub title: &'a str,
    pub is_folder: bool,
    /// Tells a namesake that was there before from the item that a lost call has made.
    pub existed: &'a dyn Fn(&Entry) -> bool,
}

pub struct Created {
    pub token: Token,
    pub node: Option<Token>,
    pub url: Option<String>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Deletion {
    Done,
    WasGone,
    /// It was left, since it holds something.
    NotEmpty,
}

/// Whether a write that failed may have taken effect, so that its intent must stay on record.
pub fn may_have_landed(error: &Error) -> bool {
    let kind = error.kind;
    error.recovery == Recovery::Uncertain
        || kind.is_stop()
        || kind.is_retryable()
        || kind == ErrorKind::InvalidResponse
}

pub fn create(client: &Client, new: NewItem) -> Result<Created> {
    let NewItem { parent, title, is_folder, existed } = new;
    match parent {
        Source::WikiLevel { space, parent } => {
            let page = NewNode::docx(space, parent.as_ref(), title);
            client.create_wiki_node(page, &|page| existed(&page.entry())).map(Created::of_page)
        }
        _ if is_folder => {
            let folder = client.create_folder(parent.folder(), title, existed)?;
            Ok(Created { token: folder.token, node: None, url: folder.url })
        }
        _ => client.create_document(parent.folder(), title, existed).map(Created::on_drive),
    }
}

/// What a killed run may have made, and a listing did not show yet.
pub fn find_created(client: &Client, new: NewItem) -> Result<Option<Created>> {
    let NewItem { parent, title, is_folder, existed } = new;
    if let Source::WikiLevel { space, parent } = parent {
        let page = NewNode::docx(space, parent.as_ref(), title);
        return Ok(client.find_new_node(page, &|page| existed(&page.entry()))?.map(Created::of_page));
    }
    let node_type = if is_folder { NodeType::Folder } else { NodeType::Docx };
    let newest = client.find_after_write(parent.folder(), title, node_type, existed)?.pop();
    Ok(newest.map(|entry| Created::on_drive(entry.token)))
}

/// Within its Drive or its wiki space.
pub fn move_to(client: &Client, item: TreeItem, parent: &Source) -> Result<()> {
    match (parent, item.node) {
        (Source::WikiLevel { space, parent }, Some(node)) => {
            client.move_wiki_node(space, node, parent.as_ref())
        }
        (Source::Folder(folder), None) => {
            let task = finish(client, client.move_to(item.token, item.node_type, folder)?);
            unless_it_happened(task, &|| client.holds(folder, item.token))
        }
        _ => Err(cannot_move(item, parent)),
    }
}

fn cannot_move(item: TreeItem, parent: &Source) -> Error {
    Error::new(ErrorKind::InvalidParameters, format!("{} cannot move to the {}", item.token, parent.key()))
}

/// Takes a file or document off Drive, and makes it a page below `parent`.
pub fn move_into_wiki(client: &Client, item: TreeItem, parent: &Source) -> Result<Created> {
    let space = parent.space().ok_or_else(|| cannot_move(item, parent))?;
    let task = match client.move_into_wiki(space, parent.token(), item.token, item.node_type)? {
        Arrival::Done(node) => return Ok(Created { token: item.token.clone(), node: Some(node), url: None }),
        Arrival::Task(task) => task,
    };
    match client.await_arrival(&task) {
        Err(error) if is_of_a_task(&error) => {
            match absence::ask(client, &Question::PageOf(item.token.clone(), vec![item.node_type]))? {
                Answer::Found(Some(page)) => Ok(Created::of_page(*page)),
                _ => Err(error),
            }
        }
        page => page.map(Created::of_page),
    }
}

/// `top` is any folder or page of the item's Drive or space, here and below.
pub fn rename(client: &Client, top: &Source, item: TreeItem, name: &str) -> Result<()> {
    match top.space().zip(item.node) {
        Some((space, node)) => client.retitle_wiki_node(space, node, name),
        None => client.rename(item.token, item.node_type, name),
    }
}

pub fn delete(client: &Client, top: &Source, item: TreeItem) -> Result<Deletion> {
    let (task, question) = match top.space().zip(item.node) {
        Some((space, node)) => match client.delete_wiki_node(space, node) {
            Ok(false) => return Ok(Deletion::WasGone),
            task => (task.map(drop), Question::Page(node.clone())),
        },
        None => match client.delete(item.token, item.node_type)? {
            None => return Ok(Deletion::WasGone),
            Some(completion) => (finish(client, completion), Question::about(item.token, item.node_type)),
        },
    };
    unless_it_happened(task, &|| absence::is_gone(client, &question))?;
    Ok(Deletion::Done)
}

/// Drive deletes a folder with all that it holds, so it is listed first, and again if the deletion has to wait.
/// The listing may still show the items that have `departed`.
pub fn delete_empty_folder(client: &Client, folder: &Token, departed: HashSet<Token>) -> Result<Deletion> {
    let token = folder.clone();
    let check_empty = Arc::new(move |client: &Client| {
        if client.list(&token)?.entries.iter().all(|entry| departed.contains(&entry.token)) {
            return Ok(());
        }
        Err(Error::new(ErrorKind::PathTypeConflict, "the folder is not empty"))
    });
    let again = Arc::clone(&check_empty);
    let checking = client.checking(move |client| again(client));
    let item = TreeItem { token: folder, node: None, node_type: NodeType::Folder };
    match check_empty(client).and_then(|()| delete(&checking, &Source::Folder(folder.clone()), item)) {
        Err(error) if error.kind == ErrorKind::PathTypeConflict => Ok(Deletion::NotEmpty),
        Err(error) if absence::says_gone(&error) => Ok(Deletion::WasGone),
        deletion => deletion,
    }
}

/// Waits for a move or a deletion that Drive has made a task of.
fn finish(client: &Client, completion: Completion) -> Result<()> {
    let Completion::Task(id) = completion else { return Ok(()) };
    match client.await_task(&id)? {
        TaskStatus::Succeeded => Ok(()),
        TaskStatus::Failed => {
            Err(Error::new(ErrorKind::Api, format!("Drive's task {id} failed")).with_hint("run again"))
        }
        TaskStatus::Pending => {
            Err(Error::new(ErrorKind::Unfinished, format!("Drive's task {id} is still running"))
                .with_hint("run again later"))
        }
    }
}

fn unless_it_happened(task: Result<()>, has_happened: &dyn Fn() -> Result<bool>) -> Result<()> {
    match task {
        Err(error) if is_of_a_task(&error) && has_happened()? => Ok(()),
        task => task,
    }
}

/// A call that is refused has a code. A task that fails, or outlasts our wait, has none.
fn is_of_a_task(error: &Error) -> bool {
    matches!(error.kind, ErrorKind::Api | ErrorKind::Unfinished) && error.code.is_none()
}

impl Created {
    fn on_drive(token: Token) -> Created {
        Created { token, node: None, url: None }
    }

    fn of_page(page: WikiNode) -> Created {
        Created { token: page.object, node: Some(page.token), url: page.url }
    }
}
