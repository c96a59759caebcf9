//! Wiki spaces, each of which is one tree of pages.

use serde::{Deserialize, Serialize};

use super::request::{Excerpt, PER_SECOND, Paged, Span, space_path};
use crate::error::{Error, ErrorKind, Result};
use crate::lark::types::lenient_text;
use crate::lark::{Call, Client, Endpoint, Token};

const SPACES: Endpoint = Endpoint::read("wiki_spaces", PER_SECOND);
const SPACE: Endpoint = Endpoint::read("wiki_space", PER_SECOND);

/// Stands for the id of a user's personal library, which the list of spaces omits. A bot has none.
pub const MY_LIBRARY: &str = "my_library";

/// Written as lark-cli writes it.
#[derive(Clone, Debug, Serialize)]
pub struct WikiSpace {
    pub space_id: Token,
    pub name: String,
    description: String,
    space_type: String,
    visibility: String,
    open_sharing: String,
}

#[derive(Deserialize)]
struct ListedSpace {
    #[serde(default, deserialize_with = "lenient_text")]
    space_id: Option<String>,
    name: Option<String>,
    description: Option<String>,
    space_type: Option<String>,
    visibility: Option<String>,
    open_sharing: Option<String>,
}

impl ListedSpace {
    fn whole(self) -> Option<WikiSpace> {
        Some(WikiSpace {
            space_id: Token::non_empty(self.space_id)?,
            name: self.name.unwrap_or_default(),
            description: self.description.unwrap_or_default(),
            space_type: self.space_type.unwrap_or_default(),
            visibility: self.visibility.unwrap_or_default(),
            open_sharing: self.open_sharing.unwrap_or_default(),
        })
    }
}

pub fn spaces_call(span: Span) -> Call<'static> {
    span.added_to(Call::get(&SPACES, "/wiki/v2/spaces"))
}

pub fn space_call(space_id: &str) -> Call<'static> {
    Call::get(&SPACE, space_path(space_id, ""))
}

impl Client {
    /// Every space that this identity can see, but for its personal library.
    pub fn wiki_spaces(&self) -> Result<Vec<WikiSpace>> {
        Ok(self.some_wiki_spaces(Span::ALL)?.entries)
    }

    pub fn some_wiki_spaces(&self, span: Span) -> Result<Excerpt<WikiSpace>> {
        span.read(|space: &WikiSpace| &space.space_id, &|span| {
            Ok(self.data::<Paged<ListedSpace>>(&spaces_call(span))?.whole(ListedSpace::whole))
        })
    }

    /// `space_id` may be `MY_LIBRARY`.
    pub fn wiki_space(&self, space_id: &str) -> Result<WikiSpace> {
        #[derive(Deserialize)]
        struct Reply {
            space: Option<ListedSpace>,
        }
        self.data::<Reply>(&space_call(space_id))?.space.and_then(ListedSpace::whole).ok_or_else(|| {
            Error::new(ErrorKind::InvalidResponse, format!("the wiki space {space_id} came without its id"))
        })
    }
}
