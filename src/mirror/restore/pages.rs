//! Writes the text of restored pages. It comes last, since a page may link to any other item.

use std::collections::HashSet;

use super::apply::Executor;
use super::item::{self, Fate};
use super::job::Job;
use super::plan::Verdict;
use crate::error::Result;
use crate::manifest::EntryKind;
use crate::mirror::apply::runner::Task;
use crate::mirror::pages::{Republished, republish};
use crate::state::restored::{Content, Made, Step};
use crate::transfer::Transfers;

impl Executor<'_> {
    /// Changes the fate of each page that had no text yet.
    pub fn write_pages(&self, job: &Job, fates: &mut [Fate]) {
        let mut unwritten = Vec::new();
        for place in (0..self.tree.len()).filter(|&place| self.plan.in_scope[place]) {
            if self.tree[place].entry.kind != EntryKind::Page {
                continue;
            }
            let Some(made) = fates[place].made() else { continue };
            match self
                .is_unwritten(place, made)
                .inspect_err(|error| self.runner.fail(&Task::at(&self.tree[place].entry.path), error))
            {
                Ok(true) => {
                    unwritten.push((place, made.clone()));
                    fates[place] = Fate::Restored(made.clone());
                }
                Ok(false) => {}
                Err(error) => fates[place] = Fate::of_error(error),
            }
        }
        if self.preview || unwritten.is_empty() {
            return;
        }
        let outcomes = self.republish(job, &unwritten, fates);
        for ((place, made), outcome) in unwritten.into_iter().zip(outcomes) {
            match outcome {
                Ok(()) => self.note(place, Made { content: Content::Whole, ..made }),
                Err(error) => fates[place] = Fate::of_error(error),
            }
        }
    }

    /// To fill an empty namesake overwrites nothing.
    fn is_unwritten(&self, place: usize, made: &Made) -> Result<bool> {
        let is_unwritten = match made.content {
            Content::Unwritten => true,
            Content::Unread => {
                let is_empty = self.writer.transfers.client.is_empty_document(&made.token)?;
                let content = if is_empty { Content::Unwritten } else { Content::Whole };
                self.note(place, Made { content, ..made.clone() });
                is_empty
            }
            _ => false,
        };
        // One that this run made has just been checked.
        if is_unwritten && !matches!(self.plan.verdicts[place], Verdict::Create { .. }) {
            self.writer.inventory.check_page(self.tree[place].index)?;
        }
        Ok(is_unwritten)
    }

    fn republish(&self, job: &Job, unwritten: &[(usize, Made)], fates: &[Fate]) -> Vec<Result<()>> {
        let transfers @ Transfers { client, state, .. } = self.writer.transfers;
        let path = |place: usize| self.writer.inventory.path(self.tree[place].index).clone();
        let url = |place: usize| item::url(job, &self.tree[place], fates[place].made()?);
        let page = |(place, made): &(usize, Made)| Republished {
            path: path(*place),
            title: self.tree[*place].title().to_owned(),
            document: made.token.clone(),
            node: made.node.clone(),
        };
        let pages: Vec<_> = unwritten.iter().map(page).collect();
        let written: HashSet<usize> = unwritten.iter().map(|(place, _)| *place).collect();
        let others = (0..self.tree.len()).filter(|place| !written.contains(place));
        let links = others.filter_map(|place| Some((path(place), url(place)?))).collect();
        // A second copy must not take its file from the page in the directory's records.
        let has_copies = unwritten.iter().any(|(place, _)| self.tree[*place].second_copy.is_some());
        let key = job.target.source().job_key(client, &job.root);
        let records = state.page_records(&if has_copies { key.for_copies() } else { key });
        republish(transfers, &records, &job.root, self.runner, job.threads, &pages, links)
    }

    fn note(&self, place: usize, made: Made) {
        self.writer.journal.note(&self.tree[place].subject(), Step::Made(made));
    }
}
