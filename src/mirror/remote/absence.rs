//! Is it really gone? A listing can skip an entry between two pages, lag behind a write, or leave out what this
//! identity may no longer see. So an item that we know of is asked for by its token, and a folder that took several
//! pages is listed again before anything is made in it.

use std::slice;

use super::walk::PagedFolder;
use crate::error::{Error, ErrorKind, Result};
use crate::lark::metadata::METADATA_BATCH;
use crate::lark::wiki::{self, WikiNode};
use crate::lark::{Client, NodeType, Token};
use crate::pool;

/// How to ask for an item.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub enum Question {
    File(Token),
    Docx(Token),
    Folder(Token),
    Space(Token),
    Page(Token),
    /// The wiki page that shows this file or document, which is of one of these types.
    PageOf(Token, Vec<NodeType>),
    /// Only whether this file or document, of one of these types, is hidden: metadata may outlive an item. One call
    /// answers 200 of these.
    Access(Token, Vec<NodeType>),
}

#[derive(Clone)]
pub enum Answer {
    Gone,
    Hidden,
    /// Wherever it may be. A wiki page says where that is.
    Found(Option<Box<WikiNode>>),
    Unknown(Error),
}

impl Question {
    /// The question that tells the most about an item of Drive.
    pub fn about(token: &Token, node_type: NodeType) -> Question {
        match node_type {
            NodeType::File => Question::File(token.clone()),
            NodeType::Folder => Question::Folder(token.clone()),
            NodeType::Docx => Question::Docx(token.clone()),
            _ => Question::Access(token.clone(), vec![node_type]),
        }
    }
}

/// Whether a call failed because its item is no more.
pub fn says_gone(error: &Error) -> bool {
    error.kind == ErrorKind::NotFound || wiki::is_missing(error)
}

/// True only if the service says so.
pub fn is_gone(client: &Client, question: &Question) -> Result<bool> {
    Ok(matches!(ask(client, question)?, Answer::Gone))
}

/// An error means that the run has stopped.
pub fn ask(client: &Client, question: &Question) -> Result<Answer> {
    let reply = match question {
        Question::File(token) => client.probe_file(token).map(|_| None),
        Question::Docx(token) => client.latest_revision(token).map(|_| None),
        Question::Folder(token) => match client.list(token) {
            // The service may call a deleted folder's token a bad parameter.
            Err(error) if error.kind == ErrorKind::InvalidParameters => {
                return Ok(match ask(client, &Question::Access(token.clone(), vec![NodeType::Folder]))? {
                    Answer::Gone | Answer::Found(_) => Answer::Gone,
                    Answer::Hidden => Answer::Hidden,
                    Answer::Unknown(_) => unknown(error),
                });
            }
            listing => listing.map(|_| None),
        },
        Question::Space(id) => client.wiki_children(id.as_str(), None).map(|_| None),
        Question::Page(token) => client.wiki_node(token).map(Some),
        Question::PageOf(token, types) => {
            let is_wrong_type =
                |error: &Error| wiki::is_missing(error) || error.kind == ErrorKind::InvalidParameters;
            let mut replies = types.iter().map(|&node_type| client.wiki_node_of(token, node_type));
            let Some(reply) = replies.find(|reply| !reply.as_ref().is_err_and(is_wrong_type)) else {
                return Ok(Answer::Gone);
            };
            reply.map(Some)
        }
        Question::Access(..) => return Ok(ask_metadata(client, slice::from_ref(question))?.remove(0)),
    };
    match reply {
        Ok(page) => Ok(Answer::Found(page.map(Box::new))),
        Err(error) => answer_to(error),
    }
}

/// The answers are in the order of the questions.
pub fn ask_all(client: &Client, threads: usize, questions: &[Question]) -> Result<Vec<Answer>> {
    let by_metadata = ask_metadata(client, questions)?;
    let pairs: Vec<_> = questions.iter().zip(by_metadata).collect();
    let lacks_scope =
        |answer: &Answer| matches!(answer, Answer::Unknown(error) if error.kind.is_missing_scope());
    let answers = pool::map(threads, &pairs, |(question, answer)| match question {
        // Metadata needs a scope of its own. Where nothing can be asked, the listing's word has to stand.
        Question::Access(token, types) if lacks_scope(answer) => match types[..] {
            [NodeType::File] => ask(client, &Question::File(token.clone()))
                .map(|answer| if lacks_scope(&answer) { Answer::Found(None) } else { answer }),
            _ => Ok(Answer::Found(None)),
        },
        Question::Access(..) => Ok(answer.clone()),
        _ => ask(client, question),
    });
    answers.into_iter().collect()
}

/// Answers the `Access` questions. To the wrong type the service says "not found", so each type has a round.
fn ask_metadata(client: &Client, questions: &[Question]) -> Result<Vec<Answer>> {
    let mut answers = vec![Answer::Gone; questions.len()];
    for round in 0.. {
        let mut open = Vec::new();
        for (position, question) in questions.iter().enumerate() {
            if let (Question::Access(token, types), Answer::Gone) = (question, &answers[position]) {
                open.extend(types.get(round).map(|&node_type| (position, (token, node_type))));
            }
        }
        if open.is_empty() {
            break;
        }
        for batch in open.chunks(METADATA_BATCH) {
            let reply = client.refusals(&batch.iter().map(|(_, item)| *item).collect::<Vec<_>>());
            for &(position, (token, _)) in batch {
                answers[position] = match reply.as_ref().map(|refusals| refusals.get(token)) {
                    Ok(None) => Answer::Found(None),
                    Ok(Some(refusal)) => answer_to(refusal.clone())?,
                    Err(error) if error.kind.is_stop() => return Err(error.clone()),
                    Err(error) => unknown(error.clone()),
                };
            }
        }
    }
    Ok(answers)
}

fn answer_to(error: Error) -> Result<Answer> {
    match error.kind {
        kind if kind.is_stop() => Err(error),
        ErrorKind::PermissionDenied => Ok(Answer::Hidden),
        ErrorKind::ParentMissing => Ok(Answer::Gone),
        _ if says_gone(&error) => Ok(Answer::Gone),
        _ => Ok(unknown(error)),
    }
}

fn unknown(error: Error) -> Answer {
    Answer::Unknown(error.during("cannot tell whether it was deleted or hidden"))
}

/// Lists a folder again. If that shows anything new, nothing that the first listing lacked is known to be absent.
pub fn has_skipped_entries(client: &Client, first: &PagedFolder) -> Result<bool> {
    client.trace(format_args!(
        "listing the {} again, since an entry may have slipped between its pages",
        first.source.key()
    ));
    let second = first.source.children(client)?;
    Ok(second.entries.iter().any(|child| !first.seen.contains(&child.entry.token)))
}

/// For a change that has to wait for a better listing.
pub fn not_listed_yet() -> Error {
    let message = "Drive's listing has not caught up with a recent change, so this path was left alone";
    Error::new(ErrorKind::RemoteFileChanged, message).with_hint("run again in a minute")
}
