//! What `--doc` names, in the form that each route wants.

use super::flags::also_advise;
use crate::auth::scopes;
use crate::cli::Args;
use crate::cli::table::documents::DOC;
use crate::commands::shared::address::Address;
use crate::commands::shared::object::Object;
use crate::commands::shared::url_of;
use crate::error::{Error, ErrorKind, Result};
use crate::input::link::LinkKind;
use crate::lark::{Call, Client, NodeType, Token};

const FORMS: &str = "give https://HOST/docx/TOKEN, https://HOST/wiki/TOKEN, or the document's token";

pub struct Doc<'a> {
    pub typed: &'a str,
    address: Address,
}

impl<'a> Doc<'a> {
    pub fn of(args: &'a Args) -> Result<Doc<'a>> {
        Doc::of_kinds(args, &[LinkKind::DOCX, LinkKind::WikiPage])
    }

    /// The v2 route is also given links to the older kind of document, and answers for them itself.
    pub fn for_v2(args: &'a Args) -> Result<Doc<'a>> {
        Doc::of_kinds(args, &[LinkKind::DOCX, LinkKind::WikiPage, LinkKind::Item(NodeType::Doc)])
    }

    fn of_kinds(args: &'a Args, kinds: &[LinkKind]) -> Result<Doc<'a>> {
        let typed = args.required(&DOC)?;
        let address = Address::required(args, &DOC, kinds).map_err(|error| also_advise(error, FORMS))?;
        Ok(Doc { typed, address })
    }

    /// The token of the document itself, however it was named. Only a link to the docx says so without a call.
    pub fn own_token(&self, client: &Client) -> Result<Token> {
        if self.address.kind() == Some(LinkKind::DOCX) {
            return self.token(client);
        }
        self.confirmed_token(client)
    }

    /// The same, once the block API has answered for it.
    pub fn confirmed_token(&self, client: &Client) -> Result<Token> {
        self.on_docx(client, |token| client.latest_revision(token).map(|_| token.clone()))
    }

    /// What follows the `#` of a link to one block, or to a passage that someone selected and shared.
    pub fn part(&self) -> Option<&str> {
        self.address.link.fragment.as_deref()
    }

    pub fn shared_passage(&self) -> Option<&str> {
        self.part().filter(|part| part.starts_with("share-"))
    }

    /// For v1, which resolves a link itself.
    pub fn link(&self, client: &Client) -> Result<String> {
        if self.address.link.below.is_empty() {
            return Ok(self.typed.to_owned());
        }
        let found = self.address.resolve(client)?;
        let link = found.kind.and_then(|kind| url_of(client, kind, &found.token));
        Ok(link.unwrap_or_else(|| found.token.to_string()))
    }

    /// For v2, which takes a wiki page's token too.
    pub fn token(&self, client: &Client) -> Result<Token> {
        self.address.token(client)
    }

    /// For the block API, which takes only a document's own token. A bare token may still be a wiki page's,
    /// which shows when `work` finds no such document with its first call.
    pub fn on_docx<T>(&self, client: &Client, mut work: impl FnMut(&Token) -> Result<T>) -> Result<T> {
        let is_bare = self.address.kind().is_none() && self.address.link.below.is_empty();
        if !is_bare {
            let Object { token, node_type, .. } = Object::at(&self.address, client)?;
            return work(&docx(token, node_type)?);
        }
        let missing = match work(&self.address.link.token) {
            Err(error) if error.kind == ErrorKind::NotFound => error,
            outcome => return outcome,
        };
        let page = client.account().require(&[scopes::WIKI_NODE]);
        match page.and_then(|()| client.wiki_node(&self.address.link.token)) {
            Ok(page) if page.object != self.address.link.token => work(&docx(page.object, page.object_type)?),
            Err(error) if error.kind.is_stop() => Err(error),
            _ => Err(missing),
        }
    }

    /// For a dry run: the look-ups that `link` or `token` would make, and what stands for their results.
    pub fn foreseen(&self) -> (Vec<Call<'static>>, String, Token) {
        let (look_ups, token) = (self.address.look_ups(), self.address.stand_in());
        let link = if look_ups.is_empty() { self.typed.to_owned() } else { token.to_string() };
        (look_ups, link, token)
    }

    /// The same for `on_docx`.
    pub fn foreseen_docx(&self) -> (Vec<Call<'static>>, Token) {
        let (look_ups, object) = Object::foreseen(&self.address);
        (look_ups, object.token)
    }
}

fn docx(token: Token, node_type: NodeType) -> Result<Token> {
    match node_type {
        NodeType::Docx => Ok(token),
        other => Err(Error::invalid(
            DOC,
            format!("{DOC} leads to a {}, which is not a docx", LinkKind::Item(other)),
        )
        .with_hint("`larkferry drive +export` saves the other kinds of document")),
    }
}
