//! One attempt to bring a document to its target: check, journal, send and audit, a request at a time.

use super::audit::{Audit, Landing, stray};
use super::fallback::Refused;
use super::leave_out::{MAX_LEFT_OUT, Narrowed, leave_out, name_the_part};
use super::ledger::Ledger;
use super::mentions::{REFUSALS_OF_MENTIONS, Suspects};
use super::model::Model;
use super::outcome::NewIds;
use super::plan::WantedDocument;
use super::steps::{Difference, Limits, Step};
use super::tree::{find, id_of, rooted, unrooted};
use super::upload::Uploads;
use crate::document::{Block, Document};
use crate::error::{Error, ErrorKind, Reach, Recovery, Result};
use crate::lark::blocks::{ClientToken, Edit, Edited, Editor, Revision};
use crate::lark::{Client, Token};
use crate::observer::Observer;
use crate::page::snapshot::Snapshot;
use crate::state::pages::{Effect, Intent, Stray};
use crate::transfer::Transfers;

/// How often a write starts again because somebody else got in first.
pub const MAX_RACES: usize = 3;
const MEDIA_NOT_FOR_BLOCK: i64 = 1_770_013;

struct Session<'a> {
    client: &'a Client,
    observer: &'a dyn Observer,
    document: &'a Token,
    ledger: &'a dyn Ledger,
    editor: Editor<'a>,
    uploads: Uploads<'a>,
    limits: Limits,
    model: Model,
    /// Whether a later revision is known to exist.
    is_behind: bool,
    misplacements: usize,
    suspects: Vec<Suspects>,
    trail: Trail,
}

/// How far a write came.
#[derive(Default)]
pub struct Trail {
    pub has_written: bool,
    /// The last request may have been applied, and has not been audited.
    pub is_in_doubt: bool,
    /// Blocks that we deleted in place of others.
    pub swept_away: Vec<String>,
    /// Blocks of ours that a race put in the wrong place.
    pub strays: Vec<Stray>,
    /// The refusal of each block or mention that the write went on without.
    pub left_out: Vec<Error>,
}

pub struct Attempt {
    /// `RemoteFileChanged` means that the write must be planned again.
    pub outcome: Result<()>,
    pub trail: Trail,
    pub latest: Snapshot,
    /// What we read, with our own edits and nobody else's.
    pub ours: Document,
    /// With the service's ids, if the write came to its end.
    pub target: Document,
}

/// What is to follow a request: the next step, the same one, or new ones.
enum Next {
    Onward,
    Again,
    /// The target or the limits have changed.
    Replan,
    /// These smaller steps, one of which holds what the service refuses.
    Narrowed(Vec<Step>),
}

pub fn attempt(
    transfers: Transfers,
    ledger: &dyn Ledger,
    snapshot: &Snapshot,
    target: &WantedDocument,
) -> Attempt {
    let (Transfers { client, observer, .. }, document) = (transfers, &snapshot.document);
    let mut session = Session {
        client,
        observer,
        document,
        ledger,
        editor: Editor::new(client, document),
        uploads: Uploads { transfers, document, media: &target.media, ledger, may_reuse: true },
        limits: Limits::default(),
        model: Model::new(snapshot, target),
        is_behind: false,
        misplacements: 0,
        suspects: Vec::new(),
        trail: Trail::default(),
    };
    let outcome = session.run();
    let Session { model: Model { expected, latest, revision, target }, mut trail, suspects, .. } = session;
    trail.left_out.extend(suspects.into_iter().filter_map(|suspects| suspects.report));
    let latest = Snapshot { document: document.clone(), revision, tree: unrooted(latest) };
    Attempt { outcome, trail, latest, ours: unrooted(expected), target: unrooted(target) }
}

impl Session<'_> {
    fn run(&mut self) -> Result<()> {
        loop {
            let mut steps =
                Difference::new(&self.model.expected, &self.model.target, self.limits).next_steps();
            if steps.is_empty() {
                return Ok(());
            }
            steps.reverse();
            while let Some(step) = steps.pop() {
                match self.take(step)? {
                    Next::Replan => break,
                    Next::Narrowed(parts) => steps.extend(parts.into_iter().rev()),
                    Next::Onward | Next::Again => {}
                }
            }
            if self.model.has_unread_cells() {
                self.read_at(self.model.revision)?;
                self.model.open_cells();
            }
        }
    }

    fn take(&mut self, mut step: Step) -> Result<Next> {
        if let Step::Bind(blocks) = &mut step {
            for block in blocks {
                match self.uploads.supply(block, find(&self.model.expected, id_of(block))) {
                    Err(error)
                        if error.code.is_some()
                            && error.reach == Reach::Item
                            && error.recovery == Recovery::None =>
                    {
                        return self.leave_out(block, error);
                    }
                    supplied => supplied?,
                }
            }
        }
        let mut last_sent: Option<(Edit, ClientToken)> = None;
        let mut races = 0;
        while races <= MAX_RACES {
            self.editor.await_turn()?;
            if (self.is_behind || step.replaces_content(&self.model.expected)) && self.catch_up()? {
                // Until something is written, a fresh plan costs nothing and is exact.
                races += if self.trail.has_written { 1 } else { MAX_RACES + 1 };
                continue;
            }
            if !step.still_applies(&self.model.expected, &self.model.latest) {
                break;
            }
            let Some((edit, effect)) = step.request(&self.model.latest, &self.model.target) else {
                step.apply(&mut self.model.expected, &self.model.target);
                return Ok(Next::Onward);
            };
            // The first try may still be on its way, so the same request keeps its token.
            let token = last_sent
                .take()
                .filter(|(sent, _)| *sent == edit)
                .map_or_else(ClientToken::random, |sent| sent.1);
            let before = self.model.revision;
            match self.send(
                &mut step,
                &edit,
                Intent { revision: before, effect, strays: self.trail.strays.clone() },
                &token,
            )? {
                Next::Again => races += usize::from(self.model.revision == before),
                next => return Ok(next),
            }
            last_sent = Some((edit, token));
        }
        Err(overtaken())
    }

    fn send(&mut self, step: &mut Step, edit: &Edit, intent: Intent, token: &ClientToken) -> Result<Next> {
        self.ledger.intend(&intent);
        self.trail.is_in_doubt = true;
        let audit =
            Audit { client: self.client, document: self.document, intent: &intent, seen: &self.model.latest };
        let mut named_ids = None;
        let landing = match self.editor.send_at(edit, intent.revision, token) {
            Ok(reply @ Edited { revision: Some(revision), .. }) if revision > intent.revision => {
                named_ids = step.ids_in_reply(&reply, &self.model.latest);
                match &named_ids {
                    Some(ids) if revision == intent.revision + 1 => {
                        let stored: Vec<Block> =
                            reply.blocks.into_iter().flatten().map(Block::from_json).collect();
                        self.ledger.note_outcome(Some(revision));
                        self.model.advance(step, &intent.effect, ids, &stored);
                        (self.trail.has_written, self.trail.is_in_doubt) = (true, false);
                        return Ok(self.after(step));
                    }
                    _ => audit.landing_at(revision)?,
                }
            }
            Err(error) if error.code.is_some() && error.reach == Reach::Item => {
                return self.refused(step, error);
            }
            Err(error) if error.kind != ErrorKind::RemoteFileChanged => return Err(error),
            // There was no reply, or one that does not say what it made.
            unknown => {
                let newest = self.client.latest_revision(self.document)?;
                let found = audit.search(newest)?;
                self.is_behind = found.as_ref().is_none_or(|landing| landing.revision < newest);
                let Some(landing) = found else {
                    self.trail.is_in_doubt = false;
                    return if unknown.is_ok() { Err(overtaken()) } else { Ok(Next::Again) };
                };
                landing
            }
        };
        self.client.trace(format_args!("our edit of {} made revision {}", self.document, landing.revision));
        self.ledger.note_outcome(Some(landing.revision));
        if let Some(damage) = audit.damage(&landing) {
            let report = damage.report(self.ledger)?;
            (self.trail.has_written, self.trail.is_in_doubt) = (true, false);
            self.trail.swept_away = damage.swept_away;
            (self.model.latest, self.model.revision) = (landing.after, landing.revision);
            return Err(report);
        }
        let ids = named_ids
            .or_else(|| step.ids_of_found(&audit.added(&landing.before, &landing.after).unwrap_or_default()));
        self.accept_audited(step, &intent.effect, ids, landing)
    }

    fn accept_audited(
        &mut self,
        step: &mut Step,
        effect: &Effect,
        ids: Option<NewIds>,
        landing: Landing,
    ) -> Result<Next> {
        (self.model.latest, self.model.revision) = (landing.after, landing.revision);
        (self.trail.has_written, self.trail.is_in_doubt) = (true, false);
        if self.model.recognise(step, effect, &ids.ok_or_else(overtaken)?) {
            return Ok(self.after(step));
        }
        self.trail.strays.extend(step.addition().into_iter().flat_map(|(_, blocks)| blocks).map(stray));
        self.misplacements += 1;
        if self.misplacements > MAX_RACES { Err(overtaken()) } else { Ok(Next::Replan) }
    }

    fn after(&self, step: &Step) -> Next {
        if self.model.has_finished(step) { Next::Onward } else { Next::Again }
    }

    fn refused(&mut self, step: &Step, error: Error) -> Result<Next> {
        if error.kind == ErrorKind::RemoteFileChanged {
            (self.trail.is_in_doubt, self.is_behind) = (false, true);
            return Ok(Next::Again);
        }
        // It is not known whether a batch that fails has changed nothing.
        let has_moved = self.catch_up()?;
        self.trail.is_in_doubt = false;
        if has_moved {
            return Err(overtaken().during(error));
        }
        if error.code == Some(MEDIA_NOT_FOR_BLOCK) && std::mem::take(&mut self.uploads.may_reuse) {
            return Ok(Next::Replan);
        }
        let refused = Refused {
            step,
            present: &self.model.expected,
            target: &mut self.model.target,
            limits: &mut self.limits,
        };
        let code = error.code.unwrap_or_default();
        let Some(warnings) = refused.give_way(code) else {
            if !self.ledger.may_leave_out() || !step.may_be_refused_in_part(code) {
                return Err(error);
            }
            return match step.narrowed() {
                Narrowed::To(block) if self.spell_out_a_mention(block, &error) => Ok(Next::Replan),
                Narrowed::To(block) => self.leave_out(block, error),
                Narrowed::Into(parts) => Ok(Next::Narrowed(parts)),
            };
        };
        for (line, warning) in warnings {
            self.observer.warn(&(self.place(line) + warning));
        }
        Ok(Next::Replan)
    }

    fn spell_out_a_mention(&mut self, refused: &Block, error: &Error) -> bool {
        let is_about_mention = error.code.is_some_and(|code| REFUSALS_OF_MENTIONS.contains(&code));
        if !is_about_mention || !self.ledger.may_spell_out_mentions() {
            return false;
        }
        let known = self.suspects.iter().position(|suspects| suspects.block.id == refused.id);
        let at = known.unwrap_or(self.suspects.len());
        if known.is_none() {
            self.suspects.push(Suspects::new(refused, &self.model.expected));
        }
        self.suspects[at].try_next(error, &mut self.model.target)
    }

    fn leave_out(&mut self, refused: &Block, error: Error) -> Result<Next> {
        if !self.ledger.may_leave_out() || self.trail.left_out.len() == MAX_LEFT_OUT {
            return Err(error);
        }
        leave_out(refused, &self.model.expected, &mut self.model.target);
        self.trail.left_out.push(name_the_part(error, refused, &self.place(refused.line())));
        Ok(Next::Replan)
    }

    fn place(&self, line: Option<usize>) -> String {
        line.map(|line| self.ledger.name_line(line) + ": ").unwrap_or_default()
    }

    /// Reads the document again if it has changed, and says whether it had.
    fn catch_up(&mut self) -> Result<bool> {
        let newest = self.client.latest_revision(self.document)?;
        self.is_behind = false;
        let has_moved = newest > self.model.revision;
        if has_moved {
            self.read_at(newest)?;
        }
        Ok(has_moved)
    }

    fn read_at(&mut self, revision: Revision) -> Result<()> {
        self.model.latest = rooted(Snapshot::read_at(self.client, self.document, revision)?.tree);
        self.model.revision = revision;
        Ok(())
    }
}

fn overtaken() -> Error {
    Error::new(ErrorKind::RemoteFileChanged, "somebody else is editing the document")
        .with_hint("run again when it is at rest")
}
