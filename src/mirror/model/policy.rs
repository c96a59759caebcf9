//! All that tells the four mirror commands apart.

use std::collections::BTreeMap;

use serde::Deserialize;

use crate::lark::NodeType;
use crate::lark::export::Format;

#[derive(Clone, Debug)]
pub struct Policy {
    pub mode: Mode,
    /// Narrows a two-way run to the half that changes this side.
    pub only: Option<Side>,
    /// A short command's run. Though it is two-way, it keeps the exports current.
    pub is_linked: bool,
    /// Whether deletions travel.
    pub delete: bool,
    /// Go by time where no hash is remembered.
    pub quick: bool,
    /// Whether a `smart` push may go by time where there is no record. A plain push compares instead.
    pub goes_by_time: bool,
    /// Whether a one-way run also removes the directories that it empties.
    pub prunes_dirs: bool,
    pub on_duplicate: OnDuplicate,
    pub max_delete: MaxDelete,
    /// The format for each type of online document that `+pull` copies and the others leave alone.
    pub exports: BTreeMap<NodeType, Format>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    Compare,
    OneWay { to: Side, if_exists: IfExists },
    TwoWay(OnConflict),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    Local,
    Remote,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum IfExists {
    Overwrite,
    Smart,
    Skip,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum OnConflict {
    LocalWins,
    RemoteWins,
    KeepBoth,
    Ask,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum OnDuplicate {
    #[default]
    Fail,
    KeepAll,
    Skip,
    Rename,
    Newest,
    Oldest,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum MaxDelete {
    /// Refuses what looks like an accident.
    #[default]
    Guarded,
    AtMost(usize),
}

impl Policy {
    /// With every option at its default.
    pub fn new(mode: Mode) -> Policy {
        Policy {
            mode,
            only: None,
            is_linked: false,
            delete: false,
            quick: false,
            goes_by_time: false,
            prunes_dirs: false,
            on_duplicate: OnDuplicate::default(),
            max_delete: MaxDelete::default(),
            exports: BTreeMap::new(),
        }
    }

    pub fn writes(&self, side: Side) -> bool {
        match self.mode {
            Mode::Compare => false,
            Mode::OneWay { to, .. } => to == side,
            Mode::TwoWay(_) => self.only.is_none_or(|only| only == side),
        }
    }

    pub fn is_two_way(&self) -> bool {
        matches!(self.mode, Mode::TwoWay(_))
    }

    /// Whether a file that has changed since the base is spared.
    pub fn goes_by_base(&self) -> bool {
        matches!(self.mode, Mode::TwoWay(_) | Mode::OneWay { if_exists: IfExists::Smart, .. })
    }

    pub fn is_pull(&self) -> bool {
        matches!(self.mode, Mode::OneWay { to: Side::Local, .. })
    }

    pub fn brings_exports(&self) -> bool {
        self.is_pull() || (self.is_linked && self.writes(Side::Local))
    }

    /// Whether the run takes things from `side`. `+status` counts as reading both.
    pub fn reads(&self, side: Side) -> bool {
        self.mode == Mode::Compare || self.writes(side.other())
    }

    pub fn verb(&self) -> &'static str {
        match self.mode {
            Mode::Compare => "+status",
            Mode::OneWay { to: Side::Local, .. } => "+pull",
            Mode::OneWay { to: Side::Remote, .. } => "+push",
            Mode::TwoWay(_) if !self.is_linked => "+sync",
            Mode::TwoWay(_) => match self.only {
                Some(Side::Local) => "pull",
                Some(Side::Remote) => "push",
                None => "sync",
            },
        }
    }

    pub fn delete_flag(&self) -> &'static str {
        match self.mode {
            Mode::OneWay { to: Side::Local, .. } => "--delete-local",
            Mode::OneWay { to: Side::Remote, .. } => "--delete-remote",
            Mode::Compare | Mode::TwoWay(_) => "--delete",
        }
    }
}

impl Side {
    pub fn other(self) -> Side {
        match self {
            Side::Local => Side::Remote,
            Side::Remote => Side::Local,
        }
    }

    /// As in "3 files in the local directory".
    pub fn place(self) -> &'static str {
        match self {
            Side::Local => "in the local directory",
            Side::Remote => "on Drive",
        }
    }
}
