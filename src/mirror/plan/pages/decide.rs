//! From the pairs and their places to a step for each page.

use std::collections::{BTreeSet, HashMap};

use super::inventory::{Document, File, Inventory, Record, Sighting, Text, beside, covers, extension_of};
use super::layout::{Difference, Placement, lay_out};
use super::pairing::{Candidates, pair};
use super::step::{Decisions, Step, Work};
use crate::error::{Error, ErrorKind};
use crate::lark::Token;
use crate::mirror::model::policy::{Mode, Policy, Side};
use crate::mirror::model::step::Reason;
use crate::rel_path::{RelPath, harmless_name};
use crate::sort;

struct Decider<'a> {
    inventory: &'a Inventory,
    policy: &'a Policy,
    is_excluded: &'a dyn Fn(&Step) -> bool,
    /// Local paths whose remote side the scan could not list.
    unlisted: BTreeSet<RelPath>,
    /// The records whose documents are gone, by their paths.
    gone: HashMap<&'a RelPath, (&'a Token, &'a Record)>,
}

/// `is_excluded` is asked about a page that is not in the directory yet.
pub fn decide(inventory: &Inventory, policy: &Policy, is_excluded: &dyn Fn(&Step) -> bool) -> Decisions {
    let pairs = pair(inventory);
    let layout = lay_out(inventory, &pairs, policy);
    let present: BTreeSet<_> = inventory.documents.iter().map(|document| &document.token).collect();
    let gone = inventory.records.iter().filter(|(token, _)| !present.contains(token));
    let decider = Decider {
        inventory,
        policy,
        is_excluded,
        unlisted: inventory.unlisted.iter().map(|scanned| layout.local_path(scanned)).collect(),
        gone: gone.clone().map(|(token, record)| (&record.path, (token, record))).collect(),
    };
    // A step for each document and then one for each file, of which the paired ones have none.
    let documents = inventory.documents.iter().zip(&layout.placements).zip(&pairs.file_of);
    let documents = documents.map(|((document, placement), file)| match file {
        Some(file) => Some(decider.for_pair(&inventory.files[*file], document, placement)),
        None => Some(decider.for_document(document, placement)),
    });
    let files = inventory.files.iter().zip(&pairs.document_of);
    let files = files.map(|(file, document)| document.is_none().then(|| decider.for_file(file)));
    let mut steps: Vec<_> = documents.chain(files).collect();
    pairs.ambiguous.iter().for_each(|candidates| decider.refuse(candidates, &mut steps));

    let mut steps: Vec<_> = steps.into_iter().flatten().collect();
    sort::by(&mut steps, |one, other| (&one.stem, &one.path).cmp(&(&other.stem, &other.path)));
    if inventory.is_wiki {
        decider.respect_parents(&mut steps);
    }
    let in_use: BTreeSet<_> = steps.iter().filter_map(|step| step.former.as_ref()).collect();
    let forgotten =
        gone.filter(|(token, record)| !in_use.contains(token) && !decider.is_unseen(&record.path));
    Decisions { forgotten: forgotten.map(|(token, _)| token.clone()).collect(), steps, layout }
}

impl Decider<'_> {
    fn is_unseen(&self, path: &RelPath) -> bool {
        covers(&self.inventory.aside, path) || covers(&self.unlisted, path)
    }

    fn for_pair(&self, file: &File, document: &Document, placement: &Placement) -> Step {
        let record = self.inventory.records.get(&document.token);
        let is_left = [placement.parent, placement.name].contains(&Difference::Left);
        let mut step = Step {
            is_local: true,
            document: Some(document.clone()),
            recorded_at: record.map(|record| record.path.clone()),
            moves_document: placement.parent == Difference::MendedOn(Side::Remote),
            retitles: placement.name == Difference::MendedOn(Side::Remote),
            unsettled_from: if is_left { record.map(|record| record.stem.clone()) } else { None },
            ..Step::new(Work::Merge, &file.path, &file.stem, &file.title)
        };
        if let Some(work) = doubt_about(document) {
            step.work = work;
        } else if let Text::Unreadable(error) = &file.text {
            step.work = Work::Fail(error.clone());
        } else if let Some(record) = record.filter(|record| record.has_text() && !file.has_text()) {
            // The directory is still there, and needs its page.
            step.path = match record.path.parent() == record.stem {
                true => record.path.placed_in(&file.stem),
                false => beside(&file.stem, extension_of(&record.path)),
            };
            step.is_local = false;
            step.title.clone_from(&document.title);
            step.work = match self.is_unseen(&step.path) {
                true => Work::LeaveAlone,
                false => self.without_file(Reason::FileGone),
            };
        }
        step
    }

    fn for_document(&self, document: &Document, placement: &Placement) -> Step {
        let record = self.inventory.records.get(&document.token);
        let mut step = Step::new(Work::LeaveAlone, &placement.path, &placement.stem, &document.title);
        step.document = Some(document.clone());
        let is_unseen = self.is_unseen(&placement.path)
            || record.is_some_and(|record| self.is_unseen(&record.path))
            // Its text may lie in that directory.
            || (self.inventory.is_wiki && document.children().is_some() && self.is_unseen(&placement.stem));
        let may_be_meant = !self.policy.is_two_way() || record.is_some_and(|record| record.is_from_here);
        let deletes = self.policy.delete && self.policy.writes(Side::Remote) && may_be_meant;
        step.work = match record {
            _ if is_unseen || (self.is_excluded)(&step) || doubt_about(document).is_some() => {
                Work::LeaveAlone
            }
            None if self.policy.writes(Side::Local) => Work::Fetch,
            None => Work::OnlyRemote,
            Some(record) if deletes && record.is_ours => Work::DeleteDocument,
            Some(_) => self.without_file(if deletes { Reason::NotPublishedHere } else { Reason::FileGone }),
        };
        step
    }

    /// For a page whose file is gone, and whose document stays.
    fn without_file(&self, reason: Reason) -> Work {
        match self.policy.mode {
            Mode::Compare => Work::OnlyRemote,
            _ if self.policy.writes(Side::Local) => Work::Fetch,
            _ => Work::Skip(reason),
        }
    }

    fn for_file(&self, file: &File) -> Step {
        let former = self.gone.get(&file.path);
        let (creates, deletes) =
            (self.policy.writes(Side::Remote), self.policy.delete && self.policy.writes(Side::Local));
        // A sync deletes only on this directory's own base.
        let deletes =
            deletes && !(self.policy.is_two_way() && former.is_some_and(|(_, it)| !it.is_from_here));
        let is_unchanged = former.is_some_and(|(_, record)| record.digest == file.digest());
        let by_title = file.stem.parent().child(&harmless_name(&file.title));
        let work = match &file.text {
            _ if covers(&self.unlisted, &file.stem) => Work::LeaveAlone,
            _ if by_title.is_some_and(|path| self.unlisted.contains(&path)) => Work::LeaveAlone,
            Text::Unreadable(error) => Work::Fail(error.clone()),
            Text::Read(_) if deletes && former.is_some_and(|(_, it)| it.is_all_published) => Work::DeleteFile,
            Text::Absent if deletes && former.is_some() => Work::DeleteFile,
            Text::Read(_) if deletes && (is_unchanged || self.policy.is_pull()) => {
                Work::Skip(Reason::Unpublished)
            }
            // `respect_parents` makes it if a page below needs it.
            Text::Absent if !file.holds_files => Work::OnlyLocal,
            _ if creates => Work::Create,
            _ => Work::OnlyLocal,
        };
        Step {
            is_local: true,
            former: former.map(|&(token, _)| token.clone()),
            ..Step::new(work, &file.path, &file.stem, &file.title)
        }
    }

    /// Fails the files, and leaves their documents alone.
    fn refuse(&self, candidates: &Candidates, steps: &mut [Option<Step>]) {
        let Candidates { files, documents } = candidates;
        if self.policy.is_pull() && documents.is_empty() {
            return;
        }
        let failing: Vec<_> = files.iter().map(|file| self.inventory.documents.len() + file).collect();
        let error = self.ambiguity(candidates);
        for &position in documents.iter().chain(&failing) {
            let Some(step) = steps[position].as_mut() else { continue };
            step.work = match &step.work {
                Work::LeaveAlone => continue,
                Work::Fail(cause) => Work::Fail(cause.clone()),
                _ if failing.contains(&position) => Work::Fail(error.clone()),
                _ => Work::LeaveAlone,
            };
            step.is_ambiguous = true;
        }
    }

    fn ambiguity(&self, Candidates { files, documents }: &Candidates) -> Error {
        let files = files.iter().map(|&file| &self.inventory.files[file]);
        let documents = documents.iter().map(|&document| &self.inventory.documents[document]);
        let titles =
            files.clone().map(|file| &file.title).chain(documents.clone().map(|document| &document.title));
        let names = files
            .map(|file| format!("{:?}", file.path))
            .chain(documents.map(|document| format!("document {}", document.token)));
        let (title, names) =
            (titles.min().cloned().unwrap_or_default(), names.collect::<Vec<_>>().join(", "));
        Error::new(
            ErrorKind::AmbiguousPage,
            format!("the title {title:?} does not tell these apart: {names}"),
        )
        .with_hint("give each page in one directory a title of its own")
    }

    /// In a wiki, a page can only be below another. `steps` has parents first.
    fn respect_parents(&self, steps: &mut [Step]) {
        let unusable = steps.iter().filter(|step| step.blocks_directory());
        let unusable: BTreeSet<_> = unusable.map(|step| step.stem.clone()).collect();
        // The directories that will hold a page on the remote side, and on the local one.
        let (mut remote_parents, mut local_parents) = (BTreeSet::new(), BTreeSet::new());
        for step in steps.iter_mut().rev() {
            let has_children = remote_parents.contains(&step.stem);
            match step.work {
                _ if covers(&unusable, &step.stem.parent()) => step.leave_alone(),
                Work::DeleteDocument if has_children => step.work = self.without_file(Reason::HasChildren),
                _ if !self.policy.writes(Side::Remote) || !has_children => {}
                Work::Fail(_) if step.document.is_none() && !step.is_ambiguous => step.create_without_text(),
                Work::DeleteFile | Work::OnlyLocal | Work::Skip(Reason::Unpublished) => {
                    step.work = Work::Create
                }
                _ => {}
            }
            if matches!(step.work, Work::DeleteFile)
                && step.is_directory()
                && local_parents.contains(&step.stem)
            {
                step.work = Work::OnlyLocal;
            }
            if matches!(step.work, Work::Create)
                || (step.document.is_some() && !matches!(step.work, Work::DeleteDocument))
            {
                remote_parents.insert(step.stem.parent());
            }
            if step.is_local && !matches!(step.work, Work::DeleteFile) {
                local_parents.insert(step.stem.parent());
            }
        }
    }
}

/// What to do about a recorded document that the run cannot see.
fn doubt_about(document: &Document) -> Option<Work> {
    match &document.sighting {
        Sighting::Listed { .. } | Sighting::Missed => None,
        Sighting::Hidden => Some(Work::Skip(Reason::Hidden)),
        Sighting::Unknown => Some(Work::Skip(Reason::MayHaveMoved)),
        Sighting::Failed(error) => Some(Work::Fail(error.clone())),
    }
}
