//! From the evidence to a plan that may be carried out. The planners in `plan` are pure, and these stages call them.

use super::identify::Findings;
use super::memory::recall::Memory;
use super::model::identified::Identified;
use super::model::policy::{Mode, OnConflict, Side};
use super::model::session::Session;
use super::pages::{self, PagePlan};
use super::plan::{self, Plan, guard};
use super::remote::evidence::Staged;
use super::remote::remembered::Reuse;
use super::report::diff::Diff;
use crate::error::{Error, ErrorKind, Result};
use crate::prompt::{self, Resolution};
use crate::rel_path::RelPath;

pub struct Planned {
    pub identified: Identified,
    pub files: Plan,
    pub pages: PagePlan,
    /// How the sides differ before any change.
    pub diff: Diff,
    pub staged: Staged,
    /// In a preview: why the real run would be refused.
    pub refusal: Option<Error>,
    pub listing_calls: u64,
}

pub fn plan(session: &Session, findings: Findings, reuse: &Reuse) -> Planned {
    let Findings { identified, pages, diff, staged, listing_calls } = findings;
    let (policy, snapshot) = (&session.job.policy, &identified.snapshot);
    let mut files = plan::decide(policy, snapshot);
    if policy.is_pull() {
        reuse.spare_what_may_have_moved(session, snapshot, &mut files);
        files = plan::files::displaced::keep(files, snapshot, reuse.astray());
    }
    let pages = pages::plan(session, &identified, pages);
    Planned { identified, files, pages, diff, staged, refusal: None, listing_calls }
}

/// Refuses a run that looks like an accident.
pub fn guard(session: &Session, planned: Planned, memory: &Memory) -> Result<Planned> {
    let Planned { identified, files, pages, .. } = &planned;
    let had_files = memory.had_files || pages.were_recorded();
    let (job, snapshot, of_pages) = (session.job, &identified.snapshot, &|side| pages.turnover(side));
    let refusal = guard::refusal(job, snapshot, files, of_pages, had_files);
    if job.writes() {
        if let Some(refusal) = refusal {
            return Err(refusal);
        } else if job.asks_to_delete {
            confirm_deletions(session, &guard::deletions(snapshot, files, of_pages))?;
        }
    }
    Ok(Planned { refusal, ..planned })
}

fn confirm_deletions(session: &Session, deletions: &[(Side, Vec<RelPath>)]) -> Result<()> {
    let observer = session.observer;
    let mut count = 0;
    for (side, paths) in deletions.iter().filter(|(_, paths)| !paths.is_empty()) {
        observer.note(&format!("To be deleted {}:", side.place()));
        paths.iter().for_each(|path| observer.note(&format!("  {path}")));
        count += paths.len();
    }
    if count == 0 || observer.agrees(&format!("Delete {count} file(s)?")) {
        return Ok(());
    }
    Err(Error::new(ErrorKind::ConfirmationRequired, "the deletions were not confirmed; nothing was changed")
        .with_hint("without --delete, the other changes travel and the deleted files come back"))
}

/// Every question about a file is asked before the first write.
pub fn settle_conflicts(session: &Session, planned: Planned) -> Result<Planned> {
    let (job, Identified { snapshot, buried, .. }) = (session.job, &planned.identified);
    let Mode::TwoWay(on_conflict) = job.policy.mode else { return Ok(planned) };
    let choose = |path: &RelPath| match on_conflict {
        OnConflict::LocalWins => Ok(Resolution::LocalWins),
        OnConflict::RemoteWins => Ok(Resolution::RemoteWins),
        OnConflict::KeepBoth => Ok(Resolution::KeepBoth),
        OnConflict::Ask => prompt::ask(session.observer, path),
    };
    let files = plan::settle(planned.files, snapshot, &job.excludes, &choose)?;
    let buried = if job.policy.only.is_none() { &buried[..] } else { &[] };
    Ok(Planned { files: plan::recover_edits(files, snapshot, &job.excludes, buried), ..planned })
}
