//! What a command is about, as its flags name it: by a token, by a link, or through a wiki page.

use serde::Serialize;
use serde_json::json;

use super::planned;
use crate::auth::scopes;
use crate::cli::table::files::{FILE_TOKEN, FOLDER_TOKEN, TYPE, URL};
use crate::cli::{Args, Flag};
use crate::error::{Error, Kind, Result};
use crate::input::link;
use crate::lark::{Client, NodeType, Token};
use crate::observer::Observer;
use crate::output::PlannedCall;

const WIKI: &str = "/wiki/";
/// What comes before the token in a link.
const MARKERS: [(&str, NodeType); 10] = [
    ("/file/", NodeType::File),
    ("/folder/", NodeType::Folder),
    ("/docx/", NodeType::Docx),
    ("/doc/", NodeType::Doc),
    ("/docs/", NodeType::Doc),
    ("/sheets/", NodeType::Sheet),
    ("/base/", NodeType::Bitable),
    ("/bitable/", NodeType::Bitable),
    ("/slides/", NodeType::Slides),
    ("/mindnotes/", NodeType::Mindnote),
];

pub enum Subject {
    Item(Token, NodeType),
    WikiPage(Token),
}

/// The file or document itself.
pub struct Object {
    pub token: Token,
    pub node_type: NodeType,
    /// The page that led to it.
    pub page: Option<Page>,
}

#[derive(Serialize)]
pub struct Page {
    wiki_token: Token,
    wiki_node: PageContent,
    #[serde(skip)]
    pub title: String,
}

#[derive(Serialize)]
struct PageContent {
    obj_token: Token,
    obj_type: NodeType,
}

impl Subject {
    pub fn of_url(args: &Args) -> Result<Subject> {
        let typed = args.required(&URL)?;
        let token_after = |marker| {
            let found = link::token_after(typed, marker)?;
            Some(link::token(URL, found).map(Token::new))
        };
        let item =
            || MARKERS.into_iter().find_map(|(marker, node_type)| Some((token_after(marker)?, node_type)));
        match (token_after(WIKI), item()) {
            (Some(token), _) => Ok(Subject::WikiPage(token?)),
            (_, Some((token, node_type))) => Ok(Subject::Item(token?, node_type)),
            _ => Err(Error::invalid(
                URL,
                format!("{URL} is not a link to a file, a document or a wiki page: {typed:?}"),
            )
            .with_hint("copy the link from the browser's address bar")),
        }
    }

    /// The look-up that a dry run shows first, if one is needed, and the token that it shows after it.
    pub fn planned(&self) -> (Option<PlannedCall>, String) {
        match self {
            Subject::Item(token, _) => (None, token.segment()),
            Subject::WikiPage(token) => {
                let call = planned("GET", "/wiki/v2/spaces/get_node").with_params(json!({"token": token}));
                (Some(call), "<obj_token>".to_owned())
            }
        }
    }

    pub fn resolve(self, client: &Client) -> Result<Object> {
        match self {
            Subject::Item(token, node_type) => Ok(Object { token, node_type, page: None }),
            Subject::WikiPage(wiki_token) => {
                client.account().require(&[scopes::WIKI_NODE])?;
                let node = client.wiki_node(&wiki_token)?;
                let wiki_node = PageContent { obj_token: node.object.clone(), obj_type: node.object_type };
                let page = Some(Page { wiki_token, wiki_node, title: node.title });
                Ok(Object { token: node.object, node_type: node.object_type, page })
            }
        }
    }
}

impl Object {
    /// Its name on Drive. The token stands in where there is none, or no scope to read it with.
    pub fn title(&self, client: &Client, observer: &dyn Observer) -> Result<String> {
        let title = match &self.page {
            Some(page) => Some(page.title.clone()),
            None => match client.metadata(&[(&self.token, self.node_type)]) {
                Ok(found) => found.into_iter().find(|item| item.token == self.token).map(|item| item.title),
                Err(error)
                    if matches!(
                        error.kind,
                        Kind::AppScopeMissing | Kind::UserScopeMissing | Kind::TokenScopeMissing
                    ) =>
                {
                    observer.warn("the file is named by its token: reading its title needs drive:drive.metadata:readonly");
                    None
                }
                Err(error) => return Err(error),
            },
        };
        Ok(title.filter(|title| !title.is_empty()).unwrap_or_else(|| self.token.to_string()))
    }
}

/// A flag that is typed but blank is refused: it is usually a variable that was not set, and taking it for absent
/// would act on the top of the Drive.
pub fn token(args: &Args, flag: &Flag, node_type: NodeType) -> Result<Option<Token>> {
    let Some(typed) = args.text(flag) else { return Ok(None) };
    let markers = MARKERS.into_iter().filter(|&(_, marked)| marked == node_type).map(|(marker, _)| marker);
    let marker = markers.reduce(|first, other| if typed.contains(other) { other } else { first });
    let token =
        marker.map_or_else(|| link::token(flag, typed), |marker| link::token_or_link(flag, typed, marker));
    Ok(Some(Token::new(token?)))
}

pub fn folder(args: &Args) -> Result<Option<Token>> {
    token(args, &FOLDER_TOKEN, NodeType::Folder)
}

pub fn wiki_page(args: &Args, flag: &Flag) -> Result<Option<Token>> {
    args.text(flag).map(|typed| link::token_or_link(flag, typed, WIKI).map(Token::new)).transpose()
}

/// `--file-token` with its `--type`.
pub fn item(args: &Args) -> Result<(Token, NodeType)> {
    let node_type = args.choice(&TYPE)?.ok_or_else(|| required(&TYPE))?;
    Ok((token(args, &FILE_TOKEN, node_type)?.ok_or_else(|| required(&FILE_TOKEN))?, node_type))
}

pub fn required(flag: &Flag) -> Error {
    Error::invalid(flag, format!("{flag} is required"))
}

/// Refuses two of `flags` together.
pub fn at_most_one(args: &Args, flags: &[Flag]) -> Result<()> {
    let mut typed = flags.iter().filter(|flag| args.text(flag).is_some());
    match (typed.next(), typed.next()) {
        (Some(first), Some(second)) => {
            Err(Error::invalid(second, format!("{first} and {second} are mutually exclusive"))
                .with_hint("drop one of them"))
        }
        _ => Ok(()),
    }
}
