//! What a plan says of the nodes that are no plain files: each fails, is skipped, or is left out for a reason.

use std::collections::HashSet;

use super::exports;
use super::stages::Plan;
use crate::lark::NodeType;
use crate::lark::export::Format;
use crate::mirror::model::node::{Aside, Claim, Document, Local, Remote, Waiting};
use crate::mirror::model::policy::{Policy, Side};
use crate::mirror::model::snapshot::Snapshot;
use crate::mirror::model::step::{Op, Phase, Reason, Step};
use crate::mirror::remote::absence::not_listed_yet;
use crate::mirror::report::left_out::{LeftOut, LeftOutReason};
use crate::rel_path::{RelPath, local_name};

pub fn account_for(plan: &mut Plan, policy: &Policy, snapshot: &Snapshot) {
    let local = snapshot.local.iter().filter_map(|(path, node)| Some((Side::Local, path, node.aside()?)));
    let remote = snapshot.remote.iter().filter_map(|(path, node)| Some((Side::Remote, path, node.aside()?)));
    for (side, path, why) in local.chain(remote) {
        plan.files.extend(step(policy, side, why).map(|op| Step::new(path, op)));
        // What is private on both sides is listed once.
        let is_listed = side == Side::Remote
            && policy.reads(Side::Local)
            && matches!(snapshot.local.get(path), Some(Local::Aside(Aside::Private)));
        if policy.reads(side) && !is_listed {
            plan.left_out.extend(reason(why).map(|reason| LeftOut::new(path, reason)));
        }
    }
    if policy.writes(Side::Remote) {
        let edited = exports::survey(snapshot).edited;
        plan.left_out
            .extend(edited.iter().map(|export| LeftOut::new(&export.rel_path, LeftOutReason::EditedExport)));
    }
    if policy.reads(Side::Remote) {
        // Only a pull brings documents, so the other commands do not miss one whose export is there.
        let mut exported = HashSet::new();
        if !policy.is_pull() {
            exported.extend(
                snapshot
                    .claimed(Claim::Export)
                    .filter_map(|(path, _)| Some(snapshot.base.get(path)?.token())),
            );
        }
        let nodes = snapshot
            .remote
            .iter()
            .filter(|(_, node)| node.token().is_none_or(|token| !exported.contains(token)));
        plan.left_out.extend(nodes.filter_map(|(path, node)| passed_by(policy, path, node)));
    }
}

fn step(policy: &Policy, side: Side, why: &Aside) -> Option<Op> {
    let changed =
        if !policy.writes(Side::Remote) && policy.writes(Side::Local) { Side::Local } else { Side::Remote };
    match why {
        Aside::Unreadable(error) if side == Side::Local => Some(Op::Fail(Phase::Local, error.clone())),
        Aside::Unreadable(error) | Aside::Duplicated(error, _) | Aside::ListedTwice(error) => {
            Some(Op::Fail(Phase::List, error.clone()))
        }
        Aside::Refused(error) => Some(Op::Fail(Phase::Select, error.clone())),
        Aside::Hidden => Some(Op::Skip(changed, Some(Reason::Hidden))),
        Aside::NotListedYet(Waiting::Change) => Some(Op::Fail(Phase::Upload, not_listed_yet())),
        Aside::NotListedYet(Waiting::UnchangedFile) if !policy.is_two_way() => {
            Some(Op::Skip(changed, Some(Reason::NotListedYet)))
        }
        _ => None,
    }
}

fn reason(why: &Aside) -> Option<LeftOutReason> {
    match why {
        Aside::Private => Some(LeftOutReason::Private),
        Aside::Symlink => Some(LeftOutReason::Symlink),
        Aside::SpecialFile => Some(LeftOutReason::SpecialFile),
        Aside::NotUtf8 => Some(LeftOutReason::NotUtf8),
        Aside::Nameless(_) => Some(LeftOutReason::Nameless),
        Aside::DownloadedDuplicate => Some(LeftOutReason::Duplicate),
        _ => None,
    }
}

fn passed_by(policy: &Policy, path: &RelPath, node: &Remote) -> Option<LeftOut> {
    let (name, reason, node_type) = match node {
        Remote::Shortcut(_) => (path.name().to_owned(), LeftOutReason::Shortcut, NodeType::Shortcut),
        Remote::Duplicate(duplicate) => {
            (duplicate.namesake.clone(), LeftOutReason::Duplicate, NodeType::File)
        }
        Remote::Document(document) => (
            local_name(&document.title, &document.token),
            why_not_brought(policy, document)?,
            document.node_type,
        ),
        _ => return None,
    };
    let rel_path = path.parent().child(&name)?;
    Some(LeftOut { rel_path, reason, node_type: Some(node_type), file_token: node.token().cloned() })
}

fn why_not_brought(policy: &Policy, document: &Document) -> Option<LeftOutReason> {
    let is_handled = document.format.is_some() && (policy.is_linked || !policy.writes(Side::Remote));
    match Format::offered_for(document.node_type) {
        _ if document.is_excluded || is_handled => None,
        [] => Some(LeftOutReason::NotExportable),
        _ => Some(LeftOutReason::Document),
    }
}
