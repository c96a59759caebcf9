//! A page's images and attachments: which bytes each token stands for, and their way down.

use std::cell::{Cell, RefCell};
use std::collections::{BTreeMap, HashMap, HashSet};
use std::mem::discriminant;

use super::copies::beside;
use super::setting::Setting;
use crate::document::{Block, BlockKind, Document};
use crate::error::{Error, ErrorKind, Reach, Result};
use crate::fingerprint::Digest;
use crate::lark::Token;
use crate::lark::media::download_call;
use crate::rel_path::names::{MAX_LOCAL_BYTES, alternatives};
use crate::rel_path::{RelPath, local_name};
use crate::state::pages::{Asset, Journal, KnownMedia};
use crate::transfer::{Received, Sink};

pub struct Assets<'a> {
    setting: &'a Setting<'a>,
    page: &'a RelPath,
    journal: &'a Journal<'a>,
    known: RefCell<BTreeMap<Token, KnownMedia>>,
    pub has_learnt: Cell<bool>,
    /// The downloads that the service refused. The file names those media by their tokens.
    pub refusals: RefCell<Vec<Error>>,
}

impl<'a> Assets<'a> {
    pub fn new(
        setting: &'a Setting<'a>,
        page: &'a RelPath,
        journal: &'a Journal<'a>,
        mut known: BTreeMap<Token, KnownMedia>,
        agreed: &[Asset],
    ) -> Assets<'a> {
        for Asset { path, token, digest } in agreed {
            known
                .insert(token.clone(), KnownMedia { digest: *digest, block: None, path: Some(path.clone()) });
        }
        Assets {
            setting,
            page,
            journal,
            known: RefCell::new(known),
            has_learnt: Cell::new(false),
            refusals: RefCell::default(),
        }
    }

    pub fn learn(&self, token: &Token, known: KnownMedia) {
        if self.setting.options.writes() && self.known.borrow().get(token) != Some(&known) {
            self.journal.learn(token, Some(&known));
            self.has_learnt.set(true);
        }
        self.known.borrow_mut().insert(token.clone(), known);
    }

    pub fn uploaded_for(&self, block: &str, digest: Digest) -> Option<Token> {
        let is_it = |known: &KnownMedia| known.digest == digest && known.block.as_deref() == Some(block);
        self.known.borrow().iter().find(|(_, known)| is_it(known)).map(|(token, _)| token.clone())
    }

    /// Gives its digest to each image and attachment that is, or was, a local file. The rest exist nowhere else.
    pub fn identify(&self, tree: &mut Document) {
        let known = self.known.borrow();
        tree.walk_mut(&mut |block| {
            if let Some((token, media)) = token_of(block).zip(block.kind.media_mut()) {
                let local = known.get(&token).filter(|known| known.block.is_some() || known.path.is_some());
                media.digest = local.map(|known| known.digest);
            }
        });
    }

    /// Finds the media that equal one of the file's own. For a token that is new to us, only a download can tell.
    pub fn match_up(
        &self,
        tree: &Document,
        file: &Document,
        in_file: &HashMap<Digest, RelPath>,
    ) -> Result<()> {
        let has_file = |block: &&Block| block.kind.media().is_some_and(|media| media.digest.is_some());
        let kinds: HashSet<_> = file.walk().filter(has_file).map(|block| discriminant(&block.kind)).collect();
        let named: HashSet<Token> = file.walk().filter_map(token_of).collect();
        let tokens =
            tree.walk().filter(|block| kinds.contains(&discriminant(&block.kind))).filter_map(token_of);
        for token in tokens.filter(|token| !named.contains(token)) {
            let known = self.known.borrow().get(&token).cloned();
            let digest = match known {
                Some(KnownMedia { digest, block: None, path: None }) => digest,
                Some(_) => continue,
                None => match self.setting.transfers.download_by(&download_call(&token), Sink::Discard) {
                    Err(error) if is_refusal(&error) => continue,
                    received => received?.fetched.digest,
                },
            };
            self.learn(&token, KnownMedia { digest, block: None, path: in_file.get(&digest).cloned() });
        }
        Ok(())
    }

    /// Gives a path to each image and attachment that has none, and returns the number of downloads that it takes.
    pub fn bring_down(&self, target: &mut Document, in_file: &HashMap<Digest, RelPath>) -> Result<u64> {
        let mut outcome = Ok(0);
        target.walk_mut(&mut |block| {
            if outcome.is_err() || block.kind.media().is_none_or(|media| media.path.is_some()) {
                return;
            }
            let Some(token) = token_of(block) else { return };
            let known = self.known.borrow().get(&token).cloned();
            let at_hand = known.as_ref().and_then(|KnownMedia { digest, path, .. }| {
                path.clone()
                    .filter(|path| self.setting.holds(path, *digest))
                    .or_else(|| in_file.get(digest).cloned())
            });
            let path = at_hand.map_or_else(
                || {
                    outcome.iter_mut().for_each(|downloads| *downloads += 1);
                    let origin = known.and_then(|known| known.path).filter(|path| self.setting.is_free(path));
                    self.download(&token, &block.kind, origin)
                },
                Ok,
            );
            match (path, block.kind.media_mut()) {
                (Ok(path), Some(media)) => media.path = Some(relative(&self.page.parent(), &path)),
                (Err(error), Some(media)) if is_refusal(&error) => {
                    self.refusals.borrow_mut().push(error.during(format_args!("{:?} is left out", media.label)).with_hint(
                        "the rest of the page was written; let this identity download the document's images and attachments, and run again",
                    ));
                }
                (Err(error), _) => outcome = Err(error),
                _ => {}
            }
        });
        outcome
    }

    /// `origin` is the path that it came from, if that is free.
    fn download(&self, token: &Token, kind: &BlockKind, origin: Option<RelPath>) -> Result<RelPath> {
        let dir = beside(self.page, ".assets");
        let own_name = match kind {
            BlockKind::Attachment(media) => Some(local_name(&media.label, token)),
            _ => None,
        };
        let place = |name: &str| dir.child(name).unwrap_or_default();
        let provisional = origin.clone().unwrap_or_else(|| place(own_name.as_deref().unwrap_or("image")));
        if !self.setting.options.writes() {
            return Ok(provisional);
        }
        let mut part = self.setting.disk.part(&provisional)?;
        let received = self.setting.transfers.download_by(&download_call(token), Sink::Part(&mut part));
        let received =
            received.map_err(|error| error.during(format_args!("cannot download media {token}")))?;
        let digest = received.fetched.digest;
        let name =
            own_name.unwrap_or_else(|| format!("{}.{}", &digest.to_string()[..12], extension(&received)));
        let names = [name.clone()].into_iter().chain(alternatives(&name, digest, MAX_LOCAL_BYTES));
        let mut paths = origin.into_iter().chain(names.map(|name| place(&name)));
        let path = paths.find(|path| self.setting.is_free(path) || self.setting.holds(path, digest));
        let path = path.ok_or_else(|| {
            Error::new(ErrorKind::NameCollision, format!("{dir} has no free name for {name:?}"))
        })?;
        self.learn(token, KnownMedia { digest, block: None, path: Some(path.clone()) });
        if self.setting.is_free(&path) {
            self.setting.disk.install(part, digest, &path, None)?;
        }
        Ok(path)
    }

    /// The media of `tree` that are local files. What the document no longer holds is forgotten.
    pub fn settle(&self, tree: &Document, in_file: &HashMap<Digest, RelPath>) -> Vec<Asset> {
        let present: HashSet<Token> = tree.walk().filter_map(token_of).collect();
        let mut assets = Vec::new();
        for (token, KnownMedia { digest, .. }) in self.known.borrow().iter() {
            if !present.contains(token) {
                self.journal.learn(token, None);
            } else if let Some(path) = in_file.get(digest) {
                assets.push(Asset { path: path.clone(), token: token.clone(), digest: *digest });
            }
        }
        assets
    }
}

/// Brings back the missing files that a page still names, and returns their number.
pub fn restore_missing(setting: &Setting, assets: &[Asset], named: &[RelPath]) -> Result<usize> {
    let mut restored = 0;
    for Asset { path, token, .. } in assets.iter().filter(|asset| named.contains(&asset.path)) {
        if setting.is_free(path) {
            let mut part = setting.disk.part(path)?;
            match setting.transfers.download_by(&download_call(token), Sink::Part(&mut part)) {
                Err(error) if error.kind == ErrorKind::NotFound => continue,
                received => setting.disk.install(part, received?.fetched.digest, path, None)?,
            }
            restored += 1;
        }
    }
    Ok(restored)
}

/// Whether the service will not give this one image, though it may give others.
fn is_refusal(error: &Error) -> bool {
    error.reach == Reach::Item && matches!(error.kind, ErrorKind::PermissionDenied | ErrorKind::NotFound)
}

/// Whether a file names some of its document's media only by a token, as it does after a download was refused.
pub fn lacks_media(file: &Document, document: &Document) -> bool {
    let named: HashSet<Token> = file.walk().filter_map(token_of).collect();
    document.walk().filter_map(token_of).any(|token| named.contains(&token))
}

fn token_of(block: &Block) -> Option<Token> {
    block.kind.media()?.token.as_deref().map(Token::new)
}

fn extension(received: &Received) -> &str {
    let subtype = received
        .content_type
        .as_deref()
        .and_then(|kind| kind.strip_prefix("image/")?.split([';', '+']).next());
    let of_name = || Some(received.file_name.as_deref()?.rsplit_once('.')?.1);
    let is_plain = |ending: &&str| {
        (1..=5).contains(&ending.len()) && ending.bytes().all(|it| it.is_ascii_alphanumeric())
    };
    subtype.filter(is_plain).or_else(|| of_name().filter(is_plain)).unwrap_or("image")
}

/// How a file in `dir` names `path`.
fn relative(dir: &RelPath, path: &RelPath) -> String {
    let [from, to] = [dir, path].map(|path| path.as_str().split_terminator('/').collect::<Vec<_>>());
    let shared = from.iter().zip(&to).take_while(|(ours, theirs)| ours == theirs).count();
    "../".repeat(from.len() - shared) + &to[shared..].join("/")
}
