//! What can stand at a path, on either side.

use std::cmp::Ordering;

use super::policy::Policy;
use crate::error::Error;
use crate::fingerprint::{Digest, Stat};
use crate::lark::export::Format;
use crate::lark::{NodeType, Timestamp, Token};
use crate::state::RemoteHash;

#[derive(Clone, Debug)]
pub enum Local {
    Dir,
    File(LocalFile),
    /// A file that another planner looks after. It goes wherever its directory goes.
    Claimed(LocalFile, Claim),
    Aside(Aside),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Claim {
    Export,
    /// A page's Markdown file, one of its images or attachments, or its conflict copy.
    Page,
}

#[derive(Clone, Debug)]
pub enum Remote {
    /// Its token, unless the run is yet to create it, and its name on Drive, where that is not the last part of
    /// the path. In a wiki it holds the children of the page with that token.
    Folder(Option<Token>, Option<Box<str>>),
    File(RemoteFile),
    /// It stands at the path of its export if it has a format, and else at its title, suffixed if that is taken.
    Document(Box<Document>),
    /// A file that `--on-duplicate-remote` passed over for its namesake. It stands at a suffixed name.
    Duplicate(Box<Duplicate>),
    Shortcut(Token),
    Aside(Aside),
}

/// Why a path, and all below it, is left untouched on both sides.
#[derive(Clone, Debug)]
pub enum Aside {
    Excluded,
    /// By a built-in rule: a repository's own data, or credentials.
    Private,
    Symlink,
    /// A socket, a pipe or a device.
    SpecialFile,
    NotUtf8,
    Nameless(Token),
    /// A file on Drive at the path of a page's image or attachment.
    PartOfPage,
    /// In a backup, the file or directory of a page that is gone, which no other page may be paired with.
    LastCopy,
    /// What `+pull --on-duplicate-remote rename` made of a file that Drive has under another name.
    DownloadedDuplicate,
    /// A directory, folder or wiki page whose children could not be read.
    Unreadable(Error),
    /// Several entries on Drive share the path.
    Duplicated(Error, Box<[Token]>),
    /// Another listing shows the same item.
    ListedTwice(Error),
    /// The run was asked for something here that it cannot do. That puts no other path in doubt.
    Refused(Error),
    /// It has left its listing, and the service says "no permission" and not "not found".
    Hidden,
    /// The listing lacks what it should show, or shows what we have just removed.
    NotListedYet(Waiting),
}

/// What waits for a listing to catch up.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Waiting {
    Nothing,
    UnchangedFile,
    Change,
}

#[derive(Clone, Debug)]
pub struct LocalFile {
    pub stat: Stat,
    pub hash: Hash,
}

#[derive(Clone, Debug)]
pub struct RemoteFile {
    pub token: Token,
    pub modified: Option<Timestamp>,
    /// Whether the listing shows no write after the one that created it.
    pub is_first_version: bool,
    /// Whether it is one of several namesakes, each of which was given a path of its own.
    pub has_namesakes: bool,
    pub hash: Hash,
    /// The name on Drive, where it is not the last part of the path.
    pub listed_name: Option<Box<str>>,
    pub wiki: Option<Box<WikiPlace>>,
    /// A write of ours that the file's history has not yet confirmed to be the latest.
    pub own_write: Option<Box<RemoteHash>>,
}

#[derive(Clone, Debug)]
pub struct Document {
    pub token: Token,
    pub title: String,
    pub node_type: NodeType,
    pub created: Option<Timestamp>,
    pub modified: Option<Timestamp>,
    /// What `--export` asks for.
    pub format: Option<Format>,
    /// Whether a rule excludes its title or its export. It still counts as being there.
    pub is_excluded: bool,
    pub wiki: Option<Box<WikiPlace>>,
}

#[derive(Clone, Debug)]
pub struct Duplicate {
    /// The local name of the file that was chosen in its place.
    pub namesake: String,
    pub file: RemoteFile,
}

/// Where a document or file stands in a wiki.
#[derive(Clone, Debug)]
pub struct WikiPlace {
    pub node: Token,
    /// Among its siblings, from 0.
    pub position: usize,
}

#[derive(Clone, Debug)]
pub enum Hash {
    Unknown,
    /// Unknown, and to be found out when the path's step has its turn.
    Deferred,
    /// Remembered on grounds that are good enough to compare by, but not to overwrite or delete by.
    Presumed(Digest),
    Known(Digest),
    Failed(Error),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NodeKind {
    File,
    Dir,
}

/// What the times say of a file that both sides have, and of which there is no record.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ByTime {
    Copy,
    Skip,
    /// Nothing, so the contents must be equal.
    Compare,
}

impl Local {
    /// A file that is the file planner's.
    pub fn file(&self) -> Option<&LocalFile> {
        match self {
            Local::File(file) => Some(file),
            _ => None,
        }
    }

    /// A file, whoever looks after it.
    pub fn any_file(&self) -> Option<&LocalFile> {
        match self {
            Local::File(file) | Local::Claimed(file, _) => Some(file),
            _ => None,
        }
    }

    pub fn any_file_mut(&mut self) -> Option<&mut LocalFile> {
        match self {
            Local::File(file) | Local::Claimed(file, _) => Some(file),
            _ => None,
        }
    }

    pub fn kind(&self) -> Option<NodeKind> {
        match self {
            Local::Dir => Some(NodeKind::Dir),
            Local::File(_) => Some(NodeKind::File),
            _ => None,
        }
    }

    pub fn aside(&self) -> Option<&Aside> {
        match self {
            Local::Aside(why) => Some(why),
            _ => None,
        }
    }
}

impl Remote {
    pub fn file(&self) -> Option<&RemoteFile> {
        match self {
            Remote::File(file) => Some(file),
            _ => None,
        }
    }

    pub fn file_mut(&mut self) -> Option<&mut RemoteFile> {
        match self {
            Remote::File(file) => Some(file),
            _ => None,
        }
    }

    pub fn document(&self) -> Option<&Document> {
        match self {
            Remote::Document(document) => Some(document),
            _ => None,
        }
    }

    pub fn kind(&self) -> Option<NodeKind> {
        match self {
            Remote::Folder(_, _) => Some(NodeKind::Dir),
            Remote::File(_) => Some(NodeKind::File),
            _ => None,
        }
    }

    pub fn aside(&self) -> Option<&Aside> {
        match self {
            Remote::Aside(why) => Some(why),
            _ => None,
        }
    }

    pub fn token(&self) -> Option<&Token> {
        match self {
            Remote::Folder(token, _) => token.as_ref(),
            Remote::File(file) => Some(&file.token),
            Remote::Document(document) => Some(&document.token),
            Remote::Duplicate(duplicate) => Some(&duplicate.file.token),
            Remote::Shortcut(token) => Some(token),
            Remote::Aside(_) => None,
        }
    }

    pub fn modified(&self) -> Option<Timestamp> {
        match self {
            Remote::File(file) => file.modified,
            Remote::Document(document) => document.modified,
            Remote::Duplicate(duplicate) => duplicate.file.modified,
            _ => None,
        }
    }

    /// Whether a local file or directory at its path would be its counterpart, and not merely share its name.
    pub fn stands_for_a_local_path(&self) -> bool {
        self.kind().is_some() || self.document().is_some_and(|document| document.format.is_some())
    }

    pub fn wiki_place(&self) -> Option<&WikiPlace> {
        match self {
            Remote::File(file) => file.wiki.as_deref(),
            Remote::Document(document) => document.wiki.as_deref(),
            _ => None,
        }
    }
}

impl RemoteFile {
    pub fn new(token: Token, modified: Option<Timestamp>) -> RemoteFile {
        RemoteFile {
            token,
            modified,
            is_first_version: false,
            has_namesakes: false,
            hash: Hash::Unknown,
            listed_name: None,
            wiki: None,
            own_write: None,
        }
    }
}

impl LocalFile {
    /// How the mtime stands to a time of Drive's. The clocks differ, so this is only ever a last resort.
    pub fn compare_time(&self, remote: Option<Timestamp>) -> Option<Ordering> {
        Some(remote?.compare_local(self.stat.mtime))
    }

    /// What a `smart` pull makes of the two times.
    pub fn pull_by_time(&self, remote: Option<Timestamp>) -> ByTime {
        if self.compare_time(remote).is_none_or(Ordering::is_lt) { ByTime::Copy } else { ByTime::Skip }
    }

    /// An old mtime proves nothing by itself, since `cp -p`, `mv` and `tar` all bring one along.
    pub fn push_by_time(&self, policy: &Policy, remote: Option<Timestamp>) -> ByTime {
        match remote.map(|time| [self.stat.mtime, self.stat.ctime].map(|local| time.compare_local(local))) {
            _ if !policy.goes_by_time => ByTime::Compare,
            None | Some([Ordering::Greater, _]) => ByTime::Copy,
            Some([_, Ordering::Less]) => ByTime::Skip,
            Some(_) => ByTime::Compare,
        }
    }

    /// Whether it is like a file on Drive: by content where both hashes are known, and else by time.
    pub fn looks_like(&self, digest: Option<Digest>, modified: Option<Timestamp>) -> bool {
        match (self.hash.digest(), digest) {
            (Some(local), Some(remote)) => local == remote,
            _ => self.compare_time(modified) == Some(Ordering::Equal),
        }
    }
}

impl Hash {
    pub fn digest(&self) -> Option<Digest> {
        match self {
            Hash::Known(digest) | Hash::Presumed(digest) => Some(*digest),
            Hash::Unknown | Hash::Deferred | Hash::Failed(_) => None,
        }
    }

    pub fn failure(&self) -> Option<&Error> {
        match self {
            Hash::Failed(error) => Some(error),
            _ => None,
        }
    }
}
