//! The lines of the two kinds of page file. They share their types, so that the binary holds one store for both.

use serde::{Deserialize, Serialize};

use super::record::{Agreement, Checkout, Creation, Draft, Intent, KnownMedia, Pairing, Sighting, TextHash};
use crate::document::Base;
use crate::lark::Token;
use crate::rel_path::RelPath;
use crate::state::store::Store;

pub type Entries<'a> = Store<'a, Key, Entry>;

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Key {
    Place(Token),
    Agreement(Token),
    Sighting(Token),
    Creation(RelPath),
    Tree,
    Checkouts,
    Base,
    Draft,
    Intent,
    Media(Token),
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Entry {
    Place(Pairing),
    Agreement(Agreement),
    Sighting(Sighting),
    Creation(Creation),
    Tree(TextHash),
    Checkouts(Vec<Checkout>),
    Base(Base),
    Draft(Draft),
    Intent(Intent),
    Media(KnownMedia),
}
