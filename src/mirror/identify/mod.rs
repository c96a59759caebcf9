//! Finds out what the listings do not tell. `pair` says which files are exports or pages. `prove` says whether what a
//! side lacks is really gone, what the files hold, and which of them are one item under a new path.

mod absence;
mod arriving_rules;
mod changes;
mod duplicates;
mod exports;
mod filtered;
mod hidden;
mod lag;
mod local_hashes;
mod moves;
mod needs;
mod private;
mod published;
mod races;
mod recovery;
mod remote_hashes;
mod renamed_dirs;

#[cfg(test)]
pub use moves::line_up;

use super::memory::recall::Memory;
use super::model::identified::{Corrections, Identified, Moves};
use super::model::node::NodeKind;
use super::model::policy::Mode;
use super::model::session::Session;
use super::model::snapshot::Snapshot;
use super::remote::evidence::Staged;
use super::report::diff::Diff;
use super::scan::Scanned;
use super::{pages, plan};
use crate::error::Result;

pub struct Findings {
    pub identified: Identified,
    pub pages: pages::Found,
    /// How the sides differ before any move. Only `+status` and `+sync` have one.
    pub diff: Diff,
    pub staged: Staged,
    pub listing_calls: u64,
}

pub struct Paired {
    scanned: Scanned,
    pages: pages::Found,
    corrections: Corrections,
}

pub fn pair(session: &Session, scanned: Scanned, memory: &mut Memory) -> Result<Paired> {
    let Scanned { mut snapshot, mut paged, listing_calls } = scanned;
    let (job, policy, notes) = (session.job, &session.job.policy, &memory.notes);
    let mut corrections = Corrections { base_edits: memory.recovered.clone(), ..Corrections::default() };

    let mut backup = if policy.is_pull() { memory.backup.as_mut() } else { None };
    if let Some(backup) = &mut backup {
        backup.make_room(session, &mut snapshot)?;
    }
    lag::doubt_recent_removals(session, &mut snapshot, &notes.vacated);
    snapshot.prune_below_asides();
    private::set_aside(job, &mut snapshot);
    recovery::recognise_installs(session, &mut snapshot, &notes.intents, &mut corrections);
    duplicates::set_downloaded_aside(policy, &mut snapshot);
    exports::claim(job, &mut snapshot, &mut corrections);
    let backed_up = backup.as_ref().map(|backup| backup.pages()).unwrap_or_default();
    let (mut snapshot, pages) = pages::identify(session, snapshot, &mut paged, &backed_up)?;
    filtered::set_aside(session, &mut snapshot, pages.paths());
    Ok(Paired { scanned: Scanned { snapshot, paged, listing_calls }, pages, corrections })
}

pub fn prove(session: &Session, paired: Paired, memory: &mut Memory) -> Result<Findings> {
    let Paired { scanned: Scanned { mut snapshot, paged, listing_calls }, pages, mut corrections } = paired;
    let (job, policy, notes) = (session.job, &session.job.policy, &memory.notes);
    let staged = Staged::default();

    let borrowed = published::borrow(session, &mut snapshot);
    absence::prove(session, &mut snapshot, paged, pages.creations(), notes)?;
    let borrowed = borrowed.keep_for_a_push(session, &mut snapshot);
    if policy.is_pull()
        && let Some(backup) = &mut memory.backup
    {
        corrections.base_edits.extend(backup.line_up(session, &mut snapshot)?);
    }

    remote_hashes::recall(session, &mut snapshot, memory.backup.as_ref().map(|backup| &backup.manifest));
    local_hashes::recall(session, &mut snapshot);
    let mut buried = races::find_buried(session, &mut snapshot, &notes.overwrites, &staged);
    let needed = needs::local_hashes(policy, &snapshot);
    local_hashes::read(session, &mut snapshot, &needed, &Moves::default());
    borrowed.adopt(&snapshot, &mut corrections);
    arriving_rules::obey(session, &mut snapshot, &staged);
    let compare = |snapshot: &mut Snapshot, needs: fn(_, &Snapshot) -> _| {
        let needs: Vec<_> = needs(policy, snapshot);
        remote_hashes::find(session, snapshot, needs, &notes.intents, &staged);
    };
    compare(&mut snapshot, needs::on_both_sides);
    recovery::recognise_uploads(session, &mut snapshot, &notes.intents, &mut corrections);
    let has_diff = policy.mode == Mode::Compare || policy.is_two_way();
    let mut diff = if has_diff { Diff::of(&snapshot) } else { Diff::default() };
    // With `--export`, a status has a list of their own for them.
    if policy.mode == Mode::Compare && policy.exports.is_empty() {
        diff.modified.extend(plan::exports::survey(&snapshot).edited);
    }

    // In a wiki the directories are pages, which their own planner moves.
    let follows_moves = policy.is_two_way() && !snapshot.top.is_wiki();
    let mut mover = moves::Mover::new(&job.excludes, policy.only, &mut corrections);
    if follows_moves {
        mover.resume(&mut snapshot, &notes.intents);
        mover.line_up(&mut snapshot, NodeKind::Dir);
    }
    if mover.has_changed_paths() {
        compare(&mut snapshot, needs::on_both_sides);
    }
    compare(&mut snapshot, needs::on_drive_only);
    if follows_moves {
        mover.line_up(&mut snapshot, NodeKind::File);
    }
    let moves = mover.finish();

    let at_risk = needs::local_files_at_risk(policy, &snapshot);
    local_hashes::read_again(session, &mut snapshot, &at_risk, &moves);
    races::locate(&snapshot, &mut buried);
    Ok(Findings {
        identified: Identified { snapshot, moves, corrections, buried },
        pages,
        diff,
        staged,
        listing_calls,
    })
}
