//! Decides what becomes of each item of a backup. Nothing here does I/O.

use std::collections::{HashMap, HashSet};

use super::holdings::{Held, Holdings};
use super::wanted::{Wanted, title_key};
use crate::error::Error;
use crate::lark::Token;
use crate::manifest::EntryKind;
use crate::sort;
use crate::state::restored::{Content, Made, Restored, Step, Subject};
use crate::transfer::import::still_running;

pub struct Evidence<'a> {
    pub tree: &'a [Wanted<'a>],
    /// For each item, whether `--path` asks for it.
    pub selected: &'a [bool],
    pub holdings: &'a Holdings,
    /// What the staging folder holds.
    pub staged: &'a [Held],
    pub records: &'a HashMap<Subject, Restored>,
    /// Whether the target is what the backup was pulled from.
    pub is_into_source: bool,
}

#[derive(Debug)]
pub enum Verdict {
    Present(Made),
    /// It waits in the staging folder.
    Move(Made),
    /// `may_be_hidden`: it is missing from the very place that it was pulled from, so it must be asked for first.
    Create {
        may_be_hidden: bool,
    },
    /// It is still there, where this identity may not see it.
    Hidden,
    Fail(Error),
}

pub struct Plan {
    pub verdicts: Vec<Verdict>,
    /// For each item, whether the run acts on it and reports it.
    pub in_scope: Vec<bool>,
    /// The folders and pages of the target in which something is to be made.
    pub added_to: HashSet<Token>,
    /// The files and documents of Drive that are to be made in the very place that they were pulled from.
    pub missing_at_home: Vec<usize>,
}

/// Which item of the target stands for each item of the backup.
struct Pairing<'a> {
    evidence: &'a Evidence<'a>,
    pairs: Vec<Option<&'a Held>>,
    /// Those that no item has taken, by their parent and title.
    free: HashMap<(&'a Token, String), Vec<&'a Held>>,
}

pub fn decide(evidence: &Evidence) -> Plan {
    let mut pairing = Pairing::by_token(evidence);
    pairing.add_by_title();
    let verdicts: Vec<Verdict> = (0..evidence.tree.len()).map(|place| pairing.verdict(place)).collect();
    let in_scope = pairing.scope(&verdicts);
    let made = (0..verdicts.len())
        .filter(|&place| in_scope[place] && matches!(verdicts[place], Verdict::Create { .. }));
    let may_be_restricted = |&place: &usize| {
        let wanted = &evidence.tree[place];
        pairing.is_at_home(wanted)
            && !wanted.is_folder()
            && wanted.entry.node.is_none()
            && !wanted.latest.gone
    };
    let missing_at_home = made.clone().filter(may_be_restricted).collect();
    let added_to =
        made.filter_map(|place| Some(pairing.parent(&evidence.tree[place])?.as_parent().clone())).collect();
    Plan { verdicts, in_scope, added_to, missing_at_home }
}

impl<'a> Pairing<'a> {
    /// An item is present wherever its old or restored token is.
    fn by_token(evidence: &'a Evidence<'a>) -> Pairing<'a> {
        let all = || evidence.staged.iter().chain(evidence.holdings.all());
        // The staging folder goes first, since its listing may still show what has reached the wiki.
        let by_token: HashMap<&Token, &Held> =
            all().flat_map(|held| [(&held.token, held), (held.as_parent(), held)]).collect();
        let find = |wanted: &Wanted| {
            let restored = evidence.made(wanted).and_then(|made| by_token.get(&made.token));
            wanted.old_token().and_then(|old| by_token.get(old)).or(restored).copied()
        };
        let pairs: Vec<_> = evidence.tree.iter().map(find).collect();
        let taken: HashSet<&Token> = pairs.iter().flatten().map(|held| &held.token).collect();
        let mut free: HashMap<_, Vec<&Held>> = HashMap::new();
        for held in all().filter(|held| !taken.contains(&held.token)) {
            if let Some(parent) = &held.parent {
                free.entry((parent, title_key(&held.title))).or_default().push(held);
            }
        }
        Pairing { evidence, pairs, free }
    }

    /// Each namesake stands for one item, so twins are counted. One whose write may have landed chooses first.
    fn add_by_title(&mut self) {
        let Evidence { tree, holdings, staged, .. } = *self.evidence;
        let evidence = self.evidence;
        let is_open = |place: &usize| {
            let wanted = &tree[*place];
            let is_on_its_way = match evidence.step(wanted) {
                Some(Step::Importing { .. }) => true,
                Some(Step::Made(made)) => evidence.is_staged(made),
                _ => false,
            };
            self.pairs[*place].is_none()
                && !is_on_its_way
                && (wanted.page.is_none() || evidence.was_sent(wanted))
        };
        let mut open: Vec<usize> = (0..tree.len()).filter(is_open).collect();
        sort::by_key(&mut open, |&place| (tree[place].depth, !evidence.was_sent(&tree[place]), place));
        let is_one_page =
            tree.iter().filter(|wanted| wanted.depth == 0 && wanted.page.is_none()).count() == 1;
        for place in open {
            let wanted = &tree[place];
            let staging = staged.first().and_then(|held| held.parent.as_ref());
            let staging = if wanted.needs_staging() && evidence.was_sent(wanted) { staging } else { None };
            let parent = self.parent(wanted).map(Held::as_parent);
            let found = staging.into_iter().chain(parent).find_map(|parent| self.take(parent, wanted));
            // The backup of one wiki page, restored to a page of its title, fills that page in.
            let is_top = !evidence.is_into_source
                && is_one_page
                && wanted.depth == 0
                && wanted.entry.node.is_some()
                && holdings.top.node.is_some();
            let top = Some(&holdings.top).filter(|top| {
                is_top && title_key(&top.title) == title_key(wanted.title()) && evidence.fits(wanted, top)
            });
            self.pairs[place] = found.or(top);
        }
    }

    fn take(&mut self, parent: &'a Token, wanted: &Wanted) -> Option<&'a Held> {
        let namesakes = self.free.get_mut(&(parent, title_key(wanted.title())))?;
        let fits = |held: &&Held| self.evidence.fits(wanted, held);
        let at = match self.evidence.was_sent(wanted) {
            true => namesakes.iter().rposition(fits)?,
            false => namesakes.iter().position(fits)?,
        };
        Some(namesakes.remove(at))
    }

    /// What stands for the item, or else for the page whose children it holds.
    fn container(&self, place: usize) -> Option<&'a Held> {
        self.pairs[place].or_else(|| self.pairs[self.evidence.tree[place].page?])
    }

    fn parent(&self, wanted: &Wanted) -> Option<&'a Held> {
        wanted.parent.map_or(Some(&self.evidence.holdings.top), |parent| self.container(parent))
    }

    /// Whether the item's place in the target is the very one that it was pulled from.
    fn is_at_home(&self, wanted: &Wanted) -> bool {
        let is_its_own = |above: usize| {
            self.parent(wanted)
                .is_some_and(|parent| *parent.as_parent() == self.evidence.tree[above].entry.token)
        };
        wanted.second_copy.is_none() && wanted.parent.map_or(self.evidence.is_into_source, is_its_own)
    }

    fn verdict(&self, place: usize) -> Verdict {
        let (evidence, wanted) = (self.evidence, &self.evidence.tree[place]);
        if let Some(held) = self.container(place) {
            let made = match evidence.made(wanted).filter(|made| made.token == held.token) {
                Some(made) => Made { node: held.node.clone(), ..made.clone() },
                None if wanted.entry.kind != EntryKind::Page || held.token == wanted.entry.token => {
                    held.as_made()
                }
                None => Made { content: Content::Unread, ..held.as_made() },
            };
            return match evidence.is_staged(&made) && held.parent.is_some() {
                true if wanted.is_folder() => Verdict::Create { may_be_hidden: false },
                true => Verdict::Move(made),
                false => Verdict::Present(made),
            };
        }
        let parent = self.parent(wanted);
        match (
            evidence.step(wanted),
            parent.and_then(|parent| evidence.holdings.unread.get(parent.as_parent())),
        ) {
            (Some(Step::Importing { ticket }), _) => Verdict::Fail(still_running(ticket)),
            (_, Some(error)) => Verdict::Fail(error.clone().during("cannot list what its parent holds")),
            (Some(Step::Made(made)), _) if evidence.is_staged(made) => Verdict::Move(made.clone()),
            _ => {
                let can_be_asked =
                    wanted.page.is_none() && (wanted.is_folder() || wanted.entry.node.is_some());
                Verdict::Create { may_be_hidden: self.is_at_home(wanted) && can_be_asked }
            }
        }
    }

    /// What `--path` names, and the missing folders and pages that it needs. Without it, a target that is itself
    /// an item of the backup gets only what belongs below it.
    fn scope(&self, verdicts: &[Verdict]) -> Vec<bool> {
        let Evidence { tree, selected, .. } = *self.evidence;
        let is_target = |place: usize| self.container(place).is_some_and(|held| held.parent.is_none());
        let is_narrowed = !selected.contains(&false) && (0..tree.len()).any(is_target);
        let mut in_scope = vec![!is_narrowed; tree.len()];
        for (place, wanted) in tree.iter().enumerate() {
            in_scope[place] |= is_target(place) || wanted.parent.is_some_and(|parent| in_scope[parent]);
        }
        in_scope.iter_mut().zip(selected).for_each(|(in_scope, selected)| *in_scope &= selected);
        for (place, wanted) in tree.iter().enumerate().rev() {
            let is_missing = |place: &usize| !matches!(verdicts[*place], Verdict::Present(_));
            if in_scope[place] && is_missing(&place) {
                wanted
                    .parent
                    .into_iter()
                    .chain(wanted.page)
                    .filter(is_missing)
                    .for_each(|needed| in_scope[needed] = true);
            }
        }
        in_scope
    }
}

impl Evidence<'_> {
    fn step(&self, wanted: &Wanted) -> Option<&Step> {
        self.records.get(&wanted.subject()).map(|record| &record.step)
    }

    fn made(&self, wanted: &Wanted) -> Option<&Made> {
        match self.step(wanted)? {
            Step::Made(made) => Some(made),
            _ => None,
        }
    }

    fn was_sent(&self, wanted: &Wanted) -> bool {
        matches!(self.step(wanted), Some(Step::Sent | Step::ImportSent))
    }

    fn is_staged(&self, made: &Made) -> bool {
        self.holdings.source.is_wiki() && made.node.is_none()
    }

    /// In a wiki, a page of any type can hold a directory's children.
    fn fits(&self, wanted: &Wanted, held: &Held) -> bool {
        let is_into_wiki = self.holdings.source.is_wiki();
        (is_into_wiki && wanted.is_folder())
            || [wanted.entry.node_type, wanted.new_type(is_into_wiki)].contains(&held.node_type)
    }
}

#[cfg(test)]
mod tests;
