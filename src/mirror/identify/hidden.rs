//! Hidden is not deleted. An item that has left its listing is asked for by its token before its local side is
//! deleted, or it is made again on Drive.

use std::collections::BTreeMap;

use crate::error::Result;
use crate::lark::NodeType;
use crate::lark::export::Format;
use crate::mirror::model::node::NodeKind;
use crate::mirror::model::node::{Aside, Claim, Local};
use crate::mirror::model::policy::{Policy, Side};
use crate::mirror::model::session::Session;
use crate::mirror::model::snapshot::{Snapshot, Tree, is_covered, subtree};
use crate::mirror::remote::absence::{Answer, Question, ask_all};
use crate::mirror::remote::source::Source;
use crate::rel_path::RelPath;
use crate::state::Agreed;

/// `gone` is what the service has already called deleted.
pub fn set_aside(session: &Session, snapshot: &mut Snapshot, gone: &Tree<()>) -> Result<()> {
    let (questions, paths): (Vec<_>, Vec<_>) =
        questions(&session.job.policy, snapshot, gone).into_iter().unzip();
    for (paths, answer) in paths.into_iter().zip(ask_all(session.client, session.job.threads, &questions)?) {
        let why = match answer {
            // One that has been moved out of the tree counts as deleted.
            Answer::Gone | Answer::Found(_) => continue,
            Answer::Hidden => Aside::Hidden,
            Answer::Unknown(error) => Aside::Unreadable(error),
        };
        for path in paths {
            snapshot.set_aside(Side::Remote, path, why.clone());
        }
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
        let question = question(&snapshot.top, path, agreed);
        // Where another file has taken its place, the run has that one to go by.
        if matches!(question, Question::Access(..))
            && snapshot
                .remote
                .get(path)
                .is_some_and(|node| node.stands_for_a_local_path() && node.kind() != Some(NodeKind::Dir))
        {
            continue;
        }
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

fn question(top: &Source, path: &RelPath, agreed: &Agreed) -> Question {
    let token = agreed.token().clone();
    match (top, agreed) {
        (Source::Folder(_), Agreed::Folder { .. }) => Question::Folder(token),
        (Source::Folder(_), Agreed::File { .. }) => Question::Access(token, vec![NodeType::File]),
        (Source::Folder(_), Agreed::Export { .. }) => Question::Access(token, types_exported_as(path)),
        (Source::WikiSpaces, Agreed::Folder { .. }) if path.depth() == 1 => Question::Space(token),
        (_, Agreed::Folder { .. }) => Question::Page(token),
        (_, Agreed::File { .. }) => Question::PageOf(token, vec![NodeType::File]),
        (_, Agreed::Export { node: Some(page), .. }) => Question::Page(page.clone()),
        (_, Agreed::Export { node: None, .. }) => Question::PageOf(token, types_exported_as(path)),
    }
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
