//! Brings one item back, between its records in the journal.

use std::collections::HashSet;
use std::sync::Mutex;

use super::holdings::Holdings;
use super::journal::Journal;
use super::staging::Staging;
use super::wanted::{Wanted, conversion};
use crate::error::{Error, ErrorKind, Result};
use crate::http::url;
use crate::lark::import::{Conversion, Order};
use crate::lark::upload::{Parent, Slot};
use crate::lark::{Entry, Token};
use crate::manifest::{EntryKind, Inventory};
use crate::mirror::remote::absence::{self, Answer, Question};
use crate::mirror::remote::tree::{self, Created, NewItem, TreeItem};
use crate::pool::lock;
use crate::rel_path::RelPath;
use crate::state::restored::{Content, Made, Step};
use crate::transfer::import::{Import, Milestone};
use crate::transfer::{Destination, Source, Transfers};

pub struct Writer<'a> {
    pub transfers: Transfers<'a>,
    pub inventory: &'a Inventory<'a>,
    pub holdings: &'a Holdings,
    pub journal: &'a Journal<'a>,
    /// Held for the length of an import, since two imports into one folder clash.
    pub staging: Mutex<Staging>,
    /// Every token that we have seen or made, by which a write whose reply was lost is told from its twins.
    pub known: Mutex<HashSet<Token>>,
}

/// What an item is made from, once the backup's copy has proved whole.
pub enum Material {
    /// A folder, or an empty document.
    Nothing,
    File(Source),
    Export(Source, Conversion),
}

impl Writer<'_> {
    /// Reads the backup, and makes no call.
    pub fn material(&self, wanted: &Wanted) -> Result<Material> {
        let open = || {
            let (path, stat) = self.inventory.check(wanted.index).map_err(|flaw| flaw.error)?;
            Source::open(&path, stat)
        };
        match wanted.entry.kind {
            EntryKind::Folder => Ok(Material::Nothing),
            EntryKind::Page => self.inventory.check_page(wanted.index).map(|()| Material::Nothing),
            EntryKind::File | EntryKind::Asset => open().map(Material::File),
            EntryKind::Export => {
                let conversion =
                    conversion(wanted.entry).ok_or_else(|| not_importable(&wanted.entry.path))?;
                Ok(Material::Export(open()?, conversion))
            }
        }
    }

    /// Whether the item is still there, where this identity may not see it.
    pub fn is_hidden(&self, wanted: &Wanted) -> Result<bool> {
        let token = &wanted.entry.token;
        let question =
            wanted.entry.node.clone().map_or_else(|| Question::Folder(token.clone()), Question::Page);
        match absence::ask(self.transfers.client, &question)? {
            Answer::Unknown(error) => Err(error),
            answer => Ok(matches!(answer, Answer::Hidden)),
        }
    }

    pub fn create(&self, wanted: &Wanted, material: &Material, parent: &Token) -> Result<Made> {
        if !self.holdings.source.is_wiki() || matches!(material, Material::Nothing) {
            return self.create_in(wanted, material, parent);
        }
        let staged = {
            let mut staging = lock(&self.staging);
            let folder = staging.open(self.transfers.client, self.journal)?;
            lock(&self.known).extend(staging.held.iter().map(|held| held.token.clone()));
            self.create_in(wanted, material, &folder)?
        };
        self.move_in(wanted, staged, parent)
    }

    /// Takes an item from the staging folder into the wiki. One that was deleted there is made again.
    pub fn finish_move(&self, wanted: &Wanted, staged: Made, parent: &Token) -> Result<Made> {
        let is_listed = lock(&self.staging).held.iter().any(|held| held.token == staged.token);
        match self.move_in(wanted, staged, parent) {
            Err(error) if !is_listed && absence::says_gone(&error) => {
                self.journal.forget(&wanted.subject());
                self.create(wanted, &self.material(wanted)?, parent)
            }
            outcome => outcome,
        }
    }

    fn move_in(&self, wanted: &Wanted, staged: Made, parent: &Token) -> Result<Made> {
        let item = TreeItem { token: &staged.token, node: None, node_type: wanted.new_type(true) };
        let Created { node, url, .. } = tree::move_into_wiki(
            self.transfers.client,
            item,
            &self.holdings.inside(parent),
        )
        .map_err(|error| {
            error.during(format!("{} waits in the staging folder, and is not in the wiki", staged.token))
        })?;
        // The link that the item had on Drive tells the tenant's own host.
        let url =
            url.or_else(|| Some(format!("{}/wiki/{}", url::origin(staged.url.as_ref()?), node.as_ref()?)));
        let made = Made { node, url, ..staged };
        self.journal.note(&wanted.subject(), Step::Made(made.clone()));
        Ok(made)
    }

    /// Only what is made from nothing can be made in a wiki.
    fn create_in(&self, wanted: &Wanted, material: &Material, folder: &Token) -> Result<Made> {
        let (client, title) = (self.transfers.client, wanted.title());
        let existed = |entry: &Entry| self.is_known(&entry.token);
        match material {
            Material::Nothing => self.making(wanted, &|| {
                let new = NewItem {
                    parent: &self.holdings.inside(folder),
                    title,
                    is_folder: wanted.is_folder(),
                    existed: &existed,
                };
                let Created { token, node, url } = tree::create(client, new)?;
                Ok(Made::whole(token, node, url))
            }),
            Material::File(source) => self.making(wanted, &|| {
                let slot =
                    Slot { parent: Parent::Folder(folder.clone()), name: title.to_owned(), replaces: None };
                let destination = Destination { slot, existed: &existed, last_check: &|| Ok(()) };
                let uploaded = self.transfers.upload(source, &destination)?;
                let is_flawed = Some(uploaded.digest) != wanted.entry.sha256
                    || uploaded.flaw.is_some_and(|flaw| flaw.kind != ErrorKind::LocalFileChanged);
                let content = if is_flawed { Content::OtherBytes } else { Content::Whole };
                Ok(Made { token: uploaded.stored.token, node: None, url: uploaded.stored.url, content })
            }),
            Material::Export(source, conversion) => {
                let order = Order { conversion: *conversion, title, folder: Some(folder), into: None };
                self.import(wanted, source, &order)
            }
        }
    }

    fn import(&self, wanted: &Wanted, source: &Source, order: &Order) -> Result<Made> {
        let old = &wanted.subject();
        let note = |milestone: Milestone| match milestone {
            Milestone::Starting => self.journal.note(old, Step::ImportSent),
            Milestone::Started { ticket } => {
                self.journal.note(old, Step::Importing { ticket: ticket.to_owned() })
            }
            Milestone::Failed => self.journal.forget(old),
        };
        let import = self.transfers.import(source, order, &|entry| self.is_known(&entry.token), &note)?;
        if let Import::Found(_) = import {
            self.transfers.observer.warn(&ticket_lost(&wanted.entry.path));
        }
        let made = self.journal.note_import(old, import)?;
        lock(&self.known).insert(made.token.clone());
        Ok(made)
    }

    fn making(&self, wanted: &Wanted, write: &dyn Fn() -> Result<Made>) -> Result<Made> {
        self.journal.making(&wanted.subject(), &|| {
            let made = write()?;
            lock(&self.known).insert(made.token.clone());
            Ok(if wanted.entry.kind == EntryKind::Page {
                Made { content: Content::Unwritten, ..made }
            } else {
                made
            })
        })
    }

    fn is_known(&self, token: &Token) -> bool {
        lock(&self.known).contains(token)
    }
}

pub fn ticket_lost(path: &RelPath) -> String {
    format!(
        "the ticket of the import of {path:?} was lost, so it is not known whether the service left content out"
    )
}

fn not_importable(path: &RelPath) -> Error {
    Error::new(ErrorKind::InvalidParameters, format!("the service cannot make a document of {path:?}")).with_hint(
        "`drive +upload` brings it back as a plain file; a backup taken with --export all has formats that can be imported",
    )
}
