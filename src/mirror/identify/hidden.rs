//! Hidden is not deleted. A folder or wiki page that has left its listing is asked for by its token before its
//! local side is deleted, or it is made again on Drive.

use std::collections::BTreeMap;

use crate::error::{Error, ErrorKind, Result};
use crate::lark::export::Format;
use crate::lark::{Client, NodeType, Token, wiki};
use crate::mirror::model::node::{Aside, Claim, Local};
use crate::mirror::model::policy::{Policy, Side};
use crate::mirror::model::session::Session;
use crate::mirror::model::snapshot::{Snapshot, Tree, is_covered, subtree};
use crate::mirror::remote::source::Source;
use crate::pool;
use crate::rel_path::RelPath;
use crate::state::Agreed;

/// How to ask for an item.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Question {
    Folder(Token),
    Space(Token),
    Page(Token),
    /// The page that shows this file or document, which is of one of these types.
    PageOf(Token, Vec<NodeType>),
}

/// `gone` is what the service has already called deleted.
pub fn set_aside(session: &Session, snapshot: &mut Snapshot, gone: &Tree<()>) -> Result<()> {
    let questions: Vec<_> = questions(&session.job.policy, snapshot, gone).into_iter().collect();
    let answers = pool::map(session.job.threads, &questions, |(question, _)| ask(session.client, question));
    for ((_, paths), answer) in questions.into_iter().zip(answers) {
        let why = match answer {
            // It has been moved out of the tree, which counts as deleted.
            Ok(()) => continue,
            Err(error) if error.kind.is_stop() => return Err(error),
            Err(error)
                if matches!(error.kind, ErrorKind::NotFound | ErrorKind::ParentMissing)
                    || wiki::is_missing(&error) =>
            {
                continue;
            }
            Err(error) if error.kind == ErrorKind::PermissionDenied => Aside::Hidden,
            Err(error) => Aside::Unreadable(error.during("cannot tell whether it was deleted or hidden")),
        };
        paths.into_iter().for_each(|path| snapshot.set_aside(Side::Remote, path, why.clone()));
    }
    Ok(())
}

/// One for each topmost item, with the paths that stand for it. A wiki page has its export and its directory.
fn questions(policy: &Policy, snapshot: &Snapshot, gone: &Tree<()>) -> BTreeMap<Question, Vec<RelPath>> {
    let (mut listed, mut covered) = (None, Tree::new());
    let mut questions: BTreeMap<_, Vec<_>> = BTreeMap::new();
    for (path, agreed) in &snapshot.base {
        let token = agreed.token();
        if snapshot.remote.get(path).and_then(|node| node.token()) == Some(token) {
            continue;
        }
        let Some(question) = question(&snapshot.top, path, agreed) else { continue };
        if !is_covered(gone, path)
            && !is_covered(&covered, path)
            && is_at_stake(policy, snapshot, path)
            && !listed.get_or_insert_with(|| snapshot.listed_tokens()).contains(token)
        {
            covered.insert(path.clone(), ());
            questions.entry(question).or_default().push(path.clone());
        }
    }
    questions
}

fn question(top: &Source, path: &RelPath, agreed: &Agreed) -> Option<Question> {
    let token = agreed.token().clone();
    Some(match (top, agreed) {
        (Source::Folder(_), Agreed::Folder { .. }) => Question::Folder(token),
        (Source::Folder(_), _) => return None,
        (Source::WikiSpaces, Agreed::Folder { .. }) if path.depth() == 1 => Question::Space(token),
        (_, Agreed::Folder { .. }) => Question::Page(token),
        (_, Agreed::File { .. }) => Question::PageOf(token, vec![NodeType::File]),
        (_, Agreed::Export { node: Some(page), .. }) => Question::Page(page.clone()),
        (_, Agreed::Export { node: None, .. }) => Question::PageOf(token, types_exported_as(path)),
    })
}

fn types_exported_as(path: &RelPath) -> Vec<NodeType> {
    let is_its_format = |format: &Format| path.name().rsplit('.').next() == Some(format.extension());
    let types = [NodeType::Docx, NodeType::Doc, NodeType::Sheet, NodeType::Bitable, NodeType::Slides];
    types.into_iter().filter(|&node_type| Format::offered_for(node_type).iter().any(is_its_format)).collect()
}

/// Whether the run would delete or send anything at or below `top`. Otherwise every run would ask again.
fn is_at_stake(policy: &Policy, snapshot: &Snapshot, top: &RelPath) -> bool {
    let nodes = || subtree(&snapshot.local, top).map(|(_, node)| node);
    let is_handled = |node: &Local| match node {
        Local::File(_) | Local::Claimed(_, Claim::Page) => true,
        Local::Claimed(_, Claim::Export) => policy.is_pull(),
        Local::Dir | Local::Aside(_) => false,
    };
    let is_bare = nodes().next().is_some() && nodes().all(|node| matches!(node, Local::Dir));
    nodes().any(is_handled) || (is_bare && policy.writes(Side::Remote))
}

fn ask(client: &Client, question: &Question) -> Result<()> {
    match question {
        Question::Folder(token) => client.list(token).map(drop),
        Question::Space(id) => client.wiki_children(id.as_str(), None).map(drop),
        Question::Page(token) => client.wiki_node(token).map(drop),
        Question::PageOf(token, types) => {
            let is_wrong_type =
                |error: &Error| wiki::is_missing(error) || error.kind == ErrorKind::InvalidParameters;
            let mut answers = types.iter().map(|&node_type| client.wiki_node_of(token, node_type).map(drop));
            answers.find(|answer| !answer.as_ref().is_err_and(is_wrong_type)).unwrap_or(Ok(()))
        }
    }
}
